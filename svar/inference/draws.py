"""Work in ordered, seeded chunks, on any `concurrent.futures` executor or none."""

import math
import sys
import zlib
from collections.abc import Callable, Iterable
from concurrent.futures import Executor, as_completed
from dataclasses import dataclass, field, replace
from functools import lru_cache, partial
from itertools import count
from typing import Any, TypeVar

import numpy as np
from threadpoolctl import ThreadpoolController

from svar.errors import require_count

Task = TypeVar("Task")
Result = TypeVar("Result")

# Draws of a VAR per task: tens of milliseconds, well above the cost of sending it to a worker.
CHUNK = 500


@dataclass(frozen=True)
class Workers:
    """Where work runs (in this process if `executor` is None), and who hears `(done, total)`."""

    executor: Executor | None = None
    progress: Callable[[int, int], None] | None = None

    def map(self, work: Callable[[Task], Result], tasks: Iterable[Task]) -> list[Result]:
        """`[work(task) for task in tasks]`, with BLAS held to one thread inside `work`."""
        pending = list(tasks)
        report = self.progress or (lambda done, total: None)
        report(0, len(pending))
        if self.executor is None:
            results = []
            for task in pending:
                results.append(_on_one_thread(work, task))
                report(len(results), len(pending))
            return results
        futures = []
        # Threads share one limit: holding it here stops a finished task lifting it for the rest.
        with _one_thread():
            try:
                for task in pending:
                    futures.append(self.executor.submit(_on_one_thread, work, task))
                for done, future in enumerate(as_completed(futures), start=1):
                    future.result()
                    report(done, len(pending))
            except BaseException:
                for future in futures:
                    future.cancel()
                raise
        return [future.result() for future in futures]


@dataclass(frozen=True)
class Draws:
    """How many random draws to make, from which seed, and where.

    With `as_needed`, `count` is only the most: each figure takes as many as it needs.
    """

    count: int = 10_000
    seed: int = 0
    workers: Workers = field(default_factory=Workers)
    as_needed: bool = False

    def __post_init__(self) -> None:
        require_count("draws", self.count)
        require_count("seed", self.seed, least=0)

    def needing(self, count: int) -> "Draws":
        """For a figure that is known to need no more than `count`."""
        return replace(self, count=min(self.count, count)) if self.as_needed else self

    def map(
        self,
        work: Callable[[np.random.Generator, int], Result],
        *,
        stream: str,
        chunk: int,
        needed: Callable[[list[Result]], float] | None = None,
    ) -> list[Result]:
        """`work(rng, n)` for each chunk of n <= `chunk` draws, in order.

        A chunk's generator depends on the seed, the stream's name and the chunk's position
        alone, so the numbers are the same on any executor, and when a chunk is run again.
        Under `as_needed` it stops at the number of draws that the results so far say are `needed`.
        """
        require_count("chunk", chunk)
        tasks = list(enumerate(batch_sizes(self.count, chunk)))
        seeded = partial(_seeded, work, self.seed, zlib.crc32(stream.encode()))
        if not (self.as_needed and needed):
            return self.workers.map(seeded, tasks)
        results: list[Result] = []
        while more := tasks[len(results) : math.ceil(needed(results) / chunk)]:
            results += _resumed(self.workers, len(results)).map(seeded, more)
            if len(results) == len(tasks):
                break
        return results


def _resumed(workers: Workers, before: int) -> Workers:
    if (report := workers.progress) is None:
        return workers
    return replace(workers, progress=lambda done, total: report(before + done, before + total))


def in_passes(draws: Draws, passes: int) -> Draws:
    """The same draws, with several passes over them reported as one stretch of progress."""
    report = draws.workers.progress
    if report is None:
        return draws
    begun, current = count(), 0

    def progress(done: int, total: int) -> None:
        nonlocal current
        if not done:
            current = next(begun)
        report(100 * current + 100 * done // total, 100 * passes)

    return replace(draws, workers=replace(draws.workers, progress=progress))


def batch_sizes(total: int, most: int) -> list[int]:
    return [min(most, total - done) for done in range(0, total, most)]


def cache_batch(cells: int) -> int:
    """How many draws of this size to work on at once: about what the cache holds."""
    return max(32, 100_000 // cells)


def _seeded(
    work: Callable[[np.random.Generator, int], Result],
    seed: int,
    stream: int,
    task: tuple[int, int],
) -> Result:
    position, size = task
    sequence = np.random.SeedSequence(seed, spawn_key=(stream, position))
    return work(np.random.Generator(np.random.SFC64(sequence)), size)


def _on_one_thread(work: Callable[[Task], Result], task: Task) -> Result:
    with _one_thread():
        return work(task)


def _one_thread() -> Any:
    return _controller(len(sys.modules)).limit(limits=1, user_api="blas")


@lru_cache(maxsize=1)
def _controller(modules_loaded: int) -> ThreadpoolController:
    """Finding the BLAS libraries takes milliseconds, and only an import can add one."""
    return ThreadpoolController()
