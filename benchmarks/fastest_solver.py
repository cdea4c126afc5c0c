"""Solutions of `two-country` along a fit's path, against SymbolicDSGE, which is written in C."""

import json
import os
import subprocess
import time
from pathlib import Path

import numpy as np

import model
from model.language.printing import term_printer

PYTHON = "SYMBOLICDSGE_PYTHON"
MISSING = f"For SymbolicDSGE, set {PYTHON} to a Python 3.12 with SymbolicDSGE==2.0.0.dev11."
# Its responses are differences of two nonlinear paths, so they are linear for a small shock only.
SMALL = 1e-7


def statement(economy: model.Economy) -> dict:
    """In SymbolicDSGE's form. Prefixes keep the names clear of SymPy's own."""
    system = economy._system

    def name(symbol: object) -> str:
        kind = type(symbol).__name__
        if kind == "Variable":
            return f"v_{symbol.stem}(t{symbol.shift:+d})"
        return "shock" if kind == "Innovation" else f"p_{symbol.name}"

    text = term_printer(name)
    return {
        "variables": [f"v_{x}" for x in system.variables],
        "shocks": ["shock"],
        "equations": {
            "model": {k: f"{text(a)} = {text(b)}" for k, (a, b) in system.equations.items()},
            "observables": {f"o_{k}": text(x) for k, x in system.observables.items()},
        },
        "calibration": {
            "parameters": point(economy, {})[0],
            "shocks": {"std": {"shock": "size"}},
        },
    }


def point(economy: model.Economy, changes: dict[str, float]) -> tuple[dict, list[float]]:
    """The parameters and the steady state, which the peer is spared from computing."""
    solution = model.solve(economy, changes)
    values = {**solution.parameters, **solution.steady_state}
    parameters = {f"p_{name}": x for name, x in values.items()} | {"size": SMALL}
    return parameters, [values[name] for name in economy._system.variables]


def race(
    economy: model.Economy, path: list[dict[str, float]], horizons: int, rounds: int
) -> tuple[float, float, float]:
    """The peer's and our best seconds for one solution, and the largest gap in the responses."""
    request = json.dumps([horizons, [point(economy, changes) for changes in path]])
    command = [os.environ[PYTHON], str(Path(__file__).with_name("symbolic_dsge.py"))]
    pipe, times = subprocess.PIPE, []
    alone = os.environ | {"OPENBLAS_NUM_THREADS": "1"}
    with subprocess.Popen(command, stdin=pipe, stdout=pipe, text=True, env=alone) as peer:
        print(json.dumps(statement(economy)), file=peer.stdin)
        for _ in range(rounds):
            print(request, file=peer.stdin, flush=True)
            seconds, theirs = json.loads(peer.stdout.readline())
            start = time.process_time()
            ours = [
                model.solve(economy, at).responses("g", horizons=horizons).values for at in path
            ]
            times.append((seconds, time.process_time() - start))
    slow, fast = np.min(times, axis=0) / len(path)
    return slow, fast, np.abs(np.array(theirs) / SMALL - ours).max()
