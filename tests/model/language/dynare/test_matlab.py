"""Values that a file takes from MATLAB: saved files and its functions."""

import io

import numpy as np
import pytest
from scipy import special, stats
from scipy.io import savemat

from model import solve
from svar import InputError
from tests.model.language.dynare.examples import small
from tests.model.language.dynare.test_reader import impact

TABLE = "% two rows\n3, 4\n5 6e0\n"


def mat(**held):
    savemat(file := io.BytesIO(), held)
    return file.getvalue()


SAVED = {
    "kept": mat(a=7.0, rho=0.9, V=[[3.0, 4], [5, 6]], s={"x": 8.0}, n=np.int32(3)),
    "results": mat(M_={"params": [0.1, 1]}, x=9.0),
    "complex": mat(x=1 + 2j),
    # The number is of a type that does not exist, on which SciPy's own process dies.
    "damaged": mat(x=9.0)[:-16] + bytes([0, 0, 0, 0, 8, 0, 0, 0]) + bytes(8),
}


@pytest.fixture(autouse=True)
def saved(tmp_path):
    for name, content in SAVED.items():
        (tmp_path / f"{name}.mat").write_bytes(content)


@pytest.mark.parametrize(
    ("text", "value", "file"),
    [
        ("load kept;\nset_param_value('a', a);", 7, "kept.mat"),
        ("load kept;\na = 2*a;", 4, "kept.mat"),
        ("load('kept.mat', 'V')\na = V(1, 2);", 4, "kept.mat"),
        ("load kept.mat\na = V(2);", 5, "kept.mat"),
        ("r = load('kept');\nset_param_value('a', r.s.x + r.V(4));", 14, "kept.mat"),
        ("load kept\nW = V;\nV = 0;\na = W(2);", 5, "kept.mat"),
        ("load results x\na = x;", 9, "results.mat"),
        ("load table.txt;\na = table(3);", 4, "table.txt"),
        ("x = load('table.txt');\na = x(2, 1);", 5, "table.txt"),
    ],
)
def test_load_gives_values_to_matlab_alone_and_its_file_is_listed(read, text, value, file):
    economy = read(small(before=text), table_txt=TABLE)
    assert economy.defaults == {"rho": 0.5, "a": value}
    assert [x.name for x in economy.files] == ["test.mod", file]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("load absent\nset_param_value('a', b);", "loads absent.mat, which is not beside"),
        ("load damaged\na = x;", "damaged.mat, which is damaged"),
        ("load complex\na = x;", "complex.mat, which is .* not real numbers"),
        ("load words.txt\na = words(1);", "not a table of numbers"),
        ("load results", "holds Dynare's M_"),
        ("load kept\na = V(5);", "no fixed element of V, which is 2 by 2"),
        ("load kept\na = V;", "not one real number"),
        ("load kept\na = n/2;", "not one real number"),
        ("load kept\nV(1) = 0;\na = V(1);", "needs MATLAB"),
        ("load kept\ns.x = 0;\na = s.x;", "no value"),
        ("load kept rho\na = V(1);", "needs MATLAB"),
        ("load kept\nclear V\na = V(1);", "needs MATLAB. Assign"),
        ("if rho > 1, load kept, end\na = V(1);", "line 3 is not followed"),
        ("cd other\nload kept\na = V(1);", "after `cd`"),
        ("gamma = rand(3);\na = gamma(3);", "needs MATLAB"),
        ("v = [1 2 3];\nv(2) = 0;\na = v(2);", "needs MATLAB"),
        ("load absent\na = gamma(3);", "loads absent.mat"),
        ("load absent\nx = gamma(3);\na = x;", "loads absent.mat"),
        ("s.x = 3;\na = s;", "computes s in MATLAB"),
        ("a = norminv(2);", "no finite, real value"),
    ],
)
def test_a_value_that_is_in_doubt_is_refused_with_its_cause(read, text, message):
    with pytest.raises(InputError, match=message):
        read(small(before=text), words_txt="rho 0.5")


@pytest.mark.parametrize("path", [r"C:\dynare\5.3\matlab", "/opt/dynare/run -end"])
def test_a_path_is_text_and_not_code(read, path):
    assert impact(read(small(before=f"addpath {path}"))) == 2


