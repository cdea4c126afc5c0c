import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from data.feeds import series
from data.feeds.series import SourceError


def dated(first, values):
    return pd.Series(
        values, index=pd.period_range(pd.Period(first), periods=len(values)), dtype=float
    )


def test_a_quarter_is_the_mean_of_three_months_and_an_unfinished_one_is_dropped():
    means, filled = series.monthly_to_quarterly(dated("2000-03", [9, 1, 2, 6, 9, 9]))
    assert means.to_dict() == {pd.Period("2000Q2"): 3}
    assert filled == []


def test_one_missing_month_is_filled_and_two_in_a_row_leave_a_gap():
    months = dated("2025-07", [1, 2, 3, np.nan, 7, 9, np.nan, np.nan, 1, 2, 2, 2]).dropna()
    means, filled = series.monthly_to_quarterly(months)
    assert filled == ["2025-10"]
    assert means.rename(str).to_dict() == {"2025Q3": 2, "2025Q4": 7, "2026Q2": 2}


def test_many_missing_months_are_not_made_up():
    with pytest.raises(SourceError, match="scattered months"):
        series.monthly_to_quarterly(dated("2000-01", range(30)).iloc[::2])


@given(st.floats(-0.05, 0.05), st.integers(2, 30))
def test_steady_annual_growth_gives_steady_quarterly_growth_centred_on_the_year(rate, years):
    annual = dated("1990", 50 * np.exp(rate * np.arange(years)))
    logs = np.log(series.annual_to_quarterly(annual))
    np.testing.assert_allclose(logs.diff().dropna(), rate / 4, atol=1e-12)
    np.testing.assert_allclose(logs.groupby(logs.index.year).mean(), np.log(annual))


@given(st.integers(0, 1000), st.sampled_from(["B", "D", "W-WED", "2W-WED"]))
def test_a_quarter_is_the_mean_of_its_days_and_a_partial_one_is_dropped(seed, step):
    days = pd.date_range("2019-02-10", "2021-05-20", freq=step)
    values = pd.Series(np.random.default_rng(seed).normal(size=len(days)), index=days)
    means = series.daily_to_quarterly(values.to_period("D"))
    assert list(means.index) == list(pd.period_range("2019Q2", "2021Q1", freq="Q"))
    np.testing.assert_allclose(means, values.resample("QE").mean().iloc[1:-1])


def test_a_closed_market_is_no_gap_but_a_missing_month_is():
    values = pd.Series(1.0, index=pd.bdate_range("2001-01-02", "2002-03-28").to_period("D"))
    values.loc["2001-09-11":"2001-09-14"] = values.loc["2001-05-01":"2001-05-31"] = np.nan
    quarters = series.daily_to_quarterly(values.dropna()).index.astype(str)
    assert list(quarters) == ["2001Q1", "2001Q3", "2001Q4", "2002Q1"]


def test_a_series_that_begins_with_one_value_a_year_is_used_from_its_quarters_on():
    values = dated("1945Q4", range(60))
    values = values[(values.index.quarter == 4) | (values.index.year > 1951)]
    assert str(series.latest_run(values).index[0]) == "1951Q4"


def test_a_missing_year_is_refused():
    with pytest.raises(SourceError, match="lacks some years"):
        series.annual_to_quarterly(dated("1990", [1, np.nan, 3]).dropna())


@pytest.mark.parametrize(
    ("horizon", "today", "last_known"),
    [
        ("2028Q4", "2026Q4", "2026Q2"),  # a December edition, just out
        ("2028Q4", "2027Q2", "2026Q2"),  # and about to be replaced
        ("2027Q4", "2026Q2", "2025Q4"),  # a June edition
        ("2027Q4", "2031Q1", "2025Q4"),  # a file saved years ago
        ("2060Q4", "2026Q4", "2026Q2"),  # a long-term projection
    ],
)
def test_no_outlook_forecast_enters(horizon, today, last_known):
    values = pd.Series(1.0, index=pd.period_range("2000Q1", horizon, freq="Q"))
    kept = series.history(values, today=pd.Period(today), forecasts=True)
    assert pd.Period(last_known) - 2 <= kept.index[-1] <= pd.Period(last_known)


def test_the_current_quarter_and_year_are_unfinished():
    today = pd.Period("2026Q4")
    for first, last in [("2026Q1", "2026Q3"), ("2024", "2025"), ("2026-08", "2026-09")]:
        kept = series.history(dated(first, [1] * 5), today=today, forecasts=False)
        assert str(kept.index[-1]) == last


@given(st.floats(1e-6, 1e6), st.integers(1, 30))
def test_a_splice_undoes_any_change_of_units(scale, join):
    truth = dated("1980Q1", np.exp(np.sin(np.arange(40))))
    factor = series.splice_factor(truth.iloc[join:], truth * scale, drift=0.1)
    assert factor * scale == pytest.approx(1)


def test_a_splice_needs_an_overlap_and_the_same_concept():
    real = dated("1980Q1", np.ones(40))
    with pytest.raises(SourceError, match="no value in 1985Q1"):
        series.splice_factor(real.iloc[20:], real.iloc[:20], drift=0.1)
    with pytest.raises(SourceError, match="measures something else"):
        series.splice_factor(real.iloc[20:], real * 1.008 ** np.arange(40), drift=0.1)


@given(st.integers(0, 1000))
def test_the_chain_volume_is_fishers_index_from_prices_and_quantities(seed):
    prices, quantities = np.random.default_rng(seed).uniform(0.5, 2, (2, 6, 3))
    # A volume's own base must not matter.
    chained = series.chain_volume(
        pd.DataFrame(prices * quantities), pd.DataFrame(quantities * [1, 100, 0.3])
    )
    for t in range(1, 6):
        old, new = (p @ quantities[t] / (p @ quantities[t - 1]) for p in prices[t - 1 : t + 1])
        assert chained[t] / chained[t - 1] == pytest.approx(np.sqrt(old * new))
