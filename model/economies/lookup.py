"""Find an economy by its name, or in a user's Python file."""

import difflib
from pathlib import Path

from model.economies import ECONOMIES
from model.economies.python_file import run_economy_file
from model.language.economy import Economy
from svar import InputError


def get_economy(name: str | Path) -> Economy:
    """A built-in economy, or the `ECONOMY` of a `.py` file, which is run as a program."""
    if str(name) in ECONOMIES:
        return ECONOMIES[str(name)]
    path = Path(name)
    if path.suffix.lower() != ".py":
        close = difflib.get_close_matches(str(name), ECONOMIES, n=1)
        hint = f" Did you mean {close[0]!r}?" if close else ""
        raise InputError(
            f"There is no economy {str(name)!r}.{hint} Choose one of {', '.join(ECONOMIES)}, "
            "or give the path of a .py file that defines ECONOMY."
        )
    if not path.is_file():
        raise InputError(f"There is no file {path}. Check the path of your economy.")
    return run_economy_file(path)
