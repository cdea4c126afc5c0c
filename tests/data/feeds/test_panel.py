"""Whole refreshes: which sources are chosen, and what is refused."""

import numpy as np
import pandas as pd
import pytest

import data
from tests.data.feeds.providers import FINMARK, QNA, assert_holds, edited, make_panel, page, stored

EXPORTS = "Q.Y.GBR.S1.S1.P6._Z._Z._Z.XDC.V.N.T0102"
NONDURABLES = "nondurables-services"


def stretches(vintage, column):
    rows = vintage.sources().query("column == @column")
    return list(rows[["first", "last", "source", "role"]].itertuples(index=False, name=None))


def warned(outcome, *words):
    return any(all(word in warning for word in words) for warning in outcome.warnings)


def test_four_countries_from_1975_with_no_settings(providers, store):
    levels = make_panel()
    providers.publish(levels, extras=True)
    outcome = data.refresh(store)
    assert_holds(outcome.vintage, levels)
    assert outcome.warnings == ()
    assert len(providers.asked("/rest/")) == 5
    assert len(set(providers.requests)) == len(providers.requests)
    listed = set(data.refresh_addresses()["address"])
    assert {providers.url + path for path in providers.requests} <= listed
    sources = outcome.vintage.sources()
    assert sources.query("role != 'primary'")[["country", "last", "source"]].values.tolist() == [
        ["CAN", "1980Q4", "outlook_consumption"],
        ["CAN", "1980Q4", "world_bank_population"],
        ["GBR", "1994Q4", "outlook_consumption"],
        ["GBR", "1994Q4", "world_bank_population"],
        ["USA", "2001Q4", "nipa_government"],
    ]
    assert len(sources) == 4 * 9 + 5
    bundled, fetched = data.us_series(), outcome.vintage.us_series()
    own = [name for name in bundled if name not in ("GDP", "GDPC1", "EXPGS", "IMPGS", "PCECC96")]
    assert list(fetched.columns) == list(bundled.columns)
    pd.testing.assert_frame_equal(fetched.loc[:"2022Q2", own], bundled[own], check_dtype=False)


def test_any_country_works_from_its_code_and_from_an_earlier_start(providers, store):
    levels = make_panel(["MEX"])
    providers.publish(levels)
    providers.oecd = {(f, k.replace("XDC.L", "XDC.Q")): v for (f, k), v in providers.oecd.items()}
    outcome = data.refresh(store, countries=["Mexico"], start="1971Q3")
    assert_holds(outcome.vintage, levels, first="1971Q3")
    assert stretches(outcome.vintage, "gdp_real")[0][2] == "qna_gdp_constant"


def test_a_failed_primary_is_replaced_and_named_then_mended(providers, britain, refresh):
    providers.oecd[QNA, EXPORTS.replace("P6", "P6X")] = providers.oecd.pop((QNA, EXPORTS))
    outcome = refresh()
    assert_holds(outcome.vintage, britain)
    assert warned(outcome, "GBR exports_nominal", "qna_exports", "P6._Z", "imf_exports is used")
    assert [row[2] for row in stretches(outcome.vintage, "exports_nominal")] == [
        "outlook_exports",
        "imf_exports",
    ]
    mended = refresh(sources={"qna_exports": {"key": EXPORTS.replace("P6", "P6X")}})
    assert not warned(mended, "exports_nominal")


def test_the_outlook_alone_brings_in_no_forecast(providers, britain, refresh):
    providers.fail("QNA", page(404, "Could not find Dataflow"))
    providers.withdraw("SAXDC", "POPTOT")
    vintage = refresh().vintage
    assert_holds(vintage, britain.drop(columns="population"), last="2025Q4")
    ratios = (stored(vintage)["population"] / britain["population"]).dropna()
    np.testing.assert_allclose(ratios, 1, rtol=0.005)  # the last half-year has no next year


@pytest.mark.parametrize("wrong", [{"annual_rate": True}, {"multiplier": 1e9}, {"multiplier": 4e6}])
def test_a_fallback_in_other_units_never_enters_a_ratio(providers, britain, refresh, wrong):
    providers.withdraw(".P6.", ".P7.")
    outcome = refresh(datasets={"imf": wrong})
    assert_holds(outcome.vintage, britain, last="2025Q4")
    assert warned(outcome, "imf_exports", "[feeds.datasets.imf]", "outlook_exports is used")


def test_gdp_in_other_units_takes_its_own_datasets_numerators(providers, britain, refresh):
    providers.withdraw("B1GQ._Z._Z._Z.XDC.V")
    found = stored(refresh(datasets={"imf": {"annual_rate": True}}).vintage).filter(like="nominal")
    ratios = (found / britain[found.columns]).dropna()
    np.testing.assert_allclose(ratios, 0.25)


def test_another_currency_never_enters_a_ratio(providers, britain, refresh):
    providers.currencies[EXPORTS] = "USD"
    assert warned(refresh(), "qna_exports", "it is in USD")


