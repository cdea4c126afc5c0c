import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import lsq_linear, minimize

from model import ECONOMIES, FitOptions, Unsolvable, fit_responses, minimum_distance, solve
from model.estimation.descent import PROMISE, Box, descend
from model.estimation.margins import root_margins
from model.estimation.match import Match
from svar import Responses
from tests.model.toys import PRESENT_VALUE

TWO_COUNTRY = ECONOMIES["two-country"]


@settings(max_examples=40, derandomize=True, deadline=None)
@given(seed=st.integers(0, 10**6), count=st.integers(1, 6))
def test_bounded_least_squares_agrees_with_scipys(seed, count):
    rng = np.random.default_rng(seed)
    matrix = rng.standard_normal((8, count)) * 10 ** rng.uniform(-2, 2, count)
    goal, ones = 3 * rng.standard_normal(8), np.ones(count)
    end = descend(Box(lambda x: matrix @ x - goal, -ones, ones), rng.uniform(-1, 1, count), 1e-10)
    expected = lsq_linear(matrix, goal, (-1, 1), method="bvls")
    assert end.converged and end.distance == pytest.approx(2 * expected.cost, rel=1e-7)


@pytest.mark.parametrize(("side", "goal"), [(1, [3.0, 4.0]), (-1, [0.3, 0.4])], ids=["in", "out"])
def test_margins_find_the_same_point_of_a_curved_edge_in_fewer_calls(side, goal):
    calls = []

    def margins(p):
        calls.append(p)
        margin = side * (1 - p["a"] ** 2 - p["b"] ** 2)
        if margin <= 0:
            raise Unsolvable("beyond the circle")
        return [margin]

    def count(**given):
        calls.clear()
        found = minimum_distance(
            lambda p: margins(p) and [p["a"], p["b"]],
            pd.Series(goal),
            None,
            bounds={"a": (-2, 2), "b": (-2, 2)},
            starts=[{"a": 1 - side / 2, "b": -0.1}],
            weights="identity",
            **given,
        )
        np.testing.assert_allclose(found.table["estimate"], [0.6, 0.8], atol=3e-3)
        assert list(found.table["flag"]) == ["edge", "edge"]
        return len(calls)

    assert count(margins=margins) < count()


@pytest.mark.parametrize("announced", [0, 1, 3])
@pytest.mark.parametrize("seed", range(6))
def test_where_edges_meet_the_search_ends_at_the_constrained_minimum(seed, announced):
    rng = np.random.default_rng(seed)
    matrix, walls = rng.standard_normal((6, 3)), rng.standard_normal((2, 3))
    goal = matrix @ (2 * np.linalg.pinv(walls).sum(axis=1))

    def margins(x):
        return np.append(0.5 - walls @ x, 1 - x @ x)

    def residuals(x):
        if margins(x).min() < 0:
            raise Unsolvable("beyond an edge")
        return matrix @ x - goal

    given = (lambda x: margins(x)[:announced]) if announced else None
    end = descend(Box(residuals, np.full(3, -2), np.full(3, 2), margins=given), np.zeros(3), 1e-10)
    expected = minimize(
        lambda x: np.square(matrix @ x - goal).sum(),
        np.zeros(3),
        constraints={"type": "ineq", "fun": margins},
        tol=1e-10,
    )
    assert end.converged and "edge" in end.flags
    assert end.distance == pytest.approx(expected.fun, rel=1e-4)


def test_a_slope_is_found_between_a_bound_and_an_edge_that_are_closer_than_its_step():
    def residuals(x):
        if x[0] > 1e-8:
            raise Unsolvable("too large")
        return 3 * x

    box, here = Box(residuals, np.zeros(1), np.ones(1)), np.zeros(1)
    assert box.differences(residuals, here, here, 1e-7).item() == pytest.approx(3)


def test_a_margin_that_is_no_edge_does_not_end_the_search():
    def residuals(x):
        if x[0] > 0.9:
            raise Unsolvable("too large")
        return np.array([x[0] ** 3 - 0.5])

    box = Box(residuals, np.zeros(1), np.ones(1), margins=lambda x: np.abs(0.4 - x))
    end = descend(box, np.array([0.2]), 1e-10)
    assert end.flags == ("",) and end.point == pytest.approx(0.5 ** (1 / 3))


@pytest.mark.parametrize("name", ["a", "rho"])
@pytest.mark.parametrize("root", [-0.99, 0.99])
def test_the_least_margin_is_that_of_the_root_nearest_the_circle(name, root):
    assert root_margins(solve(PRESENT_VALUE, {name: root})).min() == pytest.approx(0.01 / 1.99)


def test_a_fit_at_the_edge_of_determinacy_is_that_found_without_margins():
    near = solve(TWO_COUNTRY, {"theta_c": 0.72, "theta_g": 0.0, "rho": 0.9}).responses(
        "g", horizons=9
    )
    target = Responses(near.values[["g", "y", "c", "e"]] * [1, 1, 3, 3], near.units)
    found = fit_responses(TWO_COUNTRY, target).estimate
    assert "edge" in set(found.table["flag"])
    match = Match(TWO_COUNTRY, target, "g", FitOptions())
    start = found.table["estimate"] * [0.95, 1, 1]
    again = minimum_distance(
        match.predict, found.target, None, bounds=match.bounds, starts=[start], weights="identity"
    )
    # The search without margins stops short by what it still promises, and by its gap to the edge.
    assert 0 <= again.distance / found.distance - 1 < 2 * PROMISE
