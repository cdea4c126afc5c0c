"""Page 1's words and the table of verdicts, from estimates on data whose responses are known."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import model
import reports
import svar
from reports.document.blocks import Table
from reports.report import compose
from reports.sections.front_page import front_page
from tests.data.test_regions import built, regions

SHARE = 0.2


@pytest.fixture(scope="module")
def variables():
    return built(regions(["a", "b"], "region"))


def study(variables, response, *, periods=3000, noise=1.0, lags=1, freq="Q", decay=0.0, **more):
    """Output is the `response` to past shocks in spending, which is AR(1), and its own noise."""
    shocks, errors = np.random.default_rng(1).standard_normal((2, periods))
    g = np.convolve(shocks, decay ** np.arange(200))[:periods]
    y = np.convolve(shocks, response)[:periods] + noise * errors
    dates = pd.period_range("1000", periods=periods, freq=freq)
    frame = pd.DataFrame({"g": g, "y": y}, pd.MultiIndex.from_product([["a"], dates]))
    var = svar.estimate(frame, svar.Specification(lags, "none"), **more)
    return reports.Results(
        variables=variables,
        var=var,
        government_share=SHARE,
        provenance=reports.Provenance(data="a table"),
        # At 99%, so that a true zero is seldom missed.
        headline=svar.headline(var, svar.Draws(199), level=0.99),
    )


def said(results):
    return "".join(getattr(span, "text", span) for span in front_page(results)[0].spans)


@pytest.mark.parametrize(
    ("response", "words"),
    [
        ([0.3] * 4, "output rises at first; beyond a year the data cannot tell."),
        ([-0.3] * 2, "output falls at first; beyond half a year the data cannot tell."),
        ([0.3] * 8, "output is higher for two years; beyond that the data cannot tell."),
        ([0] * 4 + [0.3] * 4, "output is higher in the second year; beyond that"),
        ([0, 0] + [0.3] * 5, "output is higher from the first year into the second; beyond"),
        ([0.3, 0.3, 0, 0] + [-0.3] * 4, "rises at first, then is lower in the second year;"),
        ([0.0], "the data cannot tell which way output moves."),
    ],
)
def test_the_words_give_the_true_course(variables, response, words):
    assert words in said(study(variables, response, lags=8, horizons=12))


def test_a_lasting_response_is_claimed_only_as_far_as_it_is_shown(variables):
    results = study(variables, 0.3 * 0.95 ** np.arange(200), decay=0.95, horizons=9)
    assert "output is higher for at least two years." in said(results)
    assert "cannot tell" not in said(results) and "too wide" not in said(results)


def test_a_response_that_keeps_its_sign_but_not_its_size_has_died_out(variables):
    # 0.42ʰ is 7.4% of its peak in quarter 3, and 3.1% in quarter 4.
    results = study(variables, 0.42 ** np.arange(60), decay=0.42, noise=0.1, periods=30_000)
    assert (results.headline.bands.lower["y"][:9] > 0).all()
    assert "output rises at first, and has died out after a year." in said(results)


def test_annual_data_speaks_of_years(variables):
    results = study(variables, [0.3, 0.3], freq="Y", lags=2, periods=700, horizons=5)
    assert "output is higher for two years; beyond that the data cannot tell." in said(results)


@pytest.mark.parametrize(
    ("multiplier", "words"),
    [
        (0.5, "On impact and over two years the band is too wide to be of use: it cannot tell a"),
        (15, "the band gives the sign, but is too wide to tell the size."),
    ],
)
def test_a_short_noisy_sample_says_that_its_band_is_too_wide(variables, multiplier, words):
    response = multiplier * SHARE * 0.5 ** np.arange(40)
    assert words in said(study(variables, response, decay=0.5, periods=80, noise=3, horizons=8))


def test_the_verdicts_count_each_specifications_own_band(variables):
    results = study(variables, [0.5], periods=300, horizons=8)
    draws, bands = svar.Draws(39), results.headline.bands
    table = model.compare_specifications(results.var, draws, government_share=SHARE, bands=bands)
    rows = table.responses.set_index(["specification", "variable"])
    assert list(rows.loc[("Baseline", "y"), "lower"]) == list(bands.lower["y"])
    own = svar.recommended_bands(results.var.reestimate(lags=3), draws, level=0.99)
    assert list(rows.loc[("Three lags", "y"), "upper"]) == list(own.upper["y"])
    checks = svar.check_var(results.var, svar.Draws(20), government_share=SHARE)
    found = replace(results, robustness=model.Robustness(checks, table, None, None))
    (verdicts,) = (
        x for x in compose(found).blocks() if isinstance(x, Table) and x.name == "verdicts"
    )
    assert dict(verdicts.rows)["Output"].startswith(
        f"On impact higher in all {len(table.counted)}."
    )
    # A filter gives white noise a response of its own, so only these have none later.
    assert list(table.sides(7).loc[["Baseline", "Three lags", "Linear trend"], "y"]) == [0, 0, 0]
