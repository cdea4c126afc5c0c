import pickle
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from model import (
    ECONOMIES,
    NoSteadyState,
    NoUniqueSolution,
    Shock,
    get_economy,
    log,
    solve,
    to_dynare,
)
from model.language.symbolic import Innovation, Steady, Variable
from svar import InputError
from tests.model.toys import GROWTH, PRESENT_VALUE, linear


@given(alpha=st.floats(0.05, 0.9), rho=st.floats(0, 1))
def test_growth_model_has_its_closed_form(alpha, rho):
    found = solve(GROWTH, {"alpha": alpha, "rho": rho}).responses("z", horizons=12).values
    expected = np.convolve(rho ** np.arange(12), alpha ** np.arange(12))[:12]
    np.testing.assert_allclose(found["c"], expected, atol=1e-9)
    np.testing.assert_allclose(found["k"], expected, atol=1e-9)


def test_policy_is_in_the_levels_of_the_states():
    solution = solve(GROWTH)
    policy = solution.policy()
    assert policy.at["c", "k(-1)"] * solution.steady_state["k"] == pytest.approx(0.3)
    assert policy.at["c", "z(-1)"] == pytest.approx(0.9)
    assert policy.at["c", "z"] == pytest.approx(1)


@given(a=st.floats(-0.95, 0.95), rho=st.floats(-0.95, 0.95), ahead=st.integers(0, 8))
def test_an_announced_shock_is_discounted_until_it_arrives(a, rho, ahead):
    solution = solve(PRESENT_VALUE, {"a": a, "rho": rho})
    found = solution.responses("u", horizons=6, announced=ahead).values
    wait = ahead - np.arange(6)
    z = np.where(wait > 0, 0, rho ** np.maximum(-wait, 0))
    x = np.where(wait > 0, a ** np.maximum(wait, 0), z) / (1 - a * rho)
    np.testing.assert_allclose(found["z"], z, atol=1e-9)
    np.testing.assert_allclose(found["x"], x, atol=1e-9)


@given(a=st.floats(0.01, 0.999), sign=st.sampled_from([-1, 1]))
def test_the_critical_root_falls_to_one_at_indeterminacy(a, sign):
    assert solve(PRESENT_VALUE, {"a": sign * a}).critical_root == pytest.approx(1 / a)
    assert solve(PRESENT_VALUE, {"a": 0}).critical_root == np.inf


def test_long_leads_and_lags():
    economy = linear(
        lambda v, p, e: {"z": (v.z, 0.5 * v.z(-3) + e.u), "x": (v.x, v.z(+3) + v.z(-2))},
        ["x", "z"],
    )
    solution = solve(economy)
    found = solution.responses("u", horizons=7).values
    np.testing.assert_allclose(found["z"], [1, 0, 0, 0.5, 0, 0, 0.25], atol=1e-12)
    np.testing.assert_allclose(found["x"], [0.5, 0, 1, 0.25, 0, 0.5, 0.125], atol=1e-12)
    assert solution.policy().at["z", "z(-3)"] == pytest.approx(0.5)


@pytest.mark.parametrize("right", [lambda v, e: 2 * e.u, lambda v, e: 0.5 * v.x(+1) + 2 * e.u])
def test_an_economy_without_states(right):
    economy = linear(lambda v, p, e: {"x": (v.x, right(v, e))}, ["x"])
    assert solve(economy).responses("u", horizons=2).values["x"].tolist() == [2, 0]


@pytest.mark.parametrize(
    ("changes", "verdict"),
    [({"a": 2}, "indeterminate"), ({"rho": 1.1}, "explosive"), ({"a": 3, "rho": 1.1}, "rank")],
)
def test_blanchard_kahn_verdicts(changes, verdict):
    with pytest.raises(NoUniqueSolution, match="no unique stable solution") as raised:
        solve(PRESENT_VALUE, changes)
    assert pickle.loads(pickle.dumps(raised.value)).verdict == verdict


@pytest.mark.parametrize("dated", [lambda x: x, lambda x: x(-1) + x])
def test_dependent_equations_are_refused(dated):
    def equations(v, p, e):
        total = dated(v.x) + dated(v.z)
        return {"once": (total, e.u), "twice": (2 * total, 2 * e.u)}

    with pytest.raises(NoUniqueSolution, match=r"not independent.*'twice' follows from 'once'"):
        solve(linear(equations, ["x", "z"]))


