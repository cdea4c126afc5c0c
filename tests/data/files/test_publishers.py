"""Files as statistical offices publish them."""

import pandas as pd
import pytest

import data
from tests.data.files.layouts import as_csv
from tests.data.panels import QUARTERS, build, clean, levels, says, study

NAMES = list(levels().columns[2:])
LABELS = {"AUS": "Australia", "CIV": "Ivory Coast", "USA": "United States"}


def melted():
    return levels().melt(["country", "quarter"], var_name="code")


def across():
    return melted().pivot(index=["code", "country"], columns="quarter", values="value")


def eurostat_tsv(last_flag="p"):
    lines = ["freq,unit,na_item,geo\\TIME_PERIOD\t1974-Q4 \t" + " \t".join(map(str, QUARTERS))]
    for (code, country), row in across().iterrows():
        cells = " \t".join(map(str, row))
        lines.append(f"Q,MNAC,{code},{country}\t: @C\t{cells} {last_flag}")
    return "\n".join(lines)


def test_eurostats_tsv(files):
    assert says(files.reads_as_clean(eurostat_tsv("bp")).notes, "flags", "b, p")
    description = data.describe_file(files.path)
    assert set(description.columns["name"]) == set(NAMES) and description.first == "1975Q1"
    assert says(files.build(eurostat_tsv("f")).warnings, "forecast", "1977Q4")
    files.refuses(eurostat_tsv("x"), 'column "1977Q4"', "not a number")
    files.refuses(eurostat_tsv().replace("Q,MNAC,reer,CIV", "Q,reer,CIV"), "row 27", "a code for")


def test_sdmx_with_a_label_beside_each_code(files, tmp_path):
    x = melted()
    frame = pd.DataFrame(
        {
            "STRUCTURE": "dataflow",
            "STRUCTURE_NAME": "Accounts",
            "na_item": x.code,
            "National accounts indicator": "Label of " + x.code,
            "geo": x.country,
            "Geopolitical entity": x.country.map(LABELS),
            "TIME_PERIOD": x.quarter,
            "Time": "",
            "OBS_VALUE": x.value,
            "Observation value": "",
        }
    )
    files.reads_as_clean(frame)
    files.reads_as_clean(columns={"reer": "Label of reer"})
    alone = frame[x.code == "reer"].drop(columns=frame.columns[2:4])
    path = as_csv(alone, tmp_path, "rate.csv")
    assert build(path, study=study(e="-100 * log(rate)")).frame.equals(clean()[["e"]])


def test_words_in_a_title_are_not_taken_for_headers(files):
    wordy = {f"Item {n}, on the same quarter of the year before": "" for n in range(3)}
    frame = pd.DataFrame({"Title": QUARTERS.strftime("%Y Q%q"), "Real output": range(1, 13)})
    own = study(y="log(output)")
    files.refuses(frame.assign(**wordy), 'no column "output"', study=own, country="GBR")
    assert list(data.describe_file(files.path).columns["name"]) == ["`Real output`"]


def test_tabs_under_a_header_whose_words_would_name_columns(files):
    x = across().reset_index()
    x = x.rename(columns={"code": "Our Subject Code", "country": "Country"})
    x.insert(0, "Our Country Code", 1)
    x.insert(3, "Notes", "A level at annual rates, as first published")
    files.reads_as_clean(x.to_csv(index=False, sep="\t"))


def ons(years=range(1975, 1978), months=()):
    usa = levels().query("country == 'USA'")
    rows = [
        ["Title", "PP: Output, chained", "PP: Persons", "Rate"],
        ["CDID", "AAAA", "BBBB", "CCCC"],
        ["Unit", "m", ",000", ""],
        ["Release Date", *["01-02-2020"] * 3],
        *([year, 9, 100, 9] for year in years),
        *([f"{q[:4]} {q[4:]}", x, "", 2] for q, x in zip(usa.quarter, usa.gdp_real, strict=True)),
        *([month.strftime("%Y %b").upper(), "", "", 5] for month in months),
    ]
    return pd.DataFrame(rows[1:], columns=rows[0])


