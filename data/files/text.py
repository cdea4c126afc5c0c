"""Delimited text: its encoding, its delimiter and its rows."""

import codecs
import contextlib
import csv
import io
import itertools
import re
from collections.abc import Iterator

from data.errors import DataError
from data.files.numbers import is_number
from data.files.table import Row, Score, Sheet, keep_filled
from data.quarters import may_be_period
from data.wording import listing, quoted

_DELIMITERS = (",", ";", "\t", "|", " ")
_MARKS = (  # UTF-32's little-endian mark begins with UTF-16's
    ((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE), "utf-32"),
    ((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE), "utf-16"),
    ((codecs.BOM_UTF8,), "utf-8"),
)
_OTHER_CODE_PAGES = ["cp1250", "cp1251", "cp1253", "cp1255", "cp1256", "cp932", "gbk", "cp949"]
_STRAY_BYTE = re.compile("[\udc80-\udcff]")
_STRAY_IN_WORD = re.compile("[\udc80-\udcff][\x80-\ud7ff]|[\x80-\ud7ff][\udc80-\udcff]")
_FOREIGN_WORD = re.compile(r"[A-Za-z]{0,20}[^\x00-\x7f][A-Za-z\x80-\uffff]*")
FORMATS = "Save the panel as CSV, TSV, Excel, Stata, R or Parquet."


def read_text(
    raw: bytes, source: str, encoding: str | None, score: Score, delimiter: str | None = None
) -> Sheet:
    text, warnings = _decode(raw, source, encoding)
    is_binary = text.count("\0") > len(text) / 50
    text = text.replace("\ufeff", "").replace("\0", "").rstrip("\x1a")
    if is_binary or re.match(r"\s*(%PDF|<[?!a-zA-Z]|\{\s*\"|\[\s*[\[{])", text):
        raise DataError(f"{source} is not a table in a format that can be read. {FORMATS}")

    def fit(delimiter: str) -> tuple[int, float, bool]:
        head: list[Row] = []
        with contextlib.suppress(DataError):
            head.extend(itertools.islice(_rows(text[:1_000_000], delimiter, source), 500))
        head = keep_filled(head, source)
        cells = [str(cell) for _, row in head[:20] for cell in row if cell]
        # The wrong delimiter leaves scraps that are neither numbers nor periods.
        whole = sum(is_number(cell) or may_be_period(cell) for cell in cells) / max(1, len(cells))
        is_split = delimiter != " " and any(len(row) > 1 for _, row in head)
        return max(1, score(head)), whole, is_split

    if not delimiter:
        fits = {sign: fit(sign) for sign in _DELIMITERS}
        # Split at spaces, a wordy header names columns by chance: the figures must agree.
        if fits[" "][1] < max(whole for _, whole, _ in fits.values()):
            del fits[" "]
        delimiter = max(fits, key=fits.__getitem__)
    rows = keep_filled(_rows(text, delimiter, source), source)
    return Sheet(source, rows, delimiter, warnings=warnings)


def _decode(raw: bytes, source: str, stated: str | None) -> tuple[str, tuple[str, ...]]:
    encoding = next((name for marks, name in _MARKS if raw.startswith(marks)), stated)
    head = raw[:4000]
    if encoding is None and head.count(0) > len(head) / 4:
        encoding = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    try:
        return raw.decode(encoding or "utf-8"), ()
    except UnicodeDecodeError as error:
        row = raw[: error.start].decode(encoding or "utf-8", "replace").count("\n") + 1
    if encoding not in (None, "utf-8") or stated:
        raise DataError(
            f"{source}, row {row}: not {encoding} text. Name the encoding, as in "
            '[file] encoding = "cp1252", or save the file again as UTF-8.'
        )
    text = raw.decode("utf-8", "surrogateescape")
    strays = len(_STRAY_BYTE.findall(text))
    # Chinese bytes are often valid UTF-8 by chance, but then in the same words as the strays.
    is_chinese = _STRAY_IN_WORD.search(text) and "\ufffd" not in raw.decode("gb2312", "replace")
    if len(re.findall(r"[^\x00-\x7f]", text)) > 2 * strays and not is_chinese:  # a pasted letter
        as_cp1252 = {0xDC00 + n: bytes([n]).decode("cp1252", "replace") for n in range(128, 256)}
        encoding, text = "cp1252", text.translate(as_cp1252)
    else:
        encoding = _code_page(raw)
        text = raw.decode(encoding, "replace")
    # No rule tells code pages apart by a few words, so the user is shown what the guess gives.
    words = dict.fromkeys(_FOREIGN_WORD.findall(text.split("\n", row - 1)[-1][:200_000]))
    warning = (
        f"{source}, row {row}: text that is not UTF-8 was taken for {encoding}, which gives "
        f"{listing([*map(quoted, words)], most=3)}. Set [file] encoding to "
        f'"{encoding}" if that is right, or else to the code page that the file was saved in.'
    )
    return text, (warning,)


def _code_page(raw: bytes) -> str:
    # Stray accents are too few for a detector; whole words in another script are enough.
    if words := re.findall(rb"[\x40-\xff]{0,40}[\x80-\xff]{3}[\x40-\xff]*", raw[:200_000]):
        from charset_normalizer import from_bytes

        text = b" ".join(dict.fromkeys(words))
        for match in from_bytes(text, cp_isolation=["cp1252", *_OTHER_CODE_PAGES]):
            if match.encoding != "cp949" or _is_hangul(str(match)):
                return match.encoding
    return "cp1252"


def _is_hangul(text: str) -> bool:
    """Chinese bytes are valid in the Korean code page too, but a third of them give no syllable."""
    letters = [letter for letter in text if letter.isalpha() and not letter.isascii()]
    return sum("가" <= letter <= "힣" for letter in letters) >= 0.85 * len(letters)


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
