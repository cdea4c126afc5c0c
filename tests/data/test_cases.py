"""Files that once gave a wrong number or a dead end, and the field's own data sets."""

import numpy as np
import pandas as pd
import pytest

import data
import svar
from tests.data.files.layouts import as_r, as_workbook
from tests.data.panels import build, levels, sample, says, study

LONG = """LOCATION,Country,SUBJECT,TIME,Value
AUS,Australia,B1_GE,1960-Q1,100.5
AUS,Australia,B1_GE,1960-Q2,101.5
AUS,Australia,P3S13,1960-Q1,20.5
"""


def test_rows_of_codes_under_the_header(files):
    header, *rows = sample().drop(columns="country").to_csv(index=False).splitlines()
    text = "\n".join([header, "factors" + ",1" * 13, "transform" + ",5" * 13, *rows])
    variables = files.build(text, country="USA", start="1975Q1", end="2005Q4")
    assert variables.frame.equals(build(data.SAMPLE_PATH, start="1975Q1", end="2005Q4").frame)
    assert says(variables.notes, "passed over", "factors", "transform")


def test_a_long_file_without_the_built_in_columns(files):
    message = files.refuses(LONG, "is long", '"B1_GE", "P3S13"', "init --data panel.csv")
    assert "LOCATION" not in message


def test_the_header_of_an_oecd_table(tmp_path):
    rows = [["Dataset: Outlook"], ["Variable", None, "Spending", "Output"]]
    rows += [["Unit", None, "Euro", "Euro"], ["Time", None, "i", "i"]]
    rows += [[f"Q{n + 1}-1960", None, 80 + n, 540 + n] for n in range(4)]
    path = as_workbook({"Table": rows}, tmp_path)
    with pytest.raises(data.DataError, match='header has "Variable", "Spending", "Output"'):
        build(path)
    frame = build(path, study=study(share="Spending / Output"), country="DEU").frame
    assert list(frame.share) == [(80 + n) / (540 + n) for n in range(4)]


def test_a_glossary_is_not_taken_for_the_data(tmp_path):
    glossary = [["Abbreviation", "Meaning"], ["g", "y"], *[["DATES", "date"]] * 20]
    numbers = [["DATES", "GOV", "RGDP"], *([1950 + n / 4, n, -n] for n in range(8))]
    with pytest.raises(data.DataError, match=r'sheet "Quarterly", row 1: .* "GOV", "RGDP"'):
        build(as_workbook({"README": glossary, "Quarterly": numbers}, tmp_path))


def test_an_r_file_is_no_archive(tmp_path):
    path = as_r({"panel": pd.DataFrame({"g": [1.0, 2.0], "y": [3.0, 4.0]})}, tmp_path)
    with pytest.raises(data.DataError, match="missing columns country, quarter, c, nxy, e"):
        build(path)


@pytest.mark.parametrize(("year", "quarter"), [("t", ""), ("year", "q"), ("date", "Vierteljahr")])
def test_a_year_and_then_its_quarter_under_any_title(files, year, quarter):
    frame = levels().rename(columns={"quarter": year})
    frame.insert(2, quarter, frame[year].str[-1])
    frame[year] = frame[year].str[:4]
    files.reads_as_clean(frame)
    files.reads_as_clean(columns={"quarter": year})


def multiplier(variables, share=None):
    var = svar.estimate(variables.frame, svar.Specification())
    return var.responses.values.loc[0, "y"] / (share or variables.government_share)


@pytest.mark.parametrize(
    ("file", "options", "warning"),
    [
        ("annual-population-steps/control.csv", {}, None),
        ("annual-population-steps/panel.csv", {}, "annual steps"),
        ("year-then-unnamed-quarter/panel.csv", {"columns": {"quarter": "t"}}, None),
        ("fredqd-code-rows/panel.csv", {"country": "USA"}, None),
    ],
)
def test_the_reported_files_give_the_right_multiplier(shared, file, options, warning):
    variables = build(shared / "cases/files" / file, **options)
    assert multiplier(variables) == pytest.approx(0.98, abs=0.01)
    assert says(variables.warnings, warning) if warning else variables.warnings == ()


