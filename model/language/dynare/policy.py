"""Ramsey's problem: the conditions of a planner who commits to the policy that is best."""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace

from model.language.dynare.formulas import FormulaError, Node
from model.language.dynare.matlab import split
from model.language.dynare.statements import ModStatement
from model.language.terms import Equations, Expression, Symbols

# Dynare's name for the parameter that `planner_discount` sets.
DISCOUNT = "optimal_policy_discount_factor"


@dataclass(frozen=True)
class Planner:
    """`multipliers` are variables, one for each equation, and `chosen` are all the others."""

    objective: Node
    chosen: tuple[str, ...]
    multipliers: tuple[str, ...]

    def conditions(
        self, equations: Equations, term: Callable[[Node], Expression], v: Symbols, p: Symbols
    ) -> Equations:
        """With L = objective + Σ multiplier (left - right), Σ β^-k ∂L(-k)/∂x = 0 for each x."""
        from model.language.symbolic import Dated, Variable, operand  # Late: it loads SymPy.

        # Any further equations serve only the observables.
        pairs = zip(self.multipliers, equations.values(), strict=False)
        parts = [term(self.objective), *(v[name] * (left - right) for name, (left, right) in pairs)]
        sums = dict.fromkeys(self.chosen, operand(0))
        for part in map(operand, parts):
            dated = part.atoms(Dated)
            for x in dated:
                if isinstance(x, Variable) and x.stem in sums:
                    slope = part.diff(x).xreplace({each: each(-x.shift) for each in dated})
                    sums[x.stem] += operand(p[DISCOUNT]) ** -x.shift * slope
        return {f"the planner's choice of {name}": (total, 0) for name, total in sums.items()}


@dataclass(frozen=True)
class Ramsey:
    """A `ramsey_model` or `ramsey_policy`, and the plain `statements` that stand for it."""

    command: ModStatement
    instruments: tuple[str, ...]
    statements: tuple[ModStatement, ...]

    @classmethod
    def of(cls, command: ModStatement) -> "Ramsey":
        listed = command.text.partition("(")[2].rpartition(")")[0].replace("\n", " ")
        pairs = (option.partition("=") for option in split(listed, ","))
        options = {name.strip().lower(): value for name, _, value in pairs}
        if "partial_information" in options:
            raise FormulaError("the option partial_information is not supported. Remove it.")
        discount = f"{DISCOUNT} = {options.get('planner_discount', 1)}"
        statements = [replace(command, word="=", text=discount)]
        if command.word == "ramsey_policy":
            statements.append(replace(command, word="stoch_simul"))
        instruments = re.findall(r"\w+", options.get("instruments", ""))
        return cls(command, tuple(instruments), tuple(statements))
