"""Open a file of any accepted format, which its content tells better than its name."""

import datetime
import decimal
import io
import numbers
import warnings
import zipfile
from collections.abc import Iterable, Iterator
from pathlib import Path

import pandas as pd

from data.errors import DataError
from data.files.options import FileOptions
from data.files.table import Cell, Row, Score, Sheet, check_cells, check_size, keep_filled
from data.files.text import FORMATS, read_text
from data.wording import closest, fold, listing, quoted

Sheets = dict[str, Iterator[Row]]


def open_table(path: Path, options: FileOptions, score: Score) -> Sheet:
    """The file's table: among sheets or delimiters, the one in which `score` finds a header."""
    raw, source = _read_bytes(path.expanduser()), path.name
    if raw.startswith((b"\x1f\x8b", b"\xfd7zXZ", b"7z\xbc\xaf", b"Rar!", b"BZh9")):
        raise DataError(f"{source} is an archive. Unpack it, and give the file inside.")
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which are not read
            if raw.startswith(b"PK\x03\x04"):
                return _choose_sheet(_xlsx_sheets(raw, source), source, options.sheet, score)
            if raw.startswith(b"\xd0\xcf\x11\xe0"):
                return _choose_sheet(_xls_sheets(raw), source, options.sheet, score)
            if raw.startswith(b"PAR1"):
                return _from_frame(_parquet(raw, source), source)
            if raw.startswith(b"<stata_dta>") or raw[1:4] in (b"\1\1\0", b"\2\1\0"):
                return _from_frame(pd.read_stata(io.BytesIO(raw)), source)
    except (DataError, MemoryError):
        raise
    except Exception as error:  # the readers have no common error for a damaged file
        raise DataError(
            f"{source} is damaged, cut short or protected by a password "
            f"({quoted(error)}). {FORMATS}"
        ) from error
    return read_text(raw, source, options.encoding, score)


def _read_bytes(path: Path) -> bytes:
    try:
        if not path.exists():
            beside = [file.name for file in path.parent.iterdir()] if path.parent.is_dir() else []
            guess = closest(path.name, beside)
            hint = f" Did you mean {path.with_name(guess)}?" if guess else ""
            raise DataError(f"There is no file {path}.{hint}")
        if not path.is_file():
            raise DataError(f"{path} is not a file. Give the path of the file itself.")
        check_size(path.stat().st_size, path.name)
        return path.read_bytes()
    except OSError as error:
        raise DataError(f"{path} cannot be read: {error.strerror}.") from error


def _cell(value: object) -> Cell:
    if isinstance(value, str):
        return value.strip()
    if value is None or pd.isna(value) is True:
        return ""
    if isinstance(value, numbers.Real | decimal.Decimal) and not isinstance(value, bool):
        return float(value)
    if isinstance(value, datetime.date):
        return value.isoformat()[:10]
    return str(value)


def _numbered(rows: Iterable[Iterable[object]]) -> Iterator[Row]:
    return ((number, list(map(_cell, row))) for number, row in enumerate(rows, 1))


def _xlsx_sheets(raw: bytes, source: str) -> Sheets:
    with zipfile.ZipFile(io.BytesIO(raw)) as archive:
        # zipfile yields no more than a member declares, so the declared sizes are a true bound.
        check_size(sum(member.file_size for member in archive.infolist()), source, unpacked=True)
        if "xl/workbook.xml" not in archive.namelist():
            raise DataError(f"{source} is an archive but not an .xlsx workbook. {FORMATS}")
    import openpyxl

    book = openpyxl.load_workbook(io.BytesIO(raw), read_only=True, data_only=True)
    for sheet in book.worksheets:
        sheet.reset_dimensions()  # some writers declare too few rows, which would cut the data
    return {sheet.title: _numbered(sheet.iter_rows(values_only=True)) for sheet in book.worksheets}


def _xls_sheets(raw: bytes) -> Sheets:
    import xlrd

    book = xlrd.open_workbook(file_contents=raw, logfile=io.StringIO(), ragged_rows=True)

    def value(cell: xlrd.sheet.Cell) -> object:
        if cell.ctype == xlrd.XL_CELL_DATE:
            return xlrd.xldate_as_datetime(cell.value, book.datemode)
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return xlrd.error_text_from_code[cell.value]
        return bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value

    return {
        sheet.name: _numbered(map(value, row) for row in sheet.get_rows())
        for sheet in book.sheets()
    }


def _choose_sheet(sheets: Sheets, source: str, wanted: str | None, score: Score) -> Sheet:
    names = listing([quoted(name) for name in sheets], most=20)
    if wanted is not None:
        matches = [name for name in sheets if fold(name) == fold(wanted)]
        if not matches:
            raise DataError(f"{source} has no sheet {quoted(wanted)} ([file] sheet), only {names}.")
        name = wanted if wanted in sheets else matches[0]
        return Sheet(f"{source}, sheet {quoted(name)}", keep_filled(sheets[name], source))
    heads = {
        name: [row for _, row in zip(range(500), rows, strict=False)]
        for name, rows in sheets.items()
    }
    scores = {name: score(keep_filled(head, source)) for name, head in heads.items()}
    best = max(scores, key=lambda name: (scores[name], len(heads[name])))
    # A sheet with a column or two fewer may still be the one that is meant.
    rivals = [quoted(name) for name in scores if scores[name] >= max(2, min(5, scores[best]))]
    if len(rivals) > 1:
        raise DataError(
            f"{source} has a table on each of the sheets {listing(rivals)}. "
            f"Choose one, as in [file] sheet = {rivals[0]}."
        )
    rows = keep_filled(heads[best], source) + keep_filled(sheets[best], source)
    note = f"Of the sheets {names}, {quoted(best)} was read ([file] sheet)."
    return Sheet(f"{source}, sheet {quoted(best)}", rows, notes=(note,) if len(sheets) > 1 else ())


def _parquet(raw: bytes, source: str) -> pd.DataFrame:
    import pyarrow.parquet

    file = pyarrow.parquet.ParquetFile(io.BytesIO(raw))
    about = file.metadata
    check_cells(about.num_rows * about.num_columns, source)
    size = sum(about.row_group(n).total_byte_size for n in range(about.num_row_groups))
    check_size(size, source, unpacked=True)
    frame = pd.read_parquet(io.BytesIO(raw))
    has_labels = any(frame.index.names) or not pd.api.types.is_integer_dtype(frame.index)
    repeated = set(frame.index.names) <= set(frame.columns)
    return frame.reset_index(drop=repeated or not has_labels, allow_duplicates=True)


def _from_frame(frame: pd.DataFrame, source: str) -> Sheet:
    """Rows are numbered from 1, as Stata's editor does; the names stand above them."""
    check_cells(frame.size, source)
    header: Row = (0, [str(name) for name in frame.columns])
    rows = _numbered(frame.itertuples(index=False, name=None))
    return Sheet(source, [header, *keep_filled(rows, source)])
