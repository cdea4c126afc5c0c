"""How long the commands with nothing to compute take, beside importing pandas and statsmodels."""

import tempfile
from pathlib import Path

import numpy as np

from benchmarks.measure import DEEPHABITS, run_python

REPEATS = 7
PEER = "import pandas, statsmodels.api"
COMMANDS = {
    f'python -c "{PEER}"': ["-c", PEER],
    "deephabits --help": [*DEEPHABITS, "--help"],
    "deephabits status": [*DEEPHABITS, "status"],
    "deephabits run": [*DEEPHABITS, "run"],
}


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        run_python([*DEEPHABITS, "run", "--draws", "100"], folder)
        report = Path(folder, "output", "report.pdf")
        written = report.stat().st_mtime_ns
        # Interleaved, so that a busy moment slows every row alike.
        rounds = [[run_python(each, folder) for each in COMMANDS.values()] for _ in range(REPEATS)]
        if report.stat().st_mtime_ns != written:
            raise SystemExit("A stage was stale, so this did not measure start-up.")
    medians = np.median(rounds, axis=0)
    print("| Command, with nothing stale | Seconds | Time over the peer's | Peak MB |")
    print("|---|--:|--:|--:|")
    for name, (seconds, peak) in zip(COMMANDS, medians, strict=True):
        print(f"| `{name}` | {seconds:.2f} | {seconds / medians[0, 0]:.2f} | {peak:.0f} |")
    print(f"\nMedians of {REPEATS} rounds.")


if __name__ == "__main__":
    main()
