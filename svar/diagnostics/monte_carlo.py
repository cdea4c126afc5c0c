"""The VAR estimated on samples from a known process."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from svar.diagnostics.state_space import StateSpace
from svar.errors import EstimationError, require_count
from svar.estimation.kernel import Design, ReducedForm, fit_panels
from svar.estimation.prepare import require_full_rank, require_observations
from svar.identification.choice import Identification
from svar.identification.scheme import scheme_for
from svar.inference.draws import Draws, batch_sizes, cache_batch
from svar.inference.precision import error_of_ends
from svar.inference.responses import draw_responses
from svar.responses import Responses, by_horizon, labelled_responses

BLOCK = 8


@dataclass(frozen=True, eq=False)
class SimulatedResponses:
    """The mean over samples, the range of the middle 95%, and the spread of one sample's estimate.

    The mean's Monte Carlo error is `sd / sqrt(draws)`. Explosive draws are counted and stay in.
    """

    mean: Responses
    lower: pd.DataFrame
    upper: pd.DataFrame
    sd: pd.DataFrame
    explosive: int
    draws: int
    periods: int


def simulated_responses(
    process: StateSpace,
    *,
    periods: int,
    lags: int,
    horizons: int,
    draws: Draws,
    units: Mapping[str, str] | None = None,
) -> SimulatedResponses:
    """Estimate the VAR, with a constant and no trend, on samples of `periods` from `process`.

    Each sample starts from the stationary distribution, so it needs no burn-in.
    """
    require_count("horizons", horizons)
    simulator = Simulator(process, periods, lags)
    found = draw_responses(simulator, simulator.scheme, horizons, draws, "simulation", _error)
    names, drawn = process.variables, found.values
    lower, upper = np.quantile(drawn, [0.025, 0.975], axis=0)
    return SimulatedResponses(
        labelled_responses(drawn.mean(axis=0), names, units or {}),
        by_horizon(lower, names),
        by_horizon(upper, names),
        by_horizon(drawn.std(axis=0), names),
        found.explosive,
        len(drawn),
        periods,
    )


def _error(values: np.ndarray) -> float:
    return error_of_ends(np.sort(np.moveaxis(values, 0, -1)), 0.95)


class Paths:
    """Samples of a process, `BLOCK` periods at a step, so that the work is large matrix products.

    With the state s before a block and the block's shocks e as rows, [s, e] @ `advance` is the
    state after the block, and [s, e] @ `observe` is what is seen during it.
    """

    def __init__(self, process: StateSpace, periods: int) -> None:
        self.periods, self.variables = periods, len(process.variables)
        self.start = _stationary_factor(process)
        states, shocks = process.loading.shape
        state, seen = np.eye(states + BLOCK * shocks, states), []
        for first in range(states, len(state), shocks):
            state = state @ process.transition.T
            state[first : first + shocks] += process.loading.T
            seen.append(state @ process.observation.T)
        self.advance, self.observe = state, np.hstack(seen)

    def samples(self, rng: np.random.Generator, count: int) -> np.ndarray:
        """(count, 1, periods, K)"""
        blocks, states = -(-self.periods // BLOCK), len(self.start)
        inputs = np.empty((blocks, len(self.advance), count))
        inputs[0, :states] = self.start.T @ rng.standard_normal((states, count))
        for block in range(blocks):
            rng.standard_normal(out=inputs[block, states:])
            if block + 1 < blocks:
                np.matmul(self.advance.T, inputs[block], out=inputs[block + 1, :states])
        seen = np.empty((count, blocks, BLOCK * self.variables))
        np.matmul(inputs.mT, self.observe, out=seen.swapaxes(0, 1))
        return seen.reshape(count, 1, -1, self.variables)[:, :, : self.periods]


class Simulator(Paths):
    """A recursive VAR with a constant, fitted to each sample."""

    def __init__(self, process: StateSpace, periods: int, lags: int) -> None:
        require_count("periods", periods)
        require_count("lags", lags)
        self.scheme = scheme_for(Identification(), process.variables)
        self.design = Design(np.ones((1, periods), dtype=bool), lags, len(process.variables))
        require_observations(int(self.design.counts[0]), 1, self.design)
        super().__init__(process, periods)
        trial = self.samples(np.random.default_rng(0), 1)
        require_full_rank(self.design.moments(trial)[0][0, 0], process.variables)

    def fits(self, rng: np.random.Generator, count: int) -> Iterator[ReducedForm]:
        for size in batch_sizes(count, cache_batch(self.periods * self.variables)):
            yield fit_panels(self.samples(rng, size), self.design)


def _stationary_factor(process: StateSpace) -> np.ndarray:
    """F with F'F the state's covariance, which may be singular."""
    from scipy.linalg import solve_discrete_lyapunov

    root = np.abs(np.linalg.eigvals(process.transition)).max()
    if root >= 1 - 1e-9:
        raise EstimationError(
            f"The process has a root of {root:.6f}, so it has no stationary distribution to "
            "start from. Every root must be below 1."
        )
    covariance = solve_discrete_lyapunov(process.transition, process.loading @ process.loading.T)
    values, vectors = np.linalg.eigh(covariance)
    # The symmetric root does not depend on the signs that LAPACK gives the eigenvectors.
    return (vectors * np.sqrt(values.clip(min=0))) @ vectors.T