@pytest.mark.parametrize(
    ("name", "shape", "function"),
    [
        ("norminv", "", stats.norm.ppf),
        ("norminv", ", 1, 2", stats.norm(1, 2).ppf),
        ("logninv", ", 1, 2", stats.lognorm(2, scale=np.e).ppf),
        ("logncdf", ", 1, 2", stats.lognorm(2, scale=np.e).cdf),
        ("lognpdf", ", 1, 2", stats.lognorm(2, scale=np.e).pdf),
        ("erfinv", "", special.erfinv),
    ],
)
def test_distributions_serve_in_values_equations_and_steady_states(read, name, shape, function):
    value = f"{name}(0.7{shape})"
    block = f"steady_state_model; g = 0; y = {value}; end;"
    equation = f"y = {name}(0.7 + g{shape});"
    economy = read(small(before=f"a = {value};", equation=equation, after=block))
    assert economy.guess is None
    assert economy.defaults["a"] == pytest.approx(function(0.7))
    assert solve(economy).steady_state["y"] == pytest.approx(function(0.7))
    assert impact(economy) == pytest.approx((function(0.7 + 1e-6) - function(0.7 - 1e-6)) / 2e-6)


def test_gamma_is_a_function_unless_the_file_declares_it(read):
    assert impact(read(small(before="a = gamma(4);"))) == pytest.approx(6)
    economy = read(small(before="var gamma;", equation="gamma = g; y = gamma(+1);"))
    assert impact(economy) == pytest.approx(0.5)


TARGETS = """% Not the first line.
function [both, twice] = targets(x)
if nargin == 0, x = 3; end
if x > 10, x = 10; end
both = [x, x^2];
twice = 2*x;
"""


@pytest.mark.parametrize(
    ("text", "value", "at_rho_1"),
    [
        ("[v, w] = targets;\na = v(2) + w;", 15, 15),
        ("[~, w] = targets(rho);\na = w;", 1, 2),
        ("v = targets(15*rho);\na = v(1);", 7.5, 10),
        ("v = [rho 4];\nrho = 0.1;\na = v(1);", 0.5, 0.5),
        ("m = mean([rho, 2.5]);\na = m;", 1.5, 1.75),
        ("debug;\na = product(rho, 6);", 3, 6),
    ],
)
def test_vectors_and_the_modellers_own_functions_are_followed(read, text, value, at_rho_1):
    product = "function y = product(a, b)\ny = a.*b;\nend"
    economy = read(small(before=text), targets_m=TARGETS, product_m=product)
    assert economy.defaults["a"] == value
    if "rho = 0.1" not in text:
        assert solve(economy, {"rho": 1}).parameters["a"] == at_rho_1


@pytest.mark.parametrize(
    "body",
    ["y = rand;", "global z\ny = z;", "v = [eig(x), 2]; y = v(2);", "load kept\ny = x;", "z = 1;"],
)
def test_a_function_that_needs_matlab_gives_no_value(read, body):
    with pytest.raises(InputError, match="a has no value"):
        read(small(before="z = 1;\na = f(2);"), f_m=f"function y = f(x)\n{body}")


def test_a_copy_of_one_of_matlabs_functions_need_not_be_followed(read):
    copy = "function x = norminv(p)\nx = arrayfun(@quantile_of, p);"
    assert read(small(before="a = 1 + norminv(0.5);"), norminv_m=copy).defaults["a"] == 1


def test_an_external_function_in_an_equation_is_its_formula(read):
    text = small(before="external_function(name=f, nargs=2);", equation="y = f(a, g);")
    economy = read(text, f_m="function y = f(a, x)\nrate = 3*a;\ny = exp(rate*x) - 1;")
    assert solve(economy).responses("e", horizons=1).values.y[0] == pytest.approx(6)
    assert [x.name for x in economy.files] == ["test.mod", "f.m"]
    with pytest.raises(InputError, match=r"line 6: f is neither .* plain formula"):
        read(text, f_m="function y = f(a, x)\nif x > 1, y = x; else, y = a*x; end")


def test_saved_parameters_and_steady_state_are_loaded(read):
    text = small(
        before="load_params_and_steady_state('x.txt');\nb = a;\nrho = b/8;",
        equation="y^2 = 9 + a*g;",
    )
    solution = solve(read(text, x_txt="a 12\ny -3\ne 0\nother 1\n"))
    assert solution.parameters == {"a": 12, "rho": 0.25}  # MATLAB's own `a` is still 2.
    assert solution.responses("e", horizons=1).values.y[0] == pytest.approx(-2)
    with pytest.raises(InputError, match=r"line 3: x\.txt must hold a name and a number"):
        read(text, x_txt="a = 12")


def test_a_prior_that_needs_matlab_leaves_the_file_usable(read):
    economy = read(small(after="estimated_params; a, gamma_pdf, f(2), 0.5, 1; end;"))
    assert economy.estimated == ("a",)
    assert "The prior of a is left out: it needs MATLAB." in economy.notes
    with pytest.raises(InputError, match="line 9: a field here needs MATLAB"):
        read(small(after="estimated_params; a, 1, f(2), 3; end;"))