def test_the_reported_files_that_must_be_pointed_out(shared):
    cases = shared / "cases/files"
    assert says(build(cases / "levels-named-G-Y-C/panel.csv").warnings, "levels, not logs")
    control = build(cases / "levels-named-G-Y-C/control.csv")
    assert multiplier(control, 0.2) == pytest.approx(0.94, abs=0.005) and not control.warnings
    for file, phrase in {
        "hint-location-as-population/panel.csv": "The file is long",
        "hint-real-as-nominal/panel.csv": "government_nominal. The header",
        "oecdstat-header-row/book.xlsx": 'header has "Variable"',
        "rdata-called-archive/panel.RData": "missing columns country, quarter",
        "readme-sheet-chosen/book.xlsx": '"Quarterly" was read',
    }.items():
        with pytest.raises(data.DataError, match=phrase) as caught:
            build(cases / file)
        assert "If " not in str(caught.value)


def test_freds_add_in_gives_the_recorded_responses(shared):
    own = study(
        g="100 * log(GCE / GDPDEF / B230RC0Q173SBEA)",
        y="100 * log(gdpc96 / B230RC0Q173SBEA)",
        c="100 * log((PCND + PCESV) / GDPDEF / B230RC0Q173SBEA)",
    )
    path = shared / "data/studies/BP.xlsx"
    x = build(path, study=own, country="USA", start="1954", end="2007").frame.to_numpy()
    regressors = np.c_[np.ones(212), np.arange(212), *(x[4 - n : -n] for n in range(1, 5))]
    residuals = x[4:] - regressors @ np.linalg.lstsq(regressors, x[4:])[0]
    covariance = residuals.T @ residuals
    recorded = pd.read_csv(shared / "data/studies/rbc_irf_matching_data.csv")
    assert covariance[0, 1] / covariance[0, 0] == pytest.approx(recorded.Y[0], abs=1e-6)


def test_a_sheet_per_country_agrees_with_the_panel_made_from_it(shared):
    own = study(g="100 * log(CG / PGDP)", nxy="100 * (XGS - MGS) / GDP")
    span = {"countries": ["AUS", "CAN", "CHE", "GBR", "USA"], "start": "1975", "end": "2005"}
    sheets = build(shared / "data/studies/OECD.xlsx", study=own, **span).frame
    own = study(g="100 * log(government_nominal / gdp_nominal * gdp_real)", endogenous=["g", "nxy"])
    panel = build(shared / "data/oecd_panel.csv", study=own, **span).frame
    np.testing.assert_allclose(sheets - [100 * np.log(1e6), 0], panel, atol=1e-3)


@pytest.mark.parametrize(
    ("files", "columns", "span", "country", "period", "value"),
    [
        ("2026-02-QD.csv", "GDPC1", "1959Q1 2025Q4", "USA", "1959Q2", 3427.667),
        ("CK_RESTUD_DATASET.xlsx", "TAX", "1950Q1 2006Q4", "USA", "1950Q2", -10.785222),
        ("JSTdatasetR6.xlsx", "rgdpmad", "1870 2020", "AUS", "1871", 3298.507463),
        ("WDI_USA.csv", "`SP.POP.TOTL`", "1960 2019", "USA", "1961", 183691000),
        ("ag_data.RData", "Gov", "1947Q1 2008Q4", "USA", "1947Q2", 5.25356),
        (
            "bkk-gdp.csv bkk-government.csv",
            "B1_GE - P3S13",
            "1955Q1 2015Q2",
            "AUS",
            "1960Q1",
            132021.0527,
        ),
        ("homgovdat.xlsx", "ngdp", "1947Q1 2015Q3", "USA", "1947Q2", 246.3),
        ("oecd_volumes_2024.csv", "gdp", "1960Q1 2024Q4", "ARG", "1993Q2", 662572.2),
        ("rzdatnew.csv", "pop", "1875Q1 2015Q4", "USA", "1875Q2", 45314.83),
    ],
)
def test_the_fields_files_as_they_come(shared, files, columns, span, country, period, value):
    paths = [shared / "data/studies" / name for name in files.split()]
    frame = build(paths, study=study(x=columns), country="USA", accept=["gaps"]).frame
    periods = frame.index.get_level_values(1)
    assert f"{periods.min()} {periods.max()}" == span
    assert frame.x[country, period] == pytest.approx(value, rel=1e-7)
