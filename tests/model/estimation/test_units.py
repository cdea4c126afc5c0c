"""No estimate depends on the size of the shock, or on the units of anything."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from model import (
    Economy,
    FitOptions,
    Parameter,
    Shock,
    distance_intervals,
    fit_responses,
    infer_parameters,
    minimum_distance,
    trace_mechanism,
)
from model.estimation.match import Match
from svar import EstimationError, Responses

POWERS = st.integers(-9, 9).map(lambda power: 10.0**power)


def toy(*, shock=1.0, unit=1.0, observed=1.0, equation=1.0, feedback=0.0, offset=0.0):
    """Spending is an AR(1) that may react to output at once; output is m times spending."""
    return Economy(
        name="toy",
        parameters={
            "rho": Parameter(0.5, "", 0, 0.99),
            "m": Parameter(0.3 * unit, "", 0, 2 * unit),
        },
        shocks={"g": Shock(0.01)},
        equations=lambda v, p, e: {
            "g": (v.g - feedback * v.y, p.rho * (v.g(-1) - feedback * v.y(-1)) + shock * e.g),
            "y": (equation * v.y, equation * (offset + p.m / unit * v.g)),
        },
        steady_state=lambda p: {"g": 0, "y": 0},
        observables=lambda v, p: {"g": v.g, "y": observed * v.y},
        estimated=("rho", "m"),
    )


def target(*, size=1.0, observed=1.0, noise=0.0, impact_se=0.0, rho=0.8, m=0.5):
    path = rho ** np.arange(9)
    values = np.column_stack([path, m * path])
    values[1:] += noise * np.random.default_rng(0).standard_normal((8, 2))
    se = np.full(values.shape, 0.05)
    se[0, 0] = impact_se
    scale = size * np.array([1, observed])
    exact = Responses(pd.DataFrame(values * scale, columns=["g", "y"]), {"g": "", "y": ""})
    labels = exact.stacked().index
    return replace(
        exact, covariance=pd.DataFrame(np.diag((se * scale).ravel() ** 2), labels, labels)
    )


@pytest.fixture(scope="module")
def usual():
    return fit_responses(toy(), target(noise=0.03))


@settings(max_examples=12)
@given(
    shock=POWERS,
    unit=POWERS,
    equation=POWERS,
    size=POWERS,
    observed=st.sampled_from([1e-4, 1, 1e4]),
)
def test_rescaling_anything_changes_no_result(usual, shock, unit, equation, size, observed):
    economy = toy(shock=shock, unit=unit, observed=observed, equation=equation)
    fit = fit_responses(economy, target(noise=0.03, size=size, observed=observed))
    table = fit.estimate.table
    np.testing.assert_allclose(
        table[["estimate", "se"]].div([1, unit], axis=0),
        usual.estimate.table[["estimate", "se"]],
        rtol=1e-5,
    )
    assert list(table["flag"]) == ["", ""]
    assert fit.estimate.distance == pytest.approx(usual.estimate.distance)
    assert fit.estimate.overidentification.degrees == usual.estimate.overidentification.degrees
    np.testing.assert_allclose(
        fit.responses.values / size / [1, observed], usual.responses.values, rtol=1e-5
    )


@pytest.mark.parametrize("unit", [1e-8, 1e8])
def test_nor_any_interval(usual, unit):
    fit = fit_responses(toy(unit=unit), target(noise=0.03))
    ours, theirs = infer_parameters(toy(unit=unit), fit), infer_parameters(toy(), usual)
    ends = ours.intervals.set_index("parameter")[["lower", "upper"]]
    ends.loc["m"] /= unit
    np.testing.assert_allclose(ends, theirs.intervals[["lower", "upper"]], rtol=1e-3)
    np.testing.assert_allclose(ours.precision, theirs.precision, rtol=1e-4)


@pytest.mark.parametrize("size", [1e-9, 1e9])
def test_equal_weights_on_tiny_or_huge_responses(size):
    fit = fit_responses(toy(), replace(target(size=size), covariance=None))
    np.testing.assert_allclose(fit.estimate.table["estimate"], [0.8, 0.5], rtol=1e-6)


def test_a_small_estimate_is_not_snapped_to_its_bound():
    def estimate(truth):
        goal = pd.Series([truth, 2 * truth], ["a", "b"])
        covariance = pd.DataFrame(1e-14 * np.eye(2), goal.index, goal.index)
        options = {"bounds": {"x": (0, 1)}, "starts": [{"x": 0.5}]}
        return minimum_distance(
            lambda at: [at["x"], 2 * at["x"]], goal, covariance, **options
        ).table

    assert list(estimate(3e-6).loc["x"][:2]) == pytest.approx([3e-6, 1e-7 / 5**0.5], rel=1e-5)
    assert tuple(estimate(-3e-6).loc["x", ["estimate", "flag"]]) == (0, "lower bound")


@pytest.mark.parametrize("cumulative", [False, True])
def test_a_shocked_variable_that_reacts_within_the_quarter(cumulative):
    economy, options = toy(feedback=0.4), FitOptions(cumulative=cumulative)
    fit = fit_responses(economy, target(), options=options)
    np.testing.assert_allclose(fit.estimate.table["estimate"], [0.8, 0.5], rtol=1e-6)
    np.testing.assert_allclose(fit.responses.values, target().values, rtol=1e-5)
    news = trace_mechanism(economy, fit).announced.query("quarters_ahead == horizon == 2")
    np.testing.assert_allclose(news["response"], [1, 0.5], rtol=1e-5)

    match, at = Match(economy, target(), "g", options), {"rho": 0.6, "m": 1.1}
    steps = [(match.predict(at | {k: x + 1e-7}) - match.predict(at)) / 1e-7 for k, x in at.items()]
    np.testing.assert_allclose(match.jacobian(at), np.transpose(steps), atol=1e-5)


def test_errors_allow_for_a_shock_size_that_is_estimated():
    """With one standard deviation as the shock, m on impact is the ratio y.0 / g.0."""
    options = FitOptions(parameters="m", horizons=1)
    fit = fit_responses(toy(), target(size=1.3, impact_se=0.08), options=options)
    ratio_se = 0.5 * np.hypot(0.05 / 0.5, 0.08 / 1)
    assert list(fit.estimate.table.loc["m"][:2]) == pytest.approx([0.5, ratio_se], rel=1e-6)


@pytest.mark.parametrize(("lag", "agrees"), [(-1, True), (0, False)])
def test_an_exact_zero_is_left_out(lag, agrees):
    economy = replace(
        toy(),
        equations=lambda v, p, e: {"g": (v.g, p.rho * v.g(-1) + e.g), "y": (v.y, p.m * v.g(lag))},
    )
    measured = target(m=0.5 / 0.8)
    measured.values.loc[0, "y"] = measured.covariance.loc["y.0", "y.0"] = 0
    fit = fit_responses(economy, measured)
    assert len(fit.estimate.target) == 16
    assert fit.parameters["m"] == pytest.approx(0.5 if agrees else 0.5 / 0.8)
    assert any("sets y in quarter 0 exactly" in text for text in fit.warnings) != agrees


def test_a_target_that_sizes_no_shock_is_matched_as_it_is_with_a_warning():
    measured = replace(target(), values=target().values[["y"]], covariance=None)
    fit = fit_responses(toy(shock=2), measured)
    assert fit.parameters["m"] == pytest.approx(0.25)
    assert "innovation of 0.01" in fit.warnings[-1]


def test_a_wrong_steady_state_is_not_blamed_on_a_rule():
    with pytest.raises(EstimationError, match=r"^toy has no steady state") as caught:
        fit_responses(toy(offset=1), target())
    assert "rule" not in str(caught.value)


def test_beside_a_bound_the_distance_gives_the_wider_interval():
    """ρ wants to be just above its bound, and could be lower if m were higher."""
    fit = fit_responses(toy(), target(rho=0.992))
    assert fit.estimate.beside_a_bound == ["m"]
    assert "standard errors of m" in fit.warnings[1]
    row = fit.estimate.table.loc["m"]
    ends = distance_intervals(toy(), fit, ["m"]).loc["m"]
    assert ends["lower"] < row["estimate"] and ends["upper"] > row["estimate"] + 1.96 * row["se"]
    assert "beside a bound" in set(infer_parameters(toy(), fit).intervals["flag"])
