import shlex
from typing import NamedTuple

import pandas as pd
import pytest

import data
from pipeline import main

ECONOMY = """
from model import Economy, Parameter, Shock

ECONOMY = Economy(
    name="toy",
    parameters={"rho": Parameter(0.5, lower=0, upper=0.99), "slope": Parameter(1, "", -3, 3)},
    shocks={"g": Shock(0.01)},
    equations=lambda v, p, e: {"g": (v.g, p.rho * v.g(-1) + e.g), "y": (v.y, p.slope * v.g)},
    steady_state=lambda p: {"g": 0.0, "y": 0.0},
    observables=lambda v, p: {"g": v.g, "y": v.y},
    estimated=("rho", "slope"),
)
"""


class Printed(NamedTuple):
    out: str
    err: str

    @property
    def ran(self):
        return [line.split(":")[0] for line in self.err.splitlines() if line.endswith(": running")]


@pytest.fixture
def cli(tmp_path, monkeypatch, capsys):
    """Run a command in this process, from an empty folder, and check its exit status."""
    monkeypatch.chdir(tmp_path)

    def run(line, *arguments, status=0):
        returned = main([*shlex.split(line), *map(str, arguments)])
        printed = Printed(*capsys.readouterr())
        assert returned == status, printed.err
        return printed

    return run


@pytest.fixture
def panel(tmp_path):
    """`panel.csv` in the working folder: the sample, as a file of the user's own."""
    path = tmp_path / "panel.csv"
    pd.read_csv(data.SAMPLE_PATH).to_csv(path, index=False)
    return path


@pytest.fixture
def own_economy(tmp_path):
    """`model.py` in the working folder: spending is an AR(1), and output a multiple of it."""
    path = tmp_path / "model.py"
    path.write_text(ECONOMY, encoding="utf-8")
    return path
