"""Read `deephabits.toml` as people save it."""

import codecs
import difflib
import re
import tomllib
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from pydantic_core import to_jsonable_python

from pipeline.errors import UsageError
from pipeline.settings.fields import FIELDS, TABLES

DEFAULT_NAME = "deephabits.toml"
_MAX_BYTES = 1 << 20
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_OFTEN_MISPLACED = ("start", "end", "data", "detrend", "deterministic", "estimator", "title")
_BACKSLASH_ADVICE = "Write a Windows path in single quotes, or with forward slashes."


def read_settings_file(path: Path, warn: Callable[[str], None]) -> dict[str, Any]:
    """The file's values by dotted name. Only the names are checked here."""
    if not path.is_file():
        raise UsageError(f"There is no settings file {path}. `deephabits init` writes one.")
    if path.stat().st_size > _MAX_BYTES:
        raise UsageError(f"{path} is larger than 1 MiB, so it is not a settings file.")
    values = by_dotted_name(_parse(path, _text(path, warn)), str(path))
    for name, value in values.items():
        if isinstance(value, str) and re.search(r"[\b\f\n\r]|\w\t", value) and name != "title":
            raise UsageError(f"{path}: {name} holds a control character. {_BACKSLASH_ADVICE}")
    return values


def by_dotted_name(nested: Mapping[str, Any], origin: str) -> dict[str, Any]:
    values: dict[str, Any] = {}
    for key, value in nested.items():
        if key in TABLES and isinstance(value, dict):
            values |= {f"{key}.{inner}": item for inner, item in value.items()}
        else:
            values[key] = value
    for name in values:
        if name not in FIELDS:
            raise UsageError(f"{origin}: {name} is not a setting. {suggestion(name)}")
    series = values.get("series")
    for name, value in series.items() if isinstance(series, dict) else ():
        if name in FIELDS and (name in _OFTEN_MISPLACED or not isinstance(value, str)):
            raise UsageError(
                f"{origin}: {name} stands under [series], where it would be a formula. Move the "
                "setting above the first [table], or give the series another name."
            )
    return to_jsonable_python(values)


def suggestion(name: str) -> str:
    """What an unknown dotted name most likely meant."""
    table, _, key = name.lower().replace("-", "_").rpartition(".")
    if key in ("out", "jobs", "scheduler", "quiet"):
        return f"Give it as the flag --{key}."
    if not table and key in TABLES:
        return f"Write it as a table: a line [{key}], then its settings."

    def likeness(known: str) -> float:
        known_table, _, known_key = known.rpartition(".")
        ratio = difflib.SequenceMatcher(None, key, known_key).ratio()
        return ratio + 0.01 * (known_table == table)

    best = max([*FIELDS, *([] if table else TABLES)], key=likeness)
    if likeness(best) < 0.6:
        return "`deephabits init` writes a file that lists them all."
    best_table, _, best_key = best.rpartition(".")
    if best_table == table:
        return f"Did you mean {best_key}?"
    place = f"under [{best_table}]" if best_table else "above the first [table]"
    return f"Did you mean {best_key}, {place}?"


def _text(path: Path, warn: Callable[[str], None]) -> str:
    raw = path.read_bytes()
    encoding = next((name for mark, name in _MARKS.items() if raw.startswith(mark)), "utf-8")
    if encoding == "utf-8" and b"\0" in raw[:2]:
        encoding = "utf-16-be" if raw[0] == 0 else "utf-16-le"
    try:
        text = raw.decode(encoding)
    except UnicodeDecodeError:
        text = raw.decode("cp1252", errors="replace")
        warn(f"{path} is not UTF-8 and was read as Windows-1252. Save it as UTF-8 to be sure.")
    return re.sub(r"\r+\n?", "\n", text.lstrip("\ufeff").rstrip("\x1a"))


def _parse(path: Path, text: str) -> dict[str, Any]:
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        position = re.search(r"line (\d+)", str(error))
        lines = text.split("\n") if position else text.rstrip().split("\n")
        line = lines[int(position[1]) - 1 if position else -1].strip()
        if "\\" in line:
            advice = _BACKSLASH_ADVICE
        elif re.search("[“”‘’„\xa0]", line):
            advice = "Retype it with straight quotes and plain spaces."
        elif re.search("overwrite|twice", str(error)):
            advice = "Give each setting and each [table] once."
        else:
            advice = 'Write name = value, with text in quotes: start = "1975Q1", lags = 4.'
        raise UsageError(f"{path}: {error}:\n    {line[:200]}\n{advice}") from error
