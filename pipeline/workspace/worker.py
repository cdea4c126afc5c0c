"""What a worker process does besides its tasks. It imports little, so that one starts quickly."""

import gc
import os
import signal
import sys
import threading
from collections.abc import Callable, Sequence
from contextlib import suppress
from multiprocessing.connection import Connection
from pathlib import Path

from pipeline.workspace.memory import tune_memory


def start(lifeline: Connection, packages: Sequence[str]) -> None:
    """Only the main process holds the other end of `lifeline`, which closes however it dies."""
    # Ctrl-C reaches the whole process group; only the main process should answer it.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_end_with, args=(lifeline,), daemon=True).start()
    tune_memory()
    # Every task is held to one thread, so OpenBLAS need not start any more.
    os.environ["OPENBLAS_NUM_THREADS"] = "1"
    # A notebook's folder may have gained a model.py since the notebook loaded ours.
    sys.path.sort(key=lambda folder: any(Path(folder, f"{x}.py").is_file() for x in packages))


def _end_with(lifeline: Connection) -> None:
    with suppress(EOFError, OSError):
        lifeline.recv_bytes()
    os._exit(1)


def load_ahead(loaders: Sequence[Callable[[], None]]) -> None:
    """Import in a thread that gives way to the main process, which the user is waiting for."""

    def load() -> None:
        # A task that needs the same module will fail in turn, and its error reaches the user.
        with suppress(Exception):
            if sys.platform == "linux":  # Elsewhere a priority is the whole process's, for good.
                os.nice(3)
            for loader in loaders:
                loader()

    thread = threading.Thread(target=load)
    thread.start()
    thread.join()
    gc.freeze()


def load_vars() -> None:
    from svar import headline, local_projections, nickell_check  # noqa: F401


def load_economies() -> None:
    import model  # noqa: F401
