"""How long the commands with nothing to compute take, beside importing pandas and statsmodels."""

import statistics
import subprocess
import sys
import tempfile
import time

REPEATS = 7
PEER = "import pandas, statsmodels.api"
ENTRY = "import sys, pipeline; sys.exit(pipeline.main())"
COMMANDS = {
    f'python -c "{PEER}"': [PEER],
    "deephabits --help": [ENTRY, "--help"],
    "deephabits status": [ENTRY, "status"],
    "deephabits run": [ENTRY, "run"],
}


def timed(arguments: list[str], folder: str) -> tuple[float, bytes]:
    start = time.perf_counter()
    done = subprocess.run(
        [sys.executable, "-c", *arguments], cwd=folder, check=True, capture_output=True
    )
    return time.perf_counter() - start, done.stderr


def main() -> None:
    seconds: dict[str, list[float]] = {name: [] for name in COMMANDS}
    with tempfile.TemporaryDirectory() as folder:
        timed([ENTRY, "run", "--draws", "100"], folder)
        for _ in range(REPEATS):  # Interleaved, so that a busy moment slows every row alike.
            for name, arguments in COMMANDS.items():
                elapsed, notes = timed(arguments, folder)
                if b": running" in notes:
                    raise RuntimeError("A stage was stale, so this did not measure start-up.")
                seconds[name].append(elapsed)
    medians = {name: statistics.median(times) for name, times in seconds.items()}
    peer = next(iter(medians.values()))
    print(f"| Command, with nothing stale | Seconds (median of {REPEATS}) | Time over the peer's |")
    print("|---|---:|---:|")
    for name, median in medians.items():
        print(f"| `{name}` | {median:.2f} | {median / peer:.2f} |")


if __name__ == "__main__":
    main()
