"""Columns that the user adds under [feeds.add]."""

import shutil

import numpy as np
import pandas as pd
import pytest
from pydantic import ValidationError

import data
from data.vintages.tables import read_levels
from tests.data.feeds.providers import (
    FINMARK,
    LABOUR,
    OUTLOOK,
    QNA,
    assert_holds,
    make_panel,
    monthly,
    page,
    with_forecasts,
)
from tests.data.feeds.test_panel import stretches, warned

US = make_panel(["USA"]).loc["USA"]
RATE = (US["reer"] / 10 - 10).clip(lower=-0.5).round(1)  # negative, zero and positive
TAXES = 0.3 * US["gdp_nominal"]
BILLS = {"bills": {"kind": "rate", "USA": "TB3MS"}}
RECEIPTS = {"taxes": {"kind": "nominal-flow", "dataset": "nipa", "USA": "GRECPT"}}


@pytest.fixture
def publish(providers):
    def run(countries=("USA",), last="2026Q2"):
        providers.publish(levels := make_panel(countries, last))
        providers.fred.update(TB3MS=monthly(RATE), GRECPT=TAXES / 1e3)
        return levels

    run()
    return run


def column(outcome, name, country="USA"):
    return read_levels(outcome.vintage.path).loc[country, name].dropna()


def assert_column(outcome, name, expected, country="USA"):
    found, expected = column(outcome, name, country), expected.loc["1975Q1":]
    assert list(found.index) == list(expected.index)
    np.testing.assert_allclose(found, expected, atol=1e-12)


def test_fred_series_of_every_kind_and_frequency(providers, publish, refresh):
    days = pd.bdate_range("1970-01-01", "2026-12-18").to_period("D")
    daily = pd.Series(np.sin(np.arange(len(days))), index=days).mask(days.day_of_year == 185)
    years = pd.Series(np.arange(56.0), index=pd.period_range("1970", "2025", freq="Y"))
    providers.fred.update(
        DFF=daily,
        GDPPOT=with_forecasts(US["gdp_real"] / 1e3, 40),
        BALANCE=monthly(RATE * 1000),
        DEBT=2 * TAXES,
        CPI=monthly(US["reer"]),
        TOPRATE=years,
    )
    balance = {"kind": "nominal-flow", "multiplier": 1e6, "annual_rate": False, "USA": "BALANCE"}
    added = {
        "funds": {"kind": "rate", "USA": "dff"},
        "potential": {"kind": "real-flow", "dataset": "nipa", "USA": "GDPPOT"},
        "balance": balance,
        "debt": {"kind": "stock", "multiplier": 1e6, "USA": "DEBT"},
        "prices": {"kind": "level", "USA": "CPI"},
        "top": {"kind": "rate", "USA": "TOPRATE"},
    }
    outcome = refresh(["USA"], add=BILLS | RECEIPTS | added)
    assert RATE.min() < 0 and (RATE == 0).any()
    assert_column(outcome, "bills", RATE)
    assert_column(outcome, "taxes", TAXES)
    assert_column(outcome, "funds", daily.groupby(days.asfreq("Q")).mean().loc[:"2026Q2"])
    assert_column(outcome, "potential", US["gdp_real"])
    assert_column(outcome, "balance", 12000 * RATE)
    assert_column(outcome, "debt", 2 * TAXES)
    assert_column(outcome, "prices", US["reer"])
    assert column(outcome, "top")["1975Q1":"1976Q1"].tolist() == [5, 5, 5, 5, 6]
    assert warned(outcome, "USA top", "is annual")
    assert not warned(outcome, "multiplier")
    row = outcome.vintage.sources().set_index("column").loc["bills"]
    assert row[["source", "series", "kind"]].tolist() == ["add.bills.USA", "FRED TB3MS", "rate"]
    again = refresh(["USA"], add=BILLS | RECEIPTS | added, source_dir=outcome.vintage.path / "raw")
    assert not again.is_new


