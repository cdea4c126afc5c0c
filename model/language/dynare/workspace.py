"""MATLAB's own variables, as the lines of a model file leave them."""

import math
import re
from collections.abc import Callable, Sequence
from pathlib import Path

import numpy as np

from model.language.dynare.following import results_of
from model.language.dynare.formulas import OF_NUMBERS, FormulaError, Node, matlab_function, number
from model.language.dynare.mat_file import Saved
from model.language.dynare.matlab import MatlabStep, function_file
from model.language.dynare.matlab_values import MatlabValues, Memory, Value, called
from model.language.dynare.names import Declarations, first_unknown, unknown
from model.language.dynare.saved import DYNARES_OWN, Load, element
from model.language.dynare.source import FileLine

_WHOLE = re.compile(r"(?:([A-Za-z]\w*)|\[([\w\s,~]+)\])\s*=(?!=)(.*)", re.DOTALL)
_ADDS_FOLDERS = ("addpath", "cd")


class MatlabWorkspace:
    """`scalars` has every variable, as `unknown` unless it is one number, and each parameter as
    last assigned. `unseen` says why there may be others, and `files` are those that were read.
    """

    def __init__(self, declared: Declarations, folder: Path) -> None:
        self.scalars: dict[str, Node] = {"pi": number(math.pi)}
        self.folders, self.files, self.unseen = [folder], list[Path](), ""
        self._declared, self._has_moved = declared, False
        self._matrices: Saved = {}
        self._vectors: dict[str, list[Node]] = {}

    def value(self, name: str, line: FileLine) -> Node:
        return self.scalars.get(name) or unknown(
            f"{line} uses {name.replace('__', '.')}, which has no value there{self.unseen}"
        )

    def call(self, call: Node, line: FileLine) -> Node:
        """An element of a matrix, or the result of a function."""
        name, matrix = call.name, self._matrices.get(call.name)
        if name in self._vectors:
            # Whether it is a row or a column is not kept, so it takes one index.
            matrix = np.array(self._vectors[name])
        if matrix is not None:
            size = " by ".join(map(str, matrix.shape)) + (" long" if matrix.ndim == 1 else "")
            return element(matrix, call.parts) or unknown(
                f"{line} names no fixed element of {name}, which is {size}"
            )
        match self._results(name, [[x] for x in call.parts]):
            case [[Node() as result], *_] if not first_unknown(result):
                return result
        is_own = name in self.scalars or name in self._declared.kinds
        # An unseen variable may well be called gamma.
        found = None if is_own or (self.unseen and name == "gamma") else matlab_function(call)
        return found or unknown(f"{line} uses {name}(...), which needs MATLAB{self.unseen}")

    def formula_of(self, call: Node) -> Node | None:
        """A function's result as an equation can hold it: without a condition or a root."""
        match self._results(call.name, [[x] for x in call.parts]):
            case [[Node() as result], *_] if not first_unknown(result):
                used = {x.name for x in result.leaves("operation")}
                return result if used.isdisjoint(("if", "root", *OF_NUMBERS)) else None
        return None

    def _assigned(self, step: MatlabStep) -> dict[str, Value]:
        """What `x = ...` or `[x, y] = f(...)` gives, where that can be followed."""
        if step.depth or not (match := _WHOLE.fullmatch(step.text)):
            return {}
        names, right = re.findall(r"\w+|~", match[1] or match[2]), match[3].strip()
        values = MatlabValues(self._declared)
        memory: Memory = {name: [x] for name, x in self.scalars.items()}
        memory |= self._vectors
        if self.unseen:
            memory.setdefault("gamma", [unknown(self.unseen)])
        function, arguments = called(right) if "(" in right else (right, [])
        try:
            given = [values.value(values.respelt(x), memory) for x in arguments if x.strip()]
            results = self._results(function, given)
            if not results and len(names) == 1:
                results = [values.value(values.respelt(right), memory)]
        except FormulaError:
            return {}
        return dict(zip(names, results, strict=False))

    def _results(self, name: str, arguments: Sequence[Value]) -> list[Value]:
        if name in self.scalars or self._has_moved:
            return []
        if not (path := function_file(name, self.folders)):
            return []
        self.files.append(path)
        return results_of(path, arguments, self._declared)

    def add_folders(self, step: MatlabStep) -> None:
        if step.word in _ADDS_FOLDERS:
            self._has_moved |= step.word == "cd"
            for name in re.findall(r"[\w./-]+", step.text.replace("\\", "/"))[1:]:
                self.folders.append(self.folders[0] / name[:200])

    def load(self, load: Load, line: FileLine) -> bool:
        """Whether the file could be read."""
        try:
            if self._has_moved:
                raise FormulaError(f"{load.file} after `cd`, which is not followed")
            self.files.append(path := load.find(self.folders))
            saved = load.read(path)
        except FormulaError as error:
            self.unseen = f", and {line} loads {error}"
            if load.target:
                self.hold(load.target, unknown(f"{line} loads {error}"))
            else:
                self.forget(f"{line} loads {error}")
            return False
        if own := sorted(DYNARES_OWN & saved.keys()):
            raise FormulaError(
                f"{path.name} holds Dynare's {own[0]}, which would replace this file's. Name the "
                f"variables that you need, as in `load {load.file} x`."
            )
        for name, matrix in saved.items():
            if matrix is not None and matrix.size == 1:
                self.hold(name, number(matrix.item()))
            else:
                self.hold(name, unknown(f"{line} loads {name}, which is not one real number"))
            self._matrices[name] = matrix
        return True

    def assign(self, step: MatlabStep, scalar: Node | None) -> bool:
        """Set the step's targets, whose value may be `scalar`. Whether all could be followed."""
        found = self._assigned(step) if scalar is None or first_unknown(scalar) else {}
        source = step.scalar()
        copied = self._matrices.get(source.name) if source and source.kind == "name" else None
        is_followed = bool(step.targets)
        for name in step.targets:
            value = found.get(name, [scalar] if scalar else [])
            elements = value if isinstance(value, list) else []
            lacking = scalar or unknown(f"{step.line} computes {name} in MATLAB")
            is_known = bool(elements) and not any(map(first_unknown, elements))
            self.hold(name, elements[0] if is_known and len(elements) == 1 else lacking)
            if len(elements) > 1:
                self._vectors[name] = elements
            if copied is not None and not step.depth:
                self._matrices[name] = copied
            is_followed &= is_known
        return is_followed

    def hold(self, name: str, value: Node) -> None:
        """Give a variable a value, in place of any elements or fields that it had."""
        for old in [x for x in self._matrices if x == name or x.startswith(f"{name}__")]:
            del self._matrices[old], self.scalars[old]
        self._vectors.pop(name, None)
        self.scalars[name] = value

    def forget(self, reason: str) -> None:
        self.scalars = dict.fromkeys(self.scalars, unknown(reason))
        self._matrices, self._vectors = {}, {}

    def change_all(self, change: Callable[[Node], Node]) -> None:
        self.scalars = {name: change(x) for name, x in self.scalars.items()}
        self._vectors = {name: list(map(change, x)) for name, x in self._vectors.items()}
