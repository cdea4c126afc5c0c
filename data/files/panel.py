"""A user's file as a panel, with the place of every cell and the faults found on the way."""

import os
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import pandas as pd

from data.errors import DataError
from data.files.faults import Fault, stop
from data.files.formats import open_table
from data.files.header import Header, HeaderFinder
from data.files.numbers import NumberReader
from data.files.options import LABELS, READY_BUILT, FileOptions
from data.files.rows import Labelled, label_rows
from data.files.table import Sheet
from data.wording import fold, quoted


@dataclass(frozen=True)
class Panel:
    """A file's series by country and quarter, in levels or as ready-built variables.

    A cell that cannot be read is NaN in `frame` and has an entry in `faults`; `build_variables`
    stops at those that lie in its sample. `notes` say how the file was read.
    """

    frame: pd.DataFrame
    source: str
    notes: tuple[str, ...]
    warnings: tuple[str, ...]
    faults: tuple[Fault, ...]
    ready_built: bool
    options: FileOptions
    _rows: pd.Series = field(repr=False)
    _titles: dict[str, str] = field(repr=False)

    def place(self, country: str, quarter: pd.Period, column: str) -> str:
        """Where a value stands in the file."""
        row = self._rows[country, quarter]
        return f"{self.source}, row {row}, column {quoted(self.title(column))}"

    def title(self, column: str) -> str:
        """A column's header in the file."""
        return self._titles[column]


def read_panel(
    path: str | os.PathLike[str], *, options: FileOptions | None = None, extra: Sequence[str] = ()
) -> Panel:
    """Read a CSV, TSV, Excel, Stata or Parquet file with a row per country and quarter.

    `extra` names further columns to keep.
    """
    options = options or FileOptions()
    finder = HeaderFinder(options, extra_names(extra))
    table = open_table(Path(path), options, finder.score)
    header = finder.find(table)
    rows = label_rows(table, header, options)
    if not rows.keys:
        stop(rows.faults)
        raise DataError(
            f"{table.source} has a header but no numbers under it. If its cells are formulas, "
            "open and save it in a spreadsheet, so that it holds their values."
        )
    values, faults, notes = _read_values(table, header, rows, options)
    countries, quarters = zip(*rows.keys, strict=True)
    index = pd.MultiIndex.from_arrays(
        [countries, pd.PeriodIndex.from_ordinals(quarters, freq="Q")], names=["country", "quarter"]
    )
    return Panel(
        frame=pd.DataFrame(values, index, list(header.values)).sort_index(),
        source=table.source,
        notes=(*table.notes, *header.notes, *rows.notes, *notes),
        warnings=(*header.warnings, *rows.warnings),
        faults=tuple(sorted(rows.faults + faults, key=lambda fault: fault.row)),
        ready_built=header.ready_built,
        options=options,
        _rows=pd.Series([number for number, _ in rows.rows], index).sort_index(),
        _titles={name: header.titles[n] for name, n in header.values.items()}
        | {"quarter": header.date_title},
    )


def extra_names(extra: Sequence[str]) -> tuple[str, ...]:
    names = (extra,) if isinstance(extra, str) else tuple(extra)
    taken = {*LABELS, *READY_BUILT} - {"i"}
    for name in names:
        if not fold(name) or fold(name) in taken:
            raise DataError(
                f"{quoted(name)} cannot be an extra variable: the name is already in use. Remove "
                f"it from --extra, or rename it, as in [file] columns.other = {quoted(name)}."
            )
        taken.add(fold(name))
    return names


def _read_values(
    table: Sheet, header: Header, rows: Labelled, options: FileOptions
) -> tuple[np.ndarray, list[Fault], list[str]]:
    cells = [[row[position] for position in header.values.values()] for _, row in rows.rows]
    numbers = NumberReader((cell for row in cells for cell in row), options, table.delimiter)
    values = np.full((len(cells), len(header.values)), np.nan)
    faults, notes = [], []
    if numbers.decimal == "," and options.decimal is None:
        notes.append("Numbers were read with a decimal comma ([file] decimal).")
    for j, (name, position) in enumerate(header.values.items()):
        title = header.titles[position]
        for i, row in enumerate(cells):
            try:
                values[i, j] = numbers.read(row[j])
            except ValueError as error:
                number, (country, quarter) = rows.rows[i][0], rows.keys[i]
                message = f"{table.place(number, title)}: {error}"
                faults.append(Fault(message, number, country, (quarter, quarter), name))
        if any(isinstance(cell := row[j], str) and cell.endswith("%") for row in cells):
            notes.append(f"In column {quoted(title)}, a figure such as 5% was read as 5.")
    return values, faults, notes
