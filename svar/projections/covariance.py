"""Which errors may be correlated: those of nearby dates, or those of one unit."""

from dataclasses import dataclass

import numpy as np

from svar.errors import require_choice
from svar.inference.long_run import smoothed

DRISCOLL_KRAAY, CLUSTER = ERRORS = ("driscoll-kraay", "cluster")


@dataclass(frozen=True, eq=False)
class Covariance:
    """For a regression on the `rows` (units, periods). Its groups are the units if `clustered`.
    Otherwise they are the dates, with Bartlett's weights over `lags`."""

    rows: np.ndarray
    lags: int
    clustered: bool = False

    @property
    def groups(self) -> int:
        return self.rows.shape[0 if self.clustered else 1]

    @property
    def independent(self) -> float:
        """About how many independent observations the covariance rests on."""
        if self.clustered:
            return float(self.rows.any(axis=1).sum())
        return 1.5 * self.rows.any(axis=0).sum() / (self.lags + 1)

    def inflation(self, coefficients: int) -> float:
        """The small-sample factor of a standard error. Clustered ones have none."""
        count = int(self.rows.sum())
        return 1.0 if self.clustered else float(np.sqrt(count / (count - coefficients)))

    def totals(self, cells: np.ndarray) -> np.ndarray:
        """(..., units × periods) summed to (..., groups)."""
        by_unit = cells.reshape(*cells.shape[:-1], *self.rows.shape)
        return by_unit.sum(axis=-1 if self.clustered else -2)

    def totals_of(self, left: np.ndarray, right: np.ndarray) -> np.ndarray:
        """The `totals` (draws, S, Q, groups) of each product of `left` (S) and `right` (Q)."""
        both = (x.reshape(*x.shape[:2], *self.rows.shape) for x in (left, right))
        return np.einsum("dsut,dqut->dsqu" if self.clustered else "dsut,dqut->dsqt", *both)

    def smooth(self, totals: np.ndarray) -> np.ndarray:
        """Vectors whose inner products are the covariances of the sums of these `totals`."""
        return totals if self.clustered else smoothed(totals, self.lags, axis=-1)

    def scores(self, cells: np.ndarray) -> np.ndarray:
        return self.smooth(self.totals(cells))

    @property
    def reach(self) -> int:
        """How far the wild bootstrap's weights are correlated. Over the `lags` alone, its draws
        would hide what the standard error misses beyond them, and its bands hold too seldom."""
        return 0 if self.clustered else 2 * self.lags

    def correlated(self, weights: np.ndarray) -> np.ndarray:
        """One weight for each group, from independent `weights` (draws, groups + reach or more)."""
        return smoothed(weights, self.reach, axis=-1)[:, self.reach : self.reach + self.groups]


def is_clustered(errors: str) -> bool:
    require_choice("kind of errors", errors, ERRORS)
    return errors == CLUSTER