def test_a_failed_back_fill_shortens_the_sample_and_says_why(providers, britain, refresh):
    nominal = britain.loc["GBR"].eval("consumption_real * gdp_nominal / gdp_real")
    providers.fred["NAEXKP02GBQ661S"] = nominal
    providers.withdraw("CPV")
    outcome = refresh()
    assert_holds(outcome.vintage, britain, first="1995Q1")
    assert warned(outcome, "GBR consumption_real", "start in 1995Q1", "outlook_consumption")
    assert warned(outcome, "NAEXKP02GBQ661S", "measures something else")


def test_a_frozen_series_extends_another_but_is_never_primary(providers, britain, refresh):
    key = FINMARK, "GBR.M.CCRE.IX._Z._Z._Z._Z.N"
    providers.oecd[key] = providers.oecd[key][0].loc[:"2023-09"], 0
    providers.fred["RNGBBIS"] = providers.fred["RNGBBIS"].loc["1994-01":]
    outcome = refresh()
    assert_holds(outcome.vintage, britain)
    assert stretches(outcome.vintage, "reer") == [
        ("1975Q1", "1993Q4", "oecd_reer", "back-fill"),
        ("1994Q1", "2026Q2", "bis_reer", "primary"),
    ]
    assert warned(outcome, "oecd_reer", "stops in 2023Q3")


def test_a_gap_or_a_change_of_units_is_covered_by_the_next_source(providers, britain, refresh):
    providers.oecd[QNA, EXPORTS][0].loc["1990Q2"] = np.nan
    providers.oecd[QNA, EXPORTS.replace("P6", "P7")][0].loc["2000Q1":] *= 4
    outcome = refresh()
    assert_holds(outcome.vintage, britain)
    assert warned(outcome, "qna_exports has a gap in 1990Q2")
    assert warned(outcome, "qna_imports", "2000Q1, like a change of units")


def test_annual_population_does_not_hold_back_the_latest_quarters(providers, britain, refresh):
    providers.withdraw(".POP._Z")
    outcome = refresh()
    assert stretches(outcome.vintage, "population") == [
        ("1975Q1", "2025Q4", "world_bank_population", "primary"),
        ("2026Q1", "2026Q2", "world_bank_population", "extrapolated"),
    ]
    assert warned(outcome, "population", "extrapolated")
    ratios = (stored(outcome.vintage)["population"] / britain["population"]).dropna()
    np.testing.assert_allclose(ratios, 1.01, rtol=0.01)


def test_a_required_column_with_no_source_fails_and_lists_each_entry(
    providers, britain, refresh, store
):
    providers.withdraw("S13", "NCGG", "CG.Q")
    with pytest.raises(data.FeedError) as caught:
        refresh()
    headline, *details = str(caught.value).splitlines()
    assert headline.endswith("no source works for government_nominal of GBR.")
    for word in ("qna_government", "FRED NCGGSAXDCGBQ", "outlook_government", "[feeds.sources."):
        assert any(word in line for line in details)
    assert store.vintages() == ()


def test_a_country_absent_from_a_good_reply_fails_the_refresh(britain, refresh):
    with pytest.raises(data.FeedError, match="any column of FRA"):
        refresh(["GBR", "FRA"])


def test_investment_and_the_us_series_are_optional(providers, britain, refresh):
    providers.withdraw("P51G", "NFI", "IT.Q")
    outcome = refresh()
    assert_holds(outcome.vintage, britain.drop(columns="investment_nominal"))
    assert warned(outcome, "investment_nominal", "left empty", "qna_investment")
    assert warned(outcome, "US business-cycle series are left out")
    with pytest.raises(data.DataError, match="lacks the US series GDP, GDPC1"):
        outcome.vintage.us_series()


@pytest.mark.parametrize(("last", "is_stale"), [("2026Q1", False), ("2025Q4", True)])
def test_accounts_over_three_quarters_old_are_warned_of(
    providers, britain, refresh, last, is_stale
):
    for key, (values, power) in providers.oecd.items():
        if key[0] == QNA:
            providers.oecd[key] = values.loc[:last], power
    for outcome in (refresh(), refresh()):
        assert warned(outcome, f"GBR: the accounts end in {last}, 4 quarters", "qna_") is is_stale
        assert warned(outcome, "accounts end") is is_stale
    assert all("DF_QNA,/" in path for path in providers.asked("DF_QNA"))


def test_stretches_flagged_as_estimates_are_recorded_and_kept(providers, britain, refresh):
    early = pd.period_range("1974Q1", "1979Q4", freq="Q").astype(str)
    providers.estimates = {
        EXPORTS: [*early, "1990Q2"],
        "GBR.M.CCRE.IX._Z._Z._Z._Z.N": ["2026-05"],
        "GBR.CPV.Q": ["1994Q4", "1995Q1"],
    }
    expected = {
        "outlook_consumption": "1994Q4:1994Q4",
        "qna_exports": "1975Q1:1979Q4 1990Q2:1990Q2",
        "oecd_reer": "2026Q2:2026Q2",
    }
    first = refresh().vintage
    providers.withdraw("CPV")
    providers.oecd[QNA, EXPORTS][0].iloc[-1] *= 1.01
    for vintage in (first, refresh().vintage):
        flagged = vintage.sources().query("estimated != ''")
        assert dict(zip(flagged["source"], flagged["estimated"], strict=True)) == expected
    assert flagged["role"].iloc[0] == "kept"


