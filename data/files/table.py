"""A file's cells with the row numbers that its owner sees, and the limits on its size."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

from data.errors import DataError
from data.wording import listing, quoted, tidy

MAX_BYTES = 50_000_000
MAX_UNPACKED_BYTES = 250_000_000
MAX_CELLS = 5_000_000
SMALLER = "Save only the countries and columns that you need."

Cell = str | float  # a float only where the file itself says that the cell is a number
Row = tuple[int, list[Cell]]
Score = Callable[[list[Row]], int]  # how well the first rows of a candidate table fit


@dataclass(frozen=True)
class Sheet:
    file: str
    rows: list[Row]  # none is empty
    delimiter: str | None = None  # of a text file
    notes: tuple[str, ...] = ()
    name: str = ""  # in a workbook
    is_file: bool = True
    forecasts: frozenset[tuple[int, str]] = frozenset()  # the row and title of cells so flagged
    warnings: tuple[str, ...] = ()

    @property
    def source(self) -> str:
        return f"{self.file}, sheet {quoted(self.name)}" if self.name else self.file

    def place(self, row: int, header: str) -> str:
        return f"{self.source}, row {row}, column {quoted(header)}"

    def overflow(self, cells: list[Cell], width: int) -> str | None:
        """In text, a cell past the header means that a stray delimiter has shifted the row."""
        if self.delimiter is None or not any(cells[width:]):
            return None
        return (
            f"the row goes on past the header, with {quoted(next(filter(None, cells[width:])))}. "
            f"Put quotation marks around any cell that contains {quoted(self.delimiter)}."
        )


def several_tables(sheets: list[Sheet]) -> DataError:
    names = [quoted(sheet.name) for sheet in sheets]
    return DataError(
        f"{sheets[0].file} has a table on each of the sheets {listing(names)}. "
        f"Choose one, as in [file] sheet = {names[0]}."
    )


def text_of(cell: Cell) -> str:
    return tidy(cell) if isinstance(cell, str) else f"{cell:.15g}"


def keep_filled(rows: Iterable[Row], source: str) -> list[Row]:
    """The rows that hold something, read no further than the limit."""
    kept, cells = [], 0
    for row in rows:
        cells += len(row[1]) or 1
        check_cells(cells, source)
        if row[1].count("") < len(row[1]):
            kept.append(row)
    return kept


def check_cells(count: int, source: str) -> None:
    if count > MAX_CELLS:
        raise DataError(f"{source} is over the limit of {MAX_CELLS:,} cells. {SMALLER}")


def check_size(size: int, source: str, *, unpacked: bool = False) -> None:
    limit, verb = (MAX_UNPACKED_BYTES, "unpacks to") if unpacked else (MAX_BYTES, "is")
    if size > limit:
        raise DataError(
            f"{source} {verb} {size / 1e6:,.1f} MB, over the limit of {limit / 1e6:g} MB. {SMALLER}"
        )
