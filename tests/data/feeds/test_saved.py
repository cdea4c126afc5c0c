"""Downloads as browsers and spreadsheets save them."""

import re

import pandas as pd
import pytest
import requests

import data
from data.feeds.catalogue import load_catalogue
from data.feeds.saved import SavedFiles
from tests.data.feeds.providers import assert_holds

FRED = "observation_date,GDP\n2019-10-01,\n2020-01-01,1021.5\n2020-04-01,998.25\n"
OECD = (
    "DATAFLOW,REF_AREA,MEASURE,FREQ,TIME_PERIOD,OBS_VALUE,UNIT_MULT\r\n"
    "OECD.ECO.MAD:DSD_EO@DF_EO(1.5),USA,GDP,Q,2020-Q2,998.25,0\r\n"
    "OECD.ECO.MAD:DSD_EO@DF_EO(1.5),USA,GDP,Q,2020-Q1,1021.5,0\r\n"
)
EXPECTED = {pd.Period("2020Q1"): 1021.5, pd.Period("2020Q2"): 998.25}


def read(folder, *files):
    for number, content in enumerate(files):
        body = content.encode() if isinstance(content, str) else content
        (folder / f"téléchargement ({number}).csv").write_bytes(body)
    return SavedFiles(load_catalogue(data.FeedSettings()), folder)


def test_the_dry_runs_addresses_saved_by_hand_give_the_panel(providers, britain, refresh, tmp_path):
    (folder := tmp_path / "saved").mkdir()
    for number, url in enumerate(data.refresh_addresses(countries=["GBR"])["address"]):
        reply = requests.get(url, headers={"Accept-Language": "en"}, timeout=30)
        (folder / f"download ({number})").write_bytes(reply.content)
    providers.requests.clear()
    outcome = refresh(source_dir=folder)
    assert_holds(outcome.vintage, britain)
    assert providers.requests == []
    assert any("is ignored: it is a web page" in warning for warning in outcome.warnings)


@pytest.mark.parametrize(
    "save",
    [
        lambda text: text.encode("utf-8-sig"),
        lambda text: text.replace(",", "\t").encode("utf-16"),
        lambda text: ("Données\n\n" + text + "\n,,\nSource: OCDE").encode("cp1252"),
        lambda text: re.sub(r"(\d)\.(\d+[;\n])", r"\1,\2", text.replace(",", ";")),
        lambda text: text.replace("1021.5", '"1,021.50"').replace(",", ", ", 1),
        lambda text: text.lower().rstrip(),
    ],
)
def test_other_ways_of_saving_give_the_same_values(tmp_path, save):
    files = read(tmp_path, save(FRED), save(OECD))
    assert files.from_fred("GDP").values.to_dict() == EXPECTED
    assert files.from_oecd("outlook_gdp", "USA").values.to_dict() == EXPECTED


@pytest.mark.parametrize("form", [r"\2/\3/\1", r"\3/\2/\1", r"\3.\2.\1", r"\1-\2-\3 00:00:00"])
def test_day_and_month_are_told_apart_by_the_first_of_the_month(tmp_path, form):
    files = read(tmp_path, re.sub(r"(\d{4})-(\d\d)-(\d\d)", form, FRED))
    assert files.from_fred("GDP").values.to_dict() == EXPECTED


def test_a_download_with_labels_and_a_graph_of_two_series(tmp_path):
    labelled = (
        "STRUCTURE_ID,REF_AREA,Reference area,MEASURE,Measure,FREQ,TIME_PERIOD,"
        "Time period,OBS_VALUE\n"
        'OECD.ECO.MAD:DSD_EO@DF_EO(1.4),USA,United States,GDP,"Product, nominal",Q,2020-Q1,,7\n'
    )
    files = read(tmp_path, labelled, "DATE,GDP,GDPC1\n2020-01-01,1,\n2020-04-01,2,3\n")
    assert files.from_oecd("outlook_gdp", "USA").values.tolist() == [7]
    assert files.from_fred("GDPC1").values.to_dict() == {pd.Period("2020Q2"): 3}


@pytest.mark.parametrize("form", ["%Y-%m-%d", "%m/%d/%Y", "%d.%m.%Y"])
def test_a_daily_series_in_any_order_of_day_and_month(tmp_path, form):
    days = pd.period_range("2020-01-01", "2020-03-31", freq="D")
    rows = "".join(f"{day.strftime(form)},{n}\n" for n, day in enumerate(days))
    values = read(tmp_path, f"DATE,DFF\n{rows}").from_fred("DFF").values
    assert values.to_dict() == dict(zip(days, range(91), strict=True))


def test_the_data_explorers_tables_give_the_panel(providers, britain, refresh, tmp_path):
    (folder := tmp_path / "saved").mkdir()
    for number, url in enumerate(data.refresh_addresses(countries=["GBR"])["address"]):
        status, body, _ = providers.answer(url, {"Accept-Language": "en"})
        table = b"DF_QNA_POP_EMPNC(" if "POP" in url else b"DF_QNA_EXPENDITURE_NATIO_CURR("
        if status == 200:
            (folder / f"{number}.csv").write_bytes(body.replace(b"DF_QNA(", table))
    outcome = refresh(source_dir=folder)
    assert_holds(outcome.vintage, britain)
    assert not any("ignored" in warning or "qna_" in warning for warning in outcome.warnings)


def test_another_dataflow_of_the_same_structure_is_not_taken(tmp_path):
    files = read(tmp_path, OECD.replace("DF_EO(", "DF_EOX("))
    assert "fit no dataset" in files.warnings[0]


def test_tables_of_different_spans_are_joined_if_they_agree_where_they_meet(tmp_path):
    later = "DATE,GDP\n2020-04-01,998.25\n2020-07-01,5\n"
    joined = read(tmp_path, FRED, later).from_fred("GDP").values.to_dict()
    assert joined == EXPECTED | {pd.Period("2020Q3"): 5}
    with pytest.raises(data.DataError, match="different values"):
        read(tmp_path, FRED, later.replace("2020", "2021")).from_fred("GDP")


def test_a_second_copy_is_fine_unless_it_differs(tmp_path):
    assert read(tmp_path, FRED, FRED).from_fred("GDP").values.to_dict() == EXPECTED
    with pytest.raises(data.DataError, match=r"\(0\).csv and .*\(1\).csv hold different values"):
        read(tmp_path, FRED, FRED.replace("998", "999")).from_fred("GDP")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("DATE;GDP\n2020-01-01;21.480\n2020-04-01;21.620\n", '"21.480" is not a number, or not'),
        (FRED.replace("2020-04-01", "4/1/20"), '"4/1/20" is not a date'),
        ("DATE,DFF\n2/1/2020,1\n3/2/2020,2\n", "day or month first"),
        (FRED.replace("998.25", "998,25"), "line 4 has more cells"),
        (FRED + "2020-04-01,5\n", "2020Q2 twice"),
        (OECD[:-8], "cut off"),
        (b"PK\x03\x04\0\0", "(?s)holds no download.*a workbook or an archive"),
    ],
)
def test_an_unclear_file_is_named(tmp_path, content, message):
    with pytest.raises(data.DataError, match=message) as caught:
        read(tmp_path, content)
    assert "téléchargement (0).csv" in str(caught.value)
    assert caught.value.exit_status == 2


def test_a_missing_folder(refresh, store, tmp_path):
    with pytest.raises(data.DataError, match=r"Cannot read .*nowhere"):
        refresh(source_dir=tmp_path / "nowhere")
    assert not store.path.exists()
