"""R's .RData and .rds files: their data frames and time series."""

import bz2
import gzip
import io
import lzma
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from data.errors import DataError
from data.files import table

_PACKINGS: dict[bytes, Any] = {b"\x1f\x8b": gzip, b"BZh": bz2, b"\xfd7zXZ": lzma}
_WORKSPACE = (b"RDX2\n", b"RDX3\n", b"RDA2\n", b"RDA3\n")
_ONE_OBJECT = (b"X\n\0\0\0\2", b"X\n\0\0\0\3")
_FREQUENCIES = {1: "{0}", 4: "{0}Q{1}", 12: "{0}M{1}"}


def unpacked(raw: bytes, source: str) -> bytes | None:
    """The content of an R file, and None for any other."""
    packing = next((module for mark, module in _PACKINGS.items() if raw.startswith(mark)), None)
    with packing.open(io.BytesIO(raw)) if packing else io.BytesIO(raw) as file:
        try:
            head = file.read(6)
        except (OSError, EOFError, lzma.LZMAError):
            return None
        if not head.startswith(_WORKSPACE + _ONE_OBJECT):
            return None
        content = head + file.read(table.MAX_UNPACKED_BYTES)
    table.check_size(len(content), source, unpacked=True)
    return content


def frames(content: bytes, source: str) -> dict[str, pd.DataFrame]:
    """By their names in R. The file is parsed: nothing in it is run."""
    from rdata import conversion, parser

    classes = {
        **conversion.DEFAULT_CLASS_MAP,
        "Date": lambda days, _: _dates(days, "D"),
        "POSIXct": _moments,
        "ts": _time_series,
    }
    is_workspace = content.startswith(_WORKSPACE)
    parsed = parser.parse_data(content, extension=".rda" if is_workspace else ".rds")
    objects = conversion.convert(parsed, classes)
    found = {}
    for name, value in (objects if is_workspace else {"": objects}).items():
        if isinstance(value, pd.Series):
            value = value.to_frame(str(name) or "x")
        if isinstance(value, pd.DataFrame):
            found[str(name)] = value
    if not found:
        raise DataError(f"{source} is an R file with no data frame or time series. Save one in it.")
    return found


def _floats(values: Any) -> np.ndarray:
    return np.ma.filled(np.ma.asarray(values, float), np.nan)


def _dates(counts: np.ndarray, unit: str) -> pd.DatetimeIndex:
    return pd.to_datetime(_floats(counts), unit=unit)


def _moments(seconds: np.ndarray, _: Mapping[str, Any]) -> pd.DatetimeIndex:
    """Midnight in the saver's time zone, which the file may not name, is the nearest UTC date."""
    return _dates(seconds, "s").round("D")


def _time_series(values: Any, attributes: Mapping[str, Any]) -> pd.Series | pd.DataFrame | None:
    start, _, frequency = attributes["tsp"]
    if frequency not in _FREQUENCIES:
        return None
    first, numbers = round(start * frequency), _floats(values)
    dates = (divmod(first + n, int(frequency)) for n in range(len(numbers)))
    labels = [_FREQUENCIES[frequency].format(year, part + 1) for year, part in dates]
    index = pd.Index(labels, name="period")
    if numbers.ndim == 1:
        return pd.Series(numbers, index)
    return pd.DataFrame(numbers, index, attributes.get("dimnames", [None, None])[1])