def test_oecd_keys_of_any_dataflow_live_and_from_the_dry_run(providers, publish, refresh, tmp_path):
    publish(countries := ("GBR", "USA"))
    wages = "Q.Y.{country}.S1.S1.D1._Z._T._Z.XDC.V.N.T0103"
    for n, country in enumerate(countries):
        providers.oecd[FINMARK, f"{country}.M.IRLT.PA._Z._Z._Z._Z.N"] = monthly(RATE + n), 0
        providers.oecd[QNA, wages.format(country=country)] = TAXES / 4, 6
        providers.oecd[LABOUR, f"{country}.UNE._T.Q"] = RATE + 5 + n, 0
        providers.oecd[LABOUR, f"{country}.UNE.F.Q"] = RATE, 0
        providers.oecd[OUTLOOK, f"{country}.GAP.Q"] = with_forecasts(RATE + 1, 8), 0
    added = {
        "long": {"kind": "rate", "dataset": "finmark", "each": "{country}.M.IRLT.PA._Z._Z._Z._Z.N"},
        "wages": {"kind": "nominal-flow", "dataset": "qna", "each": wages},
        "jobless": {"kind": "rate", "flow": LABOUR, "each": "{country}.UNE._T.Q"},
        "gap": {"kind": "rate", "flow": OUTLOOK, "each": "{country}.GAP.Q"},
        "us_bills": {"kind": "rate", "all": "TB3MS"},
    }
    (folder := tmp_path / "saved").mkdir()
    listed = data.refresh_addresses(countries=countries, settings=data.FeedSettings(add=added))
    for number, url in enumerate(listed["address"]):
        status, body, _ = providers.answer(url, {"Accept-Language": "en"})
        if status == 200:
            (folder / f"{number}.csv").write_bytes(body)
    outcome = refresh(countries, add=added, source_dir=folder)
    for n, country in enumerate(countries):
        assert_column(outcome, "long", RATE + n, country)
        assert_column(outcome, "wages", TAXES, country)
        assert_column(outcome, "jobless", RATE + 5 + n, country)
        assert_column(outcome, "gap", RATE.loc[:"2025Q4"] + 1, country)
        assert_column(outcome, "us_bills", RATE, country)
    assert not refresh(countries, add=added).is_new


def test_an_added_column_never_shortens_or_stops_the_others(providers, publish, refresh):
    levels = publish(["GBR", "USA"])
    providers.fred["TB3MS"] = monthly(RATE.loc["1990Q1":"2010Q4"])
    providers.fail("WRONG", page(400, "No such code"))
    wrong = {"kind": "level", "dataset": "qna", "each": "Q.Y.{country}.WRONG......XDC...T0102"}
    elsewhere = {"kind": "rate", "FRA": "TB3MS"}
    outcome = refresh(["GBR", "USA"], add=BILLS | {"typo": wrong, "french": elsewhere})
    assert_holds(outcome.vintage, levels)
    assert_column(outcome, "bills", RATE.loc["1990Q1":"2010Q4"])
    assert column(outcome, "bills", "GBR").empty
    assert warned(outcome, "USA bills", "covers only 1990Q1 to 2010Q4")
    assert warned(outcome, "GBR, USA typo", "left empty", "add.typo", "No such code")
    assert warned(outcome, "french is left out")
    assert len(providers.asked("WRONG")) == 1


