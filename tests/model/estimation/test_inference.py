"""Where responses are linear in the parameters, every interval has a closed form."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import svar
from model import FitOptions, Parameter, distance_intervals, fit_responses, infer_parameters, solve
from model.estimation.inference import weighted_chi_square_quantile
from model.estimation.profiles import stretches_below
from svar import Draws, InputError, Responses
from tests.model.toys import linear
from tests.svar.panels import simulate


def economy(a=(-3, 3)):
    """y = a g + b g(-1) and c = b g, with g an AR(1)."""
    return linear(
        lambda v, p, e: {
            "g": (v.g, 0.7 * v.g(-1) + e.g),
            "y": (v.y, p.a * v.g + p.b * v.g(-1)),
            "c": (v.c, p.b * v.g),
        },
        ["g", "y", "c"],
        shocks=("g",),
        a=Parameter(a[0], "", *a),
        b=Parameter(0.2, "", -3, 3),
    )


def target(noise=1.0):
    rng = np.random.default_rng(0)
    values = solve(economy(), {"a": 0.5}).responses("g", horizons=4).values[["y", "c"]]
    factor = 0.05 * (np.eye(8) + 0.3 * rng.standard_normal((8, 8)))
    values = values + noise * (factor @ rng.standard_normal(8)).reshape(4, 2)
    labels = Responses(values, {}).stacked().index
    return Responses(values, {}, pd.DataFrame(factor @ factor.T, labels, labels))


def fitted(toy, measured, **options):
    chosen = FitOptions(**{"parameters": ("a", "b"), "horizons": 4, **options})
    return fit_responses(toy, measured, options=chosen)


def ends(inference, method):
    table = inference.intervals
    return table[table["method"] == method].set_index("parameter")[["lower", "upper"]]


@pytest.mark.parametrize("weights", ["efficient", "diagonal", "identity"])
def test_the_distance_gives_the_interval_of_the_sandwich(weights):
    fit = fitted(economy(), target(), weights=weights)
    found = infer_parameters(economy(), fit)
    slack = 0.02 * fit.estimate.table["se"].min()
    np.testing.assert_allclose(ends(found, "distance"), ends(found, "standard error"), atol=slack)
    assert found.recommended is None and found.refits is None and not found.warnings


def test_the_projection_is_the_shadow_of_the_ellipse():
    fit = fitted(economy(), target())
    table = fit.estimate.table
    reach = table["se"] * np.sqrt(stats.chi2.ppf(0.95, 8) - fit.estimate.distance)
    expected = np.column_stack([table["estimate"] - reach, table["estimate"] + reach])
    found = ends(infer_parameters(economy(), fit), "projection")
    np.testing.assert_allclose(found, expected, atol=0.02 * reach.min())


def test_a_rejected_model_has_an_empty_projection():
    found = infer_parameters(economy(), fitted(economy(), target(noise=5))).intervals
    assert list(found.loc[found["method"] == "projection", "flag"]) == ["empty", "empty"]


def test_draws_of_the_target_give_the_standard_errors_and_the_chi_square_test():
    fit = fitted(economy(), target())
    found = infer_parameters(economy(), fit, refits=Draws(200))
    assert (found.refits.method, found.refits.failed) == ("target", 0)
    np.testing.assert_allclose(found.refits.table["se"], fit.estimate.table["se"], rtol=0.15)
    assert found.refits.p_value == pytest.approx(fit.estimate.overidentification.p_value, abs=0.1)
    rises = found.cutoffs[found.recommended] - fit.estimate.distance
    assert rises.between(stats.chi2.ppf(0.95, 1) - 1e-9, stats.chi2.ppf(0.985, 1)).all()


def test_a_set_stops_at_a_bound_where_the_standard_error_gives_up():
    free = fitted(economy(), target()).estimate.table.loc["a"]
    bounded = economy(a=(free["estimate"] + free["se"], 3))
    found = infer_parameters(bounded, fitted(bounded, target())).intervals
    rows = found[found["parameter"] == "a"].set_index("method")
    assert rows.at["standard error", "flag"] == "none"
    assert rows.at["distance", "flag"] == "lower bound"
    assert rows.at["distance", "lower"] == bounded.parameter("a").lower
    upper = free["estimate"] + free["se"] * np.sqrt(1 + stats.chi2.ppf(0.95, 1))
    assert rows.at["distance", "upper"] == pytest.approx(upper, abs=0.02 * free["se"])


def test_an_unidentified_parameter_gets_its_whole_range():
    found = infer_parameters(economy(), fitted(economy(), target(), variables=("c",)))
    assert list(ends(found, "distance").loc["a"]) == [-3, 3]


def test_sensitivity_is_what_a_moved_response_does_and_precision_what_its_loss_does():
    measured = target()
    fit = fitted(economy(), measured)
    found = infer_parameters(economy(), fit)
    moved = measured.values.copy()
    moved.loc[1, "y"] += measured.se.at[1, "y"]
    after = fitted(economy(), replace(measured, values=moved)).estimate.table["estimate"]
    change = after - fit.estimate.table["estimate"]
    np.testing.assert_allclose(found.sensitivity.loc["y.1"], change, atol=1e-7)
    without_c = fitted(economy(), measured, variables=("y",)).estimate.table["se"]
    np.testing.assert_allclose(found.precision.loc["c"], without_c / fit.estimate.table["se"], 1e-5)
    assert found.precision.at["y", "a"] == np.inf


def test_the_whole_chain_agrees_with_the_delta_method_in_a_long_sample():
    slopes = np.array([[0.7, 0, 0], [0.2, 0.1, 0], [-0.1, 0, 0.3]])
    var = svar.estimate(simulate(2, 600, slopes=slopes), svar.Specification(2, "none"))
    fit = fitted(economy(), var.responses, variables=("y", "c"), horizons=2)
    found = infer_parameters(economy(), fit, var=var, refits=Draws(150))
    table = fit.estimate.table
    assert found.refits.method == "whole chain"
    np.testing.assert_allclose(found.refits.table["se"], table["se"], rtol=0.2)
    # The model is false here, and the draws must still be centred on its estimate.
    assert found.refits.p_value < 0.01
    assert ((found.refits.table["median"] - table["estimate"]).abs() < 0.3 * table["se"]).all()


def test_too_few_refits_give_no_bootstrap_interval():
    found = infer_parameters(economy(), fitted(economy(), target()), refits=Draws(5))
    assert found.recommended is None and found.refits.p_value is None
    assert "need 19" in found.warnings[0]


def test_without_a_covariance_there_are_only_profiles():
    fit = fitted(economy(), replace(target(), covariance=None), weights="identity")
    found = infer_parameters(economy(), fit, refits=Draws(20))
    assert found.intervals.empty and found.precision is None
    assert found.profiles["distance"].min() == pytest.approx(fit.estimate.distance)


def test_a_fit_that_stopped_at_a_local_minimum_is_exposed():
    fit = fitted(economy(), target())
    worse = replace(fit, estimate=replace(fit.estimate, distance=fit.estimate.distance + 2))
    assert "local minimum" in infer_parameters(economy(), worse).warnings[0]


def test_an_intervals_ends_take_in_a_second_valley_as_the_whole_profile_does():
    toy = linear(
        lambda v, p, e: {
            "g": (v.g, 0.7 * v.g(-1) + e.g),
            "y": (v.y, p.a**2 / 8 * v.g + p.b * v.g(-1)),
            "c": (v.c, (p.b + p.a / 1000) * v.g),
        },
        ["g", "y", "c"],
        shocks=("g",),
        a=Parameter(1, "", -3, 3),
        b=Parameter(0.2, "", -3, 3),
    )
    fit = fitted(toy, target())
    whole = ends(infer_parameters(toy, fit), "distance")
    assert len(whole.loc["a"]) == 2
    hull = whole.groupby("parameter").agg({"lower": "min", "upper": "max"})
    np.testing.assert_allclose(distance_intervals(toy, fit, ["a", "b"]), hull, atol=2e-3)


def test_another_economy_or_var_is_refused():
    fit = fitted(economy(), target())
    with pytest.raises(InputError, match="not of other"):
        infer_parameters(replace(economy(), name="other"), fit)
    with pytest.raises(InputError, match="other responses"):
        infer_parameters(economy(), fit, var=svar.estimate(simulate()))


def test_a_set_in_pieces_says_what_cuts_each():
    curve = pd.Series([0, 2, 4, 2, np.nan, 9], index=[0.0, 1, 2, 3, 4, 5])
    pieces = [(low, high, list(cuts)) for low, high, cuts in stretches_below(curve, 3, (0, 5))]
    assert pieces == [(0, 1.5, ["lower bound"]), (2.5, 3, ["edge"])]


@given(st.lists(st.floats(0.01, 10), min_size=1, max_size=30))
def test_the_quantile_of_a_weighted_chi_square_holds_its_share_of_draws(weights):
    squares = np.random.default_rng(0).standard_normal((20_000, len(weights))) ** 2
    quantile = weighted_chi_square_quantile(np.array(weights), 0.95)
    assert np.mean(squares @ weights <= quantile) == pytest.approx(0.95, abs=0.007)
