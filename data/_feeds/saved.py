"""Series from files that someone downloaded by hand. Content identifies a file, not its name."""

import codecs
import csv
import io
import re
from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

import numpy as np
import pandas as pd

from data._errors import DataError
from data._feeds import fred, oecd
from data._feeds.catalogue import Catalogue
from data._feeds.series import Absent, Observations, SourceError
from data._feeds.supply import Supply
from data._feeds.transport import MAX_BYTES, is_html
from data._wording import fold, quoted

_AGAIN = "Download it again, and do not save it from a spreadsheet."
_DATE_HEADERS = ("observationdate", "date")
_DATE_FORMATS = ("%Y/%m/%d", "%m/%d/%Y", "%d/%m/%Y", "%d/%b/%Y", "%b/%d/%Y", "%Y/%m")
_MISSING = {"", ".", "..", "na", "n/a", "#n/a", "nan"}
_NUMBERS = {
    ".": re.compile(r"[-+]?([1-9]\d{0,2}(,\d{3})+|\d*)(\.\d*)?(e[-+]?\d+)?"),
    ",": re.compile(r"[-+]?([1-9]\d{0,2}(\.\d{3})+|\d*)(,\d*)?(e[-+]?\d+)?"),
}


class SavedFiles(Supply):
    def __init__(self, catalogue: Catalogue, folder: Path) -> None:
        super().__init__(catalogue)
        self._tables: dict[str, pd.DataFrame] = {}
        self._series: dict[str, dict[str, Observations]] = defaultdict(dict)
        self._pages: dict[str, list[tuple[str, str]]] = defaultdict(list)
        try:
            for path in sorted(folder.iterdir()):
                if path.is_file() and not path.name.startswith((".", "~$")):
                    self._add(path)
        except OSError as error:
            raise DataError(f"Cannot read {error.filename}: {error.strerror}.") from error
        if not self.raw:
            lines = [f"{folder} holds no download from FRED or the OECD.", *self.warnings]
            raise DataError("\n".join([*lines, "`deephabits refresh --dry-run` lists them."]))

    def from_fred(self, series_id: str) -> Observations:
        found = self._series[series_id.upper()]
        if not found:
            raise Absent("no saved file holds it")
        return _agreed(found)

    def from_oecd(self, name: str, country: str) -> Observations:
        dataset, key = self.catalogue.dataset(name), self.catalogue.key(name, country)
        found = {}
        for file, table in self._tables.items():
            try:
                if oecd.holds(table, dataset):
                    with suppress(Absent):
                        found[file] = oecd.select(table, dataset, key)
            except SourceError as error:
                raise SourceError(f"in {file}, {error}") from None
        if not found:
            raise Absent("no saved file holds it")
        return _agreed(found)

    def _add(self, path: Path) -> None:
        if path.stat().st_size > MAX_BYTES:
            self.warnings.append(f"{path.name} is ignored: it is over {MAX_BYTES >> 20} MiB.")
            return
        body = path.read_bytes()
        try:
            recognised = self._read_api_page(path, body) or self._read_csv(path.name, body)
        except SourceError as error:
            raise DataError(f"{path}: {error}. {_AGAIN}") from None
        if recognised:
            self.keep(
                re.sub(r"[^\w.-]", "_", path.name, flags=re.ASCII)[-60:], body, origin=path.name
            )
            return
        what = "not a CSV download from FRED or the OECD"
        if is_html(body):
            what = "a web page; save the download itself"
        elif body.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
            what = "a workbook or an archive; save or unpack it as CSV"
        self.warnings.append(f"{path.name} is ignored: it is {what}.")

    def _read_api_page(self, path: Path, body: bytes) -> bool:
        """A keyed reply from a vintage's raw folder, the one kind that does not name its series."""
        named = re.search(r"fred_(\w+)\.json$", path.name)
        if named:
            rows, count = fred.read_page(body)
            self._pages[named[1]] += rows
            if len(self._pages[named[1]]) >= count:
                whole = fred.from_pages(self._pages.pop(named[1]), count)
                self._series[named[1].upper()][path.name] = whole
        return bool(named)

    def _read_csv(self, file: str, body: bytes) -> bool:
        rows, delimiter = _rows(_decode(body))
        if not rows:
            return False
        header = [fold(cell.partition(":")[0]) for cell in rows[0]]
        if "obsvalue" in header:
            table = oecd.to_table(rows)
            numbers = _numbers(table["OBS_VALUE"].tolist(), delimiter)
            self._tables[file] = table.assign(OBS_VALUE=list(map(repr, numbers)))
            return True
        columns = dict(zip(header, zip(*rows, strict=True), strict=True))
        days = _days(next(columns.pop(name) for name in _DATE_HEADERS if name in columns)[1:])
        columns.pop("", None)
        for series_id, *cells in columns.values():
            values = pd.Series(_numbers(cells, delimiter))
            self._series[series_id.upper()][file] = fred.to_observations(days, values)
        return True


