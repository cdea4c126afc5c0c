import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from numpy.testing import assert_allclose

from svar import Specification, detrend
from tests.svar.panels import ragged, shifted, simulate


@pytest.mark.parametrize(("method", "degree"), [("linear", 1), ("quadratic", 2)])
def test_polynomials_use_calendar_time_and_each_series_own_periods(method, degree):
    panel = ragged()
    cycles = detrend(panel, Specification(detrend=method))
    assert cycles.isna().equals(panel.isna())
    for unit in panel.index.levels[0]:
        for name in panel:
            series = panel.loc[unit, name].dropna()
            trend = np.polynomial.Polynomial.fit(series.index.asi8, series, degree)
            expected = series - trend(series.index.asi8)
            assert_allclose(cycles.loc[unit, name].dropna(), expected, atol=1e-10)


def test_hp_equals_statsmodels():
    panel = ragged()
    cycle = detrend(panel, Specification(detrend="hp")).loc["U001", "y"]
    assert_allclose(cycle, sm.tsa.filters.hpfilter(panel.loc["U001", "y"], 1600)[0], atol=1e-9)


def test_hp_across_a_gap_equals_the_kalman_smoother():
    series = simulate(1).loc["U000", ["y"]].reset_index(drop=True)
    cycle = detrend(series, Specification(detrend="hp", exclude=(("30", "37"),)))["y"]
    series.loc[30:37] = np.nan
    smoother = sm.tsa.UnobservedComponents(series["y"], "smooth trend", use_exact_diffuse=True)
    assert_allclose(cycle, series["y"] - smoother.smooth([1, 1 / 1600]).level.smoothed, atol=1e-7)


def test_hamilton_equals_its_regression():
    panel = ragged().groupby(level=0).cumsum() + 1000
    cycles = detrend(panel, Specification(detrend="hamilton"))
    lags = pd.concat({lag: shifted(panel, lag)["y"] for lag in range(8, 12)}, axis=1)
    for unit in panel.index.levels[0]:
        peer = sm.OLS(panel.loc[unit, "y"], sm.add_constant(lags.loc[unit]), missing="drop").fit()
        assert_allclose(cycles.loc[unit, "y"].dropna(), peer.resid, atol=1e-6)


def test_no_trend_changes_nothing_but_an_excluded_year():
    panel = ragged().sample(frac=1, random_state=0)
    kept = detrend(panel, Specification(detrend="none", exclude=(("1990", "1990"),)))
    panel[panel.index.get_level_values(1).year == 1990] = np.nan
    pd.testing.assert_frame_equal(kept, panel)
