"""Delimited text: its encoding, its delimiter and its rows."""

import codecs
import contextlib
import csv
import io
import itertools
import re
from collections.abc import Iterator

from data._errors import DataError
from data._table import Row, Score, Table, keep_filled

_DELIMITERS = (",", ";", "\t", "|", " ")
_MARKS = (  # UTF-32's little-endian mark begins with UTF-16's
    ((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE), "utf-32"),
    ((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE), "utf-16"),
    ((codecs.BOM_UTF8,), "utf-8"),
)
_OTHER_CODE_PAGES = ["cp1250", "cp1251", "cp1253", "cp1255", "cp1256", "cp932", "gbk", "cp949"]
FORMATS = "Save the panel as CSV, TSV, Excel, Stata or Parquet."


def read_text(raw: bytes, source: str, encoding: str | None, score: Score) -> Table:
    notes: tuple[str, ...] = ()
    encoding = _marked_encoding(raw) or encoding
    if encoding is None:
        encoding = _guess_encoding(raw)
        if not encoding.startswith("utf"):
            notes = (f"{source} is not UTF-8 and was read as {encoding} ([file] encoding).",)
    try:
        text = raw.decode(encoding).replace("\ufeff", "").rstrip("\x1a\0")
    except UnicodeDecodeError as error:
        row = raw[: error.start].decode(encoding, "replace").count("\n") + 1
        raise DataError(
            f"{source}, row {row}: not {encoding} text. Name the encoding, as in "
            '[file] encoding = "cp1252", or save the file again as UTF-8.'
        ) from None
    if "\0" in text or re.match(r"\s*(%PDF|<[?!a-zA-Z]|\{\s*\"|\[\s*[\[{])", text):
        raise DataError(f"{source} is not a table in a format that can be read. {FORMATS}")

    def fit(delimiter: str) -> tuple[int, int]:
        head: list[Row] = []
        with contextlib.suppress(DataError):
            head.extend(itertools.islice(_rows(text[:1_000_000], delimiter, source), 500))
        head = keep_filled(head, source)
        return score(head), 0 if delimiter == " " else sum(len(cells) > 3 for _, cells in head)

    delimiter = max(_DELIMITERS, key=fit)
    return Table(source, keep_filled(_rows(text, delimiter, source), source), delimiter, notes)


def _marked_encoding(raw: bytes) -> str | None:
    return next((name for marks, name in _MARKS if raw.startswith(marks)), None)


def _guess_encoding(raw: bytes) -> str:
    head = raw[:4000]
    if head.count(0) > len(head) / 4:
        return "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    with contextlib.suppress(UnicodeDecodeError):
        raw.decode("utf-8")
        return "utf-8"
    # Stray accents are too few for a detector; whole words in another script are enough.
    if words := re.findall(rb"[\x80-\xff][\x80-\xff \x40-\x7e]*[\x80-\xff]{3,}", raw[:200_000]):
        from charset_normalizer import from_bytes

        text = b" ".join(dict.fromkeys(words))
        for match in from_bytes(text, cp_isolation=["cp1252", *_OTHER_CODE_PAGES]):
            return match.encoding
    with contextlib.suppress(UnicodeDecodeError):
        raw.decode("cp1252")
        return "cp1252"
    return "latin-1"


def _rows(text: str, delimiter: str, source: str) -> Iterator[Row]:
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True)
    swallowed_row = re.compile(rf"[\r\n].*?({re.escape(delimiter)} *-?\d[\d.]*){{4}}")
    line = 1
    try:
        for cells in reader:
            if reader.line_num > line and any(map(swallowed_row.search, cells)):
                raise csv.Error
            yield line, [cell.strip() for cell in cells]
            line = reader.line_num + 1
    except csv.Error:
        raise DataError(
            f"{source}, row {line}: a cell runs on without end. Close or remove its quotation mark."
        ) from None
