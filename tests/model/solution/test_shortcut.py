from dataclasses import replace

import numpy as np
import pytest

from model import ECONOMIES, NoSteadyState, NoUniqueSolution, Values, solve
from model.language.tracing import branches
from model.solution.linearisation import linearise
from model.solution.scaling import find_scales
from model.solution.shortcut import solve_plainly
from model.solution.solver import Layout, Scales, solve_linear

LAYOUT = Layout(static=3, backward=4, mixed=2, forward=3, shocks=2)
AS_STATED = Scales(np.ones(LAYOUT.size), np.ones(LAYOUT.columns))


def outcome(method, *system):
    try:
        return method(*system)
    except NoUniqueSolution as error:
        return str(error)


def agreed(*system):
    """What the shortcut does with a system, once it is seen not to contradict QZ."""
    quick, sure = outcome(solve_plainly, *system), outcome(solve_linear, *system)
    if quick is None:
        return "declines"
    if isinstance(quick, str):
        assert quick == sure
        return "refuses"
    np.testing.assert_allclose(quick.scaled[1], sure.scaled[1], rtol=1e-8, atol=1e-9)
    assert quick.largest_root == pytest.approx(sure.largest_root, rel=1e-8)
    return "solves"


def random_system(rng):
    jacobian = 0.2 * rng.standard_normal((LAYOUT.size, LAYOUT.columns))
    return jacobian + np.eye(*jacobian.shape)


def with_root(jacobian, root):
    jacobian[LAYOUT.static] = 0
    jacobian[LAYOUT.static, [LAYOUT.states.start, LAYOUT.lags.start]] = 1, -root
    return jacobian


def mixed(jacobian, rng):
    return np.linalg.qr(rng.standard_normal((LAYOUT.size, LAYOUT.size)))[0] @ jacobian


def test_the_shortcut_agrees_with_qz_on_random_systems():
    rng = np.random.default_rng(0)
    found = [agreed(random_system(rng), LAYOUT, AS_STATED) for _ in range(200)]
    assert found.count("solves") > 40 and found.count("refuses") > 40


@pytest.mark.parametrize("root", [1, -1, 1 + 1e-10, 1 - 1e-8, 1.001, -1.001])
def test_a_root_near_the_unit_circle_is_left_to_qz(root):
    rng = np.random.default_rng(1)
    for _ in range(10):
        jacobian = mixed(with_root(random_system(rng), root), rng)
        assert solve_plainly(jacobian, LAYOUT, AS_STATED) is None


def test_dependent_equations_and_a_failed_rank_condition_are_never_solved():
    rng, faults = np.random.default_rng(2), set()
    for _ in range(40):
        dependent = random_system(rng)
        dependent[0] = dependent[1] - 0.3 * dependent[5]
        assert solve_plainly(mixed(dependent, rng), LAYOUT, AS_STATED) is None
        explosive = mixed(with_root(random_system(rng), 1.5), rng)
        assert agreed(explosive, LAYOUT, AS_STATED) != "solves"
        faults.add(outcome(solve_linear, explosive, LAYOUT, AS_STATED))
    assert any("rank condition" in fault for fault in faults)


@pytest.mark.parametrize("name", ["two-country", "two-country-capital"])
def test_an_economys_replayed_steady_state_and_shortcut_agree_with_the_long_way(name):
    economy, rng, found = ECONOMIES[name], np.random.default_rng(3), []
    for point in rng.uniform(0, 0.99, (40, 4)).tolist():
        changes = dict(zip(("theta_c", "theta_g", "rho", "deep"), point, strict=True))
        values = Values({**economy.defaults, **changes})
        try:
            expected = economy.steady_state.__wrapped__(values)
        except NoSteadyState as error:
            with pytest.raises(NoSteadyState, match=str(error)):
                economy.steady_state(values)
            continue
        assert economy.steady_state(values) == pytest.approx(expected, rel=1e-14, abs=1e-15)
        linear = linearise(economy, changes)
        scales = find_scales(linear.jacobian, linear.derivatives, linear.shock_sizes())
        found.append(agreed(linear.jacobian, linear.derivatives.layout, scales))
    assert found.count("solves") > 25
    with pytest.raises(NoSteadyState, match="xi = 1"):
        solve(economy, {"xi": 1})


def test_a_shock_far_from_its_usual_size_gets_scales_of_its_own():
    economy = ECONOMIES["two-country"]
    near, other, far = (solve(economy, {"sd_g": x})._policy.scales for x in (0.02, 0.005, 1e-9))
    assert near is other and far.columns[-1] == pytest.approx(1e-9, rel=0.5)


def test_a_solution_is_the_same_after_its_economy_has_been_traced_again():
    economy, changes = replace(ECONOMIES["two-country"]), {"theta_c": 0.1, "rho": 0.7}
    first = solve(economy, changes)._policy
    branches.cache_clear()
    again = solve(economy, changes)._policy
    assert (first.scales.rows == again.scales.rows).all()
    assert (first.on_states == again.on_states).all()
