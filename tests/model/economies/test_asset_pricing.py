from dataclasses import replace

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from model import (
    ECONOMIES,
    NoSteadyState,
    NoUniqueSolution,
    Shock,
    Unsolvable,
    asset_prices,
    log,
    solve,
)
from svar import InputError

ECONOMY = ECONOMIES["asset-pricing"]
EFFECTS = ["markup_elasticity", "markup_intertemporal", "markup_composition"]

calibrations = st.builds(
    lambda theta, deep, **rest: {"theta": theta, "theta_deep": deep * theta, **rest},
    theta=st.floats(0, 0.86),
    deep=st.sampled_from([0, 0.5, 1]),
    rho=st.floats(0, 0.95),
    xi=st.sampled_from([0.23, 1, 2, 1e10]),
    separable=st.sampled_from([0, 1]),
    sigma=st.sampled_from([0.95, 1, 2, 5]),
    hours=st.floats(0.15, 0.4),
)


def solved(parameters):
    try:
        return solve(ECONOMY, parameters)
    except Unsolvable:
        assume(False)


def responses(economy=ECONOMY, **parameters):
    return solve(economy, parameters).responses("z").values


def test_log_utility_and_full_depreciation_give_the_closed_form():
    path = responses(theta=0, theta_deep=0, sigma=1, delta=1)
    output = [sum(0.25**j * 0.9 ** (t - j) for j in range(t + 1)) for t in range(21)]
    np.testing.assert_allclose(path[["y", "c", "i"]].T, [output] * 3, atol=1e-8)
    np.testing.assert_allclose(path["h"], 0, atol=1e-8)


def test_the_markup_is_constant_unless_habits_are_deep():
    assert solve(ECONOMY, {"theta_deep": 0}).steady_state["markup"] == pytest.approx(5.3 / 4.3)
    np.testing.assert_allclose(responses(theta_deep=0)[["markup", *EFFECTS]], 0, atol=1e-10)
    assert (responses()["markup"] < 0).all()


@pytest.mark.parametrize("xi", [0.23, 2])
def test_the_printed_adjustment_cost_and_euler_equation_give_the_same_responses(xi):
    def printed(v, p, e):
        a1, a2 = p.delta ** (1 / p.xi), -p.delta / (p.xi - 1)

        def installed(rate):
            return a1 / (1 - 1 / p.xi) * rate ** (1 - 1 / p.xi) + a2

        rate, later = v.i / v.k(-1), v.i(+1) / v.k
        kept = 1 - p.delta + installed(later) - a1 * later ** (1 - 1 / p.xi)
        return ECONOMY.equations(v, p, e) | {
            "capital (59)": (v.k, (1 - p.delta + installed(rate)) * v.k(-1)),
            "investment (77)": (1, v.q * a1 * rate ** (-1 / p.xi)),
            "saving in capital (31)": (
                v.lam * v.q,
                p.beta * v.lam(+1) * (v.u(+1) + v.q(+1) * kept),
            ),
        }

    other = responses(replace(ECONOMY, equations=printed), xi=xi)
    np.testing.assert_allclose(responses(xi=xi), other, atol=1e-9)


@given(calibrations)
def test_the_three_effects_add_up_to_the_markup(parameters):
    path = solved(parameters).responses("z").values
    np.testing.assert_allclose(path[EFFECTS].sum(axis=1), path["markup"], atol=1e-7)


def test_the_elasticity_effect_is_the_derivative_of_the_first_term_of_46():
    steady, impact = solve(ECONOMY).steady_state, responses().iloc[0]
    captive = 0.86 * steady["c"] / steady["y"]
    effect = -captive / (5.3 * (1 - captive) ** 2) * impact["y"] * steady["markup"]
    assert impact["markup_elasticity"] == pytest.approx(effect)


@given(calibrations)
def test_the_decomposition_adds_up_and_equity_has_the_highest_sharpe_ratio(parameters):
    prices = asset_prices(solved(parameters))
    z = prices.decomposition.loc["z"]
    assert z.eta_lambda == pytest.approx(-z.eta_cc * z.eta_c + z.eta_cl * z.eta_l, abs=1e-7)
    assert prices.sharpe_ratio == pytest.approx(abs(z.eta_lambda) * 0.00712)
    assert abs(prices.risk_premium) == pytest.approx(prices.sharpe_ratio * prices.return_sd)


def test_the_premium_prices_equity_under_lognormal_surprises():
    solution = solve(ECONOMY, {"xi": 0.23})
    impact = solution.responses("z").values.iloc[0]
    nodes, weights = np.polynomial.hermite_e.hermegauss(20)
    discount, payoff = (
        np.exp(impact[x] * 0.00712 * nodes) for x in ("marginal_utility", "equity_return")
    )

    def mean(x):
        return np.average(x, weights=weights)

    premium = 100 * np.log(mean(payoff) * mean(discount) / mean(discount * payoff))
    assert asset_prices(solution).risk_premium == pytest.approx(premium)
    assert premium > 0


def test_a_second_shock_adds_its_own_premium():
    def equations(v, p, e):
        technology = (log(v.z), p.rho_z * log(v.z(-1)) + e.z + e.other)
        return ECONOMY.equations(v, p, e) | {"technology (15)": technology}

    twice = replace(ECONOMY, equations=equations, shocks={**ECONOMY.shocks, "other": Shock("sd_z")})
    one, two = asset_prices(solve(ECONOMY)), asset_prices(solve(twice))
    assert two.risk_premium == pytest.approx(2 * one.risk_premium)
    assert two.sharpe_ratio == pytest.approx(2**0.5 * one.sharpe_ratio)
    assert list(two.decomposition.index) == ["z", "other"]


def test_an_economy_without_returns_is_refused_by_name():
    with pytest.raises(InputError, match=r"equity_return.*two-country lacks"):
        asset_prices(solve(ECONOMIES["two-country"]))


def test_known_failures_have_their_own_verdicts():
    with pytest.raises(NoSteadyState, match="inelastic"):
        solve(ECONOMY, {"theta": 0.99, "theta_deep": 0.99, "eta": 2})
    with pytest.raises(NoUniqueSolution) as failure:
        solve(ECONOMY, {"separable": 0, "xi": 0.23})
    assert failure.value.verdict == "indeterminate"
