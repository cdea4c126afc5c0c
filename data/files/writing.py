"""CSV that a spreadsheet opens without running anything."""

import re
from typing import Any

import pandas as pd

_FORMULA = re.compile(r"\s*[=+\-@]|[\t\r]")
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?%?")


def csv_text(table: pd.DataFrame) -> str:
    """The table at full precision. A named index is written as columns, an unnamed one not."""
    if any(name is not None for name in table.index.names):
        table = table.reset_index()
    safe = table.apply(lambda column: column if column.dtype.kind != "O" else column.map(_as_text))
    return safe.rename(columns=_as_text).to_csv(index=False, lineterminator="\n")


def _as_text(cell: Any) -> Any:
    if isinstance(cell, str) and _FORMULA.match(cell) and not _NUMBER.fullmatch(cell):
        return "'" + cell
    return cell
