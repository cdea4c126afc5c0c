"""The commands beside those of the last release, with default flags.

    python -m benchmarks.whole_run [PANEL.csv]

Without that panel, which is not shipped, a simulated one of four countries stands in.
"""

import io
import subprocess
import sys
import tarfile
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.known_economy import PAPER, REAL
from benchmarks.measure import DEEPHABITS, run_python

RELEASE = "ffb04fc"
ROOT = Path(__file__).parents[1]
FOUR = "--countries AUS,CAN,GBR,USA --start 1975Q1 --end 2005Q4"
ROUNDS = 3
# The rows' keys, the column, and how far the two may differ: a search has its tolerance, and
# 1,000 draws four times their error. The release took one share of GDP for every trend's sample.
ANSWERS = {
    "svar/irf.csv": (["variable", "horizon"], "response", 1e-8),
    "fit/estimates.csv": (["parameter"], "estimate", 1e-4),
    "nickell/bias.csv": (["variable", "horizon"], "bias_in_se", 0.16),
    "robustness/specifications.csv": (["specification"], "multiplier", 2e-3),
}


def unpack_release(folder: Path) -> tuple[str, str]:
    """Python's arguments that run the release's command line."""
    archive = subprocess.check_output(["git", "archive", RELEASE], cwd=ROOT)
    with tarfile.open(fileobj=io.BytesIO(archive)) as files:
        files.extractall(folder, filter="data")
    return "-c", f"import sys; sys.path.insert(0, {str(folder)!r}); {DEEPHABITS[1]}"


def studies(folder: Path) -> dict[str, list[str]]:
    real = Path(sys.argv[1]).resolve() if sys.argv[1:] else REAL
    if real.is_file():
        every = ["--data", str(real)]
        return {"sample": [], "four countries": [*every, *FOUR.split()], "all countries": every}
    print("The four countries are simulated.\n")
    panel = PAPER.panel(np.random.default_rng(0)).rename_axis(["country", "quarter"])
    panel.to_csv(folder / "panel.csv")
    return {"sample": [], "four countries": ["--data", "panel.csv"]}


def require_same_answers(theirs: Path, several: Path, one: Path) -> int:
    for name, (keys, column, tolerance) in ANSWERS.items():
        old, new = (pd.read_csv(out / name, index_col=keys)[column] for out in (theirs, several))
        if not np.allclose(old, new[old.index], rtol=0, atol=tolerance, equal_nan=True):
            raise SystemExit(f"{name} differs from the release's.")
    first, second = (
        {x.relative_to(out): x.read_bytes() for x in out.glob("*/*.csv")} for out in (several, one)
    )
    if not first or first != second:
        raise SystemExit("One process and several gave different results.")
    return len(first)


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        programs, flags = (unpack_release(folder / "release"), DEEPHABITS), studies(folder)

        def row(command: str, study: str, rounds: int) -> list[Path]:
            """Interleaved, so that a busy moment slows both alike. Gives the last workspaces."""
            found = []
            for _ in range(rounds):
                outs = [Path(tempfile.mkdtemp(dir=folder)) for _ in programs]
                lines = [[*command.split(), *flags[study], "--out", str(out)] for out in outs]
                found.append(
                    [run_python([*x, *line], name) for x, line in zip(programs, lines, strict=True)]
                )
            theirs, ours = np.median(found, axis=0)
            times = f"{theirs[0]:.1f} | {ours[0]:.1f} | {theirs[0] / ours[0]:.1f}×"
            memory = f"{theirs[1]:.0f} and {ours[1]:.0f}"
            print(f"| `{command}` | {study} | {times} | {memory} |", flush=True)
            return outs

        print(f"| Command | Data | {RELEASE}, s | Now, s | Ratio | Peak MB, workers included |")
        print("|---|---|--:|--:|--:|--:|")
        for study in flags:
            row("run", study, ROUNDS)
        theirs, several = row("run --all", "four countries", 1)
        one = row("run --all --jobs 1", "four countries", 1)[1]
        count = require_same_answers(theirs, several, one)
    print(f"\nThe answers agree. One process and several write the same {count} CSV files.")


if __name__ == "__main__":
    main()
