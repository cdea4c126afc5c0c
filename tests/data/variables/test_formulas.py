"""A study's own variables."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import data
from tests.data.panels import build, changed, clean, levels, sample, says, study

X = levels().assign(quarter=lambda x: pd.PeriodIndex(x.quarter, freq="Q"))
X = X.set_index(["country", "quarter"])
QUARTER = X.index.get_level_values("quarter")


def evaluate(formula, frame=None, **arguments):
    own = study(y="100 * log(gdp_real)", x=formula, auxiliary=["x"])
    return build(levels() if frame is None else frame, study=own, **arguments).auxiliary.x


def by_country(values):
    return values.groupby("country")


def polynomial(values, degree):
    time = np.arange(len(values))
    return np.polyval(np.polyfit(time, values, degree), time)


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        ("-reer ** 2 + 1e3 / .5 - 2 ** -1", -(X.reer**2) + 1999.5),
        ("exp(log(reer)) * sqrt(abs(-4))", 2 * X.reer),
        ("lag(reer)", by_country(X.reer).shift()),
        ("lag(reer, n=3)", by_country(X.reer).shift(3)),
        ("lag(reer, -1)", by_country(X.reer).shift(-1)),
        ("diff(diff(reer))", by_country(by_country(X.reer).diff()).diff()),
        ("mean(reer)", by_country(X.reer).transform("mean")),
        ("trend(reer, 2)", by_country(X.reer).transform(polynomial, 2)),
        ("lag(reer) >= 105", (by_country(X.reer).shift() >= 105).mask(QUARTER == "1975Q1")),
        ("90 < reer <= 105", X.reer.between(90, 105, "right")),
        ("where(reer > 105, reer, 0)", X.reer.where(X.reer > 105, 0)),
        ('period == "1975Q2"', QUARTER == "1975Q2"),
        ("period <= 1976", QUARTER.year <= 1976),
        ("period", QUARTER.year + (QUARTER.quarter - 1) / 4),
        ("y / 100", np.log(X.gdp_real)),
        ("nxy", clean().nxy),
        ("`Real GDP`", X.gdp_real),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_formulas_agree_with_pandas(formula, expected):
    frame = levels().assign(**{"Real GDP": X.gdp_real.to_numpy()})
    actual = evaluate(formula, frame, columns={"gdp_real": "gdp_real"})
    np.testing.assert_allclose(actual, np.asarray(expected, float), rtol=1e-11)


ARITHMETIC = st.recursive(
    st.sampled_from(["reer", "population", "2", "0.5"]),
    lambda inner: (
        st.builds("{} {} {}".format, inner, st.sampled_from("+-*"), inner)
        | st.builds("-({}) / reer".format, inner)
    ),
    max_leaves=8,
)


@given(ARITHMETIC)
def test_precedence_is_that_of_arithmetic(formula):
    expected = X.eval(f"0 * reer + {formula}", engine="python")
    np.testing.assert_allclose(evaluate(formula), expected, rtol=1e-9, atol=1e-4)


def test_the_built_in_variables_as_formulas(files):
    own = study(
        deflator="gdp_nominal / gdp_real",
        unused="absent_column",
        g="100 * log(government_nominal / deflator / population)",
        endogenous=["g", "y", "e"],
    )
    variables = files.build(levels().drop(columns="consumption_real"), study=own)
    assert variables.frame.equals(clean()[["g", "y", "e"]])
    assert list(variables.formulas) == ["deflator", "g"]
    assert variables.columns["y"] == ("gdp_real", "population")
    assert set(variables.units.values()) == {"percent"} and variables.warnings == ()


def test_formulas_see_the_rows_before_the_start():
    for formula in ("lag(reer, 2)", "trend(reer, 1)", "mean(reer)"):
        cut = evaluate(formula, start="1976Q1", end="1976")
        assert cut.equals(evaluate(formula).loc[cut.index]) and cut.count() == 12


def test_a_lag_does_not_cross_a_gap():
    lagged = evaluate("lag(reer)", levels().drop(5), accept=["gaps"])
    assert np.isnan(lagged["AUS", "1976Q3"]) and lagged["AUS", "1976Q4"] == X.reer.iloc[6]


def test_an_auxiliary_series_never_shortens_the_sample(files):
    own = data.Definitions(auxiliary=["news"])
    variables = files.reads_as_clean(levels().assign(news=[1.0, None] * 18), study=own)
    assert variables.auxiliary.index.equals(variables.frame.index)
    assert says(variables.notes, "36 rows", "news in 18")
    files.refuses(levels().assign(news=None), "news is empty throughout", study=own)


def test_a_lag_in_a_variable_shortens_it(files):
    assert len(files.build(levels(), study=study(dy="100 * diff(log(gdp_real))")).frame) == 33


def test_exact_case_wins():
    frame = levels().assign(Tax=1.0, TAX=2.0)
    assert set(evaluate("Tax + 10 * TAX + 0 * REER", frame)) == {21}
    with pytest.raises(data.DataError, match="all stand for tax"):
        evaluate("tax", frame)


@pytest.mark.parametrize(
    ("formula", "phrases"),
    [
        ("log(gdp", ["brackets"]),
        ("2 * gdp ^ 2", ["character 9", "**"]),
        ("1 + ln(gdp)", ["character 5", "Did you mean log?"]),
        ("real gdp", ["backticks"]),
        ("period = 1975", ["=="]),
        ('period == "1975Q5"', ["character 11", "one quarter"]),
        ("lag(gdp, 0.5)", ["character 10", "whole number"]),
        ("trend(gdp)", ["trend(x, degree)"]),
        ("0,5 * gdp", ["point"]),
        ("a > 1 and b > 1", ["Multiply conditions"]),
        (" ", ["empty"]),
        ("__import__('os')", ["not a function"]),
        ("gdp.real", ["character 4"]),
        ("gdp[0]", ["character 4"]),
        ("lambda: 0", ["character 7"]),
        ("log(*gdp)", ["not part of a formula"]),
        ("1e999", ["not part of a formula"]),
        ("gdp + " * 200 + "1", ["limit of 1,000"]),
        ("(" * 400 + "1" + ")" * 400, ["too deeply"]),
        ("-" * 900 + "1", ["too deeply"]),
        ("1+" * 400 + "1", ["too deeply"]),
        ("0<(" * 40 + "1" + ")<2" * 40, ["too deeply"]),
    ],
    ids=lambda value: value[:20] if isinstance(value, str) else "",
)
def test_a_bad_formula_is_refused_before_any_file_is_read(formula, phrases):
    with pytest.raises(data.DataError) as caught:
        data.Definitions({"g": formula})
    assert says([str(caught.value)], "[series] g", *phrases)


@given(st.text("ab1.e()*+-/<=!,`\"' \nlogä", max_size=12))
def test_any_text_is_a_formula_or_an_error_with_a_position(text):
    try:
        names = data.Definitions({"g": text}).names()
    except data.DataError as error:
        assert ", character " in str(error)
    else:
        assert all(name in text for name in names)


@pytest.mark.parametrize(
    "arguments",
    [
        {"series": {"real gdp": "1"}},
        {"series": {"period": "1"}},
        {"series": {"g": 5}},
        {"series": {f"x{n}": "1" for n in range(201)}},
        {"endogenous": []},
        {"endogenous": ["g", "g"]},
        {"auxiliary": ["country"]},
        {"scale": "level"},
    ],
    ids=lambda arguments: str(arguments)[:30],
)
def test_bad_definitions(arguments):
    with pytest.raises(data.DataError):
        data.Definitions(**arguments)


def test_series_that_double_up_are_computed_once():
    series = {"x0": "reer"} | {f"x{n + 1}": f"(x{n} + x{n}) / 2" for n in range(199)}
    variables = build(levels(), study=data.Definitions(series, ["x199"]))
    np.testing.assert_allclose(variables.frame.x199, X.reer)


def test_an_unknown_name_gets_its_position_and_the_nearest_column(files):
    slip = study(y="100 * log(gdp_rael)")
    phrases = ("character 11", "Did you mean gdp_real?", "deephabits init --data panel.csv")
    files.refuses(levels(), *phrases, study=slip)
    files.refuses(None, "Did you mean period?", study=study(y="reer * year"))
    files.refuses(None, "b is defined further down", study=study(a="2 * b", b="reer"))


def test_what_cannot_be_computed_stops_only_in_the_sample(files):
    own = study(x="100 * log(reer)")
    phrases = ("character 7", "log of -1", "AUS in 1975Q2", 'row 3, column "reer"')
    files.refuses(changed("reer", 1, -1), *phrases, study=own)
    assert len(files.build(study=own, start="1975Q3").frame) == 30
    files.refuses(None, "log of -1", study=study(x="trend(log(reer), 1)"), start="1976")
    guarded = study(x="where(reer > 0, log(reer), 4.6)")
    assert files.build(study=guarded).frame.x.iloc[1] == 4.6
    files.refuses(changed("reer", 1, "oops"), "oops", study=study(x="lag(reer)"), start="1975Q3")


SHARES = {
    "potential": "exp(trend(log(gdp_real), 2))",
    "g": "100 * government_nominal / gdp_nominal * gdp_real / potential",
    "t": "100 * receipts_nominal / gdp_nominal * gdp_real / potential",
    "y": "100 * gdp_real / potential",
}


def test_shares_of_trend_gdp(files):
    x, own = sample(), data.Definitions(SHARES, ["g", "t", "y"], scale="share")
    variables = files.build(x, study=own)
    assert variables.government_share == pytest.approx(
        (x.government_nominal / x.gdp_nominal).mean()
    )
    assert variables.tax_share == pytest.approx((x.receipts_nominal / x.gdp_nominal).mean())
    assert variables.warnings == ()
    x.loc[100:, "government_nominal"] /= 4
    files.refuses(x, "1998Q1", "change of units", study=own)


def test_the_tax_share_of_a_transformed_column(files):
    x, own = sample(), data.Definitions(endogenous=["g", "t", "y"])
    options = {"columns": {"t": "receipts_nominal"}, "transform": {"t": "real-per-capita"}}
    variables = files.build(x, study=own, **options)
    assert variables.tax_share == pytest.approx((x.receipts_nominal / x.gdp_nominal).mean())


def test_variables_must_be_what_the_scale_says(files):
    unscaled = data.Definitions(SHARES, ["g", "y"])
    assert says(files.build(sample(), study=unscaled).warnings, "g takes no log", '"share"')
    files.refuses(None, "g is a log", study=data.Definitions(scale="share"))
    plain = study(g="log(government_nominal)", y="100 * log(gdp_nominal)")
    assert says(files.build(study=plain).warnings, "g is 1 times a log")
    raw = study(g="government_nominal", y="gdp_nominal")
    assert says(files.build(study=raw).warnings, "levels, not logs")


def test_a_share_is_not_assumed_from_two_logs(files):
    own = study(g="100 * log(government_nominal)", y="100 * log(gdp_nominal)")
    variables = files.build(sample(), study=own)
    share = (sample().government_nominal / sample().gdp_nominal).mean()
    assert variables.government_share is None and says(variables.notes, f"{share:.4f}")


def test_both_calls_need_the_definitions():
    with pytest.raises(data.DataError, match="same extra variables and definitions"):
        data.build_variables(data.read_panel(data.SAMPLE_PATH), definitions=study(u="bill_rate"))
