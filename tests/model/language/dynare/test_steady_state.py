"""Steady-state files, and steady states that the equations alone do not choose."""

import numpy as np
import pandas as pd
import pytest
from scipy.io import loadmat

from model import FitOptions, NoSteadyState, fit_responses, get_economy, solve
from pipeline import main
from svar import InputError
from tests.model.language.dynare.examples import FILES
from tests.model.language.dynare.test_witness import run_dynare, saved_by

# x is 0.25 or 0.75, and y responds by `gain` or by -`gain`.
TWO_ROOTS = """
var z x y; varexo e; parameters gain low;
gain = 2; low = 1;
model;
  z = 0.5*z(-1) + e;
  x*(1 - x) = 0.1875 + z;
  y = gain*x/2;
end;
initval; x = 0.75; end;
shocks; var e; stderr 1; end;
stoch_simul(order=1, irf=2, nograph);
"""
FILE = """function [ys, params, check] = test_steadystate(ys, exo, M_, options_)
check = 0; params = M_.params;
for k = 1:M_.param_nbr, eval([M_.param_names{k} ' = M_.params(' int2str(k) ');']); end
BODY
ys = [0; x; params(1)*x/2];
"""
BY_NAME = "for k = 1:M_.endo_nbr\n eval(['ys(' int2str(k) ') = RIGHT;']);\nend\nreturn"
MISS = "@(t) t*(1 - t) - 0.1875"
# Each body, with the response of y at low = 1 and at low = 0.
BODIES = {
    "branch": ("if low == 1\n x = 0.25;\nelse\n x = 0.75;\nend", 2, -2),
    "one_line": ("x = 0.25; if ~low || gain < 0, x = 0.75; end", 2, -2),
    "nested": ("if gain > 5, x = 9; elseif (low ~= 0 && gain), x = .25; else x = .75; end", 2, -2),
    "switch": ("switch low\n case 0\n x = 0.25;\n otherwise\n x = 0.75;\nend", -2, 2),
    "untaken": ("if low, t = 1/low; x = t/4; else, x = 0.75; end", 2, -2),
    "early": ("if low\n ys = [0; 0.25; gain/8];\n return\nend\nx = 0.75;", 2, -2),
    "failure": ("x = 0.25; if gain < 0, check = 1; return; end", 2, 2),
    "index": ("x = 0.75; ys(1) = 0; ys(2) = 0.25; ys(3, 1) = M_.params(1)/8; return", 2, 2),
    "span": ("ys(:) = [0 0.75 1]; ys(2:3) = [0.25, gain/8]; return", 2, 2),
    "named": (
        "z = 0; x = 0.25; y = gain/8;\n"
        "for (k = 1:size(M_.endo_names, 1)), ys(k) = eval(M_.endo_names{k}); end\n"
        "for k = 1:length(params), eval(sprintf('params(%d) = %s;', k, M_.param_names{k})); end\n"
        "return",
        2,
        2,
    ),
    "position": ("ys(strmatch('x', M_.endo_names, 'exact')) = 0.25; x = ys(2);", 2, 2),
    "initval": ("x = 1 - ys(2) + exo(1);", 2, 2),
    "vector": ("both = [0.25 ...\n 0.75]; roots = [both(2)\n both(1)]; x = roots(2);", 2, 2),
    "loop": ("x = 1; for k = 1:2, x = x/2; end", 2, 2),
    "local": ("x = 0.25; gain = 20;", 2, 2),
    "sets": ("x = 0.25; if low, params(1) = 20; end", 20, 2),
    "copy": ("x = 0.25; M_.params(1) = 20;", 2, 2),
    "text": (
        "z = 0; x = 0.5; y = gain/4;\n" + BY_NAME.replace("RIGHT", "' M_.endo_names{k} '/2"),
        2,
        2,
    ),
    "root": (f"[x, ~, ok] = fsolve({MISS}, 0.9 - 0.8*low, optimset('TolFun', 1e-13));", 2, -2),
    "interval": (f"f = {MISS}; try, x = fzero(f, [-9, 0.5]); catch, x = 0.75; end", 2, 2),
    "start": (
        "v = fsolve(@(v) [v(1)*(1 - v(1)) - 0.1875; v(2)], [0.1; 1], optimset('TolFun', 1e-13));"
        "x = v(1);",
        2,
        2,
    ),
}


