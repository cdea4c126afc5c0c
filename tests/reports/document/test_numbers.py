import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from reports.document.numbers import counted, fixed, listed, p_clause, with_error
from reports.document.vocabulary import Vocabulary


def read(text):
    return float(text.replace("−", "-"))


@pytest.mark.parametrize(
    ("value", "se", "printed"),
    [
        (0.58912, 0.0688, ("0.589", "0.069")),
        (0.43107, 0.154, ("0.43", "0.15")),
        (-0.05123, 0.0996, ("−0.05", "0.10")),
        (123.456, 31.2, ("123", "31")),
        (-0.0004, 0.05, ("0.000", "0.050")),
        (0.9999, math.nan, ("1.000", "–")),
    ],
)
def test_an_estimate_stops_at_its_errors_second_digit(value, se, printed):
    assert with_error(value, se) == printed


@given(st.floats(-1e3, 1e3), st.floats(1e-4, 9))
def test_rounding_loses_no_more_than_a_twentieth_of_the_error(value, se):
    estimate, error = with_error(value, se)
    assert abs(read(estimate) - value) <= 0.0503 * se
    assert len(error.replace(".", "").lstrip("0")) == 2


def test_an_explosive_value_stays_short():
    assert fixed(-3.21e15, 3) == "−3.2e+15"


def test_phrases():
    assert listed(["a", "b", "c"]) == "a, b and c"
    assert Vocabulary().periods([7, 0, 1, 2, 9, 10]) == "quarters 0–2, 7 and 9–10"
    assert Vocabulary().periods([3]) == "quarter 3"
    assert [counted(n, "lag") for n in (1, 4, 12000)] == ["one lag", "four lags", "12,000 lags"]
    assert [p_clause(p) for p in (1e-9, 0.0449, 0.92)] == ["p < 0.001", "p = 0.045", "p = 0.92"]
