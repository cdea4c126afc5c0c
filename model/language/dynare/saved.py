"""The numbers that MATLAB's `load` takes from a `.mat` or a text file."""

import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from model.language.dynare.formulas import FormulaError, Node, number
from model.language.dynare.mat_file import Saved, read_mat
from model.language.dynare.source import read_lines
from svar import InputError

_COMMAND = re.compile(r"load\s+(?![(=])(.*)", re.DOTALL)
_CALL = re.compile(r"""(?:(\w+)\s*=\s*)?load\s*\(((?:\s*(?:'[^']*'|"[^"]*")\s*,?)+)\)""")
_WORD = re.compile(r"""'([^']*)'|"([^"]*)"|([^\s,]+)""")
_FIELD = re.compile(r"(?<![\w.])[A-Za-z]\w*(?:\.[A-Za-z]\w*)+")
DYNARES_OWN = {"M_", "oo_", "options_"}


@dataclass(frozen=True)
class Load:
    """`target = load(file, *wanted)`. Its methods raise `FormulaError` with what went wrong."""

    target: str
    file: str
    wanted: tuple[str, ...]

    @classmethod
    def of(cls, text: str) -> "Load | None":
        """None unless the statement is a `load` that spells its file out."""
        if call := _CALL.fullmatch(text):
            target, arguments = call[1] or "", call[2]
        elif command := _COMMAND.fullmatch(text):
            target, arguments = "", command[1]
        else:
            return None
        words = ["".join(x) for x in _WORD.findall(arguments)]
        words = [x for x in words if x not in ("-mat", "-ascii")]
        if not words or not all(x.isidentifier() for x in words[1:]):
            return None
        return cls(target, words[0].replace("\\", "/")[:200], tuple(words[1:]))

    def find(self, folders: list[Path]) -> Path:
        name = self.file if Path(self.file).suffix else f"{self.file}.mat"
        found = {(x / name).resolve() for x in folders if (x / name).is_file()}
        if len(found) != 1:
            fault = "is in several folders" if found else "is not beside the model"
            raise FormulaError(f"{name}, which {fault}")
        return found.pop()

    def read(self, path: Path) -> Saved:
        """A structure's field `s.x` is also there, as `s__x`."""
        if path.suffix.lower() != ".mat":
            name = re.sub(r"^(?![A-Za-z])", "X", re.sub(r"\W", "_", Path(self.file).stem))
            return {self.target or name: _table(path)}
        try:
            held = read_mat(path.read_bytes(), self.wanted)
        except OSError as error:
            raise FormulaError(f"{path.name}, which cannot be read ({error.strerror})") from None
        if held is None:
            raise FormulaError(f"{path.name}, which is damaged or not real numbers from `save -v7`")
        if not self.target:
            return held
        return {self.target: None} | {f"{self.target}__{name}": x for name, x in held.items()}


def without_dots(text: str) -> str:
    """With each field `s.x` under the name that `Load.read` gives it."""
    return _FIELD.sub(lambda field: field[0].replace(".", "__"), text)


def element(matrix: np.ndarray, indices: tuple[Node, ...]) -> Node | None:
    """By row and column, or counted down the columns; None if there is no such element."""
    shape = (matrix.size,) if len(indices) == 1 else matrix.shape
    if len(indices) != len(shape) or any(
        x.kind != "number" or not (1 <= x.value <= length and float(x.value).is_integer())
        for x, length in zip(indices, shape, strict=True)
    ):
        return None
    found = matrix.reshape(shape, order="F")[tuple(int(x.value) - 1 for x in indices)]
    return found if isinstance(found, Node) else number(found)


def named_values(path: Path) -> list[tuple[str, float]]:
    """Each name with its number, as `save_params_and_steady_state` writes them."""
    words = [word for _, text in read_lines(path) for word in text.split()]
    try:
        return list(zip(words[::2], map(float, words[1::2]), strict=True))
    except ValueError:
        raise FormulaError(f"{path.name} must hold a name and a number on each line.") from None


def _table(path: Path) -> np.ndarray:
    try:
        rows = [re.findall(r"[^\s,;]+", text.partition("%")[0]) for _, text in read_lines(path)]
        return np.array([list(map(float, row)) for row in rows if row], ndmin=2)
    except (ValueError, InputError):
        raise FormulaError(f"{path.name}, which is not a table of numbers alone") from None
