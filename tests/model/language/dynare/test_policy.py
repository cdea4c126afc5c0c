"""Ramsey's problem."""

import numpy as np
import pytest

from model import solve
from svar import InputError

# Under commitment the planner keeps lambda x + kappa p at 0, where p is the price level.
COMMITMENT = """var infl x u; varexo e; parameters beta kappa lambda;
beta = 0.99; kappa = 0.2; lambda = 0.5;
model(linear); infl = beta*infl(+1) + kappa*x + u; u = 0.5*u(-1) + e; end;
shocks; var e; stderr 1; end;
planner_objective infl^2 + lambda*x^2;
"""
POLICY = "ramsey_policy(planner_discount=1/(1 + (1/beta - 1)), instruments=(x), irf=5);"


@pytest.mark.parametrize("command", [POLICY, "ramsey_model(planner_discount=beta); stoch_simul;"])
@pytest.mark.parametrize("changes", [{}, {"beta": 0.9, "lambda": 2}])
def test_commitment_has_its_closed_form(read, command, changes):
    solution = solve(read(COMMITMENT + command), changes)
    path, p = solution.responses("e", horizons=6).values, solution.parameters
    assert list(path) == ["infl", "x", "u"] and path.infl[0] > 0.5
    np.testing.assert_allclose(p["lambda"] * path.x, -p["kappa"] * path.infl.cumsum())


def test_an_observable_with_a_lag_is_no_constraint(read):
    economy = read(COMMITMENT + POLICY, {"x": "x", "p": "cumsum(infl)"})
    path = solve(economy).responses("e", horizons=6).values
    np.testing.assert_allclose(0.5 * path.x, -0.2 * path.p)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("planner_objective infl^2 + lambda*x^2;", "", "needs a `planner_objective`"),
        ("lambda*x^2", "x(-1)^2", "line 5: an objective takes today's"),
        ("+ e; end", "+ e; x = -infl; end", "leave the planner no choice"),
        ("ramsey_policy", "stoch_simul; ramsey_model", "before the model is solved"),
        ("irf=5);", "irf=5); simul(periods=9);", "no scenario"),
        ("instruments=(x)", "instruments=(r)", "r is not declared"),
        ("shocks;", "steady_state_model; kappa = x; end; shocks;", "depends on an instrument"),
    ],
)
def test_a_problem_that_is_not_whole_is_refused(read, old, new, message):
    with pytest.raises(InputError, match=message):
        read((COMMITMENT + POLICY).replace(old, new))
