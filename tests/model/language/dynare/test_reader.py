"""The reader against closed forms. test_witness.py holds it to Dynare itself."""

import pickle
import random
import re
import shutil
from dataclasses import replace

import numpy as np
import pytest

from model import FitOptions, NoSteadyState, Prior, fit_responses, get_economy, moments, solve
from svar import InputError, SvarError
from tests.model.language.dynare.examples import FILES, MODELS, small

CYCLE = FILES / "cycle.mod"


def impact(economy, name="y", **changes):
    return solve(economy, changes).responses("e", horizons=1).values.at[0, name]


def test_a_nonlinear_file_has_its_closed_form_in_levels_for_one_deviation(read):
    economy = read(
        """
        var c k z; varexo e; parameters alpha beta; predetermined_variables k;
        alpha = 0.3; beta = 0.96;
        model;
          # y = z*k^alpha;
          1/c = beta*alpha*y(+1)/k(+1)/c(+1);
          c + k(+1) = y;
          log(z) = 0.9*log(z(-1)) + e;
        end;
        initval; k = 0.2; c = 2*k; z = 1; end;
        shocks; var e = 0.02^2; end;
        """
    )
    found = solve(economy).responses("e", horizons=9)
    in_logs = 0.02 * np.convolve(0.9 ** np.arange(9), 0.3 ** np.arange(9))[:9]
    np.testing.assert_allclose(found.values["k"], 0.288 ** (1 / 0.7) * in_logs)
    assert list(found.values) == ["c", "k", "z"]
    assert found.units["k"] == "level"


def test_correlated_shocks_are_ordered_as_declared():
    solution = solve(get_economy(CYCLE, {"z": "z", "g": "log(g)"}))
    first, second = (solution.responses(x).values.iloc[0] for x in ("e_z", "e_g"))
    np.testing.assert_allclose(first, [0.007, 0.3 * 0.02])
    np.testing.assert_allclose(second, [0, np.sqrt(1 - 0.3**2) * 0.02], atol=1e-15)
    sd = moments(solution, smoothing=None).sd
    np.testing.assert_allclose(sd, [0.007 / np.sqrt(1 - 0.95**2), 0.02 / np.sqrt(1 - 0.8**2)])


def test_values_are_those_that_the_statements_leave_in_their_order():
    economy = get_economy(FILES / "sequence.mod")
    expected = {"a": 0.7, "b": 0.25, "c": 1.5, "d": -0.49 + 1.5 - 1, "s": 5}
    assert economy.defaults == pytest.approx(expected)
    solution = solve(economy)
    assert solution.steady_state["x"] == pytest.approx(0.01 * 0.25 / 0.3)
    # The covariance of 0.5 × 0.3 × 2 outlives the later change of variance.
    assert solution.responses("u").values.at[0, "x"] == pytest.approx(0.25 * 0.3 + 1.5)


def test_derived_parameters_follow_and_calibrated_ones_cannot_be_set():
    economy = get_economy(CYCLE)
    solution = solve(economy, {"rate": 8, "sd_g": 0.04})
    assert solution.parameters["beta"] == pytest.approx(1.08**-0.25)
    assert solution.steady_state["weight"] != solve(economy).steady_state["weight"]
    doubled = 2 * solve(economy, {"rate": 8}).responses("e_g").values
    np.testing.assert_allclose(solution.responses("e_g").values, doubled)
    assert economy.shocks["e_z"].description == "productivité"


@pytest.mark.parametrize(("command", "size"), [("", 2), ("steady;", 3)])
def test_a_shock_has_the_size_that_its_parameter_had_at_the_time(read, command, size):
    after = f"steady_state_model; a = 3; g = 0; y = 0; end; {command} shocks; var e; stderr a; end;"
    assert impact(read(small(after=after)), "g") == size


@pytest.mark.parametrize(
    ("entry", "bounds"),
    [
        ("a", (-np.inf, np.inf)),
        ("a, , 0, 2*rho", (0, 1)),
        ("a, 1, -Inf, 5, GAMMA_PDF, 1, 0.5", (0, 5)),
        ("a, beta_pdf, 0.5, 0.1", (0, 1)),
        ("a, uniform_pdf, , , -1, 3", (-1, 3)),
        ("a, 0.2, uniform_pdf, 0, 1/sqrt(3)", (-1, 1)),
        ("a; end; estimated_params_bounds; a, 1, 4", (1, 4)),
    ],
)
def test_estimated_params_gives_the_bounds(read, entry, bounds):
    economy = read(small(after=f"stoch_simul(order=1); estimated_params; {entry}; end;"))
    assert economy.estimated == ("a",)
    assert (economy.parameter("a").lower, economy.parameter("a").upper) == pytest.approx(bounds)
    assert economy.defaults["a"] == 2


