"""Results to plain JSON and back. Encoding follows the values, decoding the type hints."""

import dataclasses
import math
from collections.abc import Mapping, Sequence
from datetime import date, datetime
from enum import Enum
from pathlib import Path, PurePath
from types import NoneType, UnionType
from typing import Any, Literal, TypeVar, Union, get_args, get_origin, get_type_hints

import numpy as np
import pandas as pd

Result = TypeVar("Result")
_TAG = "__type__"


def encode(value: Any) -> Any:
    """`value` as dicts, lists, text and finite numbers, from which `decode` restores it exactly."""
    if isinstance(value, np.generic):
        value = value.item()
    match value:
        case Enum():
            return value.value
        case float() if not math.isfinite(value):
            return {_TAG: "float", "value": str(value)}
        case None | bool() | int() | float() | str():
            return value
        case _ if value is pd.NA or value is pd.NaT:
            return None
        case pd.Period():
            return {_TAG: "Period", "value": str(value), "freq": value.freqstr}
        case date():
            kind = "datetime" if isinstance(value, datetime) else "date"
            return {_TAG: kind, "value": value.isoformat()}
        case PurePath():
            return {_TAG: "Path", "value": str(value)}
        case np.ndarray():
            shape = list(value.shape)
            return {_TAG: "ndarray", "shape": shape, **_encode_column(value.ravel())}
        case pd.Series():
            labels = {"name": encode(value.name), "index": _encode_index(value.index)}
            return {_TAG: "Series", **labels, **_encode_column(value)}
        case pd.DataFrame():
            return {
                _TAG: "DataFrame",
                "index": _encode_index(value.index),
                "columns": _encode_index(value.columns),
                "data": [_encode_column(column) for _, column in value.items()],
            }
        case tuple() | list():
            return [encode(item) for item in value]
        case Mapping() if all(isinstance(key, str) for key in value):
            return {key: encode(item) for key, item in value.items()}
        case _ if dataclasses.is_dataclass(value):
            names = [field.name for field in dataclasses.fields(value) if field.init]
            return {_TAG: type(value).__name__} | {n: encode(getattr(value, n)) for n in names}
    raise TypeError(f"A stored result cannot hold a {type(value).__name__}: {value!r:.80}")


def decode(kind: type[Result], stored: Any) -> Result:
    """The value of type `kind` that `encode` turned into `stored`."""
    return _decode(kind, stored)


def _decode(hint: Any, stored: Any) -> Any:
    origin, arguments = get_origin(hint), get_args(hint)
    if stored is None:
        return None
    if origin in (Union, UnionType):
        return _decode(_member(arguments, stored), stored)
    if isinstance(hint, type) and issubclass(hint, Enum):
        return hint(stored)
    if isinstance(hint, type) and dataclasses.is_dataclass(hint):
        hints = get_type_hints(hint)
        return hint(**{k: _decode(hints[k], item) for k, item in stored.items() if k != _TAG})
    if origin is tuple and arguments[-1] is not Ellipsis:
        return tuple(_decode(*pair) for pair in zip(arguments, stored, strict=True))
    if origin in (tuple, list, Sequence):
        items = [_decode(arguments[0], item) for item in stored]
        return items if origin is list else tuple(items)
    if origin in (dict, Mapping):
        return {key: _decode(arguments[1], item) for key, item in stored.items()}
    return _decode_tagged(stored)


def _member(members: tuple[Any, ...], stored: Any) -> Any:
    """The member of a union that `stored` came from. Scalars and tables need no hint."""
    members = tuple(m for m in members if m is not NoneType and get_origin(m) is not Literal)
    if len(members) == 1:
        return members[0]
    if isinstance(stored, dict) and _TAG in stored:
        return next((m for m in members if getattr(m, "__name__", "") == stored[_TAG]), Any)
    origins: dict[type, tuple] = {list: (tuple, list, Sequence), dict: (dict, Mapping)}
    containers = origins.get(type(stored), ())
    return next((m for m in members if get_origin(m) in containers), Any)


def _decode_tagged(stored: Any) -> Any:
    if isinstance(stored, list):
        return tuple(map(_decode_tagged, stored))
    if not isinstance(stored, dict):
        return stored
    match stored.get(_TAG):
        case None:
            return {key: _decode_tagged(item) for key, item in stored.items()}
        case "float":
            return float(stored["value"])
        case "Period":
            return pd.Period(stored["value"], freq=stored["freq"])
        case "datetime":
            return datetime.fromisoformat(stored["value"])
        case "date":
            return date.fromisoformat(stored["value"])
        case "Path":
            return Path(stored["value"])
        case "ndarray":
            return np.array(_cells(stored), dtype=stored["dtype"]).reshape(stored["shape"])
        case "Series":
            column = _decode_column(stored).set_axis(_decode_index(stored["index"]))
            column.name = _decode_tagged(stored["name"])
            return column
        case "DataFrame":
            index = _decode_index(stored["index"])
            columns = dict(enumerate(map(_decode_column, stored["data"])))
            frame = pd.DataFrame(columns, index=range(len(index))).set_axis(index)
            return frame.set_axis(_decode_index(stored["columns"]), axis="columns")
    raise TypeError(f"No type hint says what the stored {stored[_TAG]} is.")


def _encode_column(column: Any) -> dict[str, Any]:
    if isinstance(column.dtype, pd.PeriodDtype):
        cells = [None if cell is pd.NaT else str(cell) for cell in column]
    elif column.dtype.kind == "f" and np.isfinite(column).all():
        cells = column.tolist()
    else:
        cells = encode(column.tolist())
    return {"dtype": str(column.dtype), "values": cells}


def _cells(stored: dict[str, Any]) -> list[Any]:
    return [_decode_tagged(cell) for cell in stored["values"]]


def _decode_column(stored: dict[str, Any]) -> pd.Series:
    return pd.Series(_cells(stored), dtype=stored["dtype"])


def _encode_index(index: pd.Index) -> list[dict[str, Any]]:
    levels = [index.get_level_values(position) for position in range(index.nlevels)]
    return [{"name": encode(level.name), **_encode_column(level)} for level in levels]


def _decode_index(stored: list[dict[str, Any]]) -> pd.Index:
    levels = [
        pd.Index(_decode_column(level), name=level["name"], dtype=level["dtype"])
        for level in stored
    ]
    return levels[0] if len(levels) == 1 else pd.MultiIndex.from_arrays(levels)
