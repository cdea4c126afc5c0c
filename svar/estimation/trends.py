"""Trends of each unit's series, removed from one panel or from a batch of them."""

from collections import defaultdict

import numpy as np
import pandas as pd

from svar.errors import InputError
from svar.estimation.grid import Grid, periods_per_year, to_grid
from svar.estimation.specification import Specification

QUARTERLY_SMOOTHING = 1600.0
# With no trend the mean is still removed inside a VAR: it changes no estimate and saves digits.
POLYNOMIAL_TERMS = {"none": 1, "linear": 2, "quadratic": 3}


def detrend(panel: pd.DataFrame, specification: Specification) -> pd.DataFrame:
    """Each unit's series less its own trend, indexed like `panel`.

    A trend is fitted to the periods that the series has and the specification does not exclude.
    Excluded periods are NaN in the result, as are those for which Hamilton's regression (of y_t
    on a constant and y_{t-8}, ..., y_{t-11}) lacks a lag. The HP filter's smoothing is 1,600.
    For years they are y_{t-2} and 6.25, and for months y_{t-24}, ..., y_{t-35} and 129,600.
    """
    grid = to_grid(panel, specification.exclude)
    cycles = grid.values
    if specification.detrend != "none":
        trend = Trend(grid, specification.detrend)
        cycles = np.where(trend.defined, trend.cycles, np.nan)
    return grid.frame(cycles, np.ones(cycles.shape[:2], dtype=bool)).reindex(panel.index)


class Trend:
    """One detrending method on one pattern of gaps.

    Batches are (draws, units, periods, variables), and hold 0 where a value does not exist.
    The first `spared` variables keep their trend.
    """

    def __init__(self, grid: Grid, method: str, spared: int = 0) -> None:
        self.method, self.spared = method, spared
        year = periods_per_year(grid.periods)
        self.smoothing = QUARTERLY_SMOOTHING * (year / 4) ** 4  # Ravn and Uhlig (2002)
        self.lags = np.arange(2 * year, 3 * year)
        self.observed = ~np.isnan(grid.values)
        self.levels = np.nan_to_num(grid.values)
        self.defined = self.observed.copy()
        if method == "hamilton":
            for lag in self.lags:
                self.defined[:, :lag] = False
                self.defined[:, lag:] &= self.observed[:, :-lag]
            self.defined[..., :spared] = self.observed[..., :spared]
        self._require_length(grid)
        if method in POLYNOMIAL_TERMS:
            self._basis = _polynomial_basis(self.observed, POLYNOMIAL_TERMS[method])
        self.cycles = self.remove(self.levels[None])[0]

    def remove(self, levels: np.ndarray) -> np.ndarray:
        cycles = self._cycles(levels)
        cycles[..., : self.spared] = levels[..., : self.spared]
        return cycles

    def _cycles(self, levels: np.ndarray) -> np.ndarray:
        if self.method == "hp":
            return _hp_cycles(levels, self.observed, self.smoothing)
        if self.method == "hamilton":
            return _hamilton(levels, self.defined, self.lags)[0]
        series = levels.transpose(1, 3, 0, 2).copy()
        series -= series @ self._basis @ self._basis.mT
        return series.transpose(2, 0, 3, 1)

    def again(self, cycles: np.ndarray) -> np.ndarray:
        """What `remove` makes of the restored levels; a polynomial need not be put back."""
        return self.remove(cycles if self.method in POLYNOMIAL_TERMS else self.restore(cycles))

    def restore(self, cycles: np.ndarray) -> np.ndarray:
        """The levels that have the sample's trend and these cycles."""
        if self.method != "hamilton":
            return cycles + (self.levels - self.cycles)
        # Hamilton's trend is a forecast from the series' own past, so it moves with the cycle.
        slopes = _hamilton(self.levels[None], self.defined, self.lags)[1][0]
        slopes[:, : self.spared] = 0
        change = cycles - self.cycles
        for period in range(self.lags[-1], change.shape[2]):
            forecast = np.einsum("bnlk,nkl->bnk", change[:, :, period - self.lags], slopes)
            change[:, :, period] += forecast * self.defined[:, period]
        return self.levels + change

    def _require_length(self, grid: Grid) -> None:
        least = {"none": 0, "linear": 3, "quadratic": 4, "hp": 3, "hamilton": len(self.lags) + 6}
        needed = least[self.method]
        counts = self.defined.sum(axis=1)
        short = self.observed.any(axis=1) & (counts < needed)
        if short.any():
            unit, variable = np.argwhere(short)[0]
            lags = f" beyond its {self.lags[-1]} lags" if self.method == "hamilton" else ""
            raise InputError(
                f"The sample is too short for {self.method} detrending, which needs {needed} "
                f"periods{lags}: {grid.variables[variable]} has {counts[unit, variable]} for "
                f"{grid.units[unit]}. Use a longer sample, or leave out what is too short."
            )


