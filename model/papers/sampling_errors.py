"""Standard errors of a time series' moments: the delta method, with Newey and West's variance.

To first order a statistic's error is the mean of an influence series, which each function states.
"""

import numpy as np
import pandas as pd

# Two years: the products of HP cycles are all but uncorrelated further apart.
_LAGS = 8


def of_mean(x: pd.Series) -> float:
    from statsmodels.stats.sandwich_covariance import S_hac_simple

    values = x.dropna().to_numpy()
    return float(np.sqrt(S_hac_simple(values - values.mean(), nlags=_LAGS).item()) / len(values))


def of_sd(x: pd.Series) -> float:
    return x.std() * of_mean(_standard(x) ** 2 / 2)


def of_relative_sd(x: pd.Series, base: pd.Series) -> float:
    return x.std() / base.std() * of_mean((_standard(x) ** 2 - _standard(base) ** 2) / 2)


def of_correlation(x: pd.Series, y: pd.Series) -> float:
    x, y = _standard(x), _standard(y)
    return of_mean(x * y - (x * y).mean() * (x**2 + y**2) / 2)


def of_slope(regressor: pd.Series, residuals: pd.Series) -> float:
    """In a regression on one variable and no constant."""
    return of_mean(regressor * residuals / (regressor**2).mean())


def _standard(x: pd.Series) -> pd.Series:
    return (x - x.mean()) / x.std(ddof=0)
