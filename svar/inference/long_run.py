"""Driscoll and Kraay's (1998) covariance, robust to correlation over time and across units."""

import numpy as np


def bandwidth(rows: np.ndarray) -> int:
    """Newey and West's 4 (T / 100)^(2/9), for the T dates among the `rows` (units, periods)."""
    return int(4 * (rows.any(axis=0).sum() / 100) ** (2 / 9))


def smoothed(scores: np.ndarray, lags: int, axis: int) -> np.ndarray:
    """Moving sums of each date's `scores`, whose plain cross-products have Bartlett's weights."""
    by_date = np.moveaxis(scores, axis, 0)
    sums = np.zeros_like(by_date, shape=(len(by_date) + lags, *by_date.shape[1:]))
    for lag in range(lags + 1):
        sums[lag : lag + len(by_date)] += by_date
    return np.moveaxis(sums, 0, axis) / np.sqrt(lags + 1)