@pytest.mark.parametrize(
    ("entry", "prior"),
    [
        ("a, 1, 0.5, 3, BETA_PDF, 1.5, 0.2, 1, 2", Prior("beta", 1.5, 0.2, 1, 2)),
        ("a, inv_gamma1_pdf, 1, inf", Prior("inv_gamma", 1, np.inf)),
        ("a, uniform_pdf, , , 1, 3", Prior("uniform", lower=1, upper=3)),
        ("a, normal_pdf, 1, 1; end; estimated_params(overwrite); a, 1, 0.5, 2", None),
        ("a, beta_pdf, 0.5, 0.9", None),
    ],
)
def test_estimated_params_gives_the_priors_and_leaves_any_value_settable(read, entry, prior):
    economy = read(small(after=f"stoch_simul(order=1); estimated_params; {entry}; end;"))
    assert economy.parameter("a").prior == prior
    assert solve(economy, {"a": 4}).parameters["a"] == 4
    assert any("sd below 0.5" in note for note in economy.notes) == ("0.9" in entry)


def test_a_parameter_without_a_value_starts_from_estimated_params(read):
    text = small(after="estimated_params; a, normal_pdf, 3, 1; end; estimation(datafile=x);")
    economy = read(text.replace("a = 2;", ""))
    assert impact(economy) == 3
    assert any("estimation is not run" in note for note in economy.notes)


def test_a_fit_recovers_the_parameters_of_a_file_through_its_observables():
    economy = get_economy(CYCLE, {"g": "100 * log(g)", "y": "100*log(y)", "c": "100 * log(c)"})
    assert economy.estimated == ("rho_g", "alpha")
    truth = solve(economy, {"rho_g": 0.9, "alpha": 0.4}).responses("e_g")
    assert truth.units["y"] == "percent"
    target = replace(truth, values=truth.values / truth.values.at[0, "g"])
    options, told = FitOptions(weights="identity"), []
    fit = fit_responses(
        economy, target, shock="e_g", options=options, progress=lambda *x: told.append(x)
    )
    count = len(fit.estimate.starts)
    assert [done for done, _ in told] == list(range(count + 1))
    assert told[-1] == (count, count)
    np.testing.assert_allclose(fit.estimate.table["estimate"], [0.9, 0.4], atol=1e-6)


def test_an_observable_may_have_lags_and_steady_states(read):
    economy = read(small(), {"dy": "y - y(-1)", "gap": "(1 + y)**2 - STEADY_STATE(y)"})
    found = solve(economy).responses("e", horizons=3).values
    np.testing.assert_allclose(found, [[2, 4], [-1, 2], [-0.5, 1]])


@pytest.mark.parametrize("formula", ["100 * log(Y)", "__import__('os')", "a", "", "y;"])
def test_a_wrong_observable_lists_the_variables(read, formula):
    with pytest.raises(InputError, match=r"The observable y .* test.mod: g, y"):
        read(small(), {"y": formula})


def test_only_a_model_file_takes_observables():
    with pytest.raises(InputError, match="states its own observables"):
        get_economy("two-country", {"y": "y"})


def test_a_wrong_steady_state_block_names_the_equation(read):
    text = small(equation="[name='output'] y = 1 + g;", after="steady_state_model; g=0; y=2; end;")
    with pytest.raises(NoSteadyState, match="'output'"):
        solve(read(text))


def test_a_variable_left_out_of_initval_is_named(read):
    with pytest.raises(NoSteadyState, match=r"the equation '2' .* at g = 0, y = 0"):
        solve(read(small(equation="log(y) = g;")))


