"""Turn a MATLAB function into formulas, by following it without running it.

An `if` becomes a choice between what its branches leave. What only MATLAB could compute becomes
`unknown`.
"""

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from model.language.dynare.formulas import FormulaError, Node, number, operation
from model.language.dynare.matlab import MatlabFlow, MatlabStep, split
from model.language.dynare.matlab_values import MatlabValues, Memory, Value, called, constant
from model.language.dynare.names import Declarations, first_unknown, unknown
from model.language.dynare.source import FileLine, read_lines
from model.language.dynare.statements import Scanner
from svar import InputError

_MAX_STEPS = 100_000
_HEADING = re.compile(r"function\s*\[?([\w\s,]*)\]?\s*=\s*\w+\s*\(?([\w\s,~]*)\)?")
_ASSIGNMENT = re.compile(r"(\w+)\s*(?:\(([^=]*)\))?\s*=(?!=)(.*)")
_NEXT_BRANCH = {"elseif", "else", "case", "otherwise", "catch"}
# What each returns after the root, when it succeeds.
_ROOT_FINDERS = {"fsolve": (0, 1), "fzero": (0, 1), "csolve": (0,)}


@dataclass
class Clause:
    """A statement; or a loop or condition, with the heading and the body of each branch."""

    step: MatlabStep
    branches: list[tuple[MatlabStep, list["Clause"]]] = field(default_factory=list)

    def steps(self) -> Iterator[MatlabStep]:
        yield self.step
        for _, body in self.branches:
            for clause in body:
                yield from clause.steps()

    def has(self, *words: str) -> bool:
        return any(step.word in words for step in self.steps())


def results_of(path: Path, arguments: Sequence[Value], declared: Declarations) -> list[Value]:
    """What the function in a file returns; nothing if it cannot be followed."""
    try:
        function = FollowedFunction(path, declared)
        memory: Memory = {"pi": [number(math.pi)], "nargin": [number(len(arguments))]}
        memory |= zip(function.inputs, arguments, strict=False)
        left = function.run(memory) or {}
    except (InputError, FormulaError):
        return []
    return [left.get(name, [unknown(f"{path.name} needs MATLAB")]) for name in function.outputs]


