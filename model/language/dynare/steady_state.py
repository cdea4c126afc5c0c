"""A steady state from `steady_state_model`, a `_steadystate.m` file, and `initval`.

What their scalar formulas give is taken as given. What needs MATLAB is found by a search.
"""

import math
import re
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path

from model.errors import NoSteadyState
from model.language.dynare.formulas import FormulaError, Node, number
from model.language.dynare.matlab import MatlabFlow, MatlabStep
from model.language.dynare.names import Declarations, first_unknown, resolve, unknown
from model.language.dynare.parser import parse
from model.language.dynare.source import FileLine, read_lines
from model.language.dynare.statements import ModStatement, Scanner
from model.language.terms import Values

# The loops of Dynare's template, which copy the parameters in and out and the variables out.
_COPIES_IN = re.compile(r"eval\s*\(.*=\s*M_\.params\(", re.DOTALL)
_COPIES_OUT = re.compile(r"eval\s*\(\s*\[\s*'(M_\.)?params\(")
_COPIES_VARIABLES = re.compile(r"eval\s*\(\s*\[\s*'ys\(")
_KEEPS_PARAMETERS = re.compile(r"params\s*=\s*(M_\.params|(NaN|nan|zeros)\s*\(.*\))")


@dataclass(frozen=True)
class SteadyLine:
    """`name = formula`, as parsed. It is not `certain` inside a MATLAB loop or condition."""

    name: str
    formula: Node
    line: FileLine
    certain: bool = True


@dataclass(frozen=True, eq=False)
class SteadyFormulas:
    """Assignments in order, which give `names`. As a `rough` guess, one that fails gives 1."""

    lines: tuple[SteadyLine, ...]
    names: tuple[str, ...]
    rough: bool = False

    def __call__(self, p: Values) -> dict[str, float]:
        known = dict(vars(p))

        def leaf(node: Node) -> float:
            return math.nan if node.kind == "unknown" else known.get(node.name, 0.0)

        for each in self.lines:
            try:
                value = each.formula.evaluate(leaf)
            except (ArithmeticError, ValueError):
                value = math.nan
            if not math.isfinite(value):
                if not self.rough:
                    raise NoSteadyState(f"{each.name} has no finite, real value ({each.line})")
                value = known.get(each.name) or 1.0
            known[each.name] = value
        return {name: known.get(name, 0.0) for name in self.names}


@dataclass
class SteadySource:
    """The assignments that state the steady state, and any `files` that hold them."""

    lines: list[SteadyLine] = field(default_factory=list)
    files: list[Path] = field(default_factory=list)

    def add_block(self, block: ModStatement) -> None:
        for entry in block.entries:
            with entry.reading():
                names, formula = parse(entry.text, "assignment").children
                self.lines += [SteadyLine(x, formula, entry.line, len(names) == 1) for x in names]

    def use_file(self, path: Path, declared: Declarations) -> None:
        """Dynare prefers the file to the block."""
        self.lines, self.files, copied = [], [path], 0
        for step in _steps(path):
            if _COPIES_IN.match(step.text):
                self.lines = [x for x in self.lines if declared.kinds.get(x.name) != "parameter"]
            elif _COPIES_OUT.match(step.text) and step.depth == 1:
                copied = len(self.lines)
            elif not (_COPIES_VARIABLES.match(step.text) or _KEEPS_PARAMETERS.fullmatch(step.text)):
                if step.changes_the_model or "eval" in step.names or "params" in step.targets:
                    raise step.line.refusal(
                        "this may set a parameter in a way that needs MATLAB. Move the formulas "
                        "into a `steady_state_model` block."
                    )
                self.files += step.neighbours(path.parent)
                start = step.starting_value()
                formula = start or step.scalar() or unknown(f"{step.line} needs MATLAB")
                certain = not (step.depth or start)
                self.lines += [SteadyLine(x, formula, step.line, certain) for x in step.targets]
        for each in self.lines[copied:]:
            if declared.kinds.get(each.name) == "parameter":
                raise each.line.refusal(
                    f"it is not clear whether Dynare receives this value of {each.name}. Move the "
                    "formulas into a `steady_state_model` block."
                )

    def resolved(
        self, declared: Declarations, levels: Mapping[str, Node]
    ) -> tuple[list[SteadyLine], dict[str, SteadyLine]]:
        """The lines, `certain` where they need no MATLAB, and the last one for each name."""
        lines, last = [], dict[str, SteadyLine]()

        def meaning(leaf: Node) -> Node:
            name, kind = leaf.name, declared.kinds.get(leaf.name)
            if leaf.kind == "call" and not (kind or name in last):
                return unknown(f"{name} needs MATLAB")
            if leaf.kind == "name" and name in last:
                return Node("variable", name)
            if leaf.kind == "name" and kind in ("parameter", "shock", "level"):
                return Node(kind, name) if kind == "parameter" else levels.get(name, number(0))
            if not self.files:
                raise FormulaError(
                    f"{name} has no value here. Assign it first, and give it no lead or lag."
                )
            return unknown(f"{name} needs MATLAB")

        for each in self.lines:
            try:
                formula = (
                    each.formula
                    if each.formula.kind == "unknown"
                    else resolve(each.formula, meaning)
                )
            except FormulaError as error:
                if not self.files:
                    raise each.line.refusal(str(error)) from None
                formula = unknown(str(error))
            if not self.files and declared.kinds.get(each.name) in ("shock", "level"):
                raise each.line.refusal(
                    f"{each.name} is exogenous, so its value belongs in `initval`."
                )
            inputs = (last[x.name].certain for x in formula.leaves("variable"))
            certain = each.certain and not first_unknown(formula) and all(inputs)
            last[each.name] = SteadyLine(each.name, formula, each.line, certain)
            lines.append(last[each.name])
        for name, each in last.items():
            if declared.kinds.get(name) == "parameter" and not each.certain:
                raise each.line.refusal(
                    f"the parameter {name} is calibrated by MATLAB code, which is never run and "
                    "which a search cannot replace. Give it a value or a formula."
                )
        return lines, last


def needed_lines(lines: list[SteadyLine], names: Collection[str]) -> tuple[SteadyLine, ...]:
    """Those on which the final values of `names` depend."""
    wanted, kept = set(names), []
    for each in reversed(lines):
        if each.name in wanted:
            wanted.remove(each.name)
            wanted.update(leaf.name for leaf in each.formula.leaves("variable"))
            kept.append(each)
    return tuple(reversed(kept))


def _steps(path: Path) -> Iterator[MatlabStep]:
    """Those of the file's first function, without its block comments."""
    lines, comments = [], 0
    for line, text in read_lines(path):
        comments += text.strip() == "%{"
        lines.append((line, "" if comments else text))
        comments -= bool(comments) and text.strip() == "%}"
    flow, functions = MatlabFlow(), 0
    for statement in Scanner(lines).matlab():
        for step in flow.steps(statement):
            functions += (heading := step.names[:1] == ["function"])
            if functions > 1 or step.depth < 0 or (step.text == "return" and not step.depth):
                return
            if not heading:
                yield step
