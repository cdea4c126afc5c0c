"""Ways to draw a panel's errors: each gives (draws, units, periods, K), zero outside the sample."""

import math

import numpy as np

from svar._kernel import Fit
from svar._sample import Sample

METHODS = ("parametric", "residual", "date", "wild", "block")
_GOLDEN = (1 + math.sqrt(5)) / 2


class Innovations:
    def __init__(self, sample: Sample, fit: Fit, errors: np.ndarray, method: str) -> None:
        self.method, self.usable = method, sample.design.usable
        self.counts = sample.design.counts
        self.exchangeable = sample.estimator == "pooled"
        self.factor = np.linalg.cholesky(fit.sigma[0]).mT
        self.mixing = None if fit.omega is None else np.linalg.cholesky(fit.omega[0])
        errors = errors - errors.sum(axis=1, keepdims=True) / self.counts[:, None, None]
        # Residuals are smaller than errors by the degrees of freedom that the fit used.
        used = fit.slopes.shape[-2] + len(errors) // len(fit.observations)
        inflation = np.sqrt(fit.observations / (fit.observations - used))
        self.errors = errors * self.usable[..., None] * inflation[:, None, None]

    def draw(self, rng: np.random.Generator, count: int) -> np.ndarray:
        if self.method == "parametric":
            return self._gaussian(rng, count)
        if self.method == "wild":
            return self._wild(rng, count)
        if self.method == "residual":
            cells = self._single_cells(rng, count, pooled=self.exchangeable)
        else:
            cells = self._whole_dates(rng, count)
        # A unit's first period is never in the regression, so cell 0 holds zeros.
        return self.errors.reshape(-1, self.errors.shape[-1]).take(cells * self.usable, axis=0)

    def _gaussian(self, rng: np.random.Generator, count: int) -> np.ndarray:
        normal = rng.standard_normal((count, *self.errors.shape))
        if self.mixing is not None:
            normal = (self.mixing @ normal.reshape(count, len(self.mixing), -1)).reshape(
                normal.shape
            )
        return normal @ self.factor * self.usable[..., None]

    def _wild(self, rng: np.random.Generator, count: int) -> np.ndarray:
        """One of Mammen's two weights per date, shared by all units and variables.

        Their square has variance 1, which gives Σ, and so the impact, its sampling variance.
        Signs of ±1 would leave Σ unchanged, and normal weights would double its variance.
        """
        low = rng.random((count, 1, self.usable.shape[1], 1)) < _GOLDEN / math.sqrt(5)
        return self.errors * np.where(low, 1 - _GOLDEN, _GOLDEN)

    def _single_cells(self, rng: np.random.Generator, count: int, *, pooled: bool) -> np.ndarray:
        """For each cell a residual at random: any unit's if `pooled`, else the unit's own."""
        cells, shape = np.flatnonzero(self.usable), (count, *self.usable.shape)
        if pooled:
            return cells[rng.integers(len(cells), size=shape)]
        first = (np.cumsum(self.counts) - self.counts)[:, None]
        return cells[first + (rng.random(shape) * self.counts[:, None]).astype(np.intp)]

    def _whole_dates(self, rng: np.random.Generator, count: int) -> np.ndarray:
        """Every unit takes its residual of the same date; one that has none draws its own.

        Blocks wrap around the end of the sample, so that every date is equally likely.
        """
        units, periods = self.usable.shape
        dates = np.flatnonzero(self.usable.any(axis=0))
        length = math.ceil(len(dates) ** (1 / 3)) if self.method == "block" else 1
        starts = rng.integers(len(dates), size=(count, -(-periods // length), 1))
        chosen = dates[(starts + np.arange(length)).reshape(count, -1)[:, :periods] % len(dates)]
        cells = chosen[:, None, :] + periods * np.arange(units)[:, None]
        if self.usable[:, dates].all():
            return cells
        own = self._single_cells(rng, count, pooled=False)
        return np.where(self.usable.ravel()[cells], cells, own)