def impact(economy, **changes):
    return solve(economy, changes).responses("e", horizons=1).values["y"][0]


@pytest.mark.parametrize("case", BODIES)
def test_a_file_chooses_its_steady_state(read, case):
    body, *expected = BODIES[case]
    economy = read(TWO_ROOTS, test_steadystate_m=FILE.replace("BODY", body))
    assert [impact(economy), impact(economy, low=0)] == pytest.approx(expected, rel=1e-12)


@pytest.mark.dynare
def test_dynare_chooses_the_same(tmp_path):
    expected = {}
    for case, (body, *responses) in BODIES.items():
        for low, response in zip((1, 0), responses, strict=True):
            expected[name := f"case_{case}{low}"] = response
            (tmp_path / f"{name}.mod").write_text(TWO_ROOTS.replace("low = 1", f"low = {low}"))
            text = FILE.replace("BODY", body).replace("test_", f"{name}_")
            (tmp_path / f"{name}_steadystate.m").write_text(text)
    run_dynare(tmp_path, expected, "y = oo_.irfs.y_e(1); saved = {'y'};")
    found = {name: loadmat(saved_by(tmp_path, name))["y"].item() for name in expected}
    assert found == pytest.approx(expected, rel=1e-6)


def test_the_older_form_of_file_sets_parameters_in_the_global(read):
    text = (
        "function [ys, check] = test_steadystate(ys, exo)\nglobal M_\ncheck = 0;\n"
        "M_.params(1) = 6;\nys = [0, 0.25, 0.75]';"
    )
    assert impact(read(TWO_ROOTS, test_steadystate_m=text)) == pytest.approx(6)


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ("x = min(roots([1, -1, 0.1875]));", "several steady states"),
        ("x = 1; while x > 0.3, x = x/2; end", "several steady states"),
        ("if exist('low.txt'), x = 0.25; else, x = 0.75; end", "several steady states"),
        ("x = fzero(@mine, [0, 0.5]);", "several steady states"),
        ("x = 0.25; params(1) = mine(x);", "the parameter gain is calibrated by MATLAB"),
        ("x = 0.25; params(mine(x)) = 1;", "the parameter gain is calibrated by MATLAB"),
        ("x = 0.25; set_param_value('gain', 3);", "may set a parameter"),
        ("x = 0.25; eval(mine(x));", "may set a parameter"),
        ("x = 0.25; load values", "may set a parameter"),
        ("x = 0.25; my_script;", "may set a parameter"),
        ("x = 0.25; while mine(x), return; end", "when this loop returns"),
        ("if low, x = 0.25;", "never closed"),
    ],
)
def test_what_only_matlab_could_choose_is_refused(read, body, message):
    with pytest.raises(InputError, match=f"test_steadystate.m, line 4: .*{message}"):
        read(TWO_ROOTS, test_steadystate_m=FILE.replace("BODY", body))


def test_a_search_replaces_a_function_only_where_there_is_one_answer(read):
    block = "steady_state_model; z = 0; x = mine(low); y = gain*x/2; end;\ninitval"
    text = TWO_ROOTS.replace("initval", block)
    with pytest.raises(InputError, match=r"test.mod, line 9: .*several steady states"):
        read(text)
    economy = read(text.replace("x*(1 - x)", "log(x)"))
    assert impact(economy) == pytest.approx(np.exp(0.1875))
    assert any("x, y needs MATLAB" in note for note in economy.notes)


def test_a_root_that_does_not_exist_is_named(read):
    body = "x = fsolve(@(t) t^2 + 1, 0.3);"
    with pytest.raises(NoSteadyState, match=r"the root has no finite.*line 4"):
        solve(read(TWO_ROOTS, test_steadystate_m=FILE.replace("BODY", body)))


