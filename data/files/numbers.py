"""Numbers as people write them, under one decimal mark for the whole file."""

import contextlib
import math
import re
from collections import Counter
from collections.abc import Iterable

from data.files.options import FileOptions
from data.files.table import Cell
from data.wording import quoted

_MISSING = {
    *("", ".", "..", "...", "…", ":", "-", "--", "–", "—", "na", "n/a", "n.a.", "n.a", "nan"),
    *("#n/a", "#n/a n/a", "#na", "#nv", "<na>", "null", "none", "nd", "n.d.", "missing", r"\n"),
}
_PLAIN_LETTERS = str.maketrans(
    dict.fromkeys("−–", "-")
    | dict.fromkeys("\u00a0\u202f\u2009\u2007'’", " ")
    | {chr(0xFEE0 + ord(letter)): letter for letter in "0123456789.,+-%"}  # full-width forms
    | dict.fromkeys("$€£¥\u200b\u200e\u200f", "")
)


def _grammar(decimal: str, grouped: str) -> re.Pattern[str]:
    digits = rf"(?:\d+|{grouped})(?:[{decimal}]\d*)?|[{decimal}]\d+"
    return re.compile(rf"[-+]?(?:{digits})(?:[eE][-+]?\d+)?", re.ASCII)


_GRAMMARS = {
    ".": _grammar(".", r"[1-9]\d{0,2}(?:[, ]\d{3})+|[1-9]\d?(?:,\d\d)+,\d{3}"),  # lakhs too
    ",": _grammar(",", r"[1-9]\d{0,2}(?:[. ]\d{3})+"),
}


def _bare(text: str) -> str:
    """Without a currency or percent sign, and with an accountant's minus put in front."""
    if text.isascii() and text[-1:].isdigit() and "$" not in text and "'" not in text:
        return text  # nearly every cell
    text = text.translate(_PLAIN_LETTERS).strip().removesuffix("%").rstrip()
    if text.startswith("(") and text.endswith(")"):
        return "-" + text[1:-1].strip()
    return "-" + text[:-1] if text.endswith("-") else text


def _marks_that_fit(text: str) -> list[str]:
    bare = _bare(text)
    return [mark for mark, grammar in _GRAMMARS.items() if grammar.fullmatch(bare)]


def _value(text: str, mark: str) -> float:
    bare = _bare(text).replace(" ", "")
    return float(bare.replace(",", "") if mark == "." else bare.replace(".", "").replace(",", "."))


def is_number(cell: Cell) -> bool:
    return isinstance(cell, float) or bool(_marks_that_fit(cell))


class NumberReader:
    """Takes the decimal mark from the cells that only one mark can read, such as 1.5 or 1,2345."""

    def __init__(self, cells: Iterable[Cell], options: FileOptions, delimiter: str | None) -> None:
        self._missing = _MISSING | {mark.strip().casefold() for mark in options.missing}
        self._missing_values = set()
        for mark in options.missing:
            with contextlib.suppress(ValueError):
                self._missing_values.add(float(mark))
        self._delimiter = delimiter
        self.decimal: str | None = options.decimal
        if self.decimal is None:
            fits = (_marks_that_fit(cell) for cell in cells if isinstance(cell, str))
            votes = Counter(marks[0] for marks in fits if len(marks) == 1)
            self.decimal = votes.most_common(1)[0][0] if votes else None

    def read(self, cell: Cell) -> float:
        """The cell's value, NaN if it is marked missing; else a ValueError with the remedy."""
        if isinstance(cell, str) and cell.casefold() in self._missing:
            return math.nan
        value = cell if isinstance(cell, float) else self._read_text(cell)
        if not math.isfinite(value):
            raise ValueError(f"{quoted(cell)} is not a finite number. Correct the cell.")
        return math.nan if value in self._missing_values else value

    def _read_text(self, text: str) -> float:
        marks = _marks_that_fit(text)
        if not marks:
            raise ValueError(
                f"{quoted(text)} is not a number. Correct the cell or, if it marks a missing "
                f"value, set [file] missing = [{quoted(text)}]."
            )
        if self.decimal in marks:
            return _value(text, self.decimal)
        if self.decimal is not None:
            raise ValueError(
                f'{quoted(text)} does not fit the decimal mark "{self.decimal}" that the file is '
                "read with. Use one mark throughout; [file] decimal states which."
            )
        by_point, by_comma = _value(text, "."), _value(text, ",")
        # A file that is separated by commas does not group thousands with points.
        if by_point == by_comma or (self._delimiter == "," and "," not in text):
            return by_point
        raise ValueError(
            f"{quoted(text)} is ambiguous: {by_point:g} or {by_comma:g}. "
            'State the decimal mark: [file] decimal = "." or ",".'
        )
