"""Find an economy by its name, or in a user's file."""

import difflib
from collections.abc import Mapping
from pathlib import Path

from model.economies import ECONOMIES
from model.economies.python_file import run_economy_file
from model.language.economy import Economy
from svar import InputError


def get_economy(name: str | Path, observables: Mapping[str, str] | None = None) -> Economy:
    """A built-in economy, a Dynare `.mod` file, or the `ECONOMY` of a `.py` file.

    A `.py` file is run as a program; a `.mod` file is only read. Its `observables` are formulas
    in its variables, such as {"y": "100 * log(Y)"}, and by default the variables themselves.
    """
    path, built_in = Path(name), ECONOMIES.get(str(name))
    suffix = path.suffix.lower()
    if built_in is None and suffix not in (".py", ".mod", ".dyn"):
        close = difflib.get_close_matches(str(name), ECONOMIES, n=1)
        hint = f" Did you mean {close[0]!r}?" if close else ""
        raise InputError(
            f"There is no economy {str(name)!r}.{hint} Choose one of {', '.join(ECONOMIES)}, "
            "or give the path of a Dynare .mod file, or of a .py file that defines ECONOMY."
        )
    if built_in is None and not path.is_file():
        raise InputError(f"There is no file {path}. Check the path of your economy.")
    if built_in is None and suffix != ".py":
        from model.language.dynare.reader import read_economy  # Late, since it loads a parser.

        return read_economy(path, observables)
    if observables:
        raise InputError(
            f"{name} states its own observables. Remove the formulas for "
            f"{', '.join(observables)}, which are for a Dynare .mod file."
        )
    return built_in or run_economy_file(path)
