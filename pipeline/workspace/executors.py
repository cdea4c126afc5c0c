"""Where chunks of work run: worker processes of this machine, or a Dask cluster."""

import signal
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import BrokenExecutor, CancelledError, Executor, Future, InvalidStateError
from contextlib import contextmanager, suppress
from functools import partial
from importlib import metadata
from queue import SimpleQueue
from typing import Any

from pipeline.errors import UsageError, WorkersLost

_CRASHES_WITHOUT_PROGRESS = 3
_IDLE_SECONDS = 60  # Also how long workers outlive a killed run.
_CONNECT_SECONDS = 10


@contextmanager
def open_executor(*, jobs: int, scheduler: str | None) -> Iterator[Executor | None]:
    """None stands for this process."""
    if scheduler:
        with _cluster(scheduler) as executor:
            yield executor
    elif jobs > 1:
        with ProcessPool(jobs) as pool:
            yield pool
    else:
        yield None


class ProcessPool(Executor):
    """Processes that start with the first task, and are replaced when one of them dies.

    Tasks that were lost run again, which is safe because each carries its own seed. One thread
    owns the pool and hands it only as many tasks as keep it busy, so cancelling is prompt.
    """

    def __init__(self, jobs: int) -> None:
        self._jobs = jobs
        self._events: SimpleQueue[Callable[[], None] | None] = SimpleQueue()
        self._waiting: list[tuple[Future, Callable[[], Any]]] = []
        self._running: dict[Future, tuple[Future, Callable[[], Any]]] = {}
        self._pool: Any = None
        self._crashes = 0
        self._thread = threading.Thread(target=self._serve, daemon=True)
        self._thread.start()

    def submit(self, fn: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Future:
        task = (Future[Any](), partial(fn, *args, **kwargs))
        self._events.put(lambda: self._waiting.append(task))
        return task[0]

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        self._events.put(None)
        self._thread.join()

    def _serve(self) -> None:
        while event := self._events.get():
            event()
            while self._waiting and len(self._running) < 2 * self._jobs:
                self._start(*self._waiting.pop(0))
        self._stop_pool()

    def _start(self, future: Future, work: Callable[[], Any]) -> None:
        if future.done():
            return
        try:
            self._pool = self._pool or _new_pool(self._jobs)
            attempt = self._pool.submit(work)
        except Exception as error:  # It reaches the caller through the future.
            attempt = Future()
            attempt.set_exception(error)
        self._running[attempt] = (future, work)
        attempt.add_done_callback(lambda _: self._events.put(partial(self._finish, attempt)))

    def _finish(self, attempt: Future) -> None:
        if attempt not in self._running:
            return
        error = attempt.exception()
        if isinstance(error, BrokenExecutor):
            self._replace_pool(error)
            return
        self._crashes = 0
        future, _ = self._running.pop(attempt)
        with suppress(InvalidStateError):  # The caller cancelled it.
            future.set_exception(error) if error else future.set_result(attempt.result())

    def _replace_pool(self, cause: BaseException) -> None:
        self._stop_pool()
        self._waiting[:0] = self._running.values()
        self._running.clear()
        self._crashes += 1
        if self._crashes >= _CRASHES_WITHOUT_PROGRESS:
            error = WorkersLost(
                "Worker processes keep dying, perhaps for lack of memory. Try a smaller --jobs."
            )
            error.__cause__ = cause
            for future, _ in self._waiting:
                with suppress(InvalidStateError):
                    future.set_exception(error)

    def _stop_pool(self) -> None:
        if self._pool:
            self._pool.shutdown(kill_workers=True)
        self._pool = None


def _new_pool(jobs: int) -> Any:
    import loky

    return loky.ProcessPoolExecutor(
        jobs,
        timeout=_IDLE_SECONDS,
        # Ctrl-C reaches the whole process group; only the main process should answer it.
        initializer=signal.signal,
        initargs=(signal.SIGINT, signal.SIG_IGN),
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
        ours = metadata.version("deephabits")
        for worker, found in client.run(metadata.version, "deephabits", on_error="return").items():
            if found != ours:
                raise UsageError(f"Install deephabits {ours} on the cluster's worker {worker}.")
        try:
            yield client.get_executor(pure=False)
        except (distributed.KilledWorker, CancelledError) as error:
            raise WorkersLost(
                f"The cluster at {address} lost the work. Check its logs and run again: {error}"
            ) from error
