"""The `model` block, and formulas in its variables, as an economy's equations and observables."""

import hashlib
import math
import pickle
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial

from model.language.dynare.constraints import TaggedEquation, switched, tagged_names
from model.language.dynare.formulas import (
    OF_NUMBERS,
    FormulaError,
    Node,
    matlab_function,
    number,
    operation,
)
from model.language.dynare.names import Declarations, resolve
from model.language.dynare.parser import parse
from model.language.dynare.policy import DISCOUNT, Planner
from model.language.dynare.source import FileLine
from model.language.dynare.statements import ModStatement
from model.language.dynare.workspace import MatlabWorkspace
from model.language.terms import Equations, Expression, Symbols

MAX_SHIFT = 200
# A `#` definition with more terms or levels is computed once, and not written out at each use.
_LONG, _DEEP = 1000, 30


@dataclass(frozen=True)
class ModEquations:
    """Equal when `fingerprint` is, so that a copy in a worker finds its derivatives again."""

    fingerprint: str
    sides: Mapping[str, tuple[Node, Node]] = field(compare=False)
    shocks: tuple[str, ...] = field(compare=False)
    written: Mapping[str, str] = field(compare=False)
    planner: Planner | None = field(default=None, compare=False)

    def __call__(self, v: Symbols, p: Symbols, e: Symbols) -> Equations:
        # All are read, since a file may declare a shock that it does not use.
        shocks = {name: e[name] for name in self.shocks}
        term = partial(_term, v=v, p=p, shocks=shocks)
        stated = {label: (term(left), term(right)) for label, (left, right) in self.sides.items()}
        return stated | (self.planner.conditions(stated, term, v, p) if self.planner else {})


@dataclass(frozen=True)
class ModObservables:
    fingerprint: str
    formulas: Mapping[str, Node] = field(compare=False)

    def __call__(self, v: Symbols, p: Symbols) -> dict[str, Expression]:
        return {name: _term(node, v, p, {}) for name, node in self.formulas.items()}


def _term(node: Node, v: Symbols, p: Symbols, shocks: Mapping[str, Expression]) -> Expression:
    def leaf(x: Node) -> Expression:
        if x.kind == "parameter":
            return p[x.name]
        if x.kind == "steady":
            return v[x.name].ss
        return (v[x.name] if x.kind == "variable" else shocks[x.name])(int(x.value))

    return node.evaluate(leaf)


def fingerprint(formulas: object) -> str:
    return hashlib.sha256(pickle.dumps(formulas)).hexdigest()


