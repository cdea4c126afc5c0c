"""Lag and pooling tests, subsamples, local projections and summaries, each by a second route."""

import numpy as np
import pandas as pd
import pytest
from linearmodels import PanelOLS
from numpy.testing import assert_allclose
from statsmodels.tsa.api import VAR

import svar
from svar import Draws, InputError, Specification, estimate
from tests.svar.panels import SLOPES, ragged, regression, shifted, simulate

RAW = Specification(lags=2, detrend="none")


def squares(y, x):
    errors = y.to_numpy() - x.to_numpy() @ np.linalg.lstsq(x, y)[0]
    return errors.T @ errors


def log_ratio(first, second):
    return np.log(np.linalg.det(first) / np.linalg.det(second))


def test_information_criteria_equal_statsmodels():
    series = simulate(1, 150).droplevel(0)
    test, peer = (
        svar.lag_test(estimate(series, RAW), max_lags=5),
        VAR(series.values).select_order(5),
    )
    assert_allclose(test.table["aic"], peer.ics["aic"][1:])
    assert_allclose(test.table["bic"], peer.ics["bic"][1:])
    assert (test.by_aic, test.by_bic) == (peer.aic, peer.bic)


def test_sims_statistic_uses_a_common_sample_and_finds_the_true_order():
    panel = ragged(200)
    test = svar.lag_test(estimate(panel, RAW), max_lags=3)
    y, x = regression(panel, 3)
    two, one = x.filter(regex="^U|[12]$"), x.filter(regex="^U|1$")
    expected = (len(y) - two.shape[1]) * log_ratio(squares(y, one), squares(y, two))
    assert test.table.loc[2, "statistic"] == pytest.approx(expected)
    assert (test.by_test, test.by_bic, test.observations) == (1, 1, len(y))


def test_pooling_statistic_equals_separate_regressions():
    panel = ragged()
    test = svar.pooling_test(estimate(panel, RAW), Draws(20))
    y, x = regression(panel, 2)
    separate = sum(squares(*regression(part, 2)) for _, part in panel.groupby(level=0))
    assert test.statistic == pytest.approx((len(y) - 3 * 7) * log_ratio(squares(y, x), separate))
    assert test.df == 2 * 18


def test_pooling_test_has_its_size_and_has_power():
    def p_value(**options):
        var = estimate(simulate(3, 70, correlation=0.5, **options), Specification(lags=1))
        return svar.pooling_test(var, Draws(39)).p_value

    assert np.mean([p_value(seed=seed) for seed in range(30)]) == pytest.approx(0.5, abs=0.12)
    assert p_value(slopes=np.array([SLOPES, SLOPES, -SLOPES])) == 1 / 40


def test_subsamples_equal_direct_estimates_and_say_why_one_fails():
    panel = simulate().iloc[:-58]
    var = estimate(panel, RAW)
    alone, without = svar.unit_by_unit(var), svar.leave_one_out(var)
    assert list(alone.responses) == ["U000", "U001"]
    assert "too short" in alone.failures["U002"]
    direct = estimate(panel.loc["U001"], RAW)
    assert_allclose(alone.responses["U001"].values, direct.responses.values)
    assert_allclose(svar.unit_by_unit(direct).responses["the sample"].se, direct.responses.se)
    rest = estimate(panel.drop("U001", level=0), RAW)
    assert_allclose(without.responses["U001"].values, rest.responses.values)
    with pytest.raises(InputError, match="at least two units"):
        svar.leave_one_out(direct)
    with pytest.raises(InputError, match="at least two units"):
        svar.pooling_test(direct, Draws(5))


@pytest.mark.parametrize("horizon", [0, 3])
def test_projections_equal_linearmodels_with_driscoll_kraay_errors(horizon):
    panel = ragged(correlation=0.5)
    var = estimate(panel, RAW, horizons=4)
    projections = svar.local_projections(var)
    now, x = regression(panel, 2)
    path = pd.concat([shifted(panel, -step) for step in range(horizon + 1)], axis=1)
    rows = x.filter(regex="^[gyc]").assign(g=now["g"], outcome=shifted(panel, -horizon)["y"])
    rows = rows[path.notna().all(axis=1).loc[rows.index]]
    rows.index = rows.index.set_levels(rows.index.levels[1].to_timestamp(), level=1)
    model = PanelOLS(rows["outcome"], rows.drop(columns="outcome"), entity_effects=True)
    peer = model.fit(cov_type="kernel", bandwidth=3)
    assert projections.values.loc[horizon, "y"] == pytest.approx(peer.params["g"])
    assert projections.se.loc[horizon, "y"] == pytest.approx(peer.std_errors["g"])
    assert_allclose(projections.values.loc[0], var.responses.values.loc[0])


def test_a_projection_beyond_the_sample_is_refused():
    with pytest.raises(InputError, match="too short for a projection to horizon 25"):
        svar.local_projections(estimate(simulate(1, 40), RAW, horizons=60))


def test_variance_shares_equal_statsmodels():
    series = simulate(1, 150).droplevel(0)
    peer = VAR(series.to_numpy()).fit(2).fevd(9).decomp[:, :, 0].T
    assert_allclose(svar.variance_shares(estimate(series, RAW, horizons=9)), peer)


@pytest.mark.parametrize(
    ("path", "expected"),
    [([1, 0.5, 0.2], 1), ([-2, -3, -1.5, -0.5, -2], 2.5), ([1, 0.9, 0.8], None)],
)
def test_half_life_is_the_first_crossing(path, expected):
    assert svar.half_life(svar.Responses(pd.DataFrame({"g": path}), {}), "g") == expected
