from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from linearmodels.iv import IV2SLS
from linearmodels.panel import PanelOLS
from numpy.testing import assert_allclose

import svar
from svar import Draws, Identification, InputError, project
from svar.projections.weak_set import weak_instrument_set
from tests.svar.fiscal import ELASTICITY, METHODS, fiscal, fiscal_var, true_responses
from tests.svar.panels import regression, shifted, simulate

NEWS, HORIZON = METHODS["internal"], 3
KERNEL = {"cov_type": "kernel", "bandwidth": 3, "debiased": True}


def written_out(panel, auxiliary, identification, discount=1):
    """At the last horizon: the instrument, the controls, and what is summed or comes later."""
    name = identification.instrument
    now, controls = regression(panel.join(auxiliary[name]) if name else panel, 2)
    instrument = now[name] if name else now["t"] - (identification.tax_elasticity or 0) * now["y"]
    if not name:
        controls["g"] = now["g"]
    sums = sum(discount**step * shifted(panel, -step) for step in range(HORIZON + 1))
    outcomes = sums.assign(later=shifted(panel, -HORIZON)["y"]).reindex(now.index).dropna()
    return instrument.loc[outcomes.index].rename("z"), controls.loc[outcomes.index], outcomes


def last(table, state="all"):
    rows = table[table["horizon"] == HORIZON]
    rows = rows[rows["variable"] == "y"] if "variable" in rows else rows
    return rows.set_index("state").loc[state] if "state" in rows else rows.iloc[0]


@pytest.mark.parametrize("method", METHODS)
def test_responses_and_multipliers_equal_linearmodels(method):
    identification, (panel, auxiliary) = METHODS[method], fiscal(1, 110)
    auxiliary.iloc[:4] = auxiliary.iloc[-6:] = np.nan
    var = fiscal_var(identification, (panel, auxiliary))
    found = project(var, share=0.25, discount=0.95)
    instrument, controls, outcomes = written_out(panel, auxiliary, identification, 0.95)
    options = KERNEL | {"bandwidth": 3 if identification.instrument else 4}

    scale = instrument if identification.instrument else panel["t"].loc[outcomes.index]
    peer = IV2SLS(outcomes["later"], controls, scale.rename("scale"), instrument).fit(**options)
    assert_allclose(
        last(found.irf)[["response", "se"]].tolist(),
        [peer.params["scale"], peer.std_errors["scale"]],
    )
    row, shock = last(found.multipliers), identification.shock
    peer = IV2SLS(outcomes["y"], controls, outcomes[shock], instrument).fit(**options)
    factor = -4 if shock == "t" else 4
    assert row["multiplier"] == pytest.approx(factor * peer.params[shock])
    assert (row["se"], row["observations"]) == (
        pytest.approx(4 * peer.std_errors[shock]),
        peer.nobs,
    )
    assert row["upper"] == pytest.approx(row["multiplier"] + 1.959964 * row["se"])

    def statistic(outcome):
        return (
            IV2SLS(outcome, controls.join(instrument), None, None).fit(**options).tstats["z"] ** 2
        )

    assert row["first_stage_f"] == pytest.approx(statistic(outcomes[shock]))
    for end in row[["ar_lower", "ar_upper"]]:
        assert statistic(outcomes["y"] - end / factor * outcomes[shock]) == pytest.approx(3.841459)


@pytest.mark.parametrize("state", ["slack", "smooth"])
def test_a_state_interacts_everything_as_in_linearmodels(state):
    panel, auxiliary = fiscal(1)
    auxiliary["oil"] = np.sin(np.arange(100))
    auxiliary.loc[auxiliary.index[:5], state] = np.nan
    var = fiscal_var(NEWS, (panel, auxiliary), deterministic="linear", exogenous=("oil",))
    found = project(var, state=state)
    instrument, controls, outcomes = (x.iloc[3:] for x in written_out(panel, auxiliary, NEWS))
    controls = controls.join(auxiliary["oil"]).assign(time=np.arange(len(controls)))
    weight = auxiliary[state].loc[outcomes.index]

    def split(x):
        parts = {"1": weight, "0": 1 - weight}
        return pd.concat(
            [pd.DataFrame(x).mul(w, axis=0).add_suffix(f"_{k}") for k, w in parts.items()], axis=1
        )

    peer = IV2SLS(outcomes["y"], *map(split, (controls, outcomes["g"], instrument))).fit(**KERNEL)
    for label in "10":
        row = last(found.multipliers, label)
        assert row["multiplier"] == pytest.approx(peer.params[f"g_{label}"])
        assert row["se"] == pytest.approx(peer.std_errors[f"g_{label}"])
    test = peer.wald_test(formula="g_1 - g_0 = 0")
    assert last(found.multiplier_differences)["p_value"] == pytest.approx(test.pval)
    regressors = split(controls.join(instrument))
    test = (
        IV2SLS(outcomes["later"], regressors, None, None)
        .fit(**KERNEL)
        .wald_test(formula="z_1 - z_0 = 0")
    )
    assert last(found.response_differences)["p_value"] == pytest.approx(test.pval)
    assert found.multipliers[:5].equals(project(var).multipliers)


