"""Dynare, on exported and on written files, is the witness for the solver, reader and export."""

import re
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest
from scipy.io import loadmat

from model import ECONOMIES, get_economy, moments, solve, solve_scenario, to_dynare
from svar import InputError
from tests.model.language.dynare.examples import AWKWARD, FILES, MODELS, SCENARIOS

pytestmark = pytest.mark.dynare

DYNARE = Path("/usr/lib/dynare/matlab")
EXAMPLES = Path("/usr/share/doc/dynare/examples")
HORIZONS = 21

VARIANTS = {
    "superficial": ("two-country", {"deep": 0}),
    "home_bias": ("two-country", {"omega": 0.7, "rho": 0.85, "sigma": 2}),
    "unequal_habits": ("pricing-to-habits", {"theta_c_a": 0.7, "theta_g_b_foreign": 0.3}),
    "closed_superficial": ("closed-economy", {"deep": 0}),
    "asset_nonseparable": ("asset-pricing", {"xi": 2, "separable": 0}),
    "asset_superficial": ("asset-pricing", {"theta_deep": 0}),
    "sticky_superficial": ("sticky-price", {"theta_deep": 0, "xi": 2}),
    "lifestyle_no_habits": ("lifestyle", {"chi": 0}),
    "lifestyle_persistent": ("lifestyle", {"chi": 0.8, "persistence": 0.7}),
}
CASES = {name.replace("-", "_"): (name, {}) for name in ECONOMIES} | VARIANTS

STATED = {**ECONOMIES, **AWKWARD}
CASES |= {f"awkward_{name}": (name, {}) for name in AWKWARD}

SCRIPT = """
addpath {dynare}
for name = {{{names}}}
  diary([name{{1}} '.txt']);
  try
    dynare(name{{1}}, 'noclearall', 'nolog');
    {results}
    save('-v7', [name{{1}} '.mat'], saved{{:}});
  catch failure
    disp(failure.message);
  end
  diary off
  clear -global
end
"""
# The file runs exactly as exported. Its own responses are to correlated shocks of one standard
# deviation, so Dynare's `irf` is called again for 0.01 in each shock alone.
SAVE_FOR_ONE_PERCENT = f"""
responses = zeros(M_.endo_nbr, {HORIZONS}, M_.exo_nbr);
for k = 1:M_.exo_nbr
  impulse = 0.01 * ((1:M_.exo_nbr)' == k);
  responses(:, :, k) = irf(M_, options_, oo_.dr, impulse, {HORIZONS}, 0, 1, 1);
end
variables = M_.endo_names; covariance = oo_.var;
saved = {{'responses', 'variables', 'covariance'}};
"""


def run_dynare(folder, cases, results):
    octave = shutil.which("octave-cli")
    if octave is None or not (DYNARE.is_dir() and EXAMPLES.is_dir()):
        pytest.fail("These tests need Dynare and Octave: apt-get install dynare dynare-doc octave")
    names = ", ".join(f"'{case}'" for case in cases)
    script = SCRIPT.format(dynare=DYNARE, names=names, results=results)
    (folder / "run_cases.m").write_text(script, encoding="utf-8")
    command = [octave, "--norc", "run_cases.m"]
    subprocess.run(command, cwd=folder, capture_output=True, check=True, timeout=1200)


def saved_by(folder, case):
    saved = folder / f"{case}.mat"
    assert saved.exists(), (folder / f"{case}.txt").read_text(encoding="utf-8")[-1500:]
    return saved


@pytest.fixture(scope="module")
def witness(tmp_path_factory):
    """Our solution and Dynare's results for a case; one Octave process runs them all."""
    folder = tmp_path_factory.mktemp("dynare")
    solutions = {case: solve(STATED[name], changes) for case, (name, changes) in CASES.items()}
    for case, solution in solutions.items():
        (folder / f"{case}.mod").write_text(to_dynare(solution), encoding="utf-8")
    run_dynare(folder, CASES, SAVE_FOR_ONE_PERCENT)

    def results(case):
        found = loadmat(saved_by(folder, case))
        found["variables"] = [cell.item() for cell in found["variables"].ravel()]
        return solutions[case], found

    return results


@pytest.mark.parametrize(
    ("case", "shock"),
    [(case, shock) for case, (name, _) in CASES.items() for shock in STATED[name].shocks],
)
def test_dynare_gives_our_responses(witness, case, shock):
    solution, dynare = witness(case)
    ours = solution.responses(shock, horizons=HORIZONS).values
    rows = [k for k, name in enumerate(dynare["variables"]) if name.startswith("obs_")]
    position = list(solution.economy.shocks).index(shock)
    theirs = np.atleast_3d(dynare["responses"])[rows[-ours.shape[1] :], :, position]
    assert np.abs(theirs).max() > 0.01
    np.testing.assert_allclose(ours, theirs.T, rtol=0, atol=1e-8)


