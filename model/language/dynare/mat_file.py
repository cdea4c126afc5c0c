"""Read a `.mat` file in a process of its own: on some damaged files SciPy crashes outright.

That process runs this file as a script, which therefore imports nothing of the project's.
"""

import io
import pickle
import subprocess
import sys
import warnings
from functools import lru_cache

import numpy as np

# A matrix by the name of its variable; None for what is not real numbers.
Saved = dict[str, np.ndarray | None]
_SECONDS = 120


@lru_cache(maxsize=4)
def read_mat(content: bytes, wanted: tuple[str, ...]) -> Saved | None:
    """All variables or those `wanted`, with a field `s.x` as `s__x`. None if it cannot be read."""
    command = [sys.executable, "-P", __file__, *wanted]
    try:
        done = subprocess.run(
            command, input=content, capture_output=True, check=True, timeout=_SECONDS
        )
    except subprocess.SubprocessError:
        return None
    return pickle.loads(done.stdout)


def _fields(name: str, value: object) -> Saved:
    if not isinstance(value, np.ndarray):
        return {name: None}
    # MATLAB rounds every result of arithmetic on integers, so those are left out.
    saved: Saved = {name: value if value.dtype == float else None}
    if value.size == 1:
        for field in value.dtype.names or ():
            saved |= _fields(f"{name}__{field}", value[field].item())
    return saved


def _main() -> None:
    from scipy.io import loadmat

    warnings.simplefilter("error", np.exceptions.ComplexWarning)
    # MATLAB stores whole numbers as integers, and `mat_dtype` undoes that.
    content = io.BytesIO(sys.stdin.buffer.read())
    held = loadmat(content, variable_names=sys.argv[1:] or None, mat_dtype=True)
    saved: Saved = {}
    for name, value in held.items():
        if not name.startswith("__"):
            saved |= _fields(name, value)
    pickle.dump(saved, sys.stdout.buffer)


if __name__ == "__main__":
    _main()
