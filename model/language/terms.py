"""What equations are written in: symbols or their values, and functions of either."""

import math
from collections.abc import Callable, Container, Mapping
from typing import Any, TypeAlias

# A SymPy expression, or a float where the same formula serves the steady state.
Expression: TypeAlias = Any
Equations: TypeAlias = dict[str, tuple[Expression, Expression]]


def exp(x: Expression) -> Expression:
    """The exponential of a number or of a term in an equation."""
    if isinstance(x, int | float):
        return math.exp(x)
    import sympy

    return sympy.exp(x)


def log(x: Expression) -> Expression:
    """The natural logarithm of a number or of a term in an equation."""
    if isinstance(x, int | float):
        return math.log(x)
    import sympy

    return sympy.log(x)


class Symbols:
    """Gives a symbol for any name: `v.c`, or `v["c"]` where the name is built.

    A variable also has leads and lags, `v.c(+1)` and `v.c(-1)`, and a steady state, `v.c.ss`.
    `"name" in p` tells whether the economy declares that parameter.
    """

    def __init__(self, make: Callable[[str], Expression], declared: Container[str] = ()) -> None:
        self._make = make
        self._declared = declared

    def __getitem__(self, name: str) -> Expression:
        return self._make(name)

    def __getattr__(self, name: str) -> Expression:
        if name.startswith("_"):
            raise AttributeError(name)
        return self._make(name)

    def __contains__(self, name: object) -> bool:
        return name in self._declared


class Values:
    """Parameter values, read as `p.beta` or `p["beta"]`."""

    def __init__(self, values: Mapping[str, float]) -> None:
        self.__dict__.update(values)

    def __getitem__(self, name: str) -> float:
        return self.__dict__[name]

    def __getattr__(self, name: str) -> float:
        raise AttributeError(f"there is no parameter {name!r}")

    def __contains__(self, name: object) -> bool:
        return name in self.__dict__