@pytest.mark.parametrize("case", CASES)
def test_dynare_gives_our_filtered_moments(witness, case):
    solution, dynare = witness(case)
    ours = moments(solution)
    covariance = ours.correlation.fillna(0) * np.outer(ours.sd, ours.sd)
    # Dynare integrates the spectrum on a grid of 512 frequencies; ours is exact.
    np.testing.assert_allclose(
        covariance, dynare["covariance"], rtol=0, atol=1e-7 * ours.sd.max() ** 2
    )


READ = ["agtrend", "bkk", "example1", "example2", "example3", "Gali_2015", "NK_baseline"]
READ += [path.stem for path in MODELS]
SOLVES = re.compile(rb"^\s*stoch_simul\b[^;]*;", re.MULTILINE)
SAVE_RESULTS = "irfs = oo_.irfs; covariance = oo_.var; saved = {'irfs', 'covariance'};"


@pytest.fixture(scope="module")
def read_by_dynare(tmp_path_factory):
    """A folder of results at each file's first stoch_simul: of first order, for all variables."""
    folder = tmp_path_factory.mktemp("read")
    for source in (EXAMPLES, FILES):
        shutil.copytree(source, folder, dirs_exist_ok=True)
    for name in READ:
        text = (folder / f"{name}.mod").read_bytes()
        first = SOLVES.search(text)
        logs = ", loglinear" if b"loglinear" in first[0] else ""
        command = f"stoch_simul(order=1, irf={HORIZONS}, nograph, irf_plot_threshold=0{logs});"
        # Dynare's own tolerance leaves its steady states right to five digits only.
        exact = b"options_.solve_tolf = 1e-12;\noptions_.dynatol.f = 1e-12;\n"
        (folder / f"{name}.mod").write_bytes(exact + text[: first.start()] + command.encode())
    run_dynare(folder, READ, SAVE_RESULTS)
    return folder


@pytest.mark.parametrize("name", READ)
def test_a_file_gives_dynares_responses_and_moments(read_by_dynare, name):
    dynare = loadmat(saved_by(read_by_dynare, name), simplify_cells=True)
    path = FILES / f"{name}.mod"
    solution = solve(get_economy(path if path.exists() else EXAMPLES / path.name))
    ours = {
        f"{variable}_{shock}": values
        for shock in solution.economy.shocks
        for variable, values in solution.responses(shock, horizons=HORIZONS).values.items()
    }
    assert len(dynare["irfs"]) >= len(solution.economy.variables)
    for label, theirs in dynare["irfs"].items():
        np.testing.assert_allclose(ours[label], theirs, rtol=0, atol=1e-8, err_msg=label)
    found = moments(solution, smoothing=None)
    finite = np.isfinite(dynare["covariance"].diagonal())
    covariance = (found.correlation.fillna(0) * np.outer(found.sd, found.sd)).loc[finite, finite]
    theirs = dynare["covariance"][np.ix_(finite, finite)]
    np.testing.assert_allclose(covariance, theirs, rtol=1e-6, atol=1e-9 * theirs.max())


SIMULATED = [*sorted(SCENARIOS.glob("*.mod")), EXAMPLES / "Occbin_example.mod"]
SAVE_PATH = """
if isfield(oo_, 'occbin') && isfield(oo_.occbin, 'simul')
  levels = oo_.occbin.simul.piecewise;
else
  levels = oo_.endo_simul(:, M_.maximum_lag + (1:options_.periods))';
end
levels = levels(:, 1:M_.orig_endo_nbr); saved = {'levels'};
"""


@pytest.fixture(scope="module")
def simulated_by_dynare(tmp_path_factory):
    folder = tmp_path_factory.mktemp("simulated")
    for path in SIMULATED:
        (folder / path.name).write_bytes(re.sub(rb"occbin_graph.*;", b"", path.read_bytes()))
    run_dynare(folder, [path.stem for path in SIMULATED], SAVE_PATH)
    return folder


@pytest.mark.parametrize("path", SIMULATED, ids=lambda path: path.stem)
def test_a_scenario_is_dynares_path(simulated_by_dynare, path):
    theirs = loadmat(saved_by(simulated_by_dynare, path.stem))["levels"]
    ours = solve_scenario(solve(get_economy(path)))
    np.testing.assert_allclose(ours.values, theirs, rtol=0, atol=1e-8)
    assert len(ours.binding.drop_duplicates()) > ours.binding.shape[1]


@pytest.mark.parametrize(
    ("name", "reason"),
    [
        ("fs2000_nonstationary", "trending variables"),
        ("ramst", "perfect foresight"),
    ],
)
def test_the_examples_beyond_us_are_refused(name, reason):
    with pytest.raises(InputError, match=rf"{name}.mod, line \d+: .*{reason}"):
        get_economy(EXAMPLES / f"{name}.mod")
