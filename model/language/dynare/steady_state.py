"""A steady state from `steady_state_model`, a `_steadystate.m` file, and `initval`.

What their formulas give is taken as given. What needs MATLAB is found by a search.
"""

import math
from collections.abc import Collection
from dataclasses import dataclass, field
from itertools import cycle
from pathlib import Path

from model.errors import NoSteadyState
from model.language.dynare.calibration import ModCalibration
from model.language.dynare.formulas import FormulaError, Node, matlab_function, number
from model.language.dynare.names import Declarations, first_unknown, resolve, unknown
from model.language.dynare.parser import parse
from model.language.dynare.source import FileLine
from model.language.dynare.statements import ModStatement
from model.language.terms import Values


@dataclass(frozen=True)
class SteadyLine:
    """`name = formula`, which is not `certain` where it rests on what only MATLAB could compute."""

    name: str
    formula: Node
    line: FileLine
    certain: bool = True


@dataclass(frozen=True, eq=False)
class SteadyFormulas:
    """Assignments in order, which give `names`.

    With `stand_ins` they are a guess: one that fails gives its earlier value, or the next of these.
    """

    lines: tuple[SteadyLine, ...]
    names: tuple[str, ...]
    stand_ins: tuple[float, ...] = ()
    keeps_earlier: bool = True

    def __call__(self, p: Values) -> dict[str, float]:
        known, stand_ins = dict(vars(p)), cycle(self.stand_ins)
        # A line may fail in a branch that is not taken, so only reading its value is an error.
        failed: dict[str, NoSteadyState] = {}

        def leaf(node: Node) -> float:
            if node.name in failed:
                raise failed[node.name]
            return math.nan if node.kind == "unknown" else known.get(node.name, 0.0)

        for each in self.lines:
            stem, failure = each.name.partition("#")[0], None
            try:
                value = each.formula.evaluate(leaf)
            except (ArithmeticError, ValueError):
                value = math.nan
            except NoSteadyState as error:
                value, failure = math.nan, error
            failed.pop(each.name, None)
            if math.isfinite(value):
                known[each.name] = value
            elif self.stand_ins:
                known[each.name] = (self.keeps_earlier and known.get(stem)) or next(stand_ins)
            else:
                fault = f"{stem} has no finite, real value ({each.line})"
                failed[each.name] = failure or NoSteadyState(fault)
        return {name: leaf(Node("variable", name)) for name in self.names}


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

    def resolved(
        self, declared: Declarations, calibration: ModCalibration, instruments: Collection[str] = ()
    ) -> tuple[list[SteadyLine], dict[str, SteadyLine]]:
        """The lines, `certain` where they need no MATLAB, and the last one for each name.

        A planner's `instruments` are searched for, and the lines take their guesses as given.
        """
        lines, last = list[SteadyLine](), dict[str, SteadyLine]()

        def meaning(leaf: Node) -> Node:
            name, kind = leaf.name, declared.kinds.get(leaf.name)
            if leaf.kind == "call" and not (kind or name in last):
                return matlab_function(leaf) or unknown(f"{name} needs MATLAB")
            if leaf.kind == "name" and name in last:
                return Node("variable", name)
            if leaf.kind == "name" and kind in ("parameter", "shock", "level"):
                return Node("parameter" if kind == "parameter" else "shock", name)
            raise FormulaError(
                f"{name} has no value here. Assign it first, and give it no lead or lag."
            )

        def level(leaf: Node) -> Node:
            return calibration.levels.get(leaf.name, number(0)) if leaf.kind == "shock" else leaf

        def initial(leaf: Node) -> Node:
            return Node("variable", f"{leaf.name}#initval") if leaf.kind == "variable" else leaf

        # A file is handed the values of `initval`.
        given = [
            SteadyLine(f"{name}#initval", formula.replaced(initial), self.lines[0].line)
            for name, formula in (calibration.initial if self.files and self.lines else ())
        ]
        for name in instruments if self.lines else ():
            held = f"{name}#initval" if self.files else name
            given.append(SteadyLine(held, Node("variable", name), self.lines[0].line, False))
        for each in (*given, *self.lines):
            try:
                is_resolved = self.files or each in given
                formula = each.formula if is_resolved else resolve(each.formula, meaning)
            except FormulaError as error:
                raise each.line.refusal(str(error)) from None
            if declared.kinds.get(each.name) in ("shock", "level"):
                raise each.line.refusal(
                    f"{each.name} is exogenous, so its value belongs in `initval`."
                )
            inputs = (last[x.name].certain for x in formula.leaves("variable") if x.name in last)
            certain = each.certain and not first_unknown(formula) and all(inputs)
            last[each.name] = SteadyLine(each.name, formula.replaced(level), each.line, certain)
            lines.append(last[each.name])
        for name in declared.of("parameter"):
            if name in last and not last[name].certain:
                first = next(x for x in needed_lines(lines, [name]) if not x.certain)
                if first in given:
                    raise last[name].line.refusal(
                        f"the parameter {name} depends on an instrument. Give it a value."
                    )
                raise first.line.refusal(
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
