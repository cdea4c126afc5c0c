"""A `NAME_steadystate.m` file as lines of formulas, each with a name of its own, such as `k#3`."""

import math
from pathlib import Path

from model.language.dynare.following import FollowedFunction
from model.language.dynare.formulas import Node, number
from model.language.dynare.matlab import MatlabStep
from model.language.dynare.matlab_values import Memory, Value, constant
from model.language.dynare.names import Declarations, unknown
from model.language.dynare.source import FileLine
from model.language.dynare.steady_state import SteadyLine


class SteadyFile(FollowedFunction):
    """`lines` end with what the file returns. A variable that it leaves alone has none."""

    def __init__(self, path: Path, declared: Declarations) -> None:
        super().__init__(path, declared)
        self.lines, self._made = list[SteadyLine](), dict[str, SteadyLine]()
        heading, outputs = self.heading, self.outputs
        # Before Dynare 4.6 the file returned `[ys, check]`, and wrote to the global `M_`.
        self._outputs = outputs[0], outputs[1] if len(outputs) > 2 else "M__params"
        self._check = outputs[-1] if len(outputs) > 1 else ""
        names = self._values.names
        given = [
            [Node("variable", f"{x}#initval") for x in names["endo"]],
            [Node("shock", x) for x in (*declared.of("shock"), *declared.of("level"))],
        ]
        parameters = [Node("parameter", x) for x in names["param"]]
        memory: Memory = {"pi": [number(math.pi)], "M__params": parameters}
        memory |= {f"M__{kind}_nbr": [number(len(x))] for kind, x in names.items()}
        memory |= zip(self.inputs, given, strict=False)
        if (left := self.run(memory)) is None:
            raise heading.line.refusal("this function always reports a failure. Mend it.")
        for output, before, kind in zip(
            self._outputs, (given[0], parameters), ("endo", "param"), strict=True
        ):
            after = self._vector(left.get(output, before), len(before), heading.line)
            for name, old, new in zip(names[kind], before, after, strict=False):
                if new is not old:
                    line = self._made[new.name].line if new.name in self._made else heading.line
                    self.lines.append(SteadyLine(name, new, line))

    def _has_failed(self, step: MatlabStep, memory: Memory) -> bool:
        check = memory.get(self._check)
        fails = isinstance(check, list) and any(map(constant, check))
        return fails or bool(step.depth and self._outputs[1] not in memory)

    def _vector(self, value: Value, least: int, line: FileLine) -> list[Node]:
        if isinstance(value, list) and value and value[-1].name in self._made:
            line = self._made[value[-1].name].line
        return super()._vector(value, least, line)

    def _named(self, name: str, formula: Node | None, line: FileLine, certain: bool = True) -> Node:
        formula = formula or unknown(f"{line} needs MATLAB")
        certain = certain and self._is_certain(formula)
        made = SteadyLine(f"{name}#{len(self.lines)}", formula, line, certain)
        self.lines.append(made)
        self._made[made.name] = made
        return Node("variable", made.name)

    def _is_certain(self, formula: Node) -> bool:
        inputs = (self._made.get(x.name) for x in formula.leaves("variable"))
        return formula.kind != "unknown" and all(x is None or x.certain for x in inputs)