def test_a_panel_equals_linearmodels_with_driscoll_kraay_errors():
    panel, auxiliary = fiscal(3)
    panel = panel.drop(panel.index[[40, 100, 101]])
    auxiliary["oil"] = np.sin(np.arange(300))
    found = project(fiscal_var(NEWS, (panel, auxiliary), exogenous=("oil",)))
    instrument, controls, outcomes = written_out(panel, auxiliary, NEWS)
    controls = controls.join(auxiliary["oil"])
    multiplier = IV2SLS(outcomes["y"], controls, outcomes["g"], instrument).fit().params["g"]
    row = last(found.multipliers)
    assert row["multiplier"] == pytest.approx(multiplier)
    rows = controls.filter(regex="^[a-z]").join(instrument)
    rows["outcome"] = outcomes["y"] - row["ar_upper"] * outcomes["g"]
    rows.index = rows.index.set_levels(rows.index.levels[1].to_timestamp(), level=1)
    model = PanelOLS(rows["outcome"], rows.drop(columns="outcome"), entity_effects=True)
    assert model.fit(cov_type="kernel", bandwidth=3).tstats["z"] ** 2 == pytest.approx(3.841459)


@given(st.floats(0.01, 3), st.floats(0.01, 3), st.floats(-0.99, 0.99), st.floats(-30, 30))
def test_the_set_holds_exactly_the_values_that_the_test_accepts(se, noise, correlation, value):
    covariance = correlation * se * noise
    inputs = (np.array([x]) for x in (0.5, se, noise**2, covariance, 3.84))
    lower, upper, gap_lower, gap_upper = weak_instrument_set(*inputs).values()
    miss = value - 0.5
    accepted = miss**2 <= 3.84 * (se**2 - 2 * miss * covariance + (miss * noise) ** 2)
    assert accepted == (lower <= value <= upper and not gap_lower < value < gap_upper)


def test_a_weak_instrument_gives_unbounded_sets_and_a_warning():
    found = project(fiscal_var(NEWS, fiscal(1, seed=1, noise=30), horizons=9))
    table = found.multipliers
    assert (np.isinf(table["ar_upper"]) == (table["first_stage_f"] < 3.841459)).all()
    assert np.isinf(table["ar_upper"]).any() and "at horizons 0 to 8." in found.warnings[0]


def test_a_regressor_that_is_its_own_instrument_has_an_infinite_f():
    row = project(fiscal_var(Identification())).multipliers.iloc[0]
    assert row["first_stage_f"] == np.inf
    assert_allclose(row[["ar_lower", "ar_upper"]].tolist(), row[["lower", "upper"]].tolist())


def test_a_state_that_matters_is_found():
    panel, auxiliary = fiscal(4)
    effect = 2 * auxiliary["slack"] * (auxiliary["news"] - 3)
    var = fiscal_var(NEWS, (panel.assign(y=panel["y"] + effect), auxiliary), horizons=1)
    found = project(var, Draws(99), state="slack")
    differences = found.response_differences.set_index("variable")
    assert differences.at["y", "difference"] == pytest.approx(2, abs=0.2)
    assert differences.at["y", "p_value"] == found.multiplier_differences.at[0, "p_value"] == 0.01
    assert differences.at["g", "p_value"] > 0.1


def test_the_correction_removes_most_of_the_bias_of_a_short_persistent_panel():
    panel = simulate(200, 40, slopes=0.8 * np.eye(3))[["g"]]
    var = svar.estimate(panel, svar.Specification(1, "none"), horizons=5)
    plain, corrected = (project(var, Draws(39), bias_correct=x).irf.iloc[4] for x in (False, True))
    assert abs(corrected["response"] - 0.8**4) < 0.4 * (0.8**4 - plain["response"])
    assert plain["lower"] == corrected["lower"] < 0.8**4 < corrected["upper"]


