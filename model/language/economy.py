"""How an economy is stated: parameters, shocks, equations, a steady state and observables."""

import difflib
import math
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING, TypeAlias

from model.errors import NoSteadyState
from model.language.priors import Prior
from model.language.scenario import Scenario
from model.language.terms import Equations, Expression, Symbols, Values
from svar import InputError

if TYPE_CHECKING:
    from model.language.symbolic import System


# A number, the name of a parameter, or a function of the parameters.
Size: TypeAlias = float | str | Callable[[Values], float]


@dataclass(frozen=True)
class Parameter:
    """A default value and the closed interval in which the parameter is estimated.

    It may be set in that interval too, or in `settable` if that is given. A `prior` keeps every
    fit within its support. With a `formula` in the parameters before it, it follows them unless
    it is set itself.
    """

    value: float
    description: str = ""
    lower: float = -math.inf
    upper: float = math.inf
    formula: Callable[[Values], float] | None = field(default=None, repr=False)
    prior: Prior | None = None
    settable: tuple[float, float] | None = None

    def __post_init__(self) -> None:
        if self.prior:
            object.__setattr__(self, "settable", self._limits)
            object.__setattr__(self, "lower", max(self.lower, self.prior.support[0]))
            object.__setattr__(self, "upper", min(self.upper, self.prior.support[1]))

    @property
    def _limits(self) -> tuple[float, float]:
        return self.settable or (self.lower, self.upper)

    def _estimated_with(
        self, bounds: tuple[float, float] | None, prior: Prior | None
    ) -> "Parameter":
        (least, most), (lower, upper) = self._limits, bounds or (self.lower, self.upper)
        if prior and self.prior and not bounds:  # The old prior takes its support with it.
            lower = least if lower == self.prior.support[0] else lower
            upper = most if upper == self.prior.support[1] else upper
        return replace(
            self,
            lower=max(lower, least),
            upper=min(upper, most),
            prior=prior or self.prior,
            settable=(least, most),
        )


@dataclass(frozen=True)
class Shock:
    """An innovation; `sd` is a number (0.01 is one percent), a parameter's name, or `sd(p)`."""

    sd: Size
    description: str = ""


def _nothing(p: Values) -> dict[str, float]:
    return {}


