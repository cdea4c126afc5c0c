import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from data import FileOptions
from data.files.numbers import NumberReader
from tests.data.panels import changed, levels, says

STYLES = [(",", "."), (".", ","), (" ", ","), ("\u00a0", ","), ("\u202f", "."), ("'", ".")]


def styled(value, group, mark, digits=8):
    return f"{value:,.{digits}f}".translate({ord(","): group, ord("."): mark})


@given(st.lists(st.floats(-1e12, 1e12), min_size=1), st.sampled_from(STYLES), st.integers(0, 6))
def test_a_number_is_read_rightly_or_refused(values, style, digits):
    cells = [styled(value, *style, digits) for value in values]
    reader = NumberReader(cells, FileOptions(), ";")
    stated = NumberReader(cells, FileOptions(decimal=style[1]), ";")
    for cell, value in zip(cells, values, strict=True):
        assert stated.read(cell) == round(value, digits)
        try:
            assert reader.read(cell) == round(value, digits)
        except ValueError as error:
            assert digits in (0, 3) and "ambiguous" in str(error)


@pytest.mark.parametrize("style", STYLES)
def test_thousands_separators_in_a_file(files, style):
    frame = levels().map(lambda cell: cell if isinstance(cell, str) else styled(cell, *style))
    files.reads_as_clean(frame.to_csv(index=False, sep=";"))


@pytest.mark.parametrize(
    ("cell", "value"),
    [
        *[("−1.5", -1.5), ("(1.5)", -1.5), ("1.5-", -1.5), ("$1,200.5", 1200.5), ("5%", 5)],
        *[("1.2E+03", 1200), (".5", 0.5), ("12,34,567.5", 1234567.5), ("１２．５", 12.5)],
    ],
)
def test_other_spellings(cell, value):
    assert NumberReader([cell], FileOptions(), ",").read(cell) == value


@pytest.mark.parametrize("cell", ["12.5 p", "12¹", "1_000", "inf", "1e999", "1,2,3", "#DIV/0!"])
def test_what_is_no_number(files, cell):
    files.refuses(changed("reer", 4, cell), 'panel.csv, row 6, column "reer"', cell)


@pytest.mark.parametrize("cell", ["", "NA", "n/a", ".", "..", "#N/A", ":", "NaN"])
def test_marks_for_missing(cell):
    assert math.isnan(NumberReader([], FileOptions(), ",").read(cell))


@pytest.mark.parametrize(("cell", "mark"), [(-999.0, "-999"), ("n.v.", "N.V."), (0, 0)])
def test_own_marks_for_missing(files, cell, mark):
    files.refuses(changed("reer", 0, cell), "[file] missing")
    assert len(files.build(missing=[mark]).frame) == 35


def test_a_file_of_nothing_but_ambiguous_numbers(files):
    frame = levels()
    numbers = frame.columns[2:]
    frame[numbers] = (frame[numbers] / frame[numbers].max() * 900).map("{:.3f}".format)
    files.refuses(frame.to_csv(index=False, sep=";"), "row 2", "ambiguous", "[file] decimal")
    by_point = files.build(decimal=".").frame
    assert by_point.equals(files.build(frame).frame)


def test_two_decimal_marks(files):
    files.refuses(changed("reer", 4, "99,5"), "row 6", 'decimal mark "."')


def test_a_decimal_comma_is_reported(files):
    assert says(files.build(levels().to_csv(sep=";", decimal=",")).notes, "decimal comma")
