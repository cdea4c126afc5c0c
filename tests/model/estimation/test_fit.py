from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from benchmarks.known_economy import PAPER
from model import ECONOMIES, FitOptions, fit_responses, infer_parameters, solve
from model.estimation.match import Match
from model.language.spending_rule import under_rule
from model.papers.spending_study import PUBLISHED
from svar import EstimationError, InputError, Responses, estimate
from tests.model.toys import GROWTH, linear

TWO_COUNTRY = ECONOMIES["two-country"]
RULE = PUBLISHED.rule.iloc[:3] * 0.9


def as_measured(responses, variables):
    """A model's own responses, with errors of 0.05 on all but the shocked variable's impact."""
    exact = Responses(responses.values[variables], dict.fromkeys(variables, "percent"))
    labels = exact.stacked().index
    variances = np.r_[0, np.full(len(labels) - 1, 0.05**2)]
    return replace(exact, covariance=pd.DataFrame(np.diag(variances), labels, labels))


def own_responses(**truth):
    responses = solve(under_rule(TWO_COUNTRY, RULE), truth).responses("g")
    return as_measured(responses, list(RULE.columns))


@pytest.mark.parametrize("truth", [(0.4, 0.3, 0.9), (0.2, 0.65, 0.6)])
def test_known_parameters_are_recovered(truth):
    target = own_responses(**dict(zip(TWO_COUNTRY.estimated, truth, strict=True)))
    fit = fit_responses(TWO_COUNTRY, target, rule=RULE)
    np.testing.assert_allclose(fit.estimate.table["estimate"], truth, atol=1e-5)
    np.testing.assert_allclose(fit.responses.values[RULE.columns], target.values, atol=1e-6)
    assert len(fit.estimate.target) == 44
    assert fit.parameters["rule_g_4"] == 0
    assert fit.warnings == ()


def test_users_choose_parameters_horizons_and_variables():
    fixed = {"theta_c": 0.4, "rho": 0.9}
    options = FitOptions(parameters=("eta", "omega"), horizons=3, variables=("c", "e"), fixed=fixed)
    target = own_responses(eta=7, omega=0.65, **fixed)
    fit = fit_responses(TWO_COUNTRY, target, rule=RULE, options=options)
    assert list(fit.estimate.target.index) == ["c.0", "e.0", "c.1", "e.1", "c.2", "e.2"]
    np.testing.assert_allclose(fit.estimate.table["estimate"], [7, 0.65], atol=1e-4)


def test_without_habits_their_persistence_has_no_standard_error():
    target = own_responses(theta_c=0, theta_g=0)
    options = FitOptions(parameters=("rho",), fixed={"theta_c": 0, "theta_g": 0})
    fit = fit_responses(TWO_COUNTRY, target, rule=RULE, options=options)
    assert fit.estimate.table["se"].isna().all()
    assert "no ordinary standard error" in fit.warnings[0]


def test_a_variable_that_the_model_lacks_is_held_still_with_a_warning():
    options = FitOptions(parameters=("theta_c",))
    fit = fit_responses(TWO_COUNTRY, own_responses(), rule=RULE.assign(tax=0.3), options=options)
    assert fit.estimate.table.at["theta_c", "estimate"] == pytest.approx(0.52)
    assert "tax" in fit.warnings[0]


def test_an_economy_without_a_rule_ignores_the_vars():
    target = as_measured(solve(GROWTH, {"alpha": 0.5, "rho": 0.7}).responses("z"), ["z", "c"])
    fit = fit_responses(GROWTH, target, rule=RULE, shock="z")
    np.testing.assert_allclose(fit.estimate.table["estimate"], [0.5, 0.7], atol=1e-6)
    assert fit.rule is None


def test_a_rule_longer_than_the_economys_is_refused():
    economy = linear(lambda v, p, e: {"g": (v.g, p.rule_g_1 * v.g(-1) + e.u)}, ["g"], rule_g_1=0.5)
    with pytest.raises(InputError, match="rule_g_2"):
        under_rule(economy, RULE)


