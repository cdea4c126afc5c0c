import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from statsmodels.tsa.filters.hp_filter import hpfilter
from statsmodels.tsa.stattools import ccf

from model import sample_moments
from svar import InputError


def walks(seed=0, periods=60):
    steps = np.random.default_rng(seed).standard_normal((periods, 2))
    index = pd.period_range("1980Q1", periods=periods, freq="Q")
    return pd.DataFrame(steps.cumsum(axis=0), index, ["a", "b"])


@given(st.integers(0, 1000), st.integers(12, 80))
def test_it_agrees_with_statsmodels(seed, periods):
    series = walks(seed, periods)
    a, b = (hpfilter(series[name].to_numpy(), 1600)[0] for name in "ab")
    found = sample_moments(series, lags=4)
    np.testing.assert_allclose(found.sd, [a.std(ddof=1), b.std(ddof=1)], rtol=1e-7)
    later, earlier = ccf(b, a, adjusted=False)[:5], ccf(a, b, adjusted=False)[4:0:-1]
    np.testing.assert_allclose(found.cross_correlation("a", "b"), [*earlier, *later], atol=1e-7)


def test_a_leading_series_peaks_before_zero_whatever_the_order_of_rows():
    series = walks(periods=200)
    series = series.assign(b=series["a"].shift(-2)).dropna().iloc[::-1]
    assert sample_moments(series, lags=4).cross_correlation("a", "b").idxmax() == -2


def test_a_straight_line_has_no_cycle_and_no_correlations():
    found = sample_moments(walks().assign(b=np.arange(60.0)))
    assert found.sd["b"] == 0
    assert found.correlation["b"].isna().all()


@pytest.mark.parametrize(
    ("series", "lags", "message"),
    [
        (walks().assign(b=lambda x: x["b"].shift(1)), 0, "Values of b are missing"),
        (walks().drop(pd.Period("1985Q1")), 0, "consecutive"),
        (pd.concat({"x": walks(), "y": walks(1)}), 0, "one unit"),
        (walks(), 60, "lags"),
    ],
)
def test_bad_input_is_named(series, lags, message):
    with pytest.raises(InputError, match=message):
        sample_moments(series, lags=lags)
