"""Headers, the text around a table, and the order of its rows and columns."""

import pydantic
import pytest
from hypothesis import given
from hypothesis import strategies as st

import data
from tests.data.panels import Files, changed, levels, says


@given(st.integers(0, 2**32 - 1), st.sampled_from(",;\t"))
def test_any_order_of_rows_and_columns(tmp_path_factory, seed, delimiter):
    frame = levels().sample(frac=1, random_state=seed).sample(frac=1, axis=1, random_state=seed)
    Files(tmp_path_factory.getbasetemp()).reads_as_clean(frame.to_csv(index=False, sep=delimiter))


@pytest.mark.parametrize(
    "spell",
    [
        str.upper,
        lambda name: f"  {name.replace('_', ' ').title()} ",
        lambda name: " ".join(reversed(name.split("_"))),
        lambda name: f"{name} (s.a.)",
        lambda name: {"country": "REF_AREA", "quarter": "TIME_PERIOD"}.get(name, name),
    ],
)
def test_spellings_of_the_header(files, spell):
    files.reads_as_clean(levels().rename(columns=spell))


def test_text_around_the_table_is_passed_over_and_reported(files):
    header, *rows = levels().to_csv(index=False).splitlines()
    lines = [
        "sep=,",
        "Accounts by country, quarter",
        "",
        header,
        ",,bn,bn,bn,bn,bn,bn,bn,000s,index",
    ]
    lines += [*rows[:12], ",,,,", header, *rows[12:], "Total,,1,2,3,4,5,6,7,8,9"]
    lines += ["", "Source: BEA, 2022", "Downloaded,2024-01-05"]
    notes = files.reads_as_clean("\n".join(lines)).notes
    assert says(notes, "above the header", "1, 2")
    assert says(notes, "no data", '5 ("bn")', '19 ("country")', "Total", "Source", "Downloaded")


def test_unused_columns_may_hold_anything(files):
    frame = levels().assign(comment="#REF!")
    frame.insert(3, "", "")
    assert says(files.reads_as_clean(frame).notes, 'not used: "comment"')


def test_own_headers(files):
    frame = levels().rename(columns={"gdp_real": "BIP (real)", "country": "Land"})
    frame["gdp_real"] = 1.0
    files.reads_as_clean(frame, columns={"gdp_real": "bip (real)", "country": "Land"})


def test_swapped_headers_can_be_mapped_back(files):
    swap = {"gdp_real": "gdp_nominal", "gdp_nominal": "gdp_real"}
    files.reads_as_clean(levels().rename(columns=swap), columns=swap)


def test_slips_in_the_mapping(files):
    frame = levels().rename(columns={"gdp_real": "Output"})
    files.refuses(frame, 'no column "Outptu"', '"Output"?', columns={"gdp_real": "Outptu"})
    files.refuses(frame, "Did you mean gdp_real?", columns={"gdp_rael": "Output"})
    files.refuses(frame, "both", columns={"gdp_real": "Output", "reer": "Output"})


@pytest.mark.parametrize(
    "options", [{"columns": {"Output": "gdp_real"}}, {"encoding": "utf-9"}, {"sheets": "Data"}]
)
def test_wrong_options(options):
    with pytest.raises(pydantic.ValidationError):
        data.FileOptions(**options)


def test_a_missing_column(files):
    files.refuses(levels().drop(columns="reer"), "panel.csv, row 1: missing column reer")
    slip = levels().rename(columns={"population": "populaton"})
    files.refuses(slip, '[file] columns.population = "populaton"')


def test_a_repeated_column(files):
    frame = levels().assign(REER=1.0)
    files.refuses(frame, '11 ("reer"), 12 ("REER")', "[file] columns.reer")
    files.reads_as_clean(frame, columns={"reer": "reer"})


def test_one_country_without_a_column_for_it(files):
    frame = levels().tail(12).drop(columns="country").set_index("quarter").rename_axis(None)
    files.refuses(frame.to_csv(), "missing column country", "[file] country")
    coverage = files.build(country="United States").coverage
    assert coverage.iloc[0, :4].tolist() == ["USA", "1975Q1", "1977Q4", 12]


@pytest.mark.parametrize(("factor", "phrase"), [(1, "the same"), (2, "other")])
def test_duplicate_rows(files, factor, phrase):
    frame = levels()
    frame.loc[36] = frame.loc[3]
    frame.loc[36, "reer"] *= factor
    files.refuses(frame, 'row 38, column "quarter"', "AUS 1975Q4 in row 5", phrase)
    assert says(files.build(start="1976Q1").notes, "outside the sample", "row 38")


def test_a_row_without_its_country(files):
    files.refuses(changed("country", 11, ""), 'row 13, column "country"', countries=["USA"])


def test_a_slip_in_the_last_row_of_a_country(files):
    warnings = files.build(changed("country", 11, "AUT"), countries=["AUS"]).warnings
    assert says(warnings, 'row 13, column "country"', "only 1 row")
