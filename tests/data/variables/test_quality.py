"""Data that would give a wrong multiplier without a word."""

import numpy as np
import pandas as pd
import pytest
from scipy.interpolate import CubicSpline

import data
import svar
from tests.data.feeds.providers import make_panel
from tests.data.panels import levels, sample, says, study


def stepped(values, first=0, last=None, phase=0):
    values = values.copy()
    part = values.iloc[first:last]
    values.iloc[first:last] = part.groupby((part.index + phase) // 4).transform("mean")
    return values


def output_on_impact(variables):
    frame = variables.frame[["g", "y"]].diff().dropna()
    return frame.g.cov(frame.y) / frame.g.var()


@pytest.mark.parametrize("phase", range(4))
def test_annual_steps_in_population_are_smoothed(files, phase):
    right = files.build(sample())
    frame = sample().assign(population=stepped(sample().population, phase=phase))
    mended = files.build(frame)
    assert len(mended.warnings) == 1
    assert says(mended.warnings, "annual steps", "USA from 1973Q1 to 2019Q4", "smoothed")
    assert (mended.frame - right.frame).diff().std().max() < 0.05
    assert output_on_impact(mended) == pytest.approx(output_on_impact(right), abs=0.005)


def test_the_multiplier_under_annual_steps(files):
    def multiplier(frame):
        variables = files.build(frame)
        var = svar.estimate(variables.frame.drop(columns="i"), svar.Specification())
        return var.responses.values.loc[0, "y"] / variables.government_share

    frame = sample().assign(population=stepped(sample().population))
    assert multiplier(frame) == pytest.approx(multiplier(sample()), abs=0.01)


def test_only_the_stepped_stretch_changes(files):
    right = files.build(sample()).frame
    mended = files.build(sample().assign(population=stepped(sample().population, 40, 80)))
    assert says(mended.warnings, "USA from 1983Q1 to 1992Q4") and len(mended.warnings) == 1
    assert mended.frame.drop(right.index[40:80]).equals(right.drop(right.index[40:80]))
    assert files.build(start="1993Q1").warnings == ()
    assert files.build(start="1985Q3").frame.equals(mended.frame.iloc[50:])


def test_steps_are_smoothed_in_whatever_divides_spending_and_output(files):
    own = study(g="100 * log(government_nominal / N)", y="100 * log(gdp_nominal / N)")
    right = files.build(sample().assign(N=sample().population), study=own)
    mended = files.build(sample().assign(N=stepped(sample().population)), study=own, end="1999")
    assert (mended.frame - right.frame).diff().std().max() < 0.05
    assert mended.marks.to_numpy().tolist() == [
        ["USA", name, "1973Q1", "1999Q4", "smoothed"] for name in "gy"
    ]


def test_a_factor_with_two_regimes_is_not_taken_for_steps(files):
    own = study(g="100 * log(government_nominal * k)", y="100 * log(gdp_nominal * k)")
    frame = sample().assign(k=np.where(np.arange(188) < 40, 1, 1.1))
    variables = files.build(frame, study=own)
    np.testing.assert_allclose(variables.frame.y, 100 * np.log(frame.gdp_nominal * frame.k))


def test_a_census_break(files):
    frame = sample()
    frame.loc[108:, "population"] *= 1.012
    assert says(files.build(frame).warnings, 'row 110, column "population"', "2000Q1", "census")
    marks = files.build().marks
    assert list(marks.variable) == ["g", "y", "c", "i"] and set(marks["first"]) == {"2000Q1"}


def test_a_rounded_population(files):
    frame = sample().assign(population=(sample().population / 1000).round())
    assert says(files.build(frame).warnings, "population of USA", "rounding")


def test_clean_data_are_quiet(files):
    assert files.build(sample()).warnings == ()
    assert files.build(make_panel().reset_index()).warnings == ()


def through_years(values, draw):
    years = np.log(values.to_numpy()).reshape(-1, 4).mean(axis=1)
    return np.exp(draw(4 * np.arange(len(years)) + 1.5, years, np.arange(len(values))))


@pytest.mark.parametrize(
    "draw", [lambda t, y, q: np.interp(q, t, y), lambda t, y, q: CubicSpline(t, y)(q)]
)
def test_spending_interpolated_from_years(files, draw):
    frame = sample()
    frame.loc[:67, "government_nominal"] = through_years(frame.government_nominal[:68], draw)
    (warning,) = files.build(frame).warnings
    assert "interpolated from years in USA from 1973Q1 to " in warning
    assert "1989Q3" <= warning.partition("1973Q1 to ")[2][:6] <= "1990Q4"
    assert files.build(start="1990Q1").warnings == ()


def test_spending_in_annual_steps(files):
    frame = sample().assign(government_nominal=stepped(sample().government_nominal, 40, 80))
    assert says(files.build(frame).warnings, "annual steps in USA from 1983Q1 to 1992Q4")
    assert files.build().marks.to_numpy().tolist() == [
        ["USA", "g", "1983Q1", "1992Q4", "annual steps"]
    ]


@pytest.mark.parametrize("unit", [1e-3, 0.01, 0.1, 1, 1000, "first", "last"])
def test_levels_headed_as_variables(files, unit):
    x = sample()
    real = x.government_nominal * x.gdp_real / x.gdp_nominal
    own = pd.DataFrame({"G": real, "Y": x.gdp_real, "C": x.consumption_real})
    own *= {"first": 100 / own.iloc[0], "last": 100 / own.iloc[-1]}.get(unit, unit)
    rest = files.build(x).frame[["nxy", "e"]].reset_index()
    assert says(files.build(pd.concat([rest, own], axis=1)).warnings, "g (USA)", "levels, not logs")
    assert files.build(pd.concat([rest, 100 * np.log(own)], axis=1)).warnings == ()


@pytest.mark.parametrize(
    ("name", "title"),
    [
        ("government_nominal", "real government spending"),
        ("government_nominal", "government_real"),
        ("consumption_real", "Consumption, nominal"),
        ("exports_nominal", "nominal imports (fob)"),
    ],
)
def test_a_hint_never_offers_another_concept(files, name, title):
    frame = levels().rename(columns={name: title})
    assert "If " not in files.refuses(frame, f"missing column {name}")
    assert "Did you mean" not in files.refuses(frame, study=study(x=name))
    assert says(files.build(columns={name: title}).warnings, title, "says otherwise")


def test_a_hint_keeps_to_the_subject(files):
    assert "If " not in files.refuses(levels().rename(columns={"population": "LOCATION"}))


def test_real_back_fills_are_named(shared):
    panel = data.read_panel(shared / "data/oecd_panel.csv")
    (warning,) = data.build_variables(panel).warnings
    assert "interpolated from years in AUT from 1970Q1 to 1996Q1" in warning
    assert data.build_variables(panel, countries=["AUT"], start="1996Q1").warnings == ()
    assert data.build_variables(panel, countries=["AUS", "CAN", "GBR", "USA"]).warnings == ()