def test_the_correction_is_herbst_and_johannsens_in_a_long_series():
    series = simulate(1, 3000).droplevel(0)
    var = svar.estimate(series, svar.Specification(1, "none"), horizons=5)
    plain, corrected = (
        project(var, bias_correct=x).irf["response"].to_numpy().reshape(5, 3) for x in (False, True)
    )
    x = (series - series.mean()).to_numpy()
    weights = [1 + np.trace(np.linalg.solve(x.T @ x, x[:-j].T @ x[j:])) for j in range(1, 5)]
    expected = np.array(weights) @ corrected[3::-1] / (2999 - 4)
    assert_allclose(corrected[4] - plain[4], expected, rtol=0.01)


def test_a_corrected_difference_is_that_of_the_corrected_responses():
    found = project(fiscal_var(NEWS), state="smooth", bias_correct=True)
    one, zero = (last(found.irf, state)["response"] for state in "10")
    assert last(found.response_differences)["difference"] == pytest.approx(one - zero)
    assert found.multipliers.equals(project(fiscal_var(NEWS), state="smooth").multipliers)


def test_in_a_long_sample_the_bootstraps_critical_values_are_the_normal_ones():
    var = fiscal_var(METHODS["blanchard-perotti"], fiscal(1, 1500), horizons=3)
    normal, drawn = project(var, level=0.8), project(var, Draws(500), level=0.8)
    ends = ["lower", "upper", "ar_lower", "ar_upper"]
    gaps = (normal.multipliers[ends] - drawn.multipliers[ends]).div(
        normal.multipliers["se"], axis=0
    )
    assert 0 < gaps.abs().max(axis=None) < 0.3
    assert_allclose(drawn.irf["response"], true_responses("t", 3).ravel(), atol=0.1)
    assert drawn.irf.loc[1, ["response", "se", "lower", "upper"]].tolist() == [1, 0, 1, 1]


def test_results_are_the_same_on_any_workers():
    var = fiscal_var(NEWS, horizons=2)
    with ThreadPoolExecutor(2) as pool:
        shared = project(var, Draws(120, workers=svar.Workers(pool)), state="slack")
    assert shared.irf.equals(project(var, Draws(120), state="slack").irf)
    assert not shared.irf.equals(project(var, Draws(120, seed=1), state="slack").irf)


def test_horizons_beyond_the_sample_are_left_out():
    found = project(fiscal_var(Identification(), fiscal(1, 30), horizons=25), Draws(20))
    assert found.irf["horizon"].max() == 14 and "to horizon 15" in found.warnings[0]


def test_gaps_in_the_instrument_cost_only_the_rows_that_need_it():
    panel, auxiliary = fiscal(1, 200)
    auxiliary.iloc[::8] = np.nan
    found = project(fiscal_var(NEWS, (panel, auxiliary), horizons=7), Draws(20))
    assert found.multipliers["observations"].tolist() == [125, 124, 123, 122, 121, 120, 120]
    assert found.warnings[0].startswith("From horizon 5 on")


def test_without_output_there_are_responses_and_no_multipliers():
    panel, auxiliary = fiscal()
    found = project(fiscal_var(NEWS, (panel[["g", "t"]], auxiliary)), Draws(10), state="slack")
    assert len(found.irf) == 30 and found.multipliers.empty and found.multiplier_differences.empty
    assert list(found.irf) == ["state", "variable", "horizon", "response", "se", "lower", "upper"]


@pytest.mark.parametrize(
    ("state", "message"),
    [
        (np.arange(100) / 10, "must lie between 0 and 1"),
        (np.full(100, 0.5), "is 0.5 throughout"),
        (np.arange(100) > 93, "slack is 1 too seldom"),
        (np.arange(100) > 6, "slack is 0 too seldom"),
        (np.where(np.arange(100) < 1, 1, np.nan), "missing in every period"),
    ],
)
def test_an_unusable_state_is_refused(state, message):
    panel, auxiliary = fiscal(1)
    with pytest.raises(InputError, match=message):
        project(fiscal_var(NEWS, (panel, auxiliary.assign(slack=state))), state="slack")


def test_a_thin_state_and_one_without_news_are_named():
    panel, auxiliary = fiscal(1)
    auxiliary["slack"] = np.arange(100) >= 70
    warnings = project(fiscal_var(NEWS, (panel, auxiliary)), state="slack").warnings
    assert "slack is 1 in only 30 periods" in warnings[0]
    auxiliary["news"] *= ~auxiliary["slack"]
    with pytest.raises(InputError, match="news, or another variable, does not vary in one of"):
        project(fiscal_var(NEWS, (panel, auxiliary)), state="slack")


@pytest.mark.parametrize(
    "options",
    [{"share": 0}, {"discount": 4}, {"level": 95}, {"state": "x"}],
)
def test_bad_options_are_refused(options):
    with pytest.raises(InputError, match=next(iter(options))):
        project(fiscal_var(Identification(shock="t", tax_elasticity=ELASTICITY)), **options)
