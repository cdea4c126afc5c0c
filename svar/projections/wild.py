"""The wild bootstrap with the null hypothesis imposed (Cameron, Gelbach and Miller, 2008).

A draw multiplies each group's residuals under the null by a weight, and repeats the regression with
the same regressors. The weights are Webb's (2023) six points; those of dates are correlated over
time (Shao, 2010). Residuals are linear in the null's value, and so are a draw's scores:
two sets of them serve every value.
"""

from dataclasses import dataclass
from functools import partial

import numpy as np

from svar.inference.draws import CHUNK, Draws
from svar.projections.two_stage import Regression, Slopes

_WEBB = np.sqrt([0.5, 1, 1.5] * 2) * np.repeat([-1, 1], 3)
# Refitting the controls matters by one over the number of clusters, and costs its square.
_MANY_CLUSTERS = 100
_BATCH_CELLS = 200_000
_HALVINGS = 24


def wild_weights(draws: Draws, count: int) -> np.ndarray:
    return np.vstack(draws.map(partial(_webb, count), stream="wild", chunk=CHUNK))


def _webb(count: int, rng: np.random.Generator, draws: int) -> np.ndarray:
    return rng.choice(_WEBB, (draws, count))


@dataclass(frozen=True, eq=False)
class Wild:
    """Draws of one panel's `regression`, by the `weights` (draws, groups)."""

    regression: Regression
    weights: np.ndarray

    def redraw(
        self, left: np.ndarray, errors: np.ndarray, loadings: np.ndarray, regressors: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """For each of `left` (A, cells) and each drawn column of `errors` (E, cells): their inner
        product (A, E, draws), and its totals (A, E, draws, groups) once the column is net of the
        controls and of the `regressors`, whose slopes are its products with the `loadings`."""
        totals = self.regression.covariance.totals
        own = totals(left[:, None] * errors)
        slopes = self.weights @ totals(errors[:, None] * loadings).mT
        explained = slopes @ totals(left[:, None] * regressors)[:, None]
        if self.regression.covariance.clustered and own.shape[-1] > _MANY_CLUSTERS:
            return own @ self.weights.T, own[:, :, None] * self.weights - explained
        kept = np.stack([self.weights @ self._between_groups(each, errors) for each in left])
        return own @ self.weights.T, kept - explained

    def _between_groups(self, left: np.ndarray, errors: np.ndarray) -> np.ndarray:
        """(E, groups, groups): one group's errors, net of the controls, times another's `left`."""
        covariance = self.regression.covariance
        shape, groups = covariance.rows.shape, np.arange(covariance.groups)
        member = np.indices(shape)[0 if covariance.clustered else 1]
        pattern = "gut,eut->eug" if covariance.clustered else "gut,eut->etg"
        parts = []
        for some in np.array_split(
            groups, min(len(groups), 1 + len(groups) * left.size // _BATCH_CELLS)
        ):
            alone = (member.ravel() == some[:, None]) * left
            net = self.regression.controls.remove(alone[None]).reshape(-1, *shape)
            parts.append(np.einsum(pattern, net, errors.reshape(-1, *shape)))
        return np.dstack(parts)

    def t_test(self, slopes: Slopes, contrast: np.ndarray) -> "DrawnT":
        """Of the `contrast` (S) between the states' slopes, for each outcome."""
        weights, regressors, covariance = (
            slopes.weights[0],
            slopes.regressors[0],
            self.regression.covariance,
        )
        left = contrast @ weights
        # How the residuals change when the null moves the contrast down by one.
        shift = (weights @ left / (left @ left)) @ regressors
        errors = np.vstack([slopes.residuals[0], shift])
        products, totals = self.redraw(left[None], errors, weights, regressors)
        factor = covariance.inflation(self.regression.controls.rank + len(contrast))
        scores = factor * covariance.smooth(totals[0])
        fixed, moving = scores[:-1], scores[-1]
        squares = (np.vecdot(fixed, fixed), np.vecdot(fixed, moving), np.vecdot(moving, moving))
        se = np.linalg.norm(np.tensordot(contrast, slopes.scores[0], 1), axis=-1)
        return DrawnT(se, products[0, :-1], products[0, -1], squares)


@dataclass(frozen=True, eq=False)
class DrawnT:
    """Under a null that lies d below the estimate, a draw misses it by `fixed` + d × `moving`,
    with the variance a + 2 d b + d² c, for the three `squares`. Arrays end in (Q, draws)."""

    se: np.ndarray
    fixed: np.ndarray
    moving: np.ndarray
    squares: tuple[np.ndarray, np.ndarray, np.ndarray]

    def p_values(self, t: np.ndarray) -> np.ndarray:
        """Of the nulls that lie `t` (..., Q) standard errors below the estimates."""
        d, (a, b, c) = (t * self.se)[..., None], self.squares
        drawn, variance = (self.fixed + d * self.moving) ** 2, a + 2 * d * b + d**2 * c
        return p_value(drawn - t[..., None] ** 2 * variance, 0)

    def reach(self, level: float, least: float) -> np.ndarray:
        """(2, Q): how many standard errors below and above the estimates the test begins to
        reject, and no fewer than `least`."""
        sides = np.array([[1], [-1]])
        accepted, rejected = (np.full((2, len(self.se)), x) for x in (np.arctan(least), np.pi / 2))
        for _ in range(_HALVINGS):
            middle = (accepted + rejected) / 2
            holds = self.p_values(sides * np.tan(middle)) > size_of(level, len(self.moving))
            accepted, rejected = (
                np.where(holds, middle, accepted),
                np.where(holds, rejected, middle),
            )
        return np.where((rejected < np.pi / 2) | (self.se == 0), np.tan(accepted), np.inf)


def p_value(drawn: np.ndarray, statistic: np.ndarray | float) -> np.ndarray:
    """The share of the draws, on the last axis, and the sample that reach the `statistic`."""
    return ((drawn >= statistic).sum(axis=-1) + 1) / (drawn.shape[-1] + 1)


def size_of(level: float, draws: int) -> float:
    """The largest p-value that rejects. Too few draws for the level reject beyond them all."""
    return max(1 - level, 1 / (draws + 1)) + 1e-12