class ModelBlock:
    """`auxiliary` are the variables that we add, each with the formula that it equals.

    `sums` are those of them that cumulate, and `constants` the long definitions in parameters.
    `sides` hold while no constraint binds, and `tagged` are all versions of those that change.
    """

    def __init__(
        self, declared: Declarations, levels: Mapping[str, Node], matlab: MatlabWorkspace
    ) -> None:
        self.sides: dict[str, tuple[Node, Node]] = {}
        self.lines: dict[str, FileLine] = {}
        self.written: dict[str, str] = {}
        self.auxiliary: dict[str, Node] = {}
        self.sums: set[str] = set()
        self.constants: dict[str, Node] = {}
        self.tagged: dict[str, list[TaggedEquation]] = {}
        self.static_lines: list[FileLine] = []
        self.planner: Planner | None = None
        self._declared, self._levels, self._matlab = declared, levels, matlab
        self._locals: dict[str, Node] = {}
        self._defined_at: dict[str, FileLine] = {}
        self._carried: list[tuple[FileLine, Node]] = []
        self._expected: set[str] = set()

    def add(self, entry: ModStatement) -> None:
        tree = parse(entry.text, "model_entry")
        if tree.data == "local":
            name, formula = tree.children
            if name in self._declared.kinds or name in self._locals:
                raise FormulaError(f"{name} is already defined. Give this one another name.")
            self._locals[str(name)] = self.resolve(formula)
            self._defined_at[str(name)] = entry.line
            self.written[f"definition of {name}"] = " ".join(entry.text[1:].split())
            return
        tags, left, right = tree.children
        if "mcp" in tags:
            raise FormulaError(
                "occasional constraints are not read from `mcp`. Use `occbin_constraints`."
            )
        if "static" in tags:
            self.static_lines.append(entry.line)
            return
        sides = self.resolve(left), self.resolve(right or number(0))
        count = str(len(self.sides) + 1)
        label = tags.get("name") or count
        bind, relax = (tagged_names(tags.get(tag, "")) for tag in ("bind", "relax"))
        if bind or relax:
            self._add_version(tags.get("name", ""), TaggedEquation(bind, relax, sides, entry.line))
            if bind:
                label += f", at {' and '.join(sorted(bind))}"
        while label in self.written or (label in self.tagged and not (bind or relax)):
            label += f" ({count})"
        if not bind:
            self.sides[label], self.lines[label] = sides, entry.line
        text = " ".join(entry.text.rpartition("]")[2].split())
        self.written[label] = text if right else f"{text} = 0"

    def _add_version(self, name: str, version: TaggedEquation) -> None:
        if not name or (name in self.written and name not in self.tagged):
            raise FormulaError(
                "an equation with `bind` or `relax` needs a name that only its other versions "
                "share, as in [name='policy', bind='zlb']."
            )
        versions = self.tagged.setdefault(name, [])
        if version.bind & version.relax or not all(map(version.excludes, versions)):
            raise FormulaError(
                f"each regime takes one version of the equation {name!r}. Mend this one's "
                "`bind` and `relax`."
            )
        versions.append(version)

    def add_planner(self, statement: ModStatement) -> None:
        """From a `planner_objective`, once all the equations are there."""
        text = statement.text[len(statement.word) :]
        objective = self.resolve(parse(text, "expression"))
        if any(x.value or x.kind == "shock" for x in objective.leaves("variable", "shock")):
            raise FormulaError(
                "an objective takes today's variables, and no predetermined one or shock. Give "
                "that term a variable and an equation of its own."
            )
        chosen = (*self._declared.of("variable"), *self.auxiliary)
        count = len(self.sides) + len(self.auxiliary)
        multipliers = tuple(self._free(f"multiplier_{k + 1}") for k in range(count))
        self.planner = Planner(objective, chosen, multipliers)
        self._carried += [(statement.line, x) for x in (objective, Node("parameter", DISCOUNT))]
        self.written["the planner maximises"] = " ".join(text.split())

    def observable(self, name: str, text: str) -> Node:
        """A formula that looks beyond today's variables gets a variable of its own."""

        def meaning(node: Node) -> Node:
            is_own = node.name in self._declared.kinds or node.name in self._locals
            if (node.name, len(node.parts)) == ("cumsum", 1) and not is_own:
                return self._cumulated(node.parts[0])
            return self._meaning(node)

        formula = self.resolve(parse(text, "expression"), meaning)
        if not any(formula.leaves("variable", "shock")):
            raise FormulaError("it has no variable.")
        if any(x.value or x.kind == "shock" for x in formula.leaves("variable", "shock")):
            return self._carrier(f"observed_{len(self.auxiliary) + 1}", formula)
        return formula

    def _cumulated(self, rate: Node) -> Node:
        """The sum to date of the distance from the steady state: a level less its trend."""
        if not any(rate.leaves("variable", "shock")):
            raise FormulaError("cumsum needs a variable.")
        total = self._carrier(f"cumulated_{len(self.auxiliary) + 1}", rate)
        trend = operation("-", at_steady_state(rate))
        self.auxiliary[total.name] = _ratios(operation("+", _shifted(total, -1), rate, trend))
        self.sums.add(total.name)
        return total

    def size(self) -> int:
        """The number of variables, with those that carry long leads and lags."""
        reach: dict[tuple[str, bool], float] = {}
        for formula in (*(x for _, x in self.formulas()), *self.auxiliary.values()):
            for leaf in formula.leaves("variable", "shock"):
                key, extra = (leaf.name, leaf.value > 0), abs(leaf.value) - (leaf.kind != "shock")
                reach[key] = max(reach.get(key, 0), extra)
        count = len(self.sides) + len(self.auxiliary) + int(sum(reach.values()))
        return 2 * count if self.planner else count

    def formulas(self) -> list[tuple[FileLine, Node]]:
        """The sides of the equations in every regime, each with its place."""
        stated = [(self.lines[label], sides) for label, sides in self.sides.items()]
        stated += [(x.line, x.sides) for each in self.tagged.values() for x in each if x.bind]
        return [(line, side) for line, sides in stated for side in sides] + self._carried

    def equations(self, *, all_regimes: bool = False) -> ModEquations:
        """With a predetermined variable dated when it is chosen, as in Dynare's results."""
        added = {name: (Node("variable", name), x) for name, x in self.auxiliary.items()}
        sides, shocks = self.sides | added, tuple(self._declared.of("shock"))
        if all_regimes:
            sides |= {label: switched(versions) for label, versions in self.tagged.items()}
        mark = fingerprint((sides, shocks, self.planner) if self.planner else (sides, shocks))
        return ModEquations(mark, sides, shocks, self.written, self.planner)

    def resolve(self, node: Node, meaning: Callable[[Node], Node] | None = None) -> Node:
        formula = resolve(node, meaning or self._meaning)
        _require_real_numbers(formula)
        return _ratios(formula)

    def _meaning(self, node: Node) -> Node:
        name, parts = node.name, node.parts
        if name in self._declared.kinds or name in self._locals:
            today = self._definition(name) if name in self._locals else self._today(name)
            return self._dated(today, _lead(name, *parts) if parts else 0)
        if (name.lower(), len(parts)) == ("steady_state", 1):
            return at_steady_state(parts[0])
        if (name.lower(), len(parts)) == ("diff", 1):
            return operation("+", parts[0], operation("-", self._dated(parts[0], -1)))
        if (name, len(parts)) == ("expectation", 2):
            lead = _lead(name, parts[0])
            carrier = self._carrier(
                f"expected_{len(self.auxiliary) + 1}", self._dated(parts[1], -lead)
            )
            return _shifted(carrier, lead)
        if parts and (result := self._matlab.formula_of(node)):
            return result
        if name not in OF_NUMBERS and (call := matlab_function(node)):
            return call
        if parts:
            raise FormulaError(
                f"{name} is neither declared nor a function that we know, nor has {name}.m beside "
                "the model a plain formula for it. Write its formula out."
            )
        raise FormulaError(f"{name} is not declared. Check its spelling, or declare it.")

    def _definition(self, name: str) -> Node:
        """A short one as it is written; a long one as a constant or a variable of its own."""
        formula = self._locals[name]
        if formula.size <= _LONG and formula.depth <= _DEEP:
            return formula
        if any(formula.leaves("variable", "shock", "steady")):
            self._locals[name] = carrier = self._carrier(f"defined_{name}", formula)
            self._carried.append((self._defined_at[name], formula))
            dated = formula.leaves("variable", "shock")
            if any(x.value > 0 or x.name in self._expected for x in dated):
                self._expected.add(carrier.name)
        else:
            self._locals[name] = Node("parameter", self._free(f"defined_{name}"))
            self.constants[self._locals[name].name] = formula
        return self._locals[name]

    def _dated(self, formula: Node, lead: int) -> Node:
        # The lag of a variable that holds a lead is a forecast, and not what came to pass.
        if lead < 0 and any(x.name in self._expected for x in formula.leaves("variable")):
            raise FormulaError("this lags a long definition that has a lead. Write the lag out.")
        return _shifted(formula, lead)

    def _today(self, name: str) -> Node:
        kind, level = self._declared.kinds[name], self._levels.get(name, number(0))
        if kind == "level":
            return level
        if kind == "shock" and (level.kind, level.value) != ("number", 0):
            return operation("+", level, Node(kind, name))
        return Node(kind, name, -1 if name in self._declared.predetermined else 0)

    def _carrier(self, name: str, formula: Node) -> Node:
        name = self._free(name)
        self.auxiliary[name] = formula
        return Node("variable", name)

    def _free(self, name: str) -> str:
        taken = self._declared.kinds, self.written, self.auxiliary, self.constants
        while any(name in names for names in taken):
            name += "_"
        return name


