"""Solve an economy to first order, and read responses and laws of motion from the solution."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from model.errors import NoSteadyState, NoUniqueSolution, describe_fault
from model.language.economy import Economy
from model.language.terms import Values
from model.solution.solver import Policy, solve_linear, solve_nearby
from svar import InputError, Responses, StateSpace

if TYPE_CHECKING:
    from model.language.symbolic import System
    from model.solution.derivatives import Derivatives

_STEP = 1e-7


@dataclass(frozen=True, eq=False)
class Solution:
    """The unique stable first-order solution of `economy` at `parameters`."""

    economy: Economy
    parameters: Mapping[str, float]
    _steady: Mapping[str, float] = field(repr=False)
    _system: "System" = field(repr=False)
    _derivatives: "Derivatives" = field(repr=False)
    _policy: Policy = field(repr=False)
    _jacobian: np.ndarray = field(repr=False)
    _observation: np.ndarray = field(repr=False)

    @property
    def steady_state(self) -> pd.Series:
        """Every variable's steady state, and the constants calibrated with it."""
        return pd.Series(self._steady, dtype=float, name="steady_state")

    @property
    def largest_root(self) -> float:
        """The modulus of the solution's most persistent root."""
        return self._policy.largest_root

    def responses(self, shock: str, *, horizons: int = 21, announced: int = 0) -> Responses:
        """The observables, times 100, after an innovation of 0.01 in `shock` alone.

        Horizon 0 is when agents learn of it; it arrives `announced` quarters later.
        """
        if horizons < 1 or announced < 0:
            raise InputError("Responses need at least one horizon, and `announced` of 0 or more.")
        columns, usual = _labels(self._system)
        path = self._path(shock, horizons, announced)
        index = pd.RangeIndex(horizons, name="horizon")
        units = {name: self.economy.units.get(name, unit) for name, unit in usual.items()}
        return Responses(pd.DataFrame(path, index, columns.view(), copy=False), units)

    def policy(self) -> pd.DataFrame:
        """Derivatives of the observables with respect to last quarter's states and the shocks."""
        names = self._derivatives.variables[self._derivatives.layout.states]
        states = [
            f"{stem}({int(lag or 0) - 1})" for stem, _, lag in (n.partition("@") for n in names)
        ]
        return pd.DataFrame(
            self._observation @ np.hstack([self._policy.on_states, self._policy.on_shocks]),
            index=list(self._derivatives.observables),
            columns=[*states, *self.economy.shocks],
        )

    def state_space(self, observables: Sequence[str] | None = None) -> StateSpace:
        """The process of the observables, times 100, driven by independent unit-variance shocks.

        Correlated shocks are made independent in the order of their declaration (Cholesky).
        """
        known = self._derivatives.observables
        names = known if observables is None else tuple(observables)
        for name in names:
            self.economy._require(name, known, "variable")
        if self.largest_root > 1 - 1e-9:
            raise InputError(
                f"{self.economy.name} has a unit root, so it has no stationary distribution. "
                "State it in detrended variables, or lower the persistence below 1."
            )
        states = self._derivatives.layout.states
        observe = self._observation[[known.index(name) for name in names]]
        on_states, on_shocks = self._policy.on_states, self._policy.on_shocks
        count, size = on_states.shape[1], on_states.shape[1] + len(names)
        transition = np.zeros((size, size))
        transition[:, :count] = np.vstack([on_states[states], observe @ on_states])
        loading = 100 * np.vstack([on_shocks[states], observe @ on_shocks]) @ self._shock_factor()
        return StateSpace(transition, loading, np.eye(size)[count:], names)

    def _path(self, shock: str, horizons: int, announced: int = 0) -> np.ndarray:
        """Responses as a bare array, horizons by observables."""
        self.economy._require(shock, self.economy.shocks, "shock")
        policy, layout = self._policy, self._derivatives.layout
        # Each quarter before the shock is pushed by the expectation of the next one's push.
        pushes = [policy.on_shocks[:, self._system.shocks.index(shock)]]
        for _ in range(announced):
            pushes.append(policy.on_news @ pushes[-1][layout.jumps])
        early = [pushes.pop()]
        while pushes:
            early.append(policy.on_states @ early[-1][layout.states] + pushes.pop())
        path = _unroll(policy.on_states, np.array(early), layout.states, horizons)
        return path @ self._observation.T

    def _path_jacobian(self, shock: str, horizons: int, names: Sequence[str]) -> np.ndarray:
        """Derivatives of `_path` with respect to parameters: names by horizons by observables.

        Only the steady state is evaluated again; the solution moves by its own derivative.
        """
        steps = []
        changes = np.empty((len(names), *self._jacobian.shape))
        observations = np.empty((len(names), *self._observation.shape))
        for k, name in enumerate(names):
            value = self.parameters[name]
            step = _STEP * max(1, abs(value))
            steps.append(step if value + step <= self.economy.parameter(name).upper else -step)
            values = {**self.parameters, name: value + steps[-1]}
            steady = _steady_state(self.economy, self._system, values)
            steady.update(values)
            jacobian, observations[k] = self._derivatives.at(steady)
            np.subtract(jacobian, self._jacobian, out=changes[k])
        layout, states = self._derivatives.layout, self._policy.on_states.shape[1]
        rules = solve_nearby(self._policy, changes, layout)
        impacts = rules[:, None, :, states + self._system.shocks.index(shock)]
        paths = _unroll(rules[..., :states], impacts, layout.states, horizons) @ observations.mT
        return (paths - self._path(shock, horizons)) / np.array(steps)[:, None, None]

    def _number(self, value: float | str) -> float:
        return self.parameters[value] if isinstance(value, str) else value

    def _shock_factor(self) -> np.ndarray:
        shocks = list(self.economy.shocks)
        correlation = np.eye(len(shocks))
        for (first, second), value in self.economy.correlations.items():
            row, column = shocks.index(first), shocks.index(second)
            correlation[row, column] = correlation[column, row] = self._number(value)
        try:
            factor = np.linalg.cholesky(correlation)
        except np.linalg.LinAlgError:
            raise InputError(
                f"The shock correlations of {self.economy.name} are not positive definite. "
                "Move them towards 0."
            ) from None
        sizes = [self._number(shock.sd) for shock in self.economy.shocks.values()]
        return np.array(sizes)[:, None] * factor