def test_what_is_skipped_is_listed_and_never_run(read, tmp_path):
    before = (
        f"system('touch {tmp_path}/ran'); write_latex_dynamic_model;\nwrite_latex_static_model;"
    )
    economy = read(small(before=before, after="stoch_simul; a = 5;"))
    assert impact(economy) == 2
    assert not (tmp_path / "ran").exists()
    assert economy.notes == (
        "Skipped in test.mod: MATLAB (line 3), write_latex_static_model (line 4).",
        "test.mod, line 10: with no order given, Dynare solves to second order. These results "
        "are of first order.",
        "test.mod, line 10: the commands after this stoch_simul are skipped.",
    )


@pytest.mark.parametrize(
    ("part", "text", "message"),
    [
        ("equation", "y = a*G;", "line 6: G is not declared"),
        ("equation", "y = a g;", "line 6: `g` is not understood"),
        ("equation", "y = a*\n/* two\nlines */ (g + ]);", "line 8: `]"),
        ("equation", "y = (a*g;", "line 6: .* ends too soon"),
        ("equation", "y = a(1 - g);", "line 6: .* needs a whole number"),
        ("equation", "y = mine(g);", "line 6: .* mine.m beside"),
        ("equation", "y = g(-999);", "line 6: .* limit of 200"),
        ("equation", "y = g*log(-1);", "line 6: .* not a real number"),
        ("equation", "y = max(g);", "line 6: max takes 2"),
        ("equation", "y = " + "-(" * 500 + "g" + ")" * 500 + ";", "line 6: .* nested"),
        ("equation", "[mcp='y>0'] y = g;", "line 6: occasional constraints"),
        ("equation", "y = g; y = 2*g;", "line 4: .* 3 equations for 2"),
        ("equation", "[static] y = 0; [dynamic] y = g;", "line 6: .* cannot use .static"),
        ("before", "var x", "line 4: model cannot be a name"),
        ("before", "var x;", "line 3: x is in no equation"),
        ("before", "parameters y;", "line 3: y is declared twice"),
        ("before", "var(deflator=g) x;", "line 3: deflators"),
        ("before", "a = 3 rho = 1;", "line 3: `rho = 1` is not understood"),
        ("before", "y = 3;", "line 3: y is not a parameter"),
        ("before", "/* open", "line 3: this comment is never closed"),
        ("before", "V = eye(2);\na = V(1, 1);", "line 7: .* a has no value, since .* line 4"),
        ("before", "x = 1;\nx(2) = 3;\na = x;", "line 8: .* line 4 computes x in MATLAB"),
        (
            "before",
            "x = 1;\nload values\na = x;",
            "line 8: .* line 4 loads values.mat, which is not",
        ),
        ("before", "if rho > 1\na = 3;\nend", "line 8: .* line 4 sets a by MATLAB"),
        ("before", "x = 1; if rho > 1, x = 2; end\na = x;", "line 7: .* line 3 computes x"),
        ("before", "a = log(-1);", "line 6: .* no finite, real value"),
        ("before", "x = 1; a = 3;", "line 3: .* does not set the parameter a"),
        ("before", "M_.params(2) = 3;", "line 3: .* may change the model"),
        ("before", "eval('a = 3');", "line 3: .* may change the model"),
        ("before", "options_.loglinear = 1;", "line 3: .* may change the model"),
        ("before", "error('choose a case')", "line 3: the file stops itself"),
        ("after", "for k = 1:2\nset_param_value('a', k);\nstoch_simul;\nend", "line 6: .* line 10"),
        ("after", "if 0\nshocks; var e = 4; end;\nend", "line 10: shocks is inside"),
        ("after", "shock;\nend;", "line 9: this MATLAB code may change"),
        ("after", "shock(1);\nend;", "line 10: this `end` closes nothing"),
        ("after", "shocks; var e = -1; end;", "line 9: the variance of e is negative"),
        ("after", "shocks; var u = 1; end;", "line 9: u is not declared"),
        ("after", "shocks; var e = 1;", "line 9: the shocks block is never closed"),
        ("after", "steady\na = 3;", "line 10: `= 3` is not understood"),
        ("after", "steady_state_model; a = a/2; end;", "line 9: a changes each time"),
        ("after", "steady_state_model; a = f(rho); end;", "line 9: .* calibrated by MATLAB"),
        ("after", "stoch_simul(order=2);", "line 9: this asks for order 2"),
        ("after", "stoch_simul(order=1, relative_irf);", "line 9: the option relative_irf"),
        ("after", "estimation(datafile=x); stoch_simul;", "line 9: .* rest on this estimation"),
        ("after", "stoch_simul(order=1); discretionary_policy;", "line 9: .* discretion"),
        ("after", "endval; e = 1; end;", "line 9: .* perfect foresight"),
        ("after", "estimated_params; a, 1, 2, 0; end;", "line 9: the bounds of a"),
        ("before", "@#if x\n@#endif", "line 3: the macro variable x has no value"),
        ("before", "@#if 1", "line 3: @#if has no @#endif"),
        ("before", "@#endfor", "line 3: @#endfor belongs to no @#for"),
        ("before", '@#include "absent.inc"', "line 3: there is no file absent.inc"),
        ("before", '@#include "test.mod"', "line 3: .* limit of 20"),
        ("before", "@#for k in 1:1e12\n@#endfor", "line 3: .* limit of 1,000,000 steps"),
        (
            "before",
            '@#define s = "a"\n@#for k in 1:99\n@#define s = s+s\n@#endfor',
            "line 5: .* limit",
        ),
        ("before", "@#define f(x) = f(x)\n@{f(1)}", "line 4: .* call themselves"),
        ("before", '@#error "no case"', "line 3: the file stops itself with: no case"),
    ],
    ids=lambda x: x[:30],
)
def test_what_is_not_understood_is_refused_with_its_place(read, part, text, message):
    with pytest.raises(InputError, match=f"^test.mod, ({message})"):
        read(small(**{part: text}))


