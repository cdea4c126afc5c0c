"""The whole job at the default size, on a simulated panel of the paper's size."""

import tempfile
from pathlib import Path

import numpy as np

from benchmarks.known_economy import PAPER
from benchmarks.measure import DEEPHABITS, run_python

RUNS = ("run", "run --all", "run --all --jobs 2")


def results(folder: Path) -> dict[Path, bytes]:
    return {path.relative_to(folder): path.read_bytes() for path in folder.glob("*/*.csv")}


def main() -> None:
    print("| Command | Seconds | Peak MB, workers included |\n|---|--:|--:|")
    with tempfile.TemporaryDirectory() as folder:
        panel = PAPER.panel(np.random.default_rng(0)).rename_axis(["country", "quarter"])
        panel.to_csv(Path(folder, "panel.csv"))
        for number, command in enumerate(RUNS):
            arguments = [*DEEPHABITS, *command.split(), "--data", "panel.csv", "--out", str(number)]
            seconds, peak = run_python(arguments, folder)
            print(f"| `deephabits {command}` | {seconds:.0f} | {peak:.0f} |", flush=True)
        serial, parallel = results(Path(folder, "1")), results(Path(folder, "2"))
    if not serial or serial != parallel:
        raise SystemExit("One process and two gave different results.")
    print(f"\nOne process and two write the same {len(serial)} CSV files, byte for byte.")


if __name__ == "__main__":
    main()
