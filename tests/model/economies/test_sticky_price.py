from dataclasses import replace
from itertools import product

import numpy as np
import pytest

from model import ECONOMIES, determinacy_map, log, solve
from svar import InputError

STICKY, FLEXIBLE = ECONOMIES["sticky-price"], ECONOMIES["asset-pricing"]


def calvo_economy(price_setting, sums):
    """The sticky-price economy with its pricing condition replaced by the thesis's own."""

    def equations(v, p, e):
        system = STICKY.equations(v, p, e)
        del system["pricing (37)"]
        index = p.calvo * v.pi ** (p.eta - 1) + (1 - p.calvo) * v.reset ** (1 - p.eta)
        survival = p.calvo * p.beta * v.lam(+1) / v.lam
        return system | {"(87)": (1, index)} | price_setting(v, p, survival)

    def steady_state(p):
        state = STICKY.steady_state(p)
        values = {name: flow / (1 - p.beta * p.calvo) for name, flow in sums(state, p).items()}
        return state | values | {"reset": 1}

    return replace(STICKY, equations=equations, steady_state=steady_state)


def discounted(v, survival, name, flow, power):
    """A sum of flows times the reset price's relative price to `power`, in nominal discounting."""
    drift = (v.reset / (v.reset(+1) * v.pi(+1))) ** power
    return {name: (v[name], v.reset**power * flow + survival / v.pi(+1) * drift * v[name](+1))}


def appendix_a5(v, p, survival):
    return (
        discounted(v, survival, "x1", v.y * v.mc, -1 - p.eta)
        | discounted(v, survival, "x2", v.y, -p.eta)
        | {"(86)": (v.x2, p.eta / (p.eta - 1) * v.x1)}
    )


def appendix_a6(v, p, survival):
    elastic = v.c - p.theta_deep * v.s_c(-1)
    return (
        discounted(v, survival, "x1", v.c, 0)
        | discounted(v, survival, "x2", v.i, -p.eta)
        | discounted(v, survival, "x3", v.mc * v.i, -1 - p.eta)
        | discounted(v, survival, "x4", v.nu_c * elastic, -1 - p.eta)
        | {"(96)": (v.x1 + (1 - p.eta) * v.x2 + p.eta * v.x3, p.eta * v.x4)}
    )


CALVO = calvo_economy(appendix_a5, lambda s, p: {"x1": s["y"] * s["mc"], "x2": s["y"]})
PRINTED = calvo_economy(
    appendix_a6,
    lambda s, p: {
        "x1": s["c"],
        "x2": s["i"],
        "x3": s["mc"] * s["i"],
        "x4": s["nu_c"] * (1 - p.theta_deep) * s["c"],
    },
)


def responses(economy, **parameters):
    return solve(economy, parameters).responses("z").values


def phillips_slope(path):
    surprise = path["inflation"] - 1.04**-0.25 * path["inflation"].shift(-1)
    return (surprise / -path["markup"]).dropna()


@pytest.mark.parametrize(("theta", "rule_lag"), [(0, 1), (0.86, 1), (0.86, 0)])
def test_without_deep_habits_it_is_the_calvo_model_of_appendix_a5(theta, rule_lag):
    parameters = {"theta": theta, "theta_deep": 0, "xi": 2, "rule_lag": rule_lag}
    path = responses(STICKY, **parameters)
    np.testing.assert_allclose(path, responses(CALVO, **parameters), atol=1e-9)
    np.testing.assert_allclose(phillips_slope(path), (1 - 1.04**-0.25 * 2 / 3) / 2, rtol=1e-7)


def test_with_free_prices_it_is_the_flexible_economy():
    parameters = {"xi": 2, "separable": 0}
    path = responses(STICKY, calvo=0, rule_lag=0, **parameters)
    path = path.drop(columns=["inflation", "nominal_rate"])
    np.testing.assert_allclose(path, responses(FLEXIBLE, **parameters)[path.columns], atol=1e-9)


def test_the_printed_deep_habit_equations_turn_the_phillips_curve():
    # With no habit they should be A.5. They solve only with a same-quarter rule and no ξ.
    parameters = {"theta": 0, "theta_deep": 0, "xi": 1e10, "rule_lag": 0}
    assert (phillips_slope(responses(PRINTED, **parameters)) < 0).all()
    assert (phillips_slope(responses(CALVO, **parameters)) > 0).all()


@pytest.mark.parametrize("timing", [-1, 0, 1])
def test_the_printed_deep_habit_equations_are_indeterminate_whatever_the_timing(timing):
    def equations(v, p, e):
        rule = (log(p.beta * v.r_nominal), p.alpha_pi * log(v.pi(timing)))
        return PRINTED.equations(v, p, e) | {"policy rule (88)": rule}

    verdicts = determinacy_map(
        replace(PRINTED, equations=equations),
        rows={"separable": [0, 1]},
        columns={"xi": [0.23, 2, 1e10]},
    )
    assert (verdicts == "indeterminate").all(axis=None)


def test_the_map_shows_the_taylor_principle_and_its_failure_under_strong_deep_habits():
    strengths = [0, 0.8, 0.86]
    verdicts = determinacy_map(
        STICKY,
        rows={"alpha_pi": [0.99, 1.01, 1.5]},
        columns={"theta": strengths, "theta_deep": strengths},
        parameters={"xi": 2},
    )
    assert (verdicts.index.name, verdicts.columns.name) == ("alpha_pi", "theta")
    assert (verdicts.loc[0.99] == "indeterminate").all()
    assert verdicts.loc[1.01, 0] == "determinate"
    assert list(verdicts.loc[1.5]) == ["determinate", "determinate", "indeterminate"]


def test_the_defaults_solve_with_deep_superficial_and_no_habits():
    for (theta, theta_deep), lag in product([(0.86, 0.86), (0.86, 0), (0, 0)], [0, 1]):
        path = responses(STICKY, theta=theta, theta_deep=theta_deep, rule_lag=lag)
        np.testing.assert_allclose(
            path["nominal_rate"], 1.5 * path["inflation"].shift(lag, fill_value=0), atol=1e-9
        )
        assert path.loc[0, "inflation"] < 0


def test_the_map_marks_points_with_no_steady_state():
    verdicts = determinacy_map(FLEXIBLE, rows={"eta": [2]}, columns={"theta_deep": [0, 0.99]})
    assert list(verdicts.loc[2]) == ["determinate", "no steady state"]


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ({}, "one or more parameters"),
        ({"theta": []}, "one or more parameters"),
        ({"theta": [0, 0.5], "theta_deep": [0]}, "same number"),
        ({"xi": [1]}, "xi is set twice"),
        ({"thetta": [0]}, "Did you mean 'theta'"),
        ({"theta": [2]}, "outside"),
    ],
)
def test_a_bad_axis_is_an_error_and_not_a_verdict(rows, message):
    with pytest.raises(InputError, match=message):
        determinacy_map(STICKY, rows=rows, columns={"xi": [2]})
