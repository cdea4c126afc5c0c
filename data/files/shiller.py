"""Robert Shiller's annual US stock market data, from a copy that the user has."""

import os
from pathlib import Path

import pandas as pd

from data.errors import DataError
from data.files.any_table import read_table
from data.wording import quoted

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
    table = read_table(
        path,
        is_header=lambda titles: _COLUMNS.keys() <= set(titles),
        wanted=f"the columns {', '.join(_COLUMNS)} of Shiller's annual workbook, chapt26.xlsx",
    )
    name = Path(path).name
    years = pd.to_numeric(table.iloc[:, 0], errors="coerce").dropna()
    if years.empty:
        raise DataError(f"{name} has no years in its first column, as Shiller's workbook has.")
    for row in years.index[1:][years.diff().iloc[1:] != 1]:
        raise DataError(f"{name}, row {row}: {years[row]:g} does not follow the year above it.")
    table = table.loc[years.index, ~table.columns.duplicated()][list(_COLUMNS)]
    for (row, title), cell in table.stack().items():
        if isinstance(cell, str):
            raise DataError(f'{name}, row {row}, column "{title}": {quoted(cell)} is not a number.')
    table = table.astype(float).rename(columns=_COLUMNS)
    return table.set_axis(pd.Index(years.astype(int), name="year")).dropna(how="all")