@pytest.mark.parametrize("name", ECONOMIES)
def test_responses_satisfy_the_nonlinear_equations_to_first_order(name):
    """No derivative is used here: a path of size h must miss the equations by about h squared."""
    solution = solve(ECONOMIES[name])
    derivatives, policy = solution._linear.derivatives, solution._policy
    system, layout = derivatives.system, derivatives.layout
    known = {**solution.steady_state, **solution.parameters}
    size = 1e-7 * np.linspace(1, 2, layout.shocks)
    path = [np.zeros(layout.size)] * 4 + [policy.on_shocks @ size]
    for _ in range(6):
        path.append(policy.on_states @ path[-1][layout.states])
    column = derivatives.variables.index

    def value(symbol, date):
        if isinstance(symbol, Innovation):
            return size[system.shocks.index(symbol.name)] * (date == 4)
        if isinstance(symbol, Variable):
            return known[symbol.stem] + path[date + symbol.shift][column(symbol.stem)]
        assert isinstance(symbol, Steady) or symbol.name in system.constants
        return known[symbol.name]

    for label, (left, right) in system.equations.items():
        symbols = left.free_symbols | right.free_symbols
        for date in (4, 5):
            numbers = {symbol: value(symbol, date) for symbol in symbols}
            sides = float(left.xreplace(numbers)), float(right.xreplace(numbers))
            assert sides[0] == pytest.approx(sides[1], rel=2e-10, abs=2e-10), label


def test_a_wrong_steady_state_names_the_equation():
    wrong = replace(GROWTH, steady_state=lambda p: GROWTH.steady_state(p) | {"c": 0.5})
    with pytest.raises(NoSteadyState, match="'resources'"):
        solve(wrong)


def test_arithmetic_that_breaks_down_is_no_steady_state_but_a_bug_is_not():
    with pytest.raises(NoSteadyState, match="break down"):
        solve(replace(GROWTH, steady_state=lambda p: {"k": log(-p.beta)}))
    with pytest.raises(InputError, match=r"no parameter 'betta'.*test_solution.py, line \d+"):
        solve(replace(GROWTH, steady_state=lambda p: {"k": p.betta}))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"steady_state": lambda p: {"k": 1.0}}, "lacks c, y, z"),
        ({"observables": lambda v, p: {"c": v.cc}}, "cc is not a variable"),
        ({"observables": lambda v, p: {"c": v.c(-1)}}, "lead or lag in an observable"),
        ({"observables": lambda v, p: {"c": np.log(v.c)}}, "take exp and log from `model`"),
        ({"shocks": {"z": Shock(1), "g": Shock(1)}}, "g must be both declared"),
        ({"parameters": {**GROWTH.parameters, "k": 1}}, "both a variable and a parameter"),
        ({"equations": lambda v, p, e: {"a": (v.c * v.k, v.z + e.z)}}, "1 equations for 3"),
        ({"shocks": {"z": Shock("sd")}}, "no parameter 'sd'"),
    ],
)
def test_a_misstated_economy_gets_a_message(change, message):
    with pytest.raises(InputError, match=message):
        solve(replace(GROWTH, **change))


@pytest.mark.parametrize(
    ("changes", "message"),
    [({"alfa": 0.3}, "Did you mean 'alpha'"), ({"rho": 2}, "0 to 1"), ({"beta": np.nan}, "finite")],
)
def test_bad_parameters(changes, message):
    with pytest.raises(InputError, match=message):
        solve(GROWTH, changes)


def test_an_unknown_shock_lists_the_known_ones():
    with pytest.raises(InputError, match="Its shocks: z"):
        solve(GROWTH).responses("g")


def test_an_economy_from_a_file_called_model(tmp_path):
    path = tmp_path / "model.py"
    path.write_text("from tests.model.toys import GROWTH\nECONOMY = GROWTH\n", encoding="utf-8-sig")
    assert get_economy(path).equations is GROWTH.equations


@pytest.mark.parametrize(
    ("text", "message"),
    [("x = 1", "defines no economy"), ("\n1 / 0", "mine.py, line 2"), ("def (", "SyntaxError")],
)
def test_a_broken_file_gets_a_message(tmp_path, text, message):
    (tmp_path / "mine.py").write_text(text, encoding="utf-8")
    with pytest.raises(InputError, match=message):
        get_economy(tmp_path / "mine.py")


def test_an_unknown_economy_gets_a_suggestion():
    with pytest.raises(InputError, match="Did you mean 'two-country'"):
        get_economy("two_country")


def test_export_keeps_descriptions_as_comments():
    hostile = replace(GROWTH, description='@#include "x"\nsystem("x");')
    lines = to_dynare(solve(hostile, {"alpha": 0.4})).splitlines()
    assert all(line.startswith("//") for line in lines if "system" in line)
    assert not any("@" in line for line in lines)
    assert "alpha = 0.4; // capital share" in lines
