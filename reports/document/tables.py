"""A table as CSV for spreadsheets. Its text stays text."""

import re

import pandas as pd

from data import csv_text
from reports.document.blocks import Table
from reports.document.numbers import MINUS, MISSING

_NUMBER = re.compile(rf"[{MINUS}-]?\d+(,\d{{3}})*(\.\d+)?(e[{MINUS}+-]?\d+)?")


def to_csv(table: Table) -> bytes:
    """UTF-8 with the byte-order mark that spreadsheets need to read Greek letters."""
    header = [f"{c.group}: {c.title}" if c.group else c.title for c in table.columns]
    rows = [[*map(_csv_cell, row), *[""] * (len(header) - len(row))] for row in table.rows]
    return csv_text(pd.DataFrame(rows, columns=header)).encode("utf-8-sig")


def _csv_cell(cell: str) -> str:
    if cell == MISSING:
        return ""
    bare = cell.strip("()")  # A spreadsheet would read a bracketed standard error as negative.
    return bare.replace(MINUS, "-").replace(",", "") if _NUMBER.fullmatch(bare) else cell
