import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from model import ECONOMIES, NoSteadyState, NoUniqueSolution, solve
from model.economies import open_economy, pricing_to_habits
from model.economies.countries import symmetric
from model.language.spending_rule import under_rule
from model.language.terms import Values
from model.papers.spending_study import PUBLISHED

TWO_COUNTRY = ECONOMIES["two-country"]
CAPITAL = ECONOMIES["two-country-capital"]
APPENDIX = ECONOMIES["pricing-to-habits"]


def impact(economy, shock="g", **changes):
    return solve(economy, changes).responses(shock, horizons=1).values.loc[0]


def test_responses_equal_the_reference(shared):
    reference = pd.read_csv(shared / "reference" / "two_country_irf.csv", index_col="horizon")
    found = solve(TWO_COUNTRY).responses("g", horizons=len(reference)).values
    pd.testing.assert_frame_equal(found, reference, atol=1e-6, rtol=0, check_index_type=False)


def test_impact_responses_are_the_papers():
    found = impact(TWO_COUNTRY)
    assert found[["markup", "markup_foreign", "wage"]].round(2).tolist() == [-0.26, 0.07, 0.26]
    assert found["e"] == pytest.approx(found["markup_foreign"] - found["markup"])


@pytest.mark.parametrize("economy", [TWO_COUNTRY, CAPITAL, APPENDIX])
def test_superficial_habits_keep_markups_still_and_consumption_falls(economy):
    found = solve(economy, {"deep": 0, "omega": 0.5}).responses("g").values
    np.testing.assert_allclose(found[["e", "markup"]], 0, atol=1e-10)
    assert found.at[0, "c"] < 0


def test_without_habits_home_bias_appreciates_the_currency():
    assert impact(TWO_COUNTRY, theta_c=0, theta_g=0, omega=0.7)["e"] < 0


@pytest.mark.parametrize(("theta_c", "verdict"), [(0.75, "indeterminate"), (0.85, "rank")])
def test_strong_habits_have_no_unique_solution(theta_c, verdict):
    with pytest.raises(NoUniqueSolution) as raised:
        solve(TWO_COUNTRY, {"theta_c": theta_c})
    assert raised.value.verdict == verdict


@pytest.mark.parametrize(
    ("changes", "cause"),
    [({"theta_c": 0.98, "theta_g": 0.98, "rho": 0.999}, "markup"), ({"xi": 1}, "xi = 1")],
)
def test_no_steady_state_names_the_cause(changes, cause):
    with pytest.raises(NoSteadyState, match=cause):
        solve(TWO_COUNTRY, changes)


@pytest.mark.parametrize("lags", [1, 4, 6])
def test_spending_follows_the_rule_at_any_length(lags):
    rule = PUBLISHED.rule.reindex(range(lags), fill_value=0.01)
    path = solve(under_rule(TWO_COUNTRY, rule)).responses("g").values[rule.columns].to_numpy()
    for quarter in range(1, len(path)):
        past = path[:quarter][::-1][:lags]
        assert path[quarter, 0] == pytest.approx((past * rule.to_numpy()[: len(past)]).sum())


@given(
    theta_c=st.floats(0, 0.5),
    theta_g=st.floats(0, 0.6),
    rho=st.floats(0.8, 0.99),
    omega=st.floats(0.3, 0.8),
    sigma=st.floats(0.8, 3),
    g_share=st.floats(0.1, 0.3),
)
def test_steady_states_hold_and_keep_the_government_share(**changes):
    for economy in (TWO_COUNTRY, CAPITAL):
        state = solve(economy, changes).steady_state
        assert state["g"] / state["y"] == pytest.approx(changes["g_share"])
        assert state["nxy"] == pytest.approx(0, abs=1e-12)


def test_capital_impact_responses_equal_a_separate_implementation():
    found = impact(CAPITAL)[["y", "c", "nxy", "e", "i"]]
    np.testing.assert_allclose(found, [0.104, 0.091, -0.016, 0.365, 0.044], atol=5e-4)


def test_the_appendix_steady_state_by_both_closed_forms():
    by_share = solve(APPENDIX).steady_state
    assert (round(by_share["markup"], 3), round(by_share["g"], 4)) == (1.223, 0.0622)
    unequal = {f"theta_g_{market}": 0.3 for market in pricing_to_habits.MARKETS}
    by_share = solve(APPENDIX, unequal).steady_state
    by_level = solve(APPENDIX, unequal | {"g_level": by_share["g"], "g_share": 0.5}).steady_state
    pd.testing.assert_series_equal(by_share, by_level, atol=1e-12)


@pytest.mark.parametrize("g_level", [0, 0.05])
def test_the_numerical_steady_state_finds_the_closed_form(g_level):
    p = Values(APPENDIX.defaults | {"g_level": g_level})
    exact = pricing_to_habits.symmetric_allocation(p)
    rough = symmetric(open_economy.split(p, "c", 0.2) | open_economy.split(p, "g", 0.07))
    assert pricing_to_habits.rebalance(p, rough) == pytest.approx(exact, rel=1e-10)


@given(st.lists(st.floats(0.2, 0.65), min_size=8, max_size=8))
def test_swapping_the_countries_mirrors_the_economy(strengths):
    names = pricing_to_habits.HABITS
    mirrored = strengths[3::-1] + strengths[:3:-1]
    here = impact(APPENDIX, "g", **dict(zip(names, strengths, strict=True)))
    there = impact(APPENDIX, "g_foreign", **dict(zip(names, mirrored, strict=True)))
    assert here["c"] == pytest.approx(there["c_foreign"], abs=1e-9)
    assert here["e_a"] == pytest.approx(-there["e_b"], abs=1e-9)


def test_the_law_of_one_price_fails_by_the_gap_between_markups():
    found = impact(APPENDIX, "z")
    assert abs(found["e_a"]) > 0.01
    assert found["e_a"] == pytest.approx(found["markup_exports"] - found["markup"])
