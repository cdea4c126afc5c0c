"""An economy at one set of parameters: its steady state, and its derivatives there."""

import math
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache
from typing import TYPE_CHECKING

import numpy as np

from model.errors import NoSteadyState, describe_fault
from model.language.economy import Economy, Size
from model.language.terms import Values
from svar import Caution, InputError

if TYPE_CHECKING:
    from model.language.symbolic import System
    from model.solution.derivatives import Derivatives
    from model.solution.steady_search import Statics

# A last resort follows the steady state from the default parameters, in this many stages.
_STAGES = 8
_ROUNDING = 1e-14


@dataclass(frozen=True, eq=False)
class Linearisation:
    """`changes` are the parameters that were set; `parameters` are all that the equations see."""

    economy: Economy
    changes: Mapping[str, float]
    parameters: dict[str, float]
    steady: dict[str, float]
    system: "System"
    derivatives: "Derivatives"
    jacobian: np.ndarray
    observation: np.ndarray
    warnings: tuple[Caution, ...]

    def size(self, size: Size) -> float:
        """A shock's standard deviation or correlation, as a number."""
        if isinstance(size, str):
            return self.parameters[size]
        if not callable(size):
            return size
        try:
            return size(Values(self.steady | self.parameters))
        except (ArithmeticError, ValueError) as error:
            raise NoSteadyState(f"the size of a shock breaks down ({error})") from error

    def shock_sizes(self) -> list[float]:
        return [self.size(shock.sd) for shock in self.economy.shocks.values()]

    def shock_factor(self) -> np.ndarray:
        """The Cholesky factor of the shocks' covariance."""
        shocks, sizes = list(self.economy.shocks), np.array(self.shock_sizes())
        correlation = np.eye(len(shocks))
        for (first, second), value in self.economy.correlations.items():
            row, column = shocks.index(first), shocks.index(second)
            if sizes[row] and sizes[column]:
                correlation[row, column] = correlation[column, row] = self.size(value)
        # By hand, since a shock that is perfectly correlated with earlier ones has a column of 0.
        factor, rest = np.zeros_like(correlation), correlation
        for k in range(len(shocks)):
            if rest[k, k] > _ROUNDING:
                factor[k:, k] = rest[k:, k] / math.sqrt(rest[k, k])
                rest = rest - np.outer(factor[:, k], factor[:, k])
        if not np.abs(rest).max() <= math.sqrt(_ROUNDING):
            raise InputError(
                f"The shock correlations of {self.economy.name} are not positive definite. "
                "Move them towards 0."
            )
        return sizes[:, None] * factor

    def impulse(self, shock: str) -> np.ndarray:
        """The innovations that `responses` reports on; 1 in the shock alone, times 100, is 0.01.

        With `own_units`, a shock whose size is given as 0 is still followed, for one unit.
        """
        index = self.system.shocks.index(shock)
        if self.economy.own_units and self.economy.shocks[shock].sd != 0:
            return self.shock_factor()[:, index]
        impulse = np.zeros(len(self.system.shocks))
        impulse[index] = 1
        return impulse

    def own_units(self) -> dict[str, str]:
        """Whether each observable moves around 0, or is a level with a steady state of its own."""
        zeros = _statics(self.system, self.system.variables).zeros(self.steady | self.parameters)
        return {
            name: "deviation" if str(term) in zeros else "level"
            for name, term in self.system.observables.items()
        }


def linearise(
    economy: Economy, changes: Mapping[str, float], near: Linearisation | None = None
) -> Linearisation:
    """`near` is the economy at nearby parameters, where a search for the steady state starts."""
    values = economy._values(changes)
    steady = _stated(economy, economy.steady_state, values)
    if recalibrated := steady.keys() & values.keys():
        _require_effect(economy, changes, values, steady)
        values |= {name: float(steady[name]) for name in recalibrated}
    system = economy._system_at(values)
    guess = _stated(economy, economy.guess, values) if economy.guess else {}
    if not system.steady_names <= steady.keys() and (
        missing := sorted(system.steady_names - steady.keys() - guess.keys())
    ):
        raise InputError(
            f"The steady state of {economy.name} lacks {', '.join(missing)}. Return a value for "
            "every variable, and for every p.NAME that `parameters` does not declare, from "
            "`steady_state` or from `guess`."
        )
    derivatives, warnings = differentiate(system), tuple[Caution, ...]()
    if guess and (unknown := tuple(sorted(system.steady_names - steady.keys()))):
        start = {name: guess[name] for name in unknown}
        found = _search(economy, changes, system, steady | values, start, near)
        found, warnings = _keep_open_levels(economy, system, steady | values, start, found)
        steady |= found
    jacobian, observation, balanced = derivatives.at(steady | values)
    if not balanced and economy.check_steady_state:
        steady |= _statics(system, system.variables).polish(steady | values)
        jacobian, observation, _ = derivatives.at(steady | values)
    elif not balanced and not _statics(system, system.variables).hold(steady | values):
        text = (
            f"The steady state of {economy.name} does not satisfy its equations. As `nocheck` "
            "asks, they are linearised there all the same, which is exact only if they are linear."
        )
        warnings += (Caution(text, "unchecked"),)
    return Linearisation(
        economy, changes, values, steady, system, derivatives, jacobian, observation, warnings
    )


