"""The entry point: every expected failure becomes a message and an exit status."""

import atexit
import errno
import gc
import io
import os
import sys
from collections.abc import Sequence
from typing import NoReturn

from pipeline.workspace.memory import tune_memory

INTERRUPTED = 130


def main(arguments: Sequence[str] | None = None) -> int:
    """Run one `deephabits` command, by default this process's own, and return its exit status."""
    if arguments is None:  # Otherwise the process is a caller's, and its settings are not ours.
        tune_memory()
        atexit.register(gc.freeze)  # Nothing need be collected as the process ends.
    for stream in (sys.stdout, sys.stderr):
        # A log in a narrow code page must not turn a Greek letter into a crash.
        if isinstance(stream, io.TextIOWrapper) and stream.errors == "strict":
            stream.reconfigure(errors="backslashreplace")
    try:
        from pipeline.cli.commands import app  # Here, so that Ctrl-C during the imports is caught.

        app(args=arguments, prog_name="deephabits")
    except SystemExit as stop:
        return _interrupted() if stop.code == INTERRUPTED else int(stop.code or 0)
    except KeyboardInterrupt:
        return _interrupted()
    except OSError as error:
        return _fail(_explain(error), 2)
    except MemoryError:
        return _fail("Out of memory. Use fewer horizons, lags or jobs.", 4)
    except Exception as error:
        status = getattr(error, "exit_status", None)
        if status is None:
            raise
        return _fail(str(error), status)
    return 0


def run_stage(stage: str) -> NoReturn:
    """The body of `python -m pipeline.stages.NAME`."""
    sys.exit(main([stage, *sys.argv[1:]]))


def _explain(error: OSError) -> str:
    if error.errno in (errno.ENOSPC, errno.EDQUOT):
        return "The disk is full. Free some space and run again: finished stages are kept."
    path = error.filename2 or error.filename
    # Of a rename, the old name is at fault if it is there and nothing has the new one.
    if error.filename2 and os.path.lexists(error.filename) and not os.path.lexists(path):
        path = error.filename
    if path is None:
        return str(error)
    return (
        f"Cannot use {os.fsdecode(path)}: {error.strerror}. "
        "Check the path and its permissions, and close it in other programs."
    )


def _interrupted() -> int:
    print("Interrupted. Finished stages are kept, and the next run resumes.", file=sys.stderr)
    return INTERRUPTED


def _fail(message: str, status: int) -> int:
    print(f"Error: {message}", file=sys.stderr)
    return status
