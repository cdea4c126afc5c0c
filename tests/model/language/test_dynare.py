"""Dynare, run on the exported files, is the witness for the solver, the export and the moments."""

import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest
from scipy.io import loadmat

from model import ECONOMIES, moments, solve, to_dynare

pytestmark = pytest.mark.dynare

DYNARE = Path("/usr/lib/dynare/matlab")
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

# The file runs exactly as exported. Its own responses are to correlated shocks of one standard
# deviation, so Dynare's `irf` is called again for 0.01 in each shock alone.
SCRIPT = """
addpath {dynare}
for name = {{{names}}}
  diary([name{{1}} '.txt']);
  try
    dynare(name{{1}}, 'noclearall', 'nolog');
    responses = zeros(M_.endo_nbr, {horizons}, M_.exo_nbr);
    for k = 1:M_.exo_nbr
      impulse = 0.01 * ((1:M_.exo_nbr)' == k);
      responses(:, :, k) = irf(M_, options_, oo_.dr, impulse, {horizons}, 0, 1, 1);
    end
    variables = M_.endo_names; shocks = M_.exo_names; covariance = oo_.var;
    save('-v7', [name{{1}} '.mat'], 'responses', 'variables', 'shocks', 'covariance');
  catch failure
    disp(failure.message);
  end
  diary off
  clear -global
end
"""


@pytest.fixture(scope="module")
def witness(tmp_path_factory):
    """Our solution and Dynare's results for a case; one Octave process runs them all."""
    octave = shutil.which("octave-cli")
    if octave is None or not DYNARE.is_dir():
        pytest.fail("These tests need Dynare and Octave: apt-get install dynare octave")
    folder = tmp_path_factory.mktemp("dynare")
    solutions = {case: solve(ECONOMIES[name], changes) for case, (name, changes) in CASES.items()}
    for case, solution in solutions.items():
        (folder / f"{case}.mod").write_text(to_dynare(solution), encoding="utf-8")
    names = ", ".join(f"'{case}'" for case in CASES)
    script = SCRIPT.format(dynare=DYNARE, names=names, horizons=HORIZONS)
    (folder / "run_cases.m").write_text(script, encoding="utf-8")
    subprocess.run(
        [octave, "--norc", "run_cases.m"],
        cwd=folder,
        capture_output=True,
        check=True,
        timeout=1200,
    )

    def results(case):
        saved = folder / f"{case}.mat"
        assert saved.exists(), (folder / f"{case}.txt").read_text(encoding="utf-8")[-1500:]
        found = loadmat(saved)
        for key in ("variables", "shocks"):
            found[key] = [cell.item() for cell in found[key].ravel()]
        return solutions[case], found

    return results


@pytest.mark.parametrize(
    ("case", "shock"),
    [(case, shock) for case, (name, _) in CASES.items() for shock in ECONOMIES[name].shocks],
)
def test_dynare_gives_our_responses(witness, case, shock):
    solution, dynare = witness(case)
    ours = solution.responses(shock, horizons=HORIZONS).values
    rows = [dynare["variables"].index(f"obs_{name}") for name in ours.columns]
    theirs = np.atleast_3d(dynare["responses"])[rows, :, dynare["shocks"].index(f"eps_{shock}")]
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
