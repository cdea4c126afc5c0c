"""An economy's statement as SymPy expressions: the source of its derivatives and its export."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, lru_cache

import sympy

from model.errors import describe_fault
from model.language.terms import Expression, Symbols
from svar import InputError


class Variable(sympy.Symbol):
    """A variable at one date, named `c`, `c(+1)` or `c(-2)`."""

    @property
    def stem(self) -> str:
        return self.name.partition("(")[0]

    @property
    def shift(self) -> int:
        return int(self.name.partition("(")[2][:-1] or 0)

    @property
    def ss(self) -> "Steady":
        return Steady(self.stem)

    def __call__(self, shift: int) -> "Variable":
        shift += self.shift
        return Variable(f"{self.stem}({shift:+d})" if shift else self.stem)


class Steady(sympy.Symbol):
    """A variable's steady-state value."""


class Constant(sympy.Symbol):
    """A parameter, declared or calibrated with the steady state."""


class Innovation(sympy.Symbol):
    """A shock at the current date."""


@dataclass(frozen=True, eq=False)
class System:
    equations: dict[str, tuple[sympy.Expr, sympy.Expr]]
    observables: dict[str, sympy.Expr]
    variables: tuple[str, ...]
    constants: frozenset[str]
    calibrated: tuple[str, ...]
    shocks: tuple[str, ...]

    @cached_property
    def steady_names(self) -> frozenset[str]:
        """The names that a steady state must give."""
        return frozenset(self.variables + self.calibrated)


@lru_cache(maxsize=64)
def trace(
    name: str,
    state_equations: Callable,
    state_observables: Callable,
    parameters: tuple[str, ...],
    shocks: tuple[str, ...],
) -> System:
    """Run an economy's functions on symbols, and check that they make a square system."""
    v, p, e = Symbols(Variable), Symbols(Constant, parameters), Symbols(Innovation, shocks)
    try:
        equations = {
            label: (_expression(left), _expression(right))
            for label, (left, right) in state_equations(v, p, e).items()
        }
        observables = {key: _expression(term) for key, term in state_observables(v, p).items()}
    except Exception as error:
        raise InputError(
            f"The equations or observables of {name} cannot be read: {describe_fault(error)}. "
            "`equations` returns {label: (left, right)} and `observables` {name: expression}; "
            "in both, take exp and log from `model`, not from math or NumPy."
        ) from error

    used = set().union(*(side.free_symbols for sides in equations.values() for side in sides))
    observed = set().union(*(term.free_symbols for term in observables.values()))
    variables = sorted({symbol.stem for symbol in used if isinstance(symbol, Variable)})
    constants = {symbol.name for symbol in used | observed if isinstance(symbol, Constant)}

    def refuse(names: set[str], fault: str) -> None:
        if names:
            raise InputError(f"{name}: {', '.join(sorted(names))} {fault}")

    refuse(
        {s.name for s in used if isinstance(s, Innovation)} ^ set(shocks),
        "must be both declared in `shocks` and used in an equation as e.NAME.",
    )
    refuse(
        (constants | set(parameters)) & set(variables),
        "is both a variable and a parameter. Rename one of them.",
    )
    refuse(
        {s.name for s in used | observed if isinstance(s, Variable | Steady) and "(" not in s.name}
        - set(variables),
        "is not a variable of any equation. Check its spelling, or give it an equation.",
    )
    refuse(
        {s.name for s in observed if isinstance(s, Variable) and s.shift},
        "is a lead or lag in an observable. Give it a variable and an equation of its own.",
    )
    if len(variables) != len(equations):
        raise InputError(
            f"{name} has {len(equations)} equations for {len(variables)} variables "
            f"({', '.join(variables)}). Look for a mistyped name or a repeated label."
        )
    calibrated = tuple(sorted(constants - set(parameters)))
    return System(
        equations, observables, tuple(variables), frozenset(constants), calibrated, shocks
    )


def _expression(term: Expression) -> sympy.Expr:
    return sympy.sympify(term, strict=True)
