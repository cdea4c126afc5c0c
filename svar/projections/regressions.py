"""Responses by a direct regression for each horizon, which does not rely on the VAR's dynamics."""

from dataclasses import replace

import numpy as np

from svar.estimation.estimate import PanelVar
from svar.estimation.sample import prepare, require_full_rank, require_observations
from svar.responses import Responses, labelled_responses


def local_projections(var: PanelVar) -> Responses:
    """Regress y_{i,t+h} on the shock at t, p lags of all variables and unit effects.

    The data, lags, detrending and horizons are `var`'s; the estimator is pooled least squares.
    An observation needs every period from t - p to t + h, so none spans a gap or an excluded
    window. The joint covariance is Driscoll and Kraay's: scores are summed over units at each of
    the T dates, and weighted by Bartlett's kernel over 4 (T / 100)^(2/9) lags.
    """
    from statsmodels.stats.sandwich_covariance import S_hac_simple

    sample = prepare(var.panel, replace(var.specification, estimator="pooled"))
    design, cycles, names = sample.design, sample.trend.cycles, sample.grid.variables
    horizons, lagged = len(var.responses.values), design.lags * design.variables
    # Beside the lags, w'y_t has the same coefficient as the shock w'u_t.
    shock = cycles @ sample.scheme.weights(sample.fit())[0, 0]
    regressors = np.dstack([design.windows(cycles[None])[0, ..., :lagged], shock])
    periods = cycles.shape[1]
    values = np.empty((horizons, len(names)))
    influence = np.zeros((periods, horizons, len(names)))
    rows = design.usable.copy()
    for horizon in range(horizons):
        rows[:, periods - horizon :] = False
        rows[:, : periods - horizon] &= design.present[:, horizon:]
        unit, date = np.nonzero(rows)
        where, units = f" for a projection to horizon {horizon}", len(np.unique(unit))
        require_observations(len(unit), units, design, where)
        x = _within(regressors[unit, date], unit)
        y = _within(cycles[unit, date + horizon], unit)
        gram = x.T @ x
        require_full_rank(gram[:lagged, :lagged], names, where)
        weights = np.linalg.solve(gram, x.T)
        coefficients = weights @ y
        values[horizon] = coefficients[-1]
        correction = np.sqrt(len(x) / (len(x) - lagged - 1 - units))
        scores = correction * weights[-1][:, None] * (y - x @ coefficients)
        np.add.at(influence[:, horizon], date, scores)
    own = sample.scheme.shocked
    values[0, own], influence[:, 0, own] = 1, 0  # the shock on itself, less rounding error
    bandwidth = int(4 * (design.usable.any(axis=0).sum() / 100) ** (2 / 9))
    covariance = S_hac_simple(influence.reshape(periods, -1), bandwidth)
    return labelled_responses(values, names, var.responses.units, covariance)


def _within(rows: np.ndarray, unit: np.ndarray) -> np.ndarray:
    _, first, counts = np.unique(unit, return_index=True, return_counts=True)
    return rows - np.repeat(np.add.reduceat(rows, first) / counts[:, None], counts, axis=0)
