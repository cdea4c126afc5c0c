"""Population moments of a solved economy, HP-filtered exactly: no simulation and no grid."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.linalg import solve_discrete_lyapunov

from model.solution.solve import Solution
from svar import InputError

# A standard deviation this far below the largest is rounding error around a constant.
_CONSTANT_BELOW = 1e-6


@dataclass(frozen=True)
class Moments:
    """Standard deviations in percent, correlations, and each shock's share of each variance.

    A constant variable has no correlations or shares (NaN). With correlated shocks, the one
    declared first is credited with what they have in common, so that shares add up to 1.
    `autocorrelations[k, a, b]` is corr(a at t + k, b at t).
    """

    sd: pd.Series
    correlation: pd.DataFrame
    variance_shares: pd.DataFrame
    autocorrelations: np.ndarray

    def cross_correlation(self, first: str, second: str) -> pd.Series:
        """corr(first at t, second at t + k), for k from -lags to lags."""
        a, b = self.sd.index.get_loc(first), self.sd.index.get_loc(second)
        lags = len(self.autocorrelations) - 1
        both = np.concatenate([self.autocorrelations[:0:-1, a, b], self.autocorrelations[:, b, a]])
        return pd.Series(both, index=pd.RangeIndex(-lags, lags + 1, name="k"))


def moments(solution: Solution, *, smoothing: float | None = 1600, lags: int = 0) -> Moments:
    """Moments of the observables after an HP filter, or unfiltered if `smoothing` is None."""
    if lags < 0 or (smoothing is not None and not smoothing > 0):
        raise InputError("Moments need `lags` of 0 or more, and a positive `smoothing` or None.")
    process = solution.state_space()
    names = pd.Index(process.variables, name="variable")
    by_shock = np.array(
        [
            _autocovariances(process.transition, impact, process.observation, smoothing, lags)
            for impact in process.loading.T
        ]
    )
    variances = np.maximum(by_shock[:, 0].diagonal(axis1=1, axis2=2), 0)
    sd = np.sqrt(variances.sum(axis=0))
    moving = sd > _CONSTANT_BELOW * sd.max()
    scale = np.where(moving, sd, np.nan)
    correlations = np.clip(by_shock.sum(axis=0) / np.outer(scale, scale), -1, 1)
    return Moments(
        sd=pd.Series(sd * moving, index=names, name="sd"),
        correlation=pd.DataFrame(correlations[0], index=names, columns=list(names)),
        variance_shares=pd.DataFrame(
            (variances / scale**2).T, index=names, columns=list(solution.economy.shocks)
        ),
        autocorrelations=correlations,
    )


def _autocovariances(
    transition: np.ndarray,
    impact: np.ndarray,
    observation: np.ndarray,
    smoothing: float | None,
    lags: int,
) -> np.ndarray:
    if smoothing is not None:
        # The two-sided filter has the gain of two passes of its one-sided factor.
        for _ in range(2):
            transition, impact = _filter_shock(transition, impact, smoothing)
        observation = np.pad(observation, ((0, 0), (0, 4)))
    covariance = solve_discrete_lyapunov(transition, np.outer(impact, impact))
    ahead = (covariance + covariance.T) / 2 @ observation.T
    result = []
    for _ in range(lags + 1):
        result.append(observation @ ahead)
        ahead = transition @ ahead
    return np.array(result)


def _filter_shock(
    transition: np.ndarray, impact: np.ndarray, smoothing: float
) -> tuple[np.ndarray, np.ndarray]:
    """Feed the process k (1 - L)² / ((1 - rL)(1 - r̄L)) times white noise, by two more states.

    r is the stable root of 1 + λ (1 - z)² (1 - 1/z)², and k = |r|.
    """
    middle = 2 + 1j / np.sqrt(smoothing)
    root = min(np.roots([1, -middle, 1]), key=abs)
    first, second, gain = 2 * root.real, -(abs(root) ** 2), abs(root)
    size = len(impact)
    wider = np.pad(transition, (0, 2))
    wider[:size, size:] = gain * np.outer(impact, [first - 2, second + 1])
    wider[size:, size:] = [[first, second], [1, 0]]
    return wider, np.concatenate([gain * impact, [1, 0]])
