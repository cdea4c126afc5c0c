import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from model import ECONOMIES, NoSteadyState, Values, solve
from model.papers.lifestyle import comovements, estimate_habits

ECONOMY = ECONOMIES["lifestyle"]


def test_nu_is_recalibrated_for_each_habit():
    assert solve(ECONOMY).steady_state["nu"] == pytest.approx(3.08, abs=5e-3)
    assert solve(ECONOMY, {"chi": 0}).steady_state["nu"] == pytest.approx(2.227, abs=5e-4)


def test_baseline_comovements():
    np.testing.assert_allclose(comovements({}), [0.479, 0.468, 0.316, 0.459], atol=1e-3)


@given(chi=st.floats(0, 0.9), persistence=st.floats(0, 0.9), frisch=st.floats(1, 3))
def test_elasticities_equal_those_of_lifetime_utility(chi, persistence, frisch):
    """(9) and (10), from a numerical Hessian of utility in one quarter's c and leisure."""
    changes = {"chi": chi, "persistence": persistence, "frisch": frisch}
    s = Values(solve(ECONOMY, changes).steady_state.to_dict())
    start = np.array([s.c, 1 - s.n])

    def utility(point):
        total, habit, lifestyle = 0.0, s.habit, point[0] * (s.psi + point[1] ** s.nu)
        for t in range(150):
            total += s.beta**t * (1 / s.surplus - 1 / (lifestyle - chi * habit))
            habit = (persistence * habit + (1 - persistence) * lifestyle) / 1.005
            lifestyle = s.lifestyle
        return total

    def slope(function, point):
        return (
            np.array([function(point + d) - function(point - d) for d in 2e-5 * np.eye(2)]) / 4e-5
        )

    u_c, u_l = slope(utility, start)
    (u_cc, u_cl), (_, u_ll) = slope(lambda point: slope(utility, point), start)
    assert u_l / u_c == pytest.approx(s.q_own * 0.64 * s.y / s.n, rel=1e-4)
    ours = -u_l / (u_ll - u_cl**2 / u_cc) / s.n
    assert ours == pytest.approx(frisch, rel=2e-3)
    assert (1 - u_cl * u_c / (u_l * u_cc)) * ours == pytest.approx(s.wealth_elasticity, rel=2e-3)


def test_without_growth_the_wealth_elasticity_is_the_printed_formula():
    chi, persistence = 0.6, 0.4
    s = solve(ECONOMY, {"chi": chi, "persistence": persistence, "trend": 1}).steady_state
    top = 1 + chi**2 * s.beta * (1 - persistence) ** 2 / (1 - s.beta * persistence**2)
    bottom = (1 - chi) * (1 - s.beta * chi * (1 - persistence) / (1 - s.beta * persistence))
    assert s.wealth_elasticity == pytest.approx(1.5 / (2 * top / bottom))


def test_a_habit_that_never_moves_is_no_habit():
    pd.testing.assert_series_equal(comovements({"persistence": 1}), comovements({"chi": 0}))


def test_the_countries_mirror_each_other():
    home, abroad = (solve(ECONOMY).responses(shock).values for shock in ECONOMY.shocks)
    for name in ("c", "gdp", "i", "n"):
        np.testing.assert_allclose(home[name], abroad[f"{name}_foreign"], atol=1e-7)
    np.testing.assert_allclose(home[["e", "nxy"]], -abroad[["e", "nxy"]], atol=1e-7)


def test_gdp_is_the_sum_of_its_uses():
    path = solve(ECONOMY).responses("z").values
    np.testing.assert_allclose(path.gdp, 0.75 * path.c + 0.25 * path.i + path.nxy, atol=1e-8)


def test_matching_moments_recovers_known_habits():
    truth = {"chi": 0.7, "persistence": 0.6}
    target = comovements(truth)[["c", "gdp"]]
    table = estimate_habits(target, pd.Series({"c": 0.04, "gdp": 0.03})).table
    assert table["estimate"].to_dict() == pytest.approx(truth, abs=1e-3)
    assert (table["se"] > 0).all()


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"trend": 1}, "chi below 1"),
        ({"xi": 1}, "exactly 1"),
        ({"frisch": 0.2}, "Frisch"),
        ({"investment_share": 0.4}, "investment_share"),
        ({"trend": 1.05}, "depreciation"),
    ],
)
def test_impossible_calibrations_are_refused(changes, cause):
    with pytest.raises(NoSteadyState, match=cause):
        solve(ECONOMY, changes)