def test_a_script_that_changes_the_model_is_refused(read):
    with pytest.raises(InputError, match=r"line 3: tune\.m changes the model"):
        read(small(before="tune"), tune_m="set_param_value('a', 3)")


def test_macros_write_the_model_and_includes_are_listed(read):
    economy = get_economy(FILES / "regions.mod")
    assert [path.name for path in economy.files] == ["regions.mod", "region.inc"]
    assert economy.defaults["link_east_north"] == pytest.approx(4 / 60)
    assert len(economy.defaults) == 6
    assert solve(economy).policy().at["y_east", "y_east(-3)"] == pytest.approx(0.1)
    with pytest.raises(InputError, match=r"^part\.inc, line 2: b is not declared"):
        read(small(equation='@#include "part.inc"'), part_inc="\ny = b;")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_encodings_and_line_ends(tmp_path, encoding, newline):
    text = CYCLE.read_text("latin-1").replace("\n", newline)
    (tmp_path / "saved.MOD").write_bytes(text.encode(encoding))
    found, known = get_economy(tmp_path / "saved.MOD"), get_economy(CYCLE)
    assert (found.defaults, found.equations) == (known.defaults, known.equations)
    assert found.shocks["e_z"].description == "productivité"


def test_a_copy_in_a_worker_finds_the_same_derivatives():
    economy = get_economy(CYCLE)
    copy = pickle.loads(pickle.dumps(economy))
    assert solve(copy)._linear.derivatives is solve(economy)._linear.derivatives


@pytest.mark.parametrize("path", MODELS, ids=lambda path: path.stem)
def test_damaged_files_give_only_clear_errors(tmp_path, path):
    shutil.copytree(FILES, tmp_path, dirs_exist_ok=True)
    rng, outcomes = random.Random(path.name), set()
    for _ in range(60):
        damage(tmp_path, path, rng)
        try:
            solution = solve(get_economy(tmp_path / path.name))
            for shock in solution.economy.shocks:
                assert np.isfinite(solution.responses(shock).values).all(axis=None)
            outcomes.add("solved")
        except SvarError as error:
            assert path.stem[:6] in str(error)
            outcomes.add("refused")
    assert outcomes == {"solved", "refused"}


def damage(folder, path, rng):
    """Copy a model's files to `folder`, with a few words of one dropped, swapped or added."""
    extra = [*"()[]{};,=#@$'\"%^-0\n", "/*", "@#", "@{", "end;", "1e999", "(-1)", "nan", "é"]
    sources = sorted(FILES.glob(f"{path.stem[:6]}*"))
    chosen = rng.choice(sources)
    for source in sources:
        words = re.findall(r"\w+|\s+|.", source.read_text("latin-1"))
        for _ in range(rng.randint(1, 2) if source == chosen else 0):
            at = rng.randrange(len(words))
            words[at : at + rng.randint(0, 2)] = [
                rng.choice(["", rng.choice(words), rng.choice(extra)])
            ]
        (folder / source.name).write_text("".join(words), "latin-1")
