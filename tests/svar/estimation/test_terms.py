"""Trends and exogenous series inside the regression."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from hypothesis import given
from hypothesis import strategies as st
from numpy.random import default_rng
from numpy.testing import assert_allclose

import svar
from svar import Draws, InputError, Specification, estimate
from svar.estimation.estimate import sample_of
from tests.svar import studies
from tests.svar.panels import ragged, regression, simulate

FULL = Specification(2, deterministic="quadratic", exogenous=("oil", "strike"))


def beside(panel, seed=1):
    """A series with a hole, and a dummy that only the first unit has."""
    oil = default_rng(seed).normal(size=len(panel))
    oil[50] = np.nan
    return pd.DataFrame({"oil": oil, "strike": np.arange(len(panel)) == 20}, panel.index)


def written_out(panel, auxiliary, lags=2):
    y, x = regression(panel, lags)
    dummies, time = x.iloc[:, 3 * lags :], x.index.get_level_values(1).asi8 / 100
    trends = [dummies.mul(time**power, axis=0).add_suffix(f"t{power}") for power in (1, 2)]
    x = pd.concat([x, *trends, auxiliary.reindex(x.index).astype(float)], axis=1).dropna()
    return y.loc[x.index], x


def test_the_regression_equals_statsmodels():
    panel = ragged()
    var = estimate(panel, FULL, auxiliary=beside(panel))
    y, x = written_out(panel, beside(panel))
    peer = sm.OLS(y["y"], x).fit()
    assert_allclose(var.coefficients["y"], peer.params[:6])
    assert_allclose(var.residuals["y"], peer.resid, atol=1e-8)
    assert var.sigma.at["y", "y"] == pytest.approx(peer.scale)
    assert var.warnings == ()


def test_gls_equals_statsmodels():
    panel = ragged(correlation=0.6)
    var = estimate(panel, FULL, auxiliary=beside(panel)).reestimate(estimator="gls")
    y, x = written_out(panel, beside(panel))
    unit, date = (pd.factorize(y.index.get_level_values(k))[0] for k in (0, 1))
    covariance = sample_of(var).fit().omega[0][unit[:, None], unit] * (date[:, None] == date)
    peer = sm.GLS(y["y"], x, covariance).fit()
    assert_allclose(var.coefficients["y"], peer.params[:6])
    assert_allclose(var.residuals["y"], peer.resid, atol=1e-8)


def test_mean_group_averages_each_units_own_regression():
    panel = ragged()
    var = estimate(panel, FULL, auxiliary=beside(panel)).reestimate(estimator="mean-group")
    alone = svar.unit_by_unit(var).estimates.values()
    assert_allclose(var.responses.values, sum(x.responses.values for x in alone) / 3, atol=1e-10)
    assert_allclose(var.sigma, sum(x.sigma for x in alone) / 3)


DRAWS = Draws(20)
RESULTS = {
    "bias": lambda var: svar.correct_bias(var, DRAWS).coefficients,
    "bands": lambda var: svar.bands(var, DRAWS).upper,
    "nickell": lambda var: svar.nickell_check(var, DRAWS).table["median"],
    "lags": lambda var: svar.lag_test(var, max_lags=3).table,
    "pooling": lambda var: svar.pooling_test(var, DRAWS).statistic,
    "without": lambda var: svar.leave_one_out(var).responses["U001"].values,
    "projections": lambda var: svar.local_projections(var).se,
    "joint": lambda var: (
        svar.joint_responses(var, var.reestimate(var.panel.rename(columns={"c": "i"}))).covariance
    ),
    "imposed": lambda var: (
        svar.Bootstrap(var, imposing=var.responses.values[:2] ** 2)
        .reestimates(default_rng(0), 1)[0]
        .responses.values
    ),
}


@pytest.mark.parametrize("name", RESULTS)
def test_no_result_sees_a_trend_that_the_regression_holds(name):
    panel = simulate()
    time = np.tile(np.arange(70.0), 3) * np.repeat([0.1, -0.2, 0.05], 70)
    first, second = (
        RESULTS[name](estimate(each, FULL, auxiliary=beside(panel), horizons=4))
        for each in (panel, panel.add(time + time**2 / 10, axis=0))
    )
    assert_allclose(first, second, atol=1e-7)


@pytest.mark.parametrize("estimator", ["pooled", "gls", "mean-group"])
def test_draws_keep_the_exogenous_effect_and_repeat_the_regression(estimator):
    panel = ragged()
    auxiliary = beside(panel)
    panel["y"] += 5 * auxiliary["oil"].fillna(0)
    var = estimate(panel, FULL, auxiliary=auxiliary, horizons=9).reestimate(estimator=estimator)
    bootstrap = svar.Bootstrap(var)
    (drawn,), (fast,) = (
        bootstrap.panels(default_rng(0), 1),
        bootstrap.reestimates(default_rng(0), 1),
    )
    assert_allclose(
        fast.responses.covariance, var.reestimate(drawn).responses.covariance, atol=1e-9
    )
    y, x = written_out(drawn, auxiliary)
    assert sm.OLS(y["y"], x).fit().params["oil"] == pytest.approx(5, abs=0.4)


def test_the_test_of_pooling_counts_the_exogenous_slopes():
    panel = simulate()
    test = svar.pooling_test(estimate(panel, FULL, auxiliary=beside(panel)), DRAWS)
    assert test.df == 3 * (2 * 6 + 2)  # only one unit has the dummy, so it restricts nothing


@given(st.floats(-8, 8), st.floats(-100, 100))
def test_the_units_of_an_exogenous_series_do_not_matter(power, shift):
    panel = simulate(2, 40)
    auxiliary = beside(panel).astype(float)
    first, second = (
        estimate(panel, FULL, auxiliary=each, horizons=3).responses.se
        for each in (auxiliary, (auxiliary + shift) * 10**power)
    )
    assert_allclose(first, second, atol=1e-8)


def test_a_trend_inside_the_regression_replaces_detrending():
    assert (Specification().detrend, FULL.detrend) == ("quadratic", "none")
    assert Specification(detrend="hp", deterministic="linear").detrend == "hp"


def test_a_dummy_outside_the_sample_is_named_and_changes_nothing():
    panel = simulate()
    auxiliary = pd.DataFrame({"war": 0.0}, panel.index)
    var = estimate(panel, Specification(exogenous=("war",)), auxiliary=auxiliary)
    assert "war can change nothing" in var.warnings[0]
    assert_allclose(var.responses.se, estimate(panel).responses.se)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda x, panel: None, "oil is not among the auxiliary series"),
        (lambda x, panel: x.assign(oil=np.nan), "oil has no values in the sample"),
        (lambda x, panel: x.assign(oil="high"), "Column oil holds"),
        (lambda x, panel: x.assign(oil=np.inf), "oil is infinite"),
        (lambda x, panel: x.reset_index(drop=True), "share no row"),
        (lambda x, panel: x.iloc[:140], "for U002.*every exogenous series"),
        (lambda x, panel: x.assign(oil=panel["y"]), "Column y .* repeats an exogenous"),
        (lambda x, panel: x.assign(oil=panel["y"].shift()), "Column y .* repeats an exogenous"),
    ],
)
def test_unusable_exogenous_series_are_refused(change, message):
    panel = simulate()
    with pytest.raises(InputError, match=message):
        estimate(panel, FULL, auxiliary=change(beside(panel), panel))


@pytest.mark.parametrize(
    "options", [{"exogenous": "oil"}, {"exogenous": ["a", "a"]}, {"deterministic": "cubic"}]
)
def test_bad_terms_are_refused(options):
    with pytest.raises(InputError, match=next(iter(options))):
        Specification(**options)


def test_annual_series_get_annual_filters():
    years = pd.period_range("1950", periods=60, freq="Y")
    series = simulate(1, 60).cumsum().set_axis(years)
    hp, hamilton = (svar.detrend(series, Specification(detrend=x))["y"] for x in ("hp", "hamilton"))
    assert_allclose(hp, sm.tsa.filters.hpfilter(series["y"].to_numpy(), 6.25)[0], atol=1e-8)
    peer = sm.OLS(series["y"], sm.add_constant(series["y"].shift(2)), missing="drop").fit()
    assert_allclose(hamilton.dropna(), peer.resid, atol=1e-8)
    assert estimate(series, Specification(1)).periods_per_year == 1


def test_the_recorded_responses_of_blanchard_and_perottis_data(shared):
    panel = studies.blanchard_perotti(shared)
    recorded = pd.read_csv(shared / "data/studies/rbc_irf_matching_data.csv")
    var = estimate(panel, Specification(deterministic="linear"), horizons=80)
    assert_allclose(var.responses.values[["g", "y"]], recorded[["G", "Y"]], atol=1e-6, rtol=0)
    first = estimate(panel, Specification(detrend="linear"))
    assert round(first.responses.values.at[0, "y"], 5) == 0.20932