class FollowedFunction:
    """The first function of a file. Each formula is written out in the function's arguments."""

    def __init__(self, path: Path, declared: Declarations) -> None:
        self.files, self._values, self._count = [path], MatlabValues(declared), 0
        self.heading, self._body = _first_function(path)
        if not (match := _HEADING.fullmatch(self.heading.text)) or not match[1].strip():
            raise self.heading.line.refusal("begin with `function [ys, params, check] = ...`.")
        self.outputs, self.inputs = (re.findall(r"\w+|~", match[k]) for k in (1, 2))

    def run(self, memory: Memory) -> Memory | None:
        return self._run(self._body, memory)

    def _run(self, clauses: list[Clause], memory: Memory) -> Memory | None:
        """What the clauses leave; None if they report a failure, which is not our concern."""
        for k, clause in enumerate(clauses):
            step = clause.step
            self._count += 1
            if self._count > _MAX_STEPS:
                raise step.line.refusal("the file is too long to follow. Shorten its loops.")
            if step.word == "error" and not step.targets:
                return None
            if step.word == "return":
                return None if self._has_failed(step, memory) else memory
            if step.word in ("if", "switch", "try"):
                # After a branch that returns, the rest of the file is part of the other branches.
                rest = clauses[k + 1 :] if clause.has("return") else []
                left = self._choose(list(_conditions(clause)), rest, memory)
                if rest or left is None:
                    return left
                memory = left
            elif clause.branches:
                memory = self._loop(clause, memory)
            else:
                self._obey(step, memory)
        return memory

    def _choose(
        self, branches: list[tuple[MatlabStep, list[Clause]]], rest: list[Clause], memory: Memory
    ) -> Memory | None:
        if not branches:
            return self._run(rest, memory)
        (test, body), *others = branches
        condition = self._vector(self._value(test.text, test, memory), 1, test.line)
        if len(condition) == 1 and (fixed := constant(condition[0])) is not None:
            return self._run(body + rest, memory) if fixed else self._choose(others, rest, memory)
        yes, no = self._run(body + rest, dict(memory)), self._choose(others, rest, dict(memory))
        if yes is None or no is None:
            return yes or no
        is_known = len(condition) == 1 and self._is_certain(condition[0])

        def either(name: str, first: Node, second: Node) -> Node:
            if first is second:
                return first
            chosen = operation("if", condition[0], first, second) if is_known else None
            return self._named(name, chosen, test.line)

        for name in sorted(yes.keys() | no.keys()):
            first, second = (x.get(name, [number(math.nan)]) for x in (yes, no))
            if isinstance(first, list) and isinstance(second, list) and len(first) == len(second):
                yes[name] = [either(name, *pair) for pair in zip(first, second, strict=True)]
            elif first != second:
                yes[name] = [self._named(name, None, test.line)]
        return yes

    def _loop(self, clause: Clause, memory: Memory) -> Memory:
        """A `for` of fixed length is followed, and any other loop makes its results unknown."""
        span = re.fullmatch(r"for\b\s*(\()?(\w+)\s*=(.*)(?(1)\))", self._respelt(clause.step))
        try:
            if not span or clause.has("return", "break", "continue"):
                raise FormulaError(clause.step.text)
            indices = self._values.span(span[3], memory)
        except FormulaError:
            if clause.has("return"):
                raise clause.step.line.refusal(
                    "only MATLAB could tell when this loop returns. Leave it by `break`."
                ) from None
            for step in clause.steps():
                self._forget(replace(step, line=clause.step.line), memory)
            return memory
        for index in indices:
            memory[span[2]] = [number(index)]
            memory = self._run(clause.branches[0][1], memory) or memory
        return memory

    def _obey(self, step: MatlabStep, memory: Memory) -> None:
        text = self._respelt(step)
        function, arguments = called(text)
        if function == "eval" and isinstance(code := self._value(arguments[0], step, memory), str):
            for piece in filter(str.strip, split(code, "[,;]")):
                if "eval" in (inner := replace(step, text=piece.strip())).names:
                    self._forget(inner, memory)
                self._obey(inner, memory)
            return
        left, _, right = text.partition("=")
        function, arguments = called(right)
        if function in _ROOT_FINDERS and len(arguments) > 1 and "(" not in left:
            self._forget(step, memory)
            results = self._roots(function, arguments, step, memory)
            memory |= zip(re.findall(r"\w+|~", left), results, strict=False)
        elif assignment := _ASSIGNMENT.fullmatch(text):
            self._assign(assignment[1], assignment[2], assignment[3], step, memory)
        else:
            self._forget(step, memory)

    def _assign(
        self, name: str, index: str | None, right: str, step: MatlabStep, memory: Memory
    ) -> None:
        function, arguments = called(right)
        if function == "eval" and isinstance(code := self._value(arguments[0], step, memory), str):
            right, step = code, replace(step, text=f"{name} = {code}")
        self._require_harmless(step, memory, may_set=name == "M__params")
        value = self._value(right, step, memory, name)
        if isinstance(value, list):
            value = [self._named(name, x, step.line) if x.parts else x for x in value]
        if index is not None:
            places = f"1:length({name})" if index.strip() == ":" else index
            try:
                span, new = self._values.span(places, memory), self._vector(value, 1, step.line)
                if span.start < 1 or len(new) != len(span):
                    raise FormulaError(index)
                whole = self._vector(memory.get(name, []), span.stop - 1, step.line)
                whole[span.start - 1 : span.stop - 1] = new
                value = whole
            except FormulaError:
                value = [self._named(name, None, step.line)]
        memory[name] = value

    def _roots(
        self, finder: str, arguments: list[str], step: MatlabStep, memory: Memory
    ) -> list[Value]:
        """A formula's root is found as the file finds it. Of others, the start is a guess."""
        function = self._value(arguments[0], step, memory)
        start = self._vector(self._value(arguments[1], step, memory), 1, step.line)
        is_interval = finder == "fzero" and len(start) == 2
        if isinstance(function, Node) and (len(start) == 1 or is_interval):
            roots = [self._named("the root", operation("root", function, *start), step.line)]
        elif is_interval:
            roots = [self._named("the root", None, step.line)]
        else:
            roots = [self._named("the root", x, step.line, certain=False) for x in start]
        return [roots, *([number(x)] for x in _ROOT_FINDERS[finder])]

    def _forget(self, step: MatlabStep, memory: Memory) -> None:
        self._require_harmless(step, memory)
        memory |= {name: [self._named(name, None, step.line)] for name in step.targets}

    def _require_harmless(self, step: MatlabStep, memory: Memory, may_set: bool = False) -> None:
        scripts = step.neighbours(self.files[0].parent)
        self.files += scripts
        if (
            (step.changes_the_model and not may_set)
            or step.is_opaque(memory)
            or (not step.targets and (step.word == "load" or (scripts and "(" not in step.code)))
        ):
            raise step.line.refusal(
                "this may set a parameter or the steady state in a way that needs MATLAB. Write "
                "the formulas here, or in a `steady_state_model` block."
            )

    def _respelt(self, step: MatlabStep) -> str:
        return self._values.respelt(step.text)

    def _value(self, text: str, step: MatlabStep, memory: Memory, name: str = "") -> Value:
        try:
            return self._values.value(self._values.respelt(text), memory)
        except FormulaError:
            return [self._named(name, None, step.line)]

    def _vector(self, value: Value, least: int, line: FileLine) -> list[Node]:
        """At least so many numbers, of which any that the value lacks are unknown."""
        known = value if isinstance(value, list) else []
        return known + [self._named("", None, line) for _ in range(least - len(known))]

    def _named(self, name: str, formula: Node | None, line: FileLine, certain: bool = True) -> Node:
        """What stands for a value from here on."""
        if formula is None or not certain:
            return unknown(f"{line} needs MATLAB")
        fixed = constant(formula)
        return first_unknown(formula) or (formula if fixed is None else number(fixed))

    def _is_certain(self, formula: Node) -> bool:
        return not first_unknown(formula)

    def _has_failed(self, step: MatlabStep, memory: Memory) -> bool:
        """Whether this `return` reports a failure."""
        return False


