"""Solve an economy to first order, and read responses and laws of motion from the solution."""

import math
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import pairwise
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from model.errors import NoDerivative, NoSteadyState, NoUniqueSolution
from model.language.economy import Economy
from model.solution import solver
from model.solution.linearisation import Linearisation, at_defaults, linearise
from model.solution.nearby import linearise_nearby
from model.solution.scaling import UsualScales, find_scales
from model.solution.shortcut import applies, solve_plainly
from model.solution.unit_roots import Process, separate
from svar import Caution, InputError, Responses, StateSpace, SvarError

if TYPE_CHECKING:
    from model.language.symbolic import System
    from model.solution.derivatives import Derivatives

_ZERO_ROOT = 1e-12


@dataclass(frozen=True, eq=False)
class Solution:
    """The unique stable first-order solution of `economy` at `parameters`."""

    economy: Economy
    parameters: Mapping[str, float]
    _linear: Linearisation = field(repr=False)
    _policy: solver.Policy = field(repr=False)

    @property
    def steady_state(self) -> pd.Series:
        """Every variable's steady state, and the constants calibrated with it."""
        return pd.Series(self._linear.steady, dtype=float, name="steady_state")

    @property
    def warnings(self) -> tuple[Caution, ...]:
        """Reasons to doubt the steady state."""
        return self._linear.warnings

    @property
    def largest_root(self) -> float:
        """The modulus of the solution's most persistent root."""
        return self._policy.largest_root

    @property
    def critical_root(self) -> float:
        """The modulus of the smallest unstable root. Where it falls to 1, indeterminacy begins."""
        inverse = np.abs(self._roots()[1]).max(initial=0)
        return float(1 / inverse) if inverse > _ZERO_ROOT else math.inf

    def _roots(self) -> tuple[np.ndarray, np.ndarray]:
        """The stable roots, and the inverses of the unstable ones."""
        policy, layout = self._policy, self._linear.derivatives.layout
        stable, unstable = policy.on_states[layout.states], policy.on_news[layout.jumps]
        return np.linalg.eigvals(stable), np.linalg.eigvals(unstable)

    def responses(self, shock: str, *, horizons: int = 21, announced: int = 0) -> Responses:
        """The observables, times 100, after an innovation of 0.01 in `shock` alone.

        Horizon 0 is when agents learn of it; it arrives `announced` quarters later. In an
        economy with `own_units` they are not times 100, and the innovation is of one standard
        deviation, along with its part in the correlated shocks declared after it.
        """
        if horizons < 1 or announced < 0:
            raise InputError("Responses need at least one horizon, and `announced` of 0 or more.")
        index, columns, usual = _labels(self._linear.system, horizons)
        path = path_of(self, shock, horizons, announced)
        if self.economy.own_units:
            usual = self._linear.own_units()
        units = usual | {name: unit for name, unit in self.economy.units.items() if name in usual}
        return Responses(pd.DataFrame(path, index.view(), columns.view(), copy=False), units)

    def policy(self) -> pd.DataFrame:
        """Derivatives of the observables with respect to last quarter's states and the shocks."""
        derivatives = self._linear.derivatives
        names = derivatives.variables[derivatives.layout.states]
        states = [
            f"{stem}({int(lag or 0) - 1})" for stem, _, lag in (n.partition("@") for n in names)
        ]
        return pd.DataFrame(
            self._linear.observation @ np.hstack([self._policy.on_states, self._policy.on_shocks]),
            index=list(derivatives.observables),
            columns=[*states, *self.economy.shocks],
        )

    def state_space(self, observables: Sequence[str] | None = None) -> StateSpace:
        """The process of the observables, times 100, driven by independent unit-variance shocks.

        Correlated shocks are made independent in the order of their declaration (Cholesky).
        """
        known = self._linear.derivatives.observables
        names = known if observables is None else tuple(observables)
        for name in names:
            self.economy._require(name, known, "variable")
        rows = [known.index(name) for name in names]
        if self.largest_root >= 1:
            stable, lasting = separate(self._process())
            if drifting := [known[k] for k in np.flatnonzero(lasting.moved()) if k in rows]:
                raise InputError(
                    f"{self.economy.name} has a unit root, so {', '.join(drifting)} has no "
                    "stationary distribution. State it in detrended variables, or lower the "
                    "persistence below 1."
                )
            observation = stable.observation[rows] * stable.units[rows, None]
            return StateSpace(stable.transition, stable.loading, observation, names)
        states, observe = self._linear.derivatives.layout.states, self._linear.observation[rows]
        on_states, on_shocks = self._policy.on_states, self._policy.on_shocks
        count, size = on_states.shape[1], on_states.shape[1] + len(names)
        transition = np.zeros((size, size))
        transition[:, :count] = np.vstack([on_states[states], observe @ on_states])
        loading = np.vstack([on_shocks[states], observe @ on_shocks]) * self._reported
        loading = loading @ self._linear.shock_factor()
        return StateSpace(transition, loading, np.eye(size)[count:], names)

    @property
    def _reported(self) -> float:
        return 1 if self.economy.own_units else 100

    def _process(self) -> Process:
        """The process of all observables, free of units; its state is s_{t-1} and the shocks."""
        if self.largest_root > 1:
            raise InputError(
                f"{self.economy.name} has an explosive root, {self.largest_root:.8g}, which its "
                "qz_criterium lets pass. It has responses, but no moments. Bring that root to 1."
            )
        layout, policy = self._linear.derivatives.layout, self._policy
        units = policy.scales.columns[: layout.size]
        impacts = policy.on_shocks @ self._linear.shock_factor()
        rule = np.hstack([policy.on_states * units[layout.states], impacts]) / units[:, None]
        observe = self._linear.observation * units
        sizes = np.abs(observe).sum(axis=1)
        sizes[sizes == 0] = 1
        count = rule.shape[1]
        return Process(
            transition=np.vstack([rule[layout.states], np.zeros((layout.shocks, count))]),
            loading=np.eye(count)[:, -layout.shocks :],
            observation=observe / sizes[:, None] @ rule,
            units=self._reported * sizes,
        )