def _agreed(found: dict[str, Observations]) -> Observations:
    (file, first), *others = found.items()
    for other, second in others:
        same_dates = first.values.index.equals(second.values.index)
        if not (same_dates and np.allclose(first.values, second.values, rtol=1e-12, atol=0)):
            raise DataError(
                f"{file} and {other} hold different values of one series. Remove the older file."
            )
    return first


def _decode(body: bytes) -> str:
    # Codes, dates and numbers are ASCII, so a wrong code page could garble only labels.
    if body.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return body.decode("utf-16", errors="replace")
    if b"\0" in body[:2]:
        return body.decode("utf-16-be" if body[0] == 0 else "utf-16-le", errors="replace")
    try:
        return body.decode("utf-8-sig")
    except UnicodeDecodeError:
        return body.decode("cp1252", errors="replace")


def _rows(text: str) -> tuple[list[list[str]], str]:
    """The table from its header on, without notes and empty rows, and its delimiter."""
    lines = io.StringIO(text, newline=None).readlines()
    for number, line in enumerate(lines[:50]):
        for delimiter in ",;\t|":
            names = [fold(cell.partition(":")[0]) for cell in line.split(delimiter)]
            of_fred = any(name in _DATE_HEADERS for name in names) and ":" not in line
            if "obsvalue" in names or (of_fred and sum(map(bool, names)) > 1):
                return _even_rows(lines[number:], delimiter, number + 1), delimiter
    return [], ""


def _even_rows(lines: Sequence[str], delimiter: str, first_line: int) -> list[list[str]]:
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    try:
        read = [[cell.strip() for cell in row] for row in reader]
    except csv.Error as error:
        raise SourceError(f"line {first_line + reader.line_num - 1} is not CSV") from error
    width, rows = len(read[0]), []
    for number, row in enumerate(read, first_line):
        if any(row[width:]):
            raise SourceError(f"line {number} has more cells than the header")
        if sum(map(bool, row)) > 1:
            rows.append((row + [""] * width)[:width])
    if len(rows) < 2:
        raise SourceError("it has a header and no rows")
    if 1 < len(read[-1]) < len(read[-2]) and not lines[-1].endswith("\n"):
        raise SourceError("its last line is cut off")
    return rows


def _numbers(cells: Sequence[str], delimiter: str) -> list[float]:
    """Read with the one decimal mark that suits every cell."""
    texts = [re.sub(r"[\s'’]", "", cell.lower()).replace("−", "-") for cell in cells]
    given = {text for text in texts if text not in _MISSING}
    readings = []
    for mark, pattern in _NUMBERS.items():
        if all(map(pattern.fullmatch, given)):
            plain = str.maketrans({mark: ".", ".,".replace(mark, ""): None})
            with suppress(ValueError):
                readings.append({text: float(text.translate(plain)) for text in given})
    if not readings:
        odd = next(
            (text for text in texts if text in given and not _NUMBERS["."].fullmatch(text)), ""
        )
        raise SourceError(f"{quoted(odd)} is not a number like the others")
    if readings[0] != readings[-1] and delimiter != ",":
        odd = next(text for text in texts if readings[0].get(text) != readings[-1].get(text))
        raise SourceError(f"{quoted(odd)} could have a decimal mark or a thousands separator")
    return [readings[0].get(text, np.nan) for text in texts]


def _days(cells: Sequence[str]) -> pd.DatetimeIndex:
    """FRED's dates are all first days, which settles whether day or month comes first."""
    texts = pd.Index([re.sub(r"[-., ]+", "/", re.sub(r"[ T]0?0:00.*", "", c)) for c in cells])
    fewest = texts
    for pattern in _DATE_FORMATS:
        days = pd.to_datetime(texts, format=pattern, errors="coerce")
        wrong = pd.Index(cells)[~((days.day == 1) & (days.year >= 1776))]
        if wrong.empty:
            return days
        fewest = wrong if len(wrong) <= len(fewest) else fewest
    raise SourceError(f"{quoted(fewest[0])} is not the first day of a month, such as 1975-04-01")
