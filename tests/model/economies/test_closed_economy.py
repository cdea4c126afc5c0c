import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from model import ECONOMIES, NoSteadyState, solve

ECONOMY = ECONOMIES["closed-economy"]


@pytest.mark.parametrize(
    ("name", "printed"),
    [("beta", "0.9902"), ("delta", "0.0253"), ("phi", "0.0853"), ("g", "0.0318"), ("chi", "3.08")],
)
def test_the_restrictions_give_the_printed_calibration(name, printed):
    assert f"{solve(ECONOMY).steady_state[name]:.{len(printed) - 2}f}" == printed


@given(
    theta=st.floats(0, 0.86),
    c_share=st.floats(0.66, 0.8),
    hours=st.floats(0.15, 0.4),
    public_habit=st.floats(0, 1),
)
def test_the_steady_state_meets_its_restrictions(theta, c_share, hours, public_habit):
    changes = {"theta": theta, "c_share": c_share, "hours": hours, "public_habit": public_habit}
    s = solve(ECONOMY, changes).steady_state
    assert s.w * s.h / s.y == pytest.approx(0.75)
    assert (s.c / s.y, s.g / s.y, s.h) == pytest.approx((c_share, 0.12, hours))
    assert s.y == pytest.approx(s.u * s.k + s.w * s.h)
    assert (1 - s.delta + s.u) ** 4 == pytest.approx(1.04)


def test_the_notes_own_pricing_conditions_hold_along_a_response():
    """(21) to (23) in the notes' terms, which the shared block states differently."""
    s = solve(ECONOMY).steady_state
    theta, rho, eta, sigma, size = 0.86, 0.85, 5.3, 2, 1e-5
    path = solve(ECONOMY).responses("g", horizons=400).values * size
    c, g, i, markup = (s[x] * np.exp(path[x].to_numpy()) for x in ("c", "g", "i", "markup"))

    def above_habit(bought, stock):
        for now in bought:
            yield now - theta * stock
            stock = rho * stock + (1 - rho) * now

    x, x_g = np.array([*above_habit(c, s.c)]), np.array([*above_habit(g, s.g)])
    margin, nu = 1 - 1 / markup, np.full(400, s.nu_c)
    for t in reversed(range(399)):
        ahead = theta * nu[t + 1] + rho * (margin[t + 1] - nu[t + 1]) / (rho - 1)
        nu[t] = margin[t] - (rho - 1) * s.beta * (x[t + 1] / x[t]) ** -sigma * ahead
    miss = (c + g + i) / eta - nu * (x + x_g) - i * margin
    assert np.abs(miss[:40]).max() < 1e-3 * np.ptp(i * margin)


def test_deep_habits_cut_the_markup_and_raise_wages_and_consumption_after_spending():
    impact = solve(ECONOMY).responses("g").values.loc[0]
    assert impact["markup"] < 0 < min(impact["wage"], impact["c"])


@pytest.mark.parametrize("changes", [{"deep": 0}, {"theta": 0}])
def test_without_deep_habits_the_markup_is_constant_and_spending_crowds_out(changes):
    solution = solve(ECONOMY, changes)
    assert solution.steady_state["markup"] == pytest.approx(5.3 / 4.3)
    for shock in ECONOMY.shocks:
        assert solution.responses(shock).values["markup"].abs().max() < 1e-9
    assert (solution.responses("g").values.loc[0, ["c", "wage"]] < 0).all()


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"c_share": 0.9}, "investment's share"),
        ({"c_share": 0.5}, "investment's share"),
        ({"c_share": 0.631}, "depreciation"),
        ({"eta": 1.05}, "inelastic"),
    ],
)
def test_restrictions_that_cannot_be_met_are_refused(changes, cause):
    with pytest.raises(NoSteadyState, match=cause):
        solve(ECONOMY, changes)