def solve(economy: Economy, parameters: Mapping[str, float] | None = None) -> Solution:
    """Solve to first order, at the economy's defaults with `parameters` changed.

    Raises `NoSteadyState` or `NoUniqueSolution` where there is nothing to report.
    """
    # Late, so that SymPy loads only when an economy is solved.
    from model.solution.derivatives import differentiate

    values = economy._values(parameters or {})
    system = economy._system
    derivatives = differentiate(system)
    try:
        steady = _steady_state(economy, system, values)
        jacobian, observation = derivatives.at({**steady, **values})
        policy = solve_linear(jacobian, derivatives.layout)
    except NoSteadyState as error:
        raise NoSteadyState(_explain(economy, values, "steady state", error)) from error
    except NoUniqueSolution as error:
        message = _explain(economy, values, "unique stable solution", error)
        raise NoUniqueSolution(message, error.verdict) from error
    return Solution(economy, values, steady, system, derivatives, policy, jacobian, observation)


@lru_cache(maxsize=64)
def _labels(system: "System") -> tuple[pd.Index, dict[str, str]]:
    """The observables and their usual units. Making an index costs a third of a solution."""
    units = {
        name: "percent" if term.func.__name__ == "log" else "percentage points"
        for name, term in system.observables.items()
    }
    return pd.Index(list(units)), units


def _unroll(on_states: np.ndarray, early: np.ndarray, states: slice, horizons: int) -> np.ndarray:
    """The path of all variables that begins with the rows `early` and then runs on by itself."""
    inherited, power = early[..., -1:, states], on_states[..., states, :].mT
    while inherited.shape[-2] < horizons - 1:
        inherited = np.concatenate([inherited, inherited @ power], axis=-2)
        power = power @ power
    return np.concatenate([early, inherited @ on_states.mT], axis=-2)[..., :horizons, :]


def _steady_state(economy: Economy, system: "System", values: dict[str, float]) -> dict[str, float]:
    try:
        steady = dict(economy.steady_state(Values(values)))
    except (NoSteadyState, InputError):
        raise
    except Exception as error:
        if isinstance(error, ArithmeticError) or "math domain" in str(error):
            raise NoSteadyState(f"its formulas break down ({error})") from error
        raise InputError(
            f"The steady state of {economy.name} fails: {describe_fault(error)}. "
            "`steady_state` returns {name: number}."
        ) from error
    if not system.steady_names <= steady.keys():
        missing = sorted(system.steady_names - steady.keys())
        raise InputError(
            f"The steady state of {economy.name} lacks {', '.join(missing)}. Return a value for "
            "every variable, and for every p.NAME that `parameters` does not declare."
        )
    return steady


def _explain(economy: Economy, values: dict[str, float], lack: str, cause: Exception) -> str:
    changed = [f"{name} = {x:g}" for name, x in values.items() if x != economy.defaults[name]]
    where = ", ".join(changed) or "its default parameters"
    reason = str(cause).rstrip(".")
    return f"{economy.name} has no {lack} at {where}: {reason}. Try other parameter values."
