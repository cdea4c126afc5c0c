"""A solution of `two-country`, and a fit from one start, against SymbolicDSGE and Dynare."""

import os
import shutil
import subprocess
import tempfile
from collections.abc import Callable, Mapping
from pathlib import Path

import numpy as np
import psutil
from threadpoolctl import threadpool_limits

import model
import svar
from benchmarks import fastest_solver
from benchmarks.known_economy import ECONOMY, PAPER
from benchmarks.measure import resident_megabytes, timed
from model.estimation.match import Match
from model.language.spending_rule import under_rule

DYNARE = Path("/usr/lib/dynare/matlab")
HORIZONS, POINTS, ROUNDS = 21, 100, 5
START = {"theta_c": 0.3, "theta_g": 0.3, "rho": 0.9}

# Reads horizons and parameters; prints the seconds taken, Dynare's verdict and the responses.
SERVER = """
warning off
addpath {dynare}
evalc('dynare economy noclearall nolog');
options_.qz_criterium = 1 + 1e-9;
observed = find(strncmp(M_.endo_names, 'obs_', 4));
printf('%s ', M_.param_names{{:}}); printf('\\n'); fflush(stdout);
while true
  values = fscanf(stdin, '%f', 1 + M_.param_nbr);
  if isempty(values), break, end
  M_.params = values(2:end);
  tic;
  [dr, info] = resol(0, M_, options_, oo_);
  responses = zeros(M_.endo_nbr, 1);
  if !info(1), responses = irf(M_, options_, dr, 0.01, values(1), 0, 1, 1); end
  seconds = toc;
  printf('%.17g ', seconds, info(1), responses(observed, :)); printf('\\n'); fflush(stdout);
end
"""


class Dynare:
    """An Octave process. `seconds` counts only `resol` and `irf`: we supply the steady state."""

    def __init__(self, economy: model.Economy, folder: str) -> None:
        self.economy, self.seconds, self.calls = economy, 0.0, 0
        Path(folder, "economy.mod").write_text(model.to_dynare(model.solve(economy)), "utf-8")
        Path(folder, "serve.m").write_text(SERVER.format(dynare=DYNARE))
        pipe = subprocess.PIPE
        self.process = psutil.Popen(
            ["octave-cli", "--norc", "serve.m"],
            cwd=folder,
            stdin=pipe,
            stdout=pipe,
            stderr=subprocess.DEVNULL,  # Octave complains on every exit.
            text=True,
        )
        self.names = self.process.stdout.readline().split()

    def responses(self, changes: Mapping[str, float], horizons: int) -> np.ndarray:
        values = {**self.economy.defaults, **changes}
        steady = self.economy.steady_state(model.Values(values))
        values |= {**steady, **{f"{name}_ss": value for name, value in steady.items()}}
        print(horizons, *map(values.get, self.names), "", file=self.process.stdin, flush=True)
        seconds, failed, *responses = map(float, self.process.stdout.readline().split())
        self.seconds, self.calls = self.seconds + seconds, self.calls + 1
        if failed:
            raise model.Unsolvable("Dynare finds no unique stable solution.")
        return np.reshape(responses, (horizons, -1))

    def timed(self, work: Callable[[], object]) -> tuple[float, object]:
        self.seconds, self.calls = 0.0, 0
        result = work()
        return self.seconds, result


def compare(name: str, ours: Callable, theirs: Callable, dynare: Dynare, count: int) -> None:
    rounds = [(timed(ours), dynare.timed(theirs)) for _ in range(ROUNDS)]
    fast, slow = np.min([[seconds for seconds, _ in pair] for pair in rounds], axis=0) / count
    gap = np.abs(np.subtract(*(result for _, result in rounds[0]))).max()
    row(name, "Dynare", slow, fast, gap, 1e-8 if count > 1 else 1e-4)


def row(name: str, peer: str, slow: float, fast: float, gap: float, tolerance: float) -> None:
    if gap > tolerance:
        raise SystemExit(f"{name}: the answers of {peer} differ by {gap:.1e}.")
    print(
        f"| {name} | {peer} | {slow * 1e3:.2f} | {fast * 1e3:.2f} | {slow / fast:.1f} | {gap:.0e} |"
    )


def solvable(economy: model.Economy, changes: Mapping[str, float]) -> bool:
    try:
        model.solve(economy, changes)
    except model.Unsolvable:
        return False
    return True


def main() -> None:
    if not (shutil.which("octave-cli") and DYNARE.is_dir()):
        raise SystemExit("This needs Dynare and Octave: apt-get install dynare octave")
    first, _ = timed(lambda: model.solve(ECONOMY))
    rng = np.random.default_rng(0)
    var = svar.estimate(PAPER.panel(rng))
    economy = under_rule(ECONOMY, var.first_equation)
    grid = rng.uniform([0.2, 0.2, 0.8], [0.55, 0.6, 0.99], (POINTS, 3)).tolist()
    points = [dict(zip(START, point, strict=True)) for point in grid]
    match = Match(economy, var.responses, "g", model.FitOptions())
    matched = match.options.horizons
    target = var.responses.stacked()[match.labels]
    aids = {"slopes": match.jacobian, "margins": match.margins}

    def fit(predict: Callable, **aids: Callable) -> np.ndarray:
        covariance = var.responses.covariance
        estimate = model.minimum_distance(
            predict, target, covariance, bounds=match.bounds, starts=[START], **aids
        )
        return estimate.table["estimate"].to_numpy()

    def fit_path() -> list[dict[str, float]]:
        path = []
        fit(lambda at: path.append(dict(at)) or match.predict(at), **aids)
        return [at for at in path if solvable(economy, at)]

    with tempfile.TemporaryDirectory() as folder, threadpool_limits(1):
        print("| Work | Peer | Peer, ms | Ours, ms | Times faster | Largest gap |")
        print("|---|---|--:|--:|--:|--:|")
        if fastest_solver.PYTHON in os.environ:
            slow, fast, gap = fastest_solver.race(economy, fit_path(), HORIZONS, 12 * ROUNDS)
            row("One solution along a fit's path", "SymbolicDSGE", slow, fast, gap, 1e-6)
        loading, dynare = timed(lambda: Dynare(economy, folder))
        with dynare.process:
            compare(
                "One solution, with 21 responses",
                lambda: [model.solve(economy, at).responses("g").values for at in points],
                lambda: [dynare.responses(at, HORIZONS) for at in points],
                dynare,
                POINTS,
            )
            compare(
                "A fit from one start",
                lambda: fit(match.predict, **aids),
                lambda: fit(lambda at: dynare.responses(at, matched).take(match._positions)),
                dynare,
                1,
            )
            theirs = resident_megabytes(dynare.process)
    print(
        f"\nBest of {ROUNDS} rounds. Dynare solves {dynare.calls} times in its fit. Preparing the "
        f"economy once takes Dynare {loading:.1f} s and us {first:.1f} s. Octave holds "
        f"{theirs:.0f} MB and Python {resident_megabytes(psutil.Process()):.0f} MB."
    )
    if fastest_solver.PYTHON not in os.environ:
        print(fastest_solver.MISSING)


if __name__ == "__main__":
    main()