def test_a_column_that_fails_or_shrinks_is_kept_until_its_entry_changes(
    providers, publish, refresh
):
    publish(last="2026Q1")
    first = refresh(["USA"], add=BILLS | RECEIPTS).vintage
    levels = publish()
    providers.withdraw("TB3MS")
    providers.fred["GRECPT"] = providers.fred["GRECPT"].iloc[-30:]
    outcome = refresh(["USA"], add=BILLS | RECEIPTS)
    assert_holds(outcome.vintage, levels)
    assert_column(outcome, "bills", RATE.loc[:"2026Q1"])
    assert_column(outcome, "taxes", TAXES.loc[:"2026Q1"])
    assert warned(outcome, f"bills: it is kept from vintage {first.id}", "no such series")
    assert stretches(outcome.vintage, "bills") == [("1975Q1", "2026Q1", "add.bills.USA", "kept")]
    assert not refresh(["USA"], add=BILLS | RECEIPTS).is_new

    with pytest.raises(data.FeedError, match="no source works for bills of USA"):
        refresh(["USA"], add=BILLS | RECEIPTS, required=["bills"])
    with pytest.raises(data.FeedError, match="would lose 205 quarters of bills"):
        refresh(["USA"], add=RECEIPTS | {"bills": {"kind": "rate", "USA": "OTHER"}})
    outcome = refresh(["USA"], add=RECEIPTS, accept_shorter=True)
    assert len(column(outcome, "taxes")) == 30
    assert warned(outcome, "USA: this refresh leaves out bills")
    assert "USA bills is no longer held." in outcome.changes.notes


def test_money_is_not_kept_beside_gdp_in_a_new_currency(providers, publish, refresh):
    refresh(["USA"], add=RECEIPTS)
    providers.publish(make_panel(["USA"]) / 7.5)
    with pytest.raises(data.FeedError, match="quarters of taxes"):
        refresh(["USA"], add=RECEIPTS)


def test_a_fallback_extends_a_level_but_never_a_rate(providers, publish, refresh):
    providers.fred.update(NEW=US["reer"].loc["1990Q1":], OLD=2 * US["reer"])
    outcome = refresh(
        ["USA"],
        add={kind: {"kind": kind, "USA": "NEW"} for kind in ("level", "rate")},
        sources={"old": {"dataset": "fred", "key": "OLD"}},
        columns={kind: {"USA": [f"add.{kind}.USA", "old"]} for kind in ("level", "rate")},
    )
    assert_column(outcome, "level", US["reer"])
    assert_column(outcome, "rate", US["reer"].loc["1990Q1":])


@pytest.mark.parametrize("multiplier", [1e6, 1e12])
def test_money_far_from_gdp_is_warned_of(publish, refresh, multiplier):
    outcome = refresh(["USA"], add={"taxes": RECEIPTS["taxes"] | {"multiplier": multiplier}})
    assert warned(outcome, "USA taxes", "times GDP", "`multiplier`")


def test_each_kind_has_its_own_measure_of_revision(providers, publish, refresh):
    providers.fred.update(BALANCE=RATE.copy(), GDPPOT=US["gdp_real"] / 1e3)
    added = BILLS | RECEIPTS
    added["balance"] = RECEIPTS["taxes"] | {"USA": "BALANCE"}
    added["potential"] = {"kind": "real-flow", "dataset": "nipa", "USA": "GDPPOT"}
    refresh(["USA"], add=added)
    zero = RATE.loc["1975Q1":].abs().idxmin()
    providers.fred["TB3MS"] = monthly(RATE.mask(RATE.index == zero, 0.01))
    providers.fred["GRECPT"] *= 1.02
    providers.fred["GDPPOT"] *= 1.2  # a new base
    providers.fred["BALANCE"].loc[zero] -= 0.005 * US.loc[zero, "gdp_nominal"] / 1e3
    revisions = refresh(["USA"], add=added).changes.revisions
    assert revisions[["column", "percent", "unit"]].to_numpy().tolist() == [
        ["taxes", pytest.approx(2), "%"],
        ["balance", pytest.approx(-0.5), "% of GDP"],
        ["bills", pytest.approx(0.01), "points"],
    ]
    changes = refresh(["USA"], add=added | {"bills": {"kind": "rate", "USA": "GRECPT"}}).changes
    assert changes.revisions.empty
    assert changes.notes == ("USA bills is FRED GRECPT (rate); it was FRED TB3MS (rate).",)


