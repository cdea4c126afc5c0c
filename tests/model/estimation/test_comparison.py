from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy.stats import norm

import svar
from benchmarks.known_economy import ECONOMY, PAPER
from model import (
    Contender,
    FitOptions,
    Parameter,
    compare_economies,
    fit_responses,
    study_contenders,
)
from model.language.spending_rule import under_rule
from pipeline.workspace.codec import decode, encode
from tests.model.toys import GROWTH, linear

# x and z move by a and b on impact alone, so every distance has a closed form.
PLANE = linear(
    lambda v, p, e: {"u": (v.u, e.u), "x": (v.x, p.a * v.u), "z": (v.z, p.b * v.u)},
    ["u", "x", "z"],
    a=Parameter(1.0, "", 0, 20),
    b=Parameter(1.0, "", 0, 20),
)
IMPACT = FitOptions(horizons=1)


def point(x, z, variances=(1.0, 1.0)):
    labels = ["u.0", "x.0", "z.0"]
    covariance = pd.DataFrame(np.diag([0, *variances]), labels, labels)
    values = pd.DataFrame({"u": [1.0], "x": [x], "z": [z]})
    return svar.Responses(values, dict.fromkeys(values, "percent"), covariance)


def free(*names):
    fixed = {name: 0.0 for name in "ab" if name not in names}
    return Contender(PLANE, FitOptions(parameters=names, fixed=fixed), "u")


def table_of(contenders, target, **given):
    return compare_economies(contenders, target, options=IMPACT, **given).table.set_index("economy")


def test_the_test_has_its_closed_form():
    table = table_of({"x": free("a"), "z": free("b"), "neither": free()}, point(12, 2, (4, 1)))
    assert list(table["parameters"]) == [1, 1, 0]
    np.testing.assert_allclose(table["distance"], [4, 36, 40], atol=1e-6)
    np.testing.assert_allclose(table["se"], [np.nan, 2 * np.sqrt(40), 12], atol=1e-5)
    expected = 2 * norm.sf([(32 - 1) / (2 * np.sqrt(40)), (36 - 1) / 12])
    np.testing.assert_allclose(table["p_value"].iloc[1:], expected, rtol=1e-3)


@pytest.mark.parametrize(
    ("truth", "rival", "least"), [((0, 0), (), 0), ((6, 6), ("b",), 1)], ids=["bound", "not nested"]
)
def test_an_economy_that_is_as_good_is_seldom_rejected(truth, rival, least):
    # Points at even steps of probability towards the first economy, where all rejections lie.
    steps = norm.ppf((np.arange(20) + 0.5) / 20)[-4:]
    targets = [point(truth[0] + z / np.sqrt(2), truth[1] - z / np.sqrt(2)) for z in steps]
    found = [table_of({"x": free("a"), "rival": free(*rival)}, each) for each in targets]
    assert least <= sum(each.at["rival", "p_value"] <= 0.05 for each in found) <= 1


def test_a_tie_goes_to_the_fewest_parameters_and_rejects_nothing():
    found = compare_economies({"x": free("a"), "neither": free()}, point(-3, 1), options=IMPACT)
    assert found.best == "neither" and found.table.at[0, "p_value"] >= 0.5
    assert list(found.estimates["flag"]) == ["lower bound"]


def test_an_economy_that_cannot_be_fitted_is_a_row_with_its_reason():
    contenders = {
        "x": free("a"),
        "misspelt": free("c"),
        "other variables": Contender(GROWTH, shock="z"),
    }
    options = replace(IMPACT, variables=("x", "z"))
    found = compare_economies(contenders, point(3, 1), options=options)
    assert list(found.responses) == ["x"] and found.table["distance"].count() == 1
    assert "no parameter 'c'" in found.table.at[1, "failure"]
    assert "must be in both" in found.table.at[2, "failure"]
    assert "misspelt not fitted" in found.summary() and len(found.warnings) == 2
    with pytest.raises(svar.EstimationError, match="None of the economies"):
        table_of({"first": free("c"), "second": free("d")}, point(3, 1))
    with pytest.raises(svar.InputError, match="at least two"):
        table_of({"x": free("a")}, point(3, 1))


def test_a_target_without_errors_is_ranked_and_not_tested():
    bare = replace(point(3, 1), covariance=None)
    found = compare_economies({"z": free("b"), "x": free("a")}, bare)
    assert found.best == "x" and found.options.weights == "identity"
    assert found.table["p_value"].isna().all()


@pytest.fixture(scope="module")
def var():
    return svar.estimate(PAPER.panel(np.random.default_rng(0)), horizons=9)


def test_the_study_sets_deep_habits_against_the_others(var):
    rule, contenders = var.first_equation, study_contenders(ECONOMY)
    found = compare_economies(contenders, var.responses, rule=rule, var=var, draws=svar.Draws(99))
    assert list(found.table["economy"]) == ["deep habits", "superficial habits", "no habits"]
    assert list(found.table["parameters"]) == [3, 3, 0]
    assert found.best == "deep habits" and (found.table["p_value"].iloc[1:] < 0.1).all()
    alone = fit_responses(ECONOMY, var.responses, rule=rule)
    assert found.table.at[0, "distance"] == pytest.approx(alone.estimate.distance)
    assert found.responses["no habits"].values["e"].abs().max() < 1e-9
    assert decode(type(found), encode(found)).to_frame().equals(found.to_frame())
    assert study_contenders(GROWTH) == {}


def test_each_draw_estimates_the_weights_and_the_rule_again(var):
    contenders = study_contenders(ECONOMY, FitOptions(parameters=()))
    del contenders["superficial habits"]
    draws = svar.Draws(20)
    found = compare_economies(
        contenders, var.responses, rule=var.first_equation, var=var, draws=draws
    )
    (panels,) = draws.map(svar.Bootstrap(var).panels, stream="comparison", chunk=20)
    again = [svar.estimate(panel, horizons=9) for panel in panels]
    distances = [
        compare_economies(
            {
                k: replace(x, economy=under_rule(ECONOMY, each.first_equation))
                for k, x in contenders.items()
            },
            each.responses,
            options=FitOptions(),
        ).table["distance"]
        for each in again
    ]
    assert found.table["se"].max() == pytest.approx(np.diff(distances).std(ddof=1))