def test_a_column_that_is_not_required_neither_stops_nor_shortens_a_refresh(
    providers, britain, refresh
):
    providers.withdraw("CCRE", "BIS", "CPV", "POP")
    with pytest.raises(data.FeedError, match=r"(?s)population, reer of GBR.*\[feeds\] required"):
        refresh()
    outcome = refresh(required=["government_nominal"])
    found = pd.read_csv(outcome.vintage.panel_path, index_col="quarter")
    assert (found.index[0], "reer" in found) == ("1975Q1", False)
    assert found["consumption_real"].first_valid_index() == "1995Q1"
    np.testing.assert_allclose(found["gdp_real"], britain.loc["GBR", "gdp_real"].loc["1975Q1":])
    assert warned(outcome, "GBR reer", "left empty")
    assert warned(outcome, "GBR consumption_real", "covers only 1995Q1")


def test_a_forgotten_start_is_warned_of(britain, refresh, store):
    data.refresh(store, countries=["GBR"], start="1971Q1")
    assert warned(refresh(), "leaves out the quarters before 1975Q1", "--start 1971Q1")


def test_bad_replies_never_replace_good_data(providers, britain, refresh, store):
    providers.fred["AWHI"] = hours = data.us_series()["AWHI"].dropna()
    good = refresh().vintage
    providers.fred["AWHI"] = hours.iloc[-30:]
    providers.fail("DF_EO", edited(lambda body: b"<html></html>"))
    outcome = refresh()
    assert (outcome.vintage, outcome.is_new) == (good, False)
    assert warned(outcome, "1975Q1 to 1994Q4 is kept from vintage")
    assert warned(outcome, "kept as they were (us_AWHI)")

    for shorter in (britain.query("quarter < '2020Q1'"), britain.query("quarter > '1990Q1'")):
        providers.publish(shorter)
        with pytest.raises(
            data.FeedError, match=r"(?s)GBR would lose \d+ quarters.*accept_shorter"
        ):
            refresh()
    assert store.vintages() == (good,)
    assert (
        "GBR starts in 1990Q2; it started in 1975Q1." in refresh(accept_shorter=True).changes.notes
    )


def test_kept_history_follows_a_rebasing_but_not_a_removed_entry(providers, refresh):
    providers.publish(make_panel(["GBR"], last="2026Q1"))
    refresh()
    levels = make_panel(["GBR"]).eval("consumption_real = 2 * consumption_real")
    providers.publish(levels)
    providers.withdraw("CPV")
    vintage = refresh().vintage
    assert_holds(vintage, levels)
    assert stretches(vintage, "consumption_real")[0][2:] == ("outlook_consumption", "kept")
    with pytest.raises(data.FeedError, match="would lose 80 quarters"):
        refresh(columns={"consumption_real": {"GBR": ["qna_consumption"]}})


def test_nondurables_and_services_where_they_exist(providers, refresh):
    levels = make_panel(["AUS", "GBR", "USA"])
    providers.publish(levels)
    # All parts grow alike, so their aggregate does too, whatever their prices.
    volume = levels.loc["AUS", "exports_nominal"]
    for n, code in enumerate(["P312", "P313", "P314"], start=1):
        key = f"Q.Y.GBR.S14.S1.{code}._Z._Z._T.XDC.%s.N.T0117"
        value = volume * (1 + n / 500) ** np.arange(len(volume))
        providers.oecd[QNA, key % "V"] = value.loc["1995Q1":], 6
        providers.oecd[QNA, key % "L"] = n * volume.loc["1995Q1":], 6
    providers.fred.update(PCND=volume, PCESV=2 * volume)
    providers.fred.update(DNDGRA3Q086SBEA=volume / 70, DSERRA3Q086SBEA=volume / 90)

    outcome = refresh(["AUS", "GBR", "USA"], consumption=NONDURABLES)
    found = stored(outcome.vintage)["consumption_real"]
    for country, first in [("GBR", "1995Q1"), ("USA", "1975Q1")]:
        ratios = found[country] / volume.loc[first:]
        np.testing.assert_allclose(ratios, ratios.iloc[0], equal_nan=False)
    assert warned(outcome, "AUS consumption_real", "TOTAL consumption")
    assert warned(outcome, "GBR consumption_real", "start in 1995Q1")

    providers.withdraw("P314")
    with pytest.raises(data.FeedError, match="consumption_real of GBR"):
        refresh(consumption=NONDURABLES)


def test_an_outage_does_not_turn_nondurables_into_total_consumption(providers, britain, refresh):
    providers.fail("T0117", page(503, ""))
    with pytest.raises(data.FeedError, match=r"(?s)consumption_real of GBR.*HTTP 503"):
        refresh(consumption=NONDURABLES)