@pytest.mark.parametrize("name", ["AAAA", "`Output, chained`"])
@pytest.mark.parametrize("months", [(), pd.period_range("1975-01", "1978-01", freq="M")])
def test_the_ons_lists_years_then_quarters_then_months(files, name, months):
    own = study(x=f"{name} / BBBB * CCCC")
    frame = ons(months=months).rename(columns={"PP: Persons": "Population"})
    variables = files.build(frame, study=own, country="GBR", start="1975Q3", end="1977Q2")
    assert list(variables.frame.x) == pytest.approx(list(levels().gdp_real[26:34] / 50))
    assert says(variables.notes, "Rows of years were passed over")
    listed = data.describe_file(files.path).columns.set_index("name").frequency
    assert listed.to_dict() == {"AAAA": "quarterly", "Population": "annual", "Rate": "quarterly"}


def test_years_among_the_quarters_of_a_panel(files):
    years = levels().iloc[::4].assign(quarter=lambda x: x.quarter.str[:4])
    files.reads_as_clean(pd.concat([levels(), years]).sort_index())
    files.refuses(pd.concat([levels(), years[:1]]), "1975 is a year among quarters")


def countries_across():
    return melted().pivot(index=["code", "quarter"], columns="country", values="value")


def test_countries_across_the_columns(files, tmp_path):
    wide = countries_across().rename(columns=LABELS)
    files.reads_as_clean(wide.reset_index().rename(columns={"code": "variable"}))
    paths = [as_csv(wide.loc[name].reset_index(), tmp_path, f"{name}.csv") for name in NAMES]
    assert build(paths, extra=["i"]).frame.equals(clean())
    assert data.describe_file(paths).countries == tuple(LABELS)
    spoilt = countries_across().astype(object)
    spoilt.iloc[13, 1] = "oops"
    files.refuses(spoilt.reset_index(), 'row 15, column "CIV"')


def test_columns_named_like_countries_stay_series_if_the_study_says_so(files):
    wide = countries_across().loc["reer"].reset_index()
    frame = files.build(wide, study=study(x="AUS / USA"), country="DEU").frame
    assert list(frame.x) == list(wide.AUS / wide.USA)
    frame = build([levels(), wide], study=study(x="gdp_real / USA")).frame
    assert list(frame.x["AUS"]) == list(levels().gdp_real[:12] / wide.USA)
    assert data.describe_file(wide.assign(oil=1.5)).countries == ()


@pytest.mark.parametrize(
    ("title", "form"), [("SERIES_CODE", "{country}.{code}.Q"), ("CODE", "{country}.1.0.0.0.{code}")]
)
def test_a_country_inside_a_series_code(files, title, form):
    x = across().reset_index()
    x.insert(0, title, [form.format(**row) for _, row in x.iterrows()])
    x = x.assign(country=x.country.map(LABELS), code="The " + x.code)
    x = x.rename(columns={"code": "TITLE"})
    files.reads_as_clean(x)
    files.reads_as_clean(columns={"reer": "The reer"})
    assert set(data.describe_file(files.path).columns["name"]) == set(NAMES)
    whole = study(e=f"-100 * log(`{form.format(country='USA', code='reer')}`)")
    assert files.build(study=whole).frame.equals(clean().loc[["USA"], ["e"]])


def test_codes_that_differ_only_in_their_form_need_a_choice(files):
    x = across().loc["reer"].reset_index()
    both = pd.concat([x.assign(CODE=x.country + f".1.0.{unit}.0.XUNRQ") for unit in (0, 99)])
    files.refuses(both, '"1.0.0.0.XUNRQ"', '"1.0.99.0.XUNRQ"', study=study(e="XUNRQ"))
    chosen = files.build(study=study(e="-100 * log(`1.0.99.0.XUNRQ`)"))
    assert chosen.frame.equals(clean()[["e"]])


@pytest.mark.parametrize("name", ["XUNRQ", "panel"])
def test_an_ameco_file_of_one_series(files, name):
    x = across().loc["reer"].reset_index()
    x = x.assign(CODE=x.country + ".1.0.0.0.XUNRQ")
    assert files.build(x, study=study(e=f"-100 * log({name})")).frame.equals(clean()[["e"]])