def _polynomial_basis(observed: np.ndarray, terms: int) -> np.ndarray:
    """Orthonormal polynomials on each series' own periods: (units, variables, periods, terms)."""
    mask = observed.transpose(0, 2, 1)
    time = np.arange(mask.shape[-1], dtype=float)
    centre = (mask @ time) / np.maximum(mask.sum(axis=-1), 1)
    powers = (time - centre[..., None])[..., None] ** np.arange(terms)
    return np.linalg.qr(powers * mask[..., None])[0] * mask[..., None]


def _hp_cycles(levels: np.ndarray, observed: np.ndarray, smoothing: float) -> np.ndarray:
    """y - τ, where τ minimises Σ (y - τ)² over observed periods plus λ Σ (Δ²τ)² over all."""
    from scipy.linalg import solveh_banded

    alike = defaultdict(list)
    for unit, variable in np.argwhere(observed.any(axis=1)):
        alike[observed[unit, :, variable].tobytes()].append((unit, variable))
    cycles = np.zeros_like(levels)
    for members in alike.values():
        units, variables = np.transpose(members)
        periods = np.flatnonzero(observed[units[0], :, variables[0]])
        span = slice(periods[0], periods[-1] + 1)
        weights = observed[units[0], span, variables[0]]
        curvature = np.full(len(weights) - 2, smoothing)
        diagonals = [np.convolve(curvature, row) for row in ([1, 4, 1], [-2, -2, 0], [1, 0, 0])]
        diagonals[0] += weights
        series = levels[:, units, span, variables]
        flat = series.reshape(-1, len(weights))
        trend = solveh_banded(diagonals, flat.T, lower=True, check_finite=False).T
        cycles[:, units, span, variables] = ((flat - trend) * weights).reshape(series.shape)
    return cycles


def _hamilton(
    levels: np.ndarray, defined: np.ndarray, lags: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Residuals shaped like `levels`, and slopes (draws, units, variables, lags)."""
    mask = defined.transpose(0, 2, 1)[..., None, :]
    series = levels.transpose(0, 1, 3, 2)
    rows = np.zeros((*series.shape[:3], 1 + len(lags), series.shape[3]))
    rows[..., 0, :] = series
    for row, lag in enumerate(lags, start=1):
        rows[..., row, lag:] = series[..., :-lag]
    rows -= rows @ (mask / np.maximum(mask.sum(axis=-1, keepdims=True), 1)).mT
    rows *= mask
    gram = rows @ rows.mT
    # A ridge at rounding level gives a constant or exactly linear series a cycle of zero.
    ridge = (4e-15 * gram[..., 1:2, 1:2] + 1e-300) * np.eye(len(lags))
    slopes = np.linalg.solve(gram[..., 1:, 1:] + ridge, gram[..., 1:, :1])
    residuals = rows[..., 0, :] - (slopes.mT @ rows[..., 1:, :])[..., 0, :]
    return residuals.transpose(0, 1, 3, 2), slopes[..., 0]