def path_of(solution: Solution, shock: str, horizons: int, announced: int = 0) -> np.ndarray:
    """The responses as a bare array, horizons by observables, for a fit that asks thousands."""
    return _variables_path(solution, shock, horizons, announced).dot(solution._linear.observation.T)


def _variables_path(
    solution: Solution, shock: str, horizons: int, announced: int = 0
) -> np.ndarray:
    solution.economy._require(shock, solution.economy.shocks, "shock")
    policy, layout = solution._policy, solution._linear.derivatives.layout
    # Each quarter before the shock is pushed by the expectation of the next one's push.
    pushes = [policy.on_shocks.dot(solution._linear.impulse(shock))]
    for _ in range(announced):
        pushes.append(policy.on_news @ pushes[-1][layout.jumps])
    early = [pushes.pop()]
    while pushes:
        early.append(policy.on_states @ early[-1][layout.states] + pushes.pop())
    return _unroll(policy.on_states, np.array(early), layout.states, horizons)


def path_jacobian(
    solution: Solution, shock: str, horizons: int, names: Sequence[str]
) -> np.ndarray:
    """Derivatives of `path_of` with respect to parameters: names by horizons by observables.

    Only the steady state is evaluated again; the solution moves by its own derivative.
    """
    here, policy, layout = solution._linear, solution._policy, solution._linear.derivatives.layout
    path, impulse = _variables_path(solution, shock, horizons), here.impulse(shock)
    steps = np.empty(len(names))
    changes = np.zeros((len(names), *here.jacobian.shape))
    observations = np.zeros((len(names), *here.observation.shape))
    impulses = np.zeros((len(names), layout.shocks))
    other_branches = {}
    for k, name in enumerate(names):
        steps[k], there = linearise_nearby(here, name, policy.scales)
        if there.system is not here.system:
            other_branches[k] = path_of(solve(solution.economy, there.changes), shock, horizons)
            continue
        np.subtract(there.jacobian, here.jacobian, out=changes[k])
        np.subtract(there.observation, here.observation, out=observations[k])
        impulses[k] = there.impulse(shock) - impulse
    rules, states = solver.rule_changes(policy, changes, layout), policy.on_states.shape[1]
    moved = np.empty((horizons, len(names), layout.size))
    moved[0] = rules[..., states:] @ impulse + impulses @ policy.on_shocks.T
    moved[1:] = (rules[..., :states] @ path[:-1, layout.states].T).transpose(2, 0, 1)
    for horizon in range(1, horizons):
        moved[horizon] += moved[horizon - 1, :, layout.states].dot(policy.on_states.T)
    differences = moved.swapaxes(0, 1) @ here.observation.T + path @ observations.mT
    for k, other in other_branches.items():
        differences[k] = other - path @ here.observation.T
    return differences / steps[:, None, None]


