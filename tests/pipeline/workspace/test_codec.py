import json
import subprocess
import sys
from dataclasses import dataclass, field
from datetime import UTC, datetime
from typing import Literal

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import array_shapes, arrays

from data import csv_text
from pipeline.workspace.codec import decode, encode

QUARTERS = pd.period_range("1999Q4", periods=2, freq="Q", name="quarter")


@dataclass(frozen=True)
class Row:
    value: float
    label: Literal["a", "b"] | None = None


@dataclass(frozen=True)
class Failure:
    reason: str


@dataclass(frozen=True)
class Nested:
    rows: dict[str, Row | Failure | None]
    windows: tuple[tuple[str, Row], ...]
    either: tuple[Row, ...] | str
    created: datetime
    derived: int = field(init=False, default=3)


def round_trip(kind, value):
    return decode(kind, json.loads(json.dumps(encode(value), allow_nan=False)))


def test_nested_results_come_back_as_the_same_types():
    value = Nested(
        {"fine": Row(np.float64(0.1), "a"), "failed": Failure("NaN"), "absent": None},
        (("x", Row(-np.inf)),),
        (Row(1.0),),
        datetime(2026, 1, 2, tzinfo=UTC),
    )
    assert round_trip(Nested, value) == value


@given(arrays(st.sampled_from(["f8", "i8", "?"]), array_shapes(min_side=0)))
def test_arrays_survive_exactly(array):
    np.testing.assert_array_equal(round_trip(np.ndarray, array), array, strict=True)


@pytest.mark.parametrize(
    "frame",
    [
        pd.DataFrame(
            {"g": [0.1, np.nan, np.inf, 1 / 3]},
            index=pd.MultiIndex.from_product([["NA", "CAN"], QUARTERS], names=["country", "q"]),
        ),
        pd.DataFrame({"first": QUARTERS, "n": [1, 2], "ok": [True, False], "note": ["", None]}),
        pd.DataFrame({"count": pd.array([1, None, 3], dtype="Int64")}),
        pd.DataFrame([["a", "b"]], index=[0.5], columns=pd.Index([0.1, 1 / 3], name="theta")),
        pd.DataFrame({"horizon": [1.0]}, index=pd.RangeIndex(1, name="horizon")),
        pd.DataFrame([[1.0, 2.0]], columns=pd.MultiIndex.from_tuples([("a", 0), ("a", 1)])),
        pd.DataFrame({"empty": pd.Series(dtype=float)}),
        pd.DataFrame(index=QUARTERS),
    ],
)
def test_tables_keep_their_labels_and_types(frame):
    pd.testing.assert_frame_equal(round_trip(pd.DataFrame, frame), frame, check_exact=True)


def test_a_series_keeps_its_name():
    series = pd.Series([1.0, np.nan], index=QUARTERS, name="shock")
    pd.testing.assert_series_equal(round_trip(pd.Series, series), series)


def test_what_cannot_come_back_is_refused():
    with pytest.raises((TypeError, ValueError), match="cannot hold"):
        encode(print)


def test_csv_text_is_never_a_formula_and_numbers_stay_numbers():
    table = pd.DataFrame(
        {"=head": ["@SUM(A1)", "-0.25", " +cmd", "plain"], "x": [-1.5, 0, 1, 2]},
        index=pd.Index(["=1+1", "b", "c", "-"], name="country"),
    )
    assert csv_text(table).splitlines() == [
        "country,'=head,x",
        "'=1+1,'@SUM(A1),-1.5",
        "b,-0.25,0.0",
        "c,' +cmd,1.0",
        "'-,plain,2.0",
    ]


def test_periods_come_back_in_a_process_that_has_written_none(cli):
    cli("prepare --exclude 2008Q1")
    command = [sys.executable, "-m", "pipeline.stages.svar", "--lags", "3"]
    subprocess.run(command, check=True, capture_output=True)
    assert pd.read_csv("output/svar/shocks.csv").at[0, "quarter"] == "1973Q4"