def test_an_explosive_rule_is_an_error_that_says_so():
    economy = linear(
        lambda v, p, e: {"g": (v.g, p.rule_g_1 * v.g(-1) + p.a * e.g)},
        ["g"],
        shocks=("g",),
        rule_g_1=0.5,
        a=1,
    )
    with pytest.raises(EstimationError, match="spending rule is itself explosive"):
        fit_responses(
            economy, own_responses(), rule=RULE.iloc[:1] * 2, options=FitOptions(parameters=("a",))
        )


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (FitOptions(horizons=30), "target has 21"),
        (FitOptions(variables=("wage",)), "must be in both"),
        (FitOptions(parameters=("theta",)), "Did you mean"),
        (FitOptions(parameters=("rho",), fixed={"rho": 0.5}), "both set and estimated"),
        (FitOptions(horizons=1, variables=("g", "y")), "cannot determine 3"),
        (FitOptions(horizons=1, variables=("g",)), "cannot determine 3"),
        (FitOptions(weights="best"), "efficient, diagonal, identity"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(InputError, match=message):
        fit_responses(TWO_COUNTRY, own_responses(), options=options)


@pytest.mark.parametrize("name", ["two-country", "two-country-capital"])
@pytest.mark.parametrize("rho", [0.7, 0.999])
def test_the_solutions_derivative_equals_solving_again(name, rho):
    values = {"theta_c": 0.4, "theta_g": 0.3, "rho": rho, "omega": 0.6}
    match = Match(ECONOMIES[name], own_responses(), "g", FitOptions())
    for slope, (parameter, value) in zip(match.jacobian(values).T, values.items(), strict=True):
        near, far = (match.predict(values | {parameter: value - h}) for h in (1e-6, 2e-6))
        numerical = (3 * match.predict(values) - 4 * near + far) / 2e-6
        np.testing.assert_allclose(slope, numerical, rtol=1e-4, atol=2e-5)


@pytest.mark.parametrize(("correlation", "trusted"), [(1 - 1e-5, True), (1 - 1e-9, False)])
def test_a_nearly_singular_covariance_gets_a_warning_and_no_test(correlation, trusted):
    target = as_measured(solve(GROWTH).responses("z"), ["z", "c"])
    target.covariance.loc["c.1", "c.2"] = target.covariance.loc["c.2", "c.1"] = correlation / 400
    fit = fit_responses(GROWTH, target, shock="z", options=FitOptions(weights="efficient"))
    assert (fit.estimate.overidentification is not None) == trusted
    assert any("nearly singular" in text for text in fit.warnings) != trusted
    assert ("projection" in infer_parameters(GROWTH, fit).methods) == trusted

    unnamed = fit_responses(GROWTH, target, shock="z")
    assert unnamed.options.weights == ("efficient" if trusted else "diagonal")
    assert any("sandwich" in text for text in unnamed.warnings) != trusted
    assert unnamed.estimate.table["se"].notna().all()


def test_the_shock_may_have_any_name_but_must_be_the_targets():
    economy = linear(
        lambda v, p, e: {"g": (v.g, p.rho * v.g(-1) + e.spend), "y": (v.y, v.g + e.other)},
        ["g", "y"],
        shocks=("spend", "other"),
        rho=0.5,
    )
    target = as_measured(solve(economy, {"rho": 0.7}).responses("spend"), ["g", "y"])
    fit = fit_responses(economy, target, shock="spend", options=FitOptions(parameters="rho"))
    assert fit.parameters["rho"] == pytest.approx(0.7)
    with pytest.raises(InputError, match="rise in g, and the shock other"):
        options = FitOptions(parameters="rho", variables="y")
        fit_responses(economy, target, shock="other", options=options)


def test_the_fit_says_what_it_leaves_out_of_the_target_and_the_rule():
    panel = PAPER.panel(np.random.default_rng(0)).rename(columns={"c": "t"})
    var = estimate(panel[["g", "y", "t"]], horizons=12)
    options = FitOptions(parameters=("theta_c",), horizons=4)
    fit = fit_responses(
        ECONOMIES["two-country"], var.responses, rule=var.first_equation, options=options
    )
    assert fit.options.variables == ("g", "y")
    assert fit.parameters["rule_e_1"] == 0 and "rule_t_1" not in fit.parameters
    assert "also reacts to t," in fit.warnings[-2] and "lacks c, nxy, e" in fit.warnings[-1]
    assert "first 4 of the target's 12" in fit.notes[0]
    assert not replace(fit, options=replace(fit.options, horizons=12)).notes
