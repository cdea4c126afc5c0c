"""Find an economy by its name, or in a user's Python file."""

import difflib
from pathlib import Path

from model.economies import ECONOMIES
from model.errors import describe_fault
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
    # Not an import: the file may be called model.py, and its functions must reach worker
    # processes by value.
    namespace: dict[str, object] = {"__name__": "user_economy", "__file__": str(path)}
    try:
        exec(compile(path.read_bytes(), str(path), "exec"), namespace)
    except InputError:
        raise
    except Exception as error:
        raise InputError(f"{path} cannot be run: {describe_fault(error)}.") from error
    economy = namespace.get("ECONOMY")
    if not isinstance(economy, Economy):
        raise InputError(f"{path} defines no economy. End it with `ECONOMY = Economy(...)`.")
    return economy
