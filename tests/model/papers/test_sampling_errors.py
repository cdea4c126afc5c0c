import numpy as np
import pandas as pd
import pytest
from scipy.signal import lfilter

from model.papers import sampling_errors


def test_independent_normal_data_has_the_textbook_errors():
    n, rho = 500_000, 0.6
    x, other = (pd.Series(v) for v in np.random.default_rng(0).standard_normal((2, n)))
    y = 3 * (rho * x + np.sqrt(1 - rho**2) * other)
    found = [
        sampling_errors.of_mean(y),
        sampling_errors.of_sd(y),
        sampling_errors.of_correlation(x, y),
        sampling_errors.of_relative_sd(y, x),
        sampling_errors.of_slope(2 * x, other),
    ]
    expected = [3, 3 / np.sqrt(2), 1 - rho**2, 3 * np.sqrt(1 - rho**2), 0.5]
    np.testing.assert_allclose(np.sqrt(n) * np.array(found), expected, rtol=0.015)


def test_the_errors_allow_for_persistence():
    shocks = np.random.default_rng(1).standard_normal((200, 2, 400))
    samples = [(pd.Series(x), pd.Series(x + y)) for x, y in lfilter([1], [1, -0.7], shocks)]
    spread = np.std([(x.std(), x.corr(y)) for x, y in samples], axis=0)
    stated = [(sampling_errors.of_sd(x), sampling_errors.of_correlation(x, y)) for x, y in samples]
    # Errors that ignored it would be 0.58 of the spread.
    assert np.mean(stated, axis=0) == pytest.approx(spread, rel=0.18)
