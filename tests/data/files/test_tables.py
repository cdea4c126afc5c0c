"""Tables other than panels."""

import numpy as np
import openpyxl
import pandas as pd
import pytest

import data


def responses(path, text):
    path.write_text(text, encoding="utf-16")
    return data.read_table(path, is_header=lambda row: "horizon" in row, wanted="a horizon")


def test_any_table(tmp_path):
    text = "Responses\n\nvariable;horizon;response\ny;0;0,5\ny;1;NA\nc;0;big\nSource: ours\n"
    expected = {"variable": list("yyc"), "horizon": [0.0, 1, 0], "response": [0.5, np.nan, "big"]}
    pd.testing.assert_frame_equal(
        responses(tmp_path / "irf.csv", text),
        pd.DataFrame(expected, pd.Index([4, 5, 6], name="row")),
    )


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("step,y\n0,1", 'no header with a horizon. It begins with "step", "y"'),
        ("horizon;y\n0;1,234", 'row 2, column "y": "1,234" is ambiguous'),
        ("horizon,y\n0,1,5", "row 2, .* past the header"),
    ],
)
def test_faults_of_any_table(tmp_path, text, message):
    with pytest.raises(data.DataError, match=message):
        responses(tmp_path / "irf.csv", text)


def workbook(path, last_row):
    rows = [
        ["Stock prices"],
        [None, "P", "RealR", None, "RealP", "RealD", "Return"],
        [None, "Price", "Rate", None, "in 2005", "Dividend", "on"],
        [1990, 1, 1.02, 1990, 100, 5, 0.15],
        last_row,
        [None, "Notes: made up"],
    ]
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    book.save(path / "made_up.xlsx")
    return path / "made_up.xlsx"


def test_the_layout_of_shillers_workbook(tmp_path):
    table = data.read_shiller(workbook(tmp_path, [1991, 1, None, 1991, 110]))
    assert table.loc[1990].to_dict() == {
        "real_price": 100,
        "real_dividend": 5,
        "real_return": 0.15,
        "real_gross_rate": 1.02,
    }
    assert table.loc[1991].dropna().to_dict() == {"real_price": 110}


def test_a_spoilt_workbook(tmp_path):
    with pytest.raises(data.DataError, match="row 5: 1993 does not follow"):
        data.read_shiller(workbook(tmp_path, [1993, 1, 1, 1993, 110]))
    with pytest.raises(data.DataError, match='row 5, column "RealP"'):
        data.read_shiller(workbook(tmp_path, [1991, 1, 1, 1991, "#REF!?"]))
    with pytest.raises(data.DataError, match="Shiller's annual workbook"):
        data.read_shiller(data.SAMPLE_PATH)


def test_shillers_returns_follow_from_his_prices(shared):
    table = data.read_shiller(shared / "data/shiller_annual.xlsx")
    returns = (table.real_price.shift(-1) + table.real_dividend) / table.real_price - 1
    assert table.index[0] == 1871
    np.testing.assert_allclose(returns.loc[:2004], table.real_return.loc[:2004], atol=1e-12)
