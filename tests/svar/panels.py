"""Simulated panels, and the regression written out the slow way."""

import numpy as np
import pandas as pd

SLOPES = np.array([[0.7, 0.1, 0.0], [0.1, 0.6, 0.1], [0.0, -0.1, 0.5]])
FACTOR = np.array([[1.0, 0.0, 0.0], [0.4, 1.0, 0.0], [-0.3, 0.2, 0.8]])
NAMES = ["g", "y", "c"]


def simulate(units=3, periods=70, *, seed=0, correlation=0.0, slopes=SLOPES):
    """A VAR(1) with unit effects; `slopes` may differ by unit."""
    rng = np.random.default_rng(seed)
    own, common = (rng.standard_normal((count, periods + 50, 3)) for count in (units, 1))
    series = (np.sqrt(1 - correlation) * own + np.sqrt(correlation) * common) @ FACTOR.T
    for period in range(1, series.shape[1]):
        series[:, period] += (slopes @ series[:, period - 1, :, None])[..., 0]
    series = series[:, 50:] + 10 * rng.standard_normal((units, 1, 3))
    index = pd.MultiIndex.from_product(
        [
            [f"U{unit:03}" for unit in range(units)],
            pd.period_range("1980Q1", periods=periods, freq="Q"),
        ],
        names=["country", "quarter"],
    )
    return pd.DataFrame(series.reshape(-1, 3), index=index, columns=NAMES)


def ragged(periods=80, **options):
    """A late start, an early end, a missing row and a missing cell."""
    panel = simulate(3, periods, **options)
    panel.iloc[30, 1] = np.nan
    missing = [*range(periods, periods + 9), 2 * periods + 40, *range(-6, 0)]
    return panel.drop(panel.index[missing])


def shifted(panel, lag):
    unit, period = (panel.index.get_level_values(level) for level in (0, 1))
    return panel.reindex(pd.MultiIndex.from_arrays([unit, period - lag])).set_axis(panel.index)


def regression(panel, lags):
    """Outcomes, and regressors: lags 1 to p, then a dummy per unit."""
    x = pd.concat([shifted(panel, lag).add_suffix(str(lag)) for lag in range(1, lags + 1)], axis=1)
    rows = x.notna().all(axis=1) & panel.notna().all(axis=1)
    dummies = pd.get_dummies(x[rows].index.get_level_values(0), dtype=float)
    return panel[rows], pd.concat([x[rows], dummies.set_axis(x[rows].index)], axis=1)


def responses_of(coefficients, impact, horizons):
    """`coefficients` has a row per (lag, variable) and a column per equation."""
    history, path = np.zeros(len(coefficients)), [np.asarray(impact)]
    for _ in range(horizons - 1):
        history = np.concatenate([path[-1], history])[: len(coefficients)]
        path.append(history @ coefficients)
    return np.array(path)