def solve(economy: Economy, parameters: Mapping[str, float] | None = None) -> Solution:
    """Solve to first order, at the economy's defaults with `parameters` changed.

    Raises `NoSteadyState` or `NoUniqueSolution` where there is nothing to report.
    """
    changes = dict(parameters or {})
    try:
        linear = linearise(economy, changes)
        policy = _solve_linear(linear)
    except NoDerivative as error:
        raise NoDerivative(
            f"{economy.name} cannot be linearised at {_where(economy, changes)}: {error}"
        ) from error
    except NoSteadyState as error:
        raise NoSteadyState(_explain(economy, changes, "steady state", error)) from error
    except NoUniqueSolution as error:
        message = _explain(economy, changes, "unique stable solution", error)
        raise NoUniqueSolution(message, error.verdict) from error
    return Solution(economy, linear.parameters, linear, policy)


def _solve_linear(linear: Linearisation) -> solver.Policy:
    jacobian, derivatives, sizes = linear.jacobian, linear.derivatives, linear.shock_sizes()
    layout, limit = derivatives.layout, linear.economy.stable_below
    if applies(layout, limit):
        usual = _usual_scales(linear.economy, derivatives) if linear.changes else None
        if usual and usual.suit(jacobian, sizes):
            scales = usual.scales
        else:
            scales = find_scales(jacobian, derivatives, sizes)
        if policy := solve_plainly(jacobian, layout, scales):
            return policy
    scales = find_scales(jacobian, derivatives, sizes)
    try:
        return solver.solve_linear(jacobian, layout, scales, limit)
    except solver.DependentEquations as error:
        rows = solver.dependent_rows(jacobian, layout, scales)
        labels = [repr(label) for k, label in enumerate(derivatives.labels) if k in rows]
        if not labels:
            raise
        *others, last = labels
        fault = f"follows from {', '.join(others)}" if others else "restricts no variable"
        raise NoUniqueSolution(f"{error}, since the equation {last} {fault}", "rank") from error


@lru_cache(maxsize=16)
def _usual_scales(economy: Economy, derivatives: "Derivatives") -> UsualScales | None:
    """Those at the default parameters, so that they never depend on what was solved before."""
    with suppress(SvarError):
        linear = at_defaults(economy)
        if linear and economy._system_at(linear.parameters) is derivatives.system:
            return UsualScales(linear.jacobian, derivatives, linear.shock_sizes())
    return None


@lru_cache(maxsize=64)
def _labels(system: "System", horizons: int) -> tuple[pd.Index, pd.Index, dict[str, str]]:
    """The horizons, the observables and their usual units. An index is slow to make."""
    units = {
        name: "percent" if term.func.__name__ == "log" else "percentage points"
        for name, term in system.observables.items()
    }
    return pd.RangeIndex(horizons, name="horizon"), pd.Index(list(units)), units


def _unroll(on_states: np.ndarray, early: np.ndarray, states: slice, horizons: int) -> np.ndarray:
    """The path of all variables that begins with the rows `early` and then runs on by itself."""
    # Step by step: powers of the transition lose digits where states nearly cancel.
    step = np.ascontiguousarray(on_states[states]).dot
    inherited = np.empty((max(horizons - len(early), 1), on_states.shape[1]))
    inherited[0] = early[-1, states]
    for state, following in pairwise(inherited):
        step(state, following)
    return np.concatenate([early, inherited.dot(on_states.T)])[:horizons]


def _where(economy: Economy, changes: Mapping[str, float]) -> str:
    changed = [f"{name} = {x:g}" for name, x in changes.items() if x != economy.defaults[name]]
    return ", ".join(changed) or "its default parameters"


def _explain(economy: Economy, changes: Mapping[str, float], lack: str, cause: Exception) -> str:
    where, reason = _where(economy, changes), str(cause).rstrip(".")
    return f"{economy.name} has no {lack} at {where}: {reason}. Try other parameter values."
