from dataclasses import replace

import numpy as np
import pytest
import sympy

from model import ECONOMIES, equation_lines, get_economy, moments, solve, to_dynare
from svar import InputError
from tests.model.language.dynare.examples import AWKWARD, MODELS
from tests.model.toys import GROWTH, driven


@pytest.mark.parametrize(
    "economy",
    [*AWKWARD.values(), ECONOMIES["two-country"], ECONOMIES["asset-pricing"]],
    ids=lambda x: x.name,
)
def test_an_exported_economy_reads_back_to_its_responses_for_one_deviation(read, economy):
    ours = solve(economy)
    back = solve(read(to_dynare(ours)))
    for (name, shock), written in zip(economy.shocks.items(), back.economy.shocks, strict=True):
        expected = ours.responses(name).values * economy.defaults.get(shock.sd, shock.sd) / 0.01
        found = back.responses(written).values.iloc[:, -expected.shape[1] :]
        np.testing.assert_allclose(found, expected, atol=1e-9)


@pytest.mark.parametrize("path", MODELS, ids=lambda path: path.stem)
def test_an_exported_model_file_reads_back_to_the_same_results(read, path):
    ours = solve(get_economy(path))
    back, names = solve(read(to_dynare(ours))), list(ours.economy.variables)
    written = [f"obs_{x}" for x in names] if path.stem == "outside" else names
    for shock in ours.economy.shocks:
        expected = ours.responses(shock).values
        np.testing.assert_allclose(back.responses(shock).values[written], expected, atol=1e-9)
    np.testing.assert_allclose(moments(back).sd[written], moments(ours).sd, rtol=1e-7)


def test_names_change_only_where_they_must():
    text = to_dynare(solve(AWKWARD["names"]))
    assert "var deflator_ g obs_p tb_y obs_p_ obs_tb_y;" in text
    assert "varexo eps_epsilon eps_end;" in text
    assert "parameters discount_ g_ss beta zeros_ x_2 deflator_ss g_ss_ " in text


def test_a_function_that_dynare_lacks_is_refused():
    economy = driven(lambda v, p: (v.y, sympy.gamma(p.rho) * v.g), 0)
    with pytest.raises(InputError, match="Dynare has no function gamma"):
        to_dynare(solve(economy))


def test_a_python_economy_is_printed_from_its_statement():
    assert equation_lines(GROWTH) == {
        "euler": "1/c = alpha*beta*y(+1)/(c(+1)*k)",
        "output": "y = k(-1)^alpha*z",
        "resources": "c + k = y",
        "technology": "log(z) = rho*log(z(-1)) + e.z",
    }
    economy = replace(driven(lambda v, p: (v.y, v.g.ss if p.rho else v.g), 0))
    assert equation_lines(economy)["output"] == "y = g.ss"
    assert equation_lines(economy, {"rho": 0})["output"] == "y = g"


def test_a_model_file_is_printed_as_it_was_written():
    lines = equation_lines(get_economy(MODELS[0]))
    assert list(lines.items())[:2] == [
        ("definition of return_next", "return_next = alpha*y(+1)/k(+1) + 1 - delta"),
        ("Euler equation", "1/c = beta*return_next/c(1)"),
    ]
    assert lines["4"] == "k(+1) - (1 - delta)*k + c + g - y = 0"
