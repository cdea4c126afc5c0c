"""Time and memory, as every benchmark takes them."""

import subprocess
import sys
import time
import tracemalloc
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import psutil

DEEPHABITS = ("-c", "import sys, pipeline; sys.exit(pipeline.main())")


def timed(work: Callable[[], Any]) -> tuple[float, Any]:
    start = time.perf_counter()
    result = work()
    return time.perf_counter() - start, result


def peak_megabytes(work: Callable[[], Any]) -> float:
    """The most memory allocated at once, arrays included, beyond what was already held."""
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def resident_megabytes(process: psutil.Process) -> float:
    """Of the process and its workers; pages that they share are counted for each."""
    total = 0
    with suppress(psutil.Error):
        for each in [process, *process.children(recursive=True)]:
            total += each.memory_info().rss
    return total / 1e6


def run_python(arguments: list[str], folder: str) -> tuple[float, float]:
    """The seconds and the peak resident megabytes of a new Python process."""
    start, peak = time.perf_counter(), 0.0
    command = [sys.executable, *arguments]
    quiet = subprocess.DEVNULL
    with psutil.Popen(command, cwd=folder, stdout=quiet, stderr=quiet) as process:
        while process.poll() is None:
            peak = max(peak, resident_megabytes(process))
            time.sleep(0.005 if time.perf_counter() < start + 2 else 0.05)
    if process.returncode:
        raise SystemExit(f"{' '.join(arguments)} ended with status {process.returncode}.")
    return time.perf_counter() - start, peak