@pytest.mark.parametrize(
    ("entry", "message"),
    [
        ({"USA": "TB3MS"}, "needs a kind"),
        ({"kind": ["rate"], "USA": "TB3MS"}, "needs a kind"),
        ({"kind": "rate"}, "whose series"),
        ({"kind": "rate", "each": "A{cc}", "all": "B"}, "whose series"),
        ({"kind": "rate", "US": "TB3MS"}, "code such as USA"),
        ({"kind": "rate", "key": "TB3MS"}, "code such as USA"),
        ({"kind": "rate", "each": "TB3MS"}, "so it is one series"),
        ({"kind": "rate", "USA": ["TB3MS"]}, "one FRED id"),
        ({"kind": "rate", "USA": "X&api_key=1"}, r"feeds.add.x.USA\]: .* not a series key"),
        ({"kind": "rate", "USA": "USA.M.IRLT"}, "needs its `flow` or `dataset`"),
        ({"kind": "rate", "USA": "USA.M", "dataset": "finmark"}, "2 positions.*REF_AREA.FREQ"),
        ({"kind": "rate", "USA": "A.B", "flow": "../x?y"}, r"feeds.add.x\] flow"),
        ({"kind": "rate", "USA": "X", "dataset": "nippa"}, "Did you mean nipa"),
        ({"kind": "rate", "USA": "X", "multipler": 1}, "Did you mean multiplier"),
        ({"kind": "nominal-flow", "USA": "GRECPT"}, "needs multiplier and annual_rate"),
        ({"kind": "real-flow", "USA": "GDPPOT", "multiplier": 1e9}, "needs annual_rate"),
    ],
)
def test_a_faulty_entry_is_named(entry, message):
    with pytest.raises(ValidationError, match=message):
        data.FeedSettings(add={"x": entry})


@pytest.mark.parametrize("name", ["GDP_real", "quarter", "g", "Bills", "../x", "a b", ""])
def test_a_name_that_a_panel_cannot_hold_is_refused(name):
    with pytest.raises(ValidationError, match=r"in use|cannot name a column"):
        data.FeedSettings(add=BILLS | {name: BILLS["bills"]})


def test_a_required_column_must_exist():
    with pytest.raises(ValidationError, match="Did you mean bills"):
        data.FeedSettings(add=BILLS, required=["bill"])


def test_real_downloads_as_added_columns(providers, refresh, shared, tmp_path):
    providers.publish(make_panel(["KOR", "USA"]))
    raw = refresh(["KOR", "USA"]).vintage.path / "raw"
    for source in (raw, shared / "data/feeds"):
        ignored = shutil.ignore_patterns("*GDPC1*", "*excerpt*")  # these contradict the made-up GDP
        shutil.copytree(source, tmp_path / "saved", dirs_exist_ok=True, ignore=ignored)
    added = {
        "adults": {"kind": "level", "USA": "CNP16OV"},
        "government": {"kind": "real-flow", "dataset": "nipa", "USA": "A955RX1Q020SBEA"},
        "equities": {"kind": "stock", "multiplier": 1e6, "USA": "BOGZ1FL073164003Q"},
        "long": {"kind": "rate", "dataset": "finmark", "KOR": "KOR.M.IRLT.PA._Z._Z._Z._Z.N"},
    }
    outcome = refresh(["KOR", "USA"], add=added, source_dir=tmp_path / "saved")

    def published(name):
        return pd.read_csv(next((shared / "data/feeds").glob(f"*{name}*")), index_col=0)

    adults = published("CNP16OV").loc["2025-04-01":"2025-06-01", "CNP16OV"]
    assert column(outcome, "adults").iloc[-1] == pytest.approx(adults.mean())
    billions = published("A955RX").at["1975-01-01", "A955RX1Q020SBEA"]
    assert column(outcome, "government").iloc[0] == pytest.approx(1e3 * billions)
    assert str(column(outcome, "equities").index[0]) == "1975Q1"
    rates = published("finmark").query("MEASURE == 'IRLT' and '2026-04' <= TIME_PERIOD < '2026-07'")
    assert column(outcome, "long", "KOR").iloc[-1] == pytest.approx(rates["OBS_VALUE"].mean())