def test_a_file_follows_the_parameters():
    economy = get_economy(FILES / "outside.mod")
    steady = solve(economy, {"target": 3}).steady_state
    assert steady["scale"] == 1.5
    assert steady["h"] ** 1.3 / (1 - steady["h"]) == pytest.approx(0.15, rel=1e-13)
    assert [path.name for path in economy.files] == ["outside.mod", "outside_steadystate.m"]


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("elsewhere;", "may change the model"),
        ("estimated_params; gain, 1; end; identification;", "rest on this identification"),
        ("outer;", "inner.m changes the model"),
        ("addpath('sub'); tune(3);", "tune.m changes the model"),
        ("[M_.params, n] = deal([1; 1], 2);", "may change the model"),
        ("feval('set_param_value', 'gain', 3);", "may change the model"),
    ],
)
def test_matlab_in_the_model_file_cannot_set_a_parameter_unseen(read, tmp_path, line, message):
    (tmp_path / "sub").mkdir()
    (tmp_path / "sub" / "tune.m").write_text(setting := "set_param_value('gain', 3);")
    with pytest.raises(InputError, match=f"test.mod, line 9: .*{message}"):
        read(TWO_ROOTS.replace("initval", f"{line}\ninitval"), outer_m="inner;", inner_m=setting)


# Any wealth is a steady state, with consumption of 2 + r*wealth.
WEALTH = """
var cons wealth income; varexo e; parameters r start rho;
r = 0.05; start = 8; rho = 0.5;
model;
  cons = cons(+1);
  wealth = (1 + r)*wealth(-1) + income - cons;
  log(income/2) = rho*log(income(-1)/2) + e;
end;
initval; income = 2; wealth = start; cons = GUESS; end;
shocks; var e; stderr 0.01; end;
"""


@pytest.mark.parametrize(("guess", "warnings"), [("1", 1), ("2 + r*start", 0)])
@pytest.mark.parametrize("changes", [{}, {"start": 3}, {"r": 0.01}])
def test_a_level_that_the_equations_leave_open_is_that_of_initval(read, guess, warnings, changes):
    solution = solve(read(WEALTH.replace("GUESS", guess)), changes)
    start, r = solution.parameters["start"], solution.parameters["r"]
    assert list(solution.steady_state[["wealth", "cons"]]) == pytest.approx([start, 2 + r * start])
    assert [f"wealth = {start:g}," in x for x in solution.warnings] == [True] * warnings


def test_a_level_that_cannot_be_kept_is_reported(read):
    text = WEALTH.replace("cons = cons(+1)", "log(cons) = log(cons(+1))").replace("GUESS", "1")
    solution = solve(read(text), {"start": -100})
    assert solution.steady_state["cons"] > 0
    assert "cannot keep" in solution.warnings[0]


def test_the_warning_reaches_the_commands_and_the_fit(read, tmp_path, capsys):
    economy = read(WEALTH.replace("GUESS", "1"), {"g": "100*log(income)", "c": "100*log(cons)"})
    for command in ("irf", "moments"):
        assert main([command, str(tmp_path / "test.mod")]) == 0
        assert "is not unique" in capsys.readouterr().err
    target = solve(economy, {"rho": 0.7}).responses("e", horizons=5)
    options = FitOptions(parameters=("rho",), horizons=5, weights="identity")
    fit = fit_responses(economy, target, shock="e", options=options)
    pd.testing.assert_frame_equal(fit.responses.values, target.values, atol=1e-6)
    assert [x for x in fit.warnings if getattr(x, "kind", "") == "steady-state"]


def test_an_outside_process_keeps_its_level_before_a_stock_does(read):
    economy = read(
        "var debt rate; varexo e;\n"
        "model; debt = 0.5*debt(-1) + rate^2;\n"
        "rate = 0.5*rate(-1) + 0.5*steady_state(rate) + e; end;\n"
        "initval; debt = 7; rate = 2; end;"
    )
    solution = solve(economy)
    assert dict(solution.steady_state) == pytest.approx({"debt": 8, "rate": 2})
    assert "rate = 2" in solution.warnings[0]
