"""One horizon's two-stage least squares, for a batch of panels: the estimate is a batch of one."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from svar.estimation.terms import FixedTerms
from svar.projections.covariance import Covariance


@dataclass(frozen=True, eq=False)
class Controls:
    """The fixed `terms`, and other `columns` (draws, units, periods, C). `gram` holds the columns'
    cross-products on the terms' rows, so that so many never have to be taken net of the terms."""

    terms: FixedTerms
    columns: np.ndarray
    gram: np.ndarray

    @property
    def rank(self) -> int:
        return self.terms.rank + self.columns.shape[-1]

    @cached_property
    def net_gram(self) -> np.ndarray:
        terms, (draws, *_, size) = self.terms, self.columns.shape
        if not size:
            return self.gram
        own = terms.basis.mT @ self.columns
        loadings = terms.shared(own).reshape(draws, -1, size)
        if terms.periods:
            totals = np.einsum("dutc,ut->dtc", self.columns, terms.rows.astype(float))
            totals -= (terms.basis[..., : terms.split] @ own[..., : terms.split, :]).sum(axis=1)
            loadings = np.hstack([loadings, terms.periods.loadings(totals)])
        return self.gram - loadings.mT @ loadings

    def remove(self, series: np.ndarray) -> np.ndarray:
        """The residuals of `series` (draws, C, cells), which are 0 outside the rows."""
        flat = self.columns.reshape(len(series), series.shape[-1], self.columns.shape[-1])
        slopes = np.linalg.solve(self.net_gram, (self._less_terms(series) @ flat).mT)
        fitted = slopes.mT @ flat.mT
        return self._less_terms(np.subtract(series, fitted, out=fitted))

    def _less_terms(self, series: np.ndarray) -> np.ndarray:
        """All the draws' series as the columns of one panel, so that the products are large."""
        columns = np.moveaxis(series.reshape(-1, *self.terms.rows.shape), 0, -1)
        return np.moveaxis(self.terms.remove(columns), -1, 0).reshape(series.shape)


@dataclass(frozen=True, eq=False)
class Slopes:
    """Of Q outcomes on one regressor for each of S states: `values` (draws, S, Q).

    The inner products of `scores` (draws, S, Q, groups) are covariances. The others are (draws, S
    or Q, cells), net of the controls; a slope is the inner product of `weights` and an outcome.
    """

    values: np.ndarray
    scores: np.ndarray
    weights: np.ndarray
    regressors: np.ndarray
    residuals: np.ndarray


@dataclass(frozen=True, eq=False)
class Regression:
    """`states` (units, periods, S) weigh each row, and are 0 outside the rows. The `instruments`
    (draws, k, cells) are net of the `controls`, and each belongs to the state in `owners`."""

    controls: Controls
    covariance: Covariance
    states: np.ndarray
    instruments: np.ndarray
    owners: np.ndarray

    def fitted(self, columns: np.ndarray) -> np.ndarray:
        z = self.instruments
        return np.linalg.solve(z @ z.mT, z @ columns.mT).mT @ z

    def scores(self, cells: np.ndarray, slopes: int) -> np.ndarray:
        """Of a regression with this many `slopes` beside the controls."""
        covariance = self.covariance
        return covariance.inflation(self.controls.rank + slopes) * covariance.scores(cells)

    def slopes(self, regressors: np.ndarray, outcomes: np.ndarray) -> Slopes:
        best, states = self.instruments, regressors.shape[1]
        if best.shape[1] > states:
            best = self.fitted(regressors)
        weights = np.linalg.inv(best @ regressors.mT) @ best
        values = weights @ outcomes.mT
        residuals = outcomes - values.mT @ regressors
        covariance = self.covariance
        totals = covariance.totals_of(weights, residuals)
        scores = covariance.inflation(self.controls.rank + states) * covariance.smooth(totals)
        return Slopes(values, scores, weights, regressors, residuals)


@dataclass(frozen=True, eq=False)
class Horizon:
    regression: Regression
    multiplier: Slopes
    responses: Slopes | None = None

    @property
    def parts(self) -> list[Slopes]:
        return [self.responses, self.multiplier] if self.responses else [self.multiplier]

    def first_stage(self) -> np.ndarray:
        """The scores (draws, S, groups) of the logarithm of one instrument's effect."""
        weights, spent = self.multiplier.weights, self.multiplier.regressors
        unexplained = spent - self.regression.fitted(spent)
        return self.regression.scores(weights * unexplained, spent.shape[1])


def by_state(columns: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """`columns` (..., units, periods, C) times each state's `weights` (units, periods, S)."""
    states = np.moveaxis(weights, -1, 0)[..., None]
    return np.concatenate([columns * weight for weight in states], axis=-1)
