"""Where chunks of work run: worker processes of this machine, or a Dask cluster."""

import os
import signal
import sys
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import BrokenExecutor, CancelledError, Executor, Future, ThreadPoolExecutor
from contextlib import contextmanager, suppress
from functools import partial
from multiprocessing import Pipe, resource_tracker
from typing import Any

import tenacity

from pipeline.errors import UsageError, WorkersLost
from pipeline.settings.fields import Settings
from pipeline.workspace import worker
from pipeline.workspace.graph import lacks_its_var, settings_of
from pipeline.workspace.plan import PACKAGES, product_version

_ATTEMPTS = 3
_CONNECT_SECONDS = 10
_ON_THE_VAR = {"svar", "bootstrap", "nickell", "projections", "simulate"}


@contextmanager
def open_executor(*, jobs: int | None, scheduler: str | None) -> Iterator[Executor | None]:
    """None stands for this process."""
    if scheduler:
        with _cluster(scheduler) as executor:
            yield executor
    elif (jobs := jobs or default_jobs()) > 1:
        with ProcessPool(jobs) as pool:
            yield pool
    else:
        yield None


def default_jobs() -> int:
    """A process holds up to 750 MB, so a large machine is not filled unasked."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(cores or 1, 4)


def look_ahead(executor: Executor | None, stages: Sequence[str], settings: Settings) -> None:
    """Have the processes import what these stages will need, as the first of them begins.

    What only the economies need waits until the VAR's first draws are done, and is then imported
    while the main process fits the economy.
    """
    if not isinstance(executor, ProcessPool):
        return
    coming = [stage for stage in stages if _uses_workers(stage, settings)]
    if not coming:
        return
    loaders = [worker.load_vars]
    if set(coming) - _ON_THE_VAR and stages[0] not in ("prepare", *_ON_THE_VAR):
        loaders.append(worker.load_economies)
    executor.preload(loaders)


def _uses_workers(stage: str, settings: Settings) -> bool:
    has_tasks = stage in ("robustness", "replicate") or "seed" in settings_of(stage, settings)
    return has_tasks and not lacks_its_var(stage, settings)


def _give_up(_: tenacity.RetryCallState) -> None:
    raise WorkersLost(
        "Worker processes keep dying, perhaps for lack of memory. Try a smaller --jobs."
    )


class ProcessPool(ThreadPoolExecutor):
    """Each thread waits on one of loky's processes, which start when they are first needed.

    A pool in which a process died is replaced. The lost tasks run again, which is safe because
    each carries its own seed.
    """

    def __init__(self, jobs: int) -> None:
        super().__init__(jobs)
        self._jobs, self._lock, self._closed = jobs, threading.Lock(), False
        self._pool: Any = None
        self._lifeline = Pipe(duplex=False)
        self._loaded: set[Callable[[], None]] = set()

    def preload(self, loaders: Sequence[Callable[[], None]]) -> None:
        """Start the processes, and have them run these imports. Nothing waits for that."""
        if self._loaded.issuperset(loaders):
            return
        self._loaded.update(loaders)
        # The imports take long enough that each process gets one of the tasks.
        for _ in range(self._jobs):
            self._send(partial(worker.load_ahead, loaders))

    def submit(self, fn: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Future:
        return super().submit(self._run, partial(fn, *args, **kwargs))

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        with self._lock:
            self._closed = True
            if self._pool:
                self._pool.shutdown(kill_workers=True)
            for end in self._lifeline:
                end.close()
        super().shutdown(wait, cancel_futures=True)

    @tenacity.retry(
        retry=tenacity.retry_if_exception_type(BrokenExecutor),
        stop=tenacity.stop_after_attempt(_ATTEMPTS),
        retry_error_callback=_give_up,
    )
    def _run(self, work: Callable[[], Any]) -> Any:
        return self._send(work).result()

    def _send(self, work: Callable[[], Any]) -> Future:
        # Not loky's reusable pool: there is one of those for each thread that asks.
        from loky import ProcessPoolExecutor

        with self._lock:
            if self._closed:
                raise CancelledError
            if self._pool:
                with suppress(BrokenExecutor):
                    return self._pool.submit(work)
                self._pool.shutdown(kill_workers=True)
            self._pool = ProcessPoolExecutor(
                self._jobs, initializer=worker.start, initargs=(self._lifeline[0], PACKAGES)
            )
            with _interrupts_held():  # The first task starts the processes.
                return self._pool.submit(work)


@contextmanager
def _interrupts_held() -> Iterator[None]:
    """A process that starts now inherits this, so Ctrl-C cannot make it print a traceback."""
    if sys.platform == "win32":
        yield
        return
    resource_tracker.ensure_running()  # Its start would lift the hold.
    before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


class _SameCode(Executor):
    """Each task checks its worker, since one may join or restart in the middle of a run."""

    def __init__(self, cluster: Executor) -> None:
        self._cluster = cluster

    def submit(self, fn: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Future:
        ours, refusal = product_version(), _other_code("A worker that joined the cluster")

        # A closure travels by value, so a worker with older code can run it too.
        def checked(work: Callable[[], Any]) -> Any:
            if product_version() != ours:
                raise UsageError(refusal)
            return work()

        return self._cluster.submit(checked, partial(fn, *args, **kwargs))


def _other_code(who: str) -> str:
    return (
        f"{who} does not have this code, deephabits {product_version()}, so its numbers could "
        "differ. Install the same commit there, with any edits of yours, and restart the worker."
    )


@contextmanager
def _cluster(address: str) -> Iterator[Executor]:
    """Dask itself reruns the tasks of a worker that dies."""
    try:
        import distributed
    except ImportError as error:
        raise UsageError(
            '--scheduler needs Dask. Install the extra: pip install ".[cluster]" in the checkout.'
        ) from error
    try:
        client = distributed.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise UsageError(f"No Dask scheduler answers at {address}: {error}") from error
    with client:
        for name, found in client.run(product_version, on_error="return").items():
            if found != product_version():
                raise UsageError(_other_code(f"The cluster's worker {name}"))
        try:
            yield _SameCode(client.get_executor(pure=False))
        except (distributed.KilledWorker, CancelledError) as error:
            raise WorkersLost(
                f"The cluster at {address} lost the work. Check its logs and run again: {error}"
            ) from error