def _ratios(node: Node) -> Node:
    """With log(x) - log(x(-1)) as the log of a ratio, which is real for a negative x too."""
    if not node.parts:
        return node
    parts = [_ratios(x) for x in node.parts]
    if node.name != "+":
        return operation(node.name, *parts)
    logs = {_undated(x.parts[0]): k for k, x in enumerate(parts) if _is_log(x)}
    for k, part in enumerate(parts):
        if part.name == "-" and _is_log(part.parts[0]):
            below = part.parts[0].parts[0]
            if (at := logs.pop(_undated(below), None)) is not None:
                parts[at] = operation("log", operation("/", parts[at].parts[0], below))
                parts[k] = number(0)
    return operation("+", *parts)


def _is_log(node: Node) -> bool:
    return node.kind == "operation" and node.name in ("log", "ln")


def _undated(node: Node) -> tuple:
    """Equal for formulas that differ only in their dates."""
    return node.name or node.value, *map(_undated, node.parts)


def _require_real_numbers(node: Node) -> None:
    if any(node.leaves("variable", "shock", "steady", "parameter")):
        for part in node.parts:
            _require_real_numbers(part)
        return
    with suppress(ArithmeticError, ValueError):
        if not math.isnan(node.evaluate(lambda leaf: math.nan)):
            return
    raise FormulaError("a part of this, such as 1/0 or log(-1), is not a real number. Mend it.")


def at_steady_state(node: Node) -> Node:
    return node.replaced(
        lambda x: {"variable": Node("steady", x.name), "shock": number(0)}.get(x.kind, x)
    )


def _shifted(node: Node, lead: int) -> Node:
    def leaf(x: Node) -> Node:
        if x.kind not in ("variable", "shock"):
            return x
        if abs(x.value + lead) > MAX_SHIFT:
            raise FormulaError(f"{x.name} has a lead or lag beyond the limit of {MAX_SHIFT}.")
        return Node(x.kind, x.name, x.value + lead)

    return node.replaced(leaf) if lead else node


def _lead(name: str, *parts: Node) -> int:
    sign, node = (-1, parts[0].parts[0]) if parts[0].name == "-" else (1, parts[0])
    if len(parts) > 1 or node.kind != "number" or not float(node.value).is_integer():
        raise FormulaError(
            f"{name}(...) needs a whole number, as in {name}(-1). A product needs its *."
        )
    return sign * int(node.value)
