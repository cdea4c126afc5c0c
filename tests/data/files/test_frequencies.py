"""Annual panels, and months or days among quarters."""

import numpy as np
import pandas as pd
import pytest

import data
from data.feeds.series import annual_to_quarterly
from tests.data.files import layouts
from tests.data.panels import build, clean, levels, sample, says, study

MONTHS = pd.period_range("1975-01", periods=36, freq="M")
RATE = {"study": study(r="rate"), "country": "USA"}


def years(form="{}"):
    return levels().assign(quarter=[form.format(year) for year in range(1975, 1987)] * 3)


def monthly(form="%Y-%m"):
    return pd.DataFrame({"date": MONTHS.to_timestamp().strftime(form), "rate": np.arange(36.0)})


@pytest.mark.parametrize("form", ["{}", "{}.0", "{}-12-31", "01/01/{}", "{0} [YR{0}]"])
@pytest.mark.parametrize("title", ["year", "date"])
def test_an_annual_panel_stays_annual(files, form, title):
    variables = files.build(years(form).rename(columns={"quarter": title}))
    assert variables.frequency == "Y" and variables.frame.index.names == ["country", "year"]
    assert variables.frame.loc["USA"].index.equals(pd.period_range("1975", "1986", freq="Y"))
    np.testing.assert_array_equal(variables.frame, clean())


def test_years_across_the_page(tmp_path):
    assert build(layouts.world_bank(years(), tmp_path)).frame.equals(build(years()).frame)


def test_the_span_and_formulas_of_an_annual_panel(files):
    own = study(x="lag(reer) + (period == 1981)")
    variables = files.build(years(), study=own, start=1980, end="1982", countries=["AUS"])
    assert list(variables.frame.x) == list(levels().reer[4:7] + np.array([0, 1, 0]))
    assert variables.coverage.iloc[0, :4].tolist() == ["AUS", "1980", "1982", 3]
    files.refuses(None, "is annual", "1980Q2", start="1980Q2")
    files.refuses(None, "annual", study=study(x='reer * (period > "1980Q2")'))
    files.refuses(years().drop(5), 'row 7, column "quarter"', "AUS lacks 1980.")


def test_years_and_quarters_in_one_column_are_refused(files):
    frame = levels()
    frame.loc[:11, "quarter"] = years().quarter[:12]
    files.refuses(frame, "1975 is a year among quarters")
    files.refuses(years("{}Q4"), "one row a year")


@pytest.mark.parametrize("form", ["%Y-%m-%d", "%Y-%m", "%YM%m", "%b %Y", "%d/%m/%Y"])
def test_months_become_the_means_of_whole_quarters(files, form):
    variables = files.build(monthly(form).iloc[1:-1], **RATE)
    assert list(variables.frame.r) == list(range(4, 34, 3))
    assert variables.coverage["first"][0] == "1975Q2" and says(variables.notes, "monthly", "rate")


def test_a_lone_month_is_filled_but_a_longer_gap_is_not(files):
    variables = files.build(monthly().drop(7), **RATE)
    assert variables.frame.r.iloc[2] == 7 and says(variables.warnings, "1975-08", "midway")
    files.refuses(monthly().drop([7, 8]), "gap", "1975Q3", **RATE)
    files.refuses(monthly().drop([4, 10, 16, 22]), "gap", **RATE)
    files.refuses(monthly().iloc[[*range(36), 3]], "duplicate of USA 1975-04", **RATE)


def test_a_quarterly_series_among_monthly_rows(files):
    frame = monthly().assign(gdp=np.where(MONTHS.month % 3 == 1, MONTHS.month, np.nan))
    variables = files.build(frame, study=study(x="gdp", r="rate"), country="USA")
    assert list(variables.frame.x) == [1, 4, 7, 10] * 3


def test_days(files):
    days = pd.Series(pd.bdate_range("1975-01-02", "1976-02-10"))
    frame = pd.DataFrame({"date": days, "rate": days.dt.day_of_year})
    means = frame.rate.groupby(days.dt.to_period("Q")).mean()
    assert list(files.build(frame, **RATE).frame.r) == list(means[:4])


def test_a_monthly_flow_beside_quarterly_gdp_is_pointed_out():
    us = levels().tail(12)
    spending = monthly().assign(government_nominal=us.government_nominal.repeat(3).to_numpy() / 3)
    variables = build([us.drop(columns="government_nominal"), spending], country="USA")
    assert says(variables.warnings, "government_nominal were averaged", "one rate")


def test_only_population_may_be_annual_beside_quarters(files):
    us = sample().drop(columns="country")
    annual = us.drop(columns="quarter").groupby(us.quarter.str[:4].rename("year")).mean()
    variables = build([us.drop(columns="population"), annual[["population"]]], country="USA")
    people = annual_to_quarterly(annual.population.set_axis(pd.PeriodIndex(annual.index, freq="Y")))
    np.testing.assert_allclose(variables.frame.y, 100 * np.log(us.gdp_real / people.to_numpy()))
    assert says(variables.notes, "population is annual") and variables.warnings == ()
    with pytest.raises(data.DataError, match='"reer" is annual'):
        build([us.drop(columns="reer"), annual[["reer"]]], country="USA")