@dataclass(frozen=True, kw_only=True, eq=False)
class Economy:
    """A dynamic economy, stated once.

    `equations(v, p, e)` maps a label to the two sides of an equation in variables `v`, parameters
    `p` and shocks `e`. `steady_state(p)` gives every variable, and every calibrated constant that
    the equations read from `p` and `parameters` does not declare. `observables(v, p)` gives what
    is reported, times 100, from current variables. `estimated` is what a fit chooses by default.

    `guess(p)` gives starting values for whatever `steady_state` leaves to a numerical search.
    With `own_units`, results are as Dynare gives them: not times 100, and for a shock of one
    standard deviation. `files` are those that the economy was read from, and `notes` what a user
    should know about that reading. `scenario` holds a file's own `shocks` by period and its
    occasional `constraints`; the `equations` are those that hold while none binds.

    Roots below `stable_below` count as stable; by default those up to 1. Without
    `check_steady_state`, one that misses the equations is used as given, with a warning.
    """

    name: str
    description: str = ""
    parameters: Mapping[str, Parameter | float]
    shocks: Mapping[str, Shock]
    equations: Callable[[Symbols, Symbols, Symbols], Equations]
    steady_state: Callable[[Values], Mapping[str, float]] = field(default_factory=lambda: _nothing)
    observables: Callable[[Symbols, Symbols], Mapping[str, Expression]]
    correlations: Mapping[tuple[str, str], Size] = field(default_factory=dict)
    units: Mapping[str, str] = field(default_factory=dict)
    estimated: tuple[str, ...] = ()
    guess: Callable[[Values], Mapping[str, float]] | None = None
    own_units: bool = False
    files: tuple[Path, ...] = ()
    notes: tuple[str, ...] = ()
    scenario: Scenario | None = field(default=None, repr=False)
    stable_below: float = 1.0
    check_steady_state: bool = True
    defaults: Mapping[str, float] = field(init=False, repr=False)
    _formulas: Mapping[str, Callable[[Values], float]] = field(init=False, repr=False)
    _limits: Mapping[str, tuple[float, float]] = field(init=False, repr=False)

    def __post_init__(self) -> None:
        declared = [(name, self.parameter(name)) for name in self.parameters]
        object.__setattr__(self, "defaults", {name: float(x.value) for name, x in declared})
        object.__setattr__(
            self, "_formulas", {name: x.formula for name, x in declared if x.formula}
        )
        object.__setattr__(self, "_limits", {name: x._limits for name, x in declared})
        if not self.shocks:
            raise InputError(f"{self.name} has no shock. Declare at least one in `shocks`.")
        for pair in self.correlations:
            for shock in pair:
                self._require(shock, self.shocks, "shock")
        sizes = (shock.sd for shock in self.shocks.values())
        for name in (*self.estimated, *sizes, *self.correlations.values()):
            if isinstance(name, str):
                self.parameter(name)

    @property
    def variables(self) -> tuple[str, ...]:
        """The names of the observables."""
        return tuple(self._system.observables)

    @property
    def _system(self) -> "System":
        return self._system_at(self.defaults)

    def _system_at(self, values: Mapping[str, float]) -> "System":
        """The equations, with each `if` on a parameter decided by `values`."""
        from model.language.tracing import branches  # Late, since it loads SymPy.

        names = tuple(self.parameters), tuple(self.shocks)
        return branches(self.name, self.equations, self.observables, *names).at(values)

    def parameter(self, name: str) -> Parameter:
        """The declaration of one parameter."""
        self._require(name, self.parameters, "parameter")
        declared = self.parameters[name]
        return declared if isinstance(declared, Parameter) else Parameter(declared)

    def with_priors(
        self,
        priors: Mapping[str, Prior] | None = None,
        *,
        bounds: Mapping[str, tuple[float, float]] | None = None,
    ) -> "Economy":
        """The economy with other priors and bounds for its fits. What may be set stays as it is."""
        priors, bounds, changed = priors or {}, bounds or {}, {}
        for name in (*priors, *bounds):
            old = self.parameter(name)
            new = old._estimated_with(bounds.get(name), priors.get(name))
            if not new.lower < new.upper:
                ranges = {
                    f"{self.name} allows": new._limits,
                    "its bounds are": bounds.get(name, (old.lower, old.upper)),
                    "its prior covers": new.prior.support if new.prior else None,
                }
                stated = (f"{text} {x[0]:g} to {x[1]:g}" for text, x in ranges.items() if x)
                raise InputError(f"{name} has no room: {', '.join(stated)}. Make them overlap.")
            changed[name] = new
        return replace(self, parameters={**self.parameters, **changed}) if changed else self

    def _require(self, name: str, known: Collection[str], kind: str) -> None:
        if name not in known:
            close = difflib.get_close_matches(name, known, n=1)
            hint = f" Did you mean {close[0]!r}?" if close else ""
            raise InputError(
                f"{self.name} has no {kind} {name!r}.{hint} Its {kind}s: {', '.join(known)}."
            )

    def _values(self, changes: Mapping[str, float]) -> dict[str, float]:
        values = dict(self.defaults)
        for name, value in changes.items():
            least, most = self._limits.get(name) or self.parameter(name)._limits
            if not (math.isfinite(value) and least <= value <= most):
                raise InputError(
                    f"{name} = {value:g} is outside what {self.name} allows. "
                    f"Give a finite value from {least:g} to {most:g}."
                )
            values[name] = float(value)
        for name, formula in self._formulas.items():
            if name not in changes:
                try:
                    values[name] = float(formula(Values(values)))
                except (ArithmeticError, ValueError) as error:
                    raise NoSteadyState(
                        f"The formula for {name} in {self.name} breaks down ({error}). "
                        "Try other parameter values."
                    ) from error
        return values