def _conditions(clause: Clause) -> Iterator[tuple[MatlabStep, list[Clause]]]:
    """Each branch with its test. A `try` is taken to succeed."""
    subject = clause.step.text.removeprefix("switch")
    for heading, body in clause.branches:
        test = heading.text.removeprefix(heading.word)
        if heading.word == "case":
            test = f"({subject}) == ({test})"
        if heading.word != "switch":
            yield replace(heading, text=test.strip() or "1"), body


def _first_function(path: Path) -> tuple[MatlabStep, list[Clause]]:
    steps = _steps(path)
    heading = next(steps, MatlabStep(FileLine(path, 1), "", 0))
    body, open_ = list[Clause](), list[Clause]()
    for step in steps:
        if step.depth < 0 or step.word == "function":
            break
        if step.depth < len(open_):
            open_.pop()
        elif step.word in _NEXT_BRANCH and open_:
            open_[-1].branches.append((step, []))
        else:
            (open_[-1].branches[-1][1] if open_ else body).append(clause := Clause(step))
            if step.depth > len(open_):
                clause.branches.append((step, []))
                open_.append(clause)
    for step in steps:
        if step.changes_the_model:
            raise step.line.refusal("only the first function may set a parameter. Move this there.")
    if open_:
        raise open_[-1].step.line.refusal("this is never closed. Add its `end`.")
    return heading, body


def _steps(path: Path) -> Iterator[MatlabStep]:
    """Whole statements, without block comments or those of Octave."""
    lines, comments = [], 0
    for line, text in read_lines(path):
        if text.strip() == "%{":
            comments += 1
        lines.append((line, "" if comments or text.lstrip().startswith("#") else text))
        if comments and text.strip() == "%}":
            comments -= 1
    flow, begun = MatlabFlow(), None
    for statement in Scanner(lines).matlab():
        text = statement.text.replace("\n", " ")
        begun = (
            replace(begun, text=f"{begun.text};{text}") if begun else replace(statement, text=text)
        )
        code = MatlabStep(begun.line, begun.text, 0).code
        if sum(map(code.count, "[{")) <= sum(map(code.count, "]}")):
            # What follows `else` or `try` on its line is a statement of its own.
            text = re.sub(r"(^|[,;])\s*(else|otherwise|try)\s+(?=\S)", r"\1\2, ", begun.text)
            yield from flow.steps(replace(begun, text=text))
            begun = None