def _search(
    economy: Economy,
    changes: Mapping[str, float],
    system: "System",
    known: dict[str, float],
    guess: dict[str, float],
    near: Linearisation | None,
) -> dict[str, float]:
    """Start warm from `near` or from the default parameters, and else from the guess.

    No start depends on what was solved before, so neither does a result.
    """
    equations = _statics(system, tuple(guess))
    start = near or (at_defaults(economy) if changes else None)
    if start is None or equations.hold(known | guess):
        return equations.search(known | guess)
    try:
        return equations.newton(known | {k: start.steady.get(k, x) for k, x in guess.items()})
    except NoSteadyState:
        if near:
            raise
    with suppress(NoSteadyState):
        return equations.search(known | guess)
    for share in np.linspace(0, 1, _STAGES + 1)[1:-1]:
        part = {k: x + (1 - share) * (economy.defaults[k] - x) for k, x in changes.items()}
        with suppress(InputError):  # A default may lie outside its own bounds.
            start = linearise(economy, part, start)
    return equations.newton(known | {k: start.steady.get(k, x) for k, x in guess.items()})


def _keep_open_levels(
    economy: Economy,
    system: "System",
    known: dict[str, float],
    guess: dict[str, float],
    found: dict[str, float],
) -> tuple[dict[str, float], tuple[Caution, ...]]:
    """Where the equations leave a level open, the guess sets it, and not the search's own path."""
    equations = _statics(system, tuple(guess))
    if found == guess or not (names := equations.left_open(known | found)):
        return found, ()
    kept = {name: guess[name] for name in names}
    others = _statics(system, tuple(name for name in guess if name not in kept))
    outcome = "cannot keep the starting value, and ends at"
    for start in (guess, found):
        with suppress(NoSteadyState):
            found = kept | (others.search(known | start | kept) if others.unknown else {})
            outcome = "keeps the starting value,"
            break
    if equations.rounds_to(known | guess, found):
        return found, ()
    levels = ", ".join(f"{name} = {found[name]:.6g}" for name in names)
    text = (
        f"The steady state of {economy.name} is not unique, and its starting values are not one. "
        f"The search {outcome} {levels}, and the responses may depend on that. To choose, give "
        "starting values (`initval` or `guess`) that satisfy the equations."
    )
    return found, (Caution(text, "steady-state"),)


@lru_cache(maxsize=64)
def differentiate(system: "System") -> "Derivatives":
    from model.solution.derivatives import Derivatives  # Late, since it loads SymPy.

    return Derivatives(system)


@lru_cache(maxsize=64)
def _statics(system: "System", unknown: tuple[str, ...]) -> "Statics":
    from model.solution.steady_search import Statics

    return Statics(system, unknown)


@lru_cache(maxsize=16)
def at_defaults(economy: Economy) -> Linearisation | None:
    try:
        return linearise(economy, {})
    except NoSteadyState:
        return None


def _stated(economy: Economy, function: Callable, values: dict[str, float]) -> dict[str, float]:
    try:
        return dict(function(Values(values)))
    except (NoSteadyState, InputError):
        raise
    except Exception as error:
        # Python words a log or root of a negative number in these ways, by version and function.
        domain = ("math domain", "expected a positive", "expected a nonnegative", "complex")
        if isinstance(error, ArithmeticError) or any(words in str(error) for words in domain):
            raise NoSteadyState(f"its formulas break down ({describe_fault(error)})") from error
        raise InputError(
            f"The steady state of {economy.name} fails: {describe_fault(error)}. "
            "`steady_state` and `guess` return {name: number}."
        ) from error


def _require_effect(
    economy: Economy,
    changes: Mapping[str, float],
    values: dict[str, float],
    steady: dict[str, float],
) -> None:
    """Refuse a value that was set for a parameter, if the steady state just overwrites it."""
    for name in steady.keys() & changes.keys():
        default = economy.defaults[name]
        if values[name] == default or math.isclose(values[name], steady[name], rel_tol=1e-12):
            continue
        if _stated(economy, economy.steady_state, values | {name: default})[name] == steady[name]:
            raise InputError(
                f"The steady state of {economy.name} calibrates {name}, to {steady[name]:g}, so it "
                "cannot be set or estimated. Choose the parameters that it is calibrated from."
            )
