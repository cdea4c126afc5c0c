"""Robert Shiller's annual US stock market data, from a copy that the user has."""

import os
from pathlib import Path

import pandas as pd

from data._errors import DataError
from data._formats import read_table
from data._header import text_of
from data._numbers import NumberReader
from data._options import FileOptions
from data._quarters import is_year
from data._table import Row

_COLUMNS = {
    "RealP": "real_price",
    "RealD": "real_dividend",
    "Return": "real_return",
    "RealR": "real_gross_rate",
}


def read_shiller(path: str | os.PathLike[str]) -> pd.DataFrame:
    """The workbook of chapter 26 of Market Volatility (chapt26.xlsx), indexed by year.

    real_price is January's S&P Composite and real_dividend the year's dividends on it. From that
    January to the next, real_return is the net return on the index (0.05 for 5%), and
    real_gross_rate the gross one-year interest rate (1.02 for 2%). The last years are incomplete.
    """
    table = read_table(Path(path).expanduser(), FileOptions(), _score)
    header = next((cells for _, cells in table.rows if _COLUMNS.keys() <= set(cells)), None)
    rows = [(number, cells) for number, cells in table.rows if is_year(text_of(cells[0]))]
    if header is None or not rows:
        raise DataError(
            f"{table.source} is not Shiller's annual workbook (chapt26.xlsx), which has years in "
            f"its first column, and the columns {', '.join(_COLUMNS)}."
        )
    numbers = NumberReader((), FileOptions(decimal="."), None)
    years: dict[int, dict[str, float]] = {}
    for number, cells in rows:
        year = int(text_of(cells[0]))
        if years and year - 1 != next(reversed(years)):
            raise DataError(f"{table.source}, row {number}: {year} does not follow the year above.")
        years[year] = {}
        for title, name in _COLUMNS.items():
            position = header.index(title)
            try:
                years[year][name] = numbers.read(cells[position] if position < len(cells) else "")
            except ValueError:
                raise DataError(f"{table.place(number, title)}: not a number.") from None
    return pd.DataFrame.from_dict(years, orient="index").rename_axis("year").dropna(how="all")


def _score(rows: list[Row]) -> int:
    return 2 * any(_COLUMNS.keys() <= set(cells) for _, cells in rows)
