"""What the report says of an estimate is what the run did."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import pipeline
import svar
from tests.reports.reading import both, says

SAMPLE = {"data": "sample", "endogenous": "g,y", "draws": 40}
TAXES = SAMPLE | {
    "endogenous": "g,t,y",
    "deterministic": "quadratic",
    "tax_share": 0.28,
    "series": {
        "t": "100 * log(receipts_nominal / gdp_nominal * gdp_real / population)",
        "slack": "lag(unemployment_rate) >= 6.5",
    },
}


@pytest.fixture
def report(tmp_path, no_figures, own_economy):
    def run(settings, **changes):
        fit = {} if settings is TAXES else {"economy": own_economy}  # Ours has no tax shock.
        results = pipeline.run(settings, out=tmp_path, fit=fit, **changes)
        first, *rest = both(tmp_path)
        return results, first, " ".join(rest)

    return run


def countries(count=3, periods=150, slopes=(0.8, 0.8, 0.8, 0.8)):
    """y = 0.3 g + noise, so with a share of 0.2 the multiplier is 1.5. z measures g's shock."""
    rng, tables = np.random.default_rng(5), {}
    for name, slope in zip(["AUS", "CAN", "GBR", "USA"][:count], slopes, strict=False):
        shock, noise, error = rng.standard_normal((3, periods))
        g, rest = (
            pd.Series(x).ewm(alpha=1 - slope, adjust=False).mean() / (1 - slope)
            for x in (shock, noise / 3)
        )
        tables[name] = pd.DataFrame({"g": g, "y": 0.3 * g + rest, "z": shock + error / 3})
        tables[name].index = pd.period_range(end="2019Q4", periods=periods, freq="Q")
    return pd.concat(tables, names=["country", "quarter"])


def test_no_correction_is_claimed_where_none_was_made(report):
    results, first, rest = report(SAMPLE, detrend="none", end="2005Q4")
    assert results.headline.bands.bias_share == 0
    assert says(first, "The estimate is not corrected for bias")
    assert not says(first + rest, "is corrected for bias.")


def test_a_discount_is_refused_with_the_settings_or_used_by_every_band(cli):
    assert "--discount" in cli("run --data sample --discount 0.04", status=2).err
    cli("svar --data sample --endogenous g,y --bands date --discount 0.9 --level 0.68 --draws 20")
    bands = json.loads(Path("output/svar/result.json").read_bytes())["result"]["bands"]
    assert (bands["discount"], bands["level"]) == (0.9, 0.68)


def test_the_share_is_that_of_the_regressions_rows(cli):
    cli("svar --data sample --endogenous g,y --start 1993Q1 --out cut")
    cli("svar --data sample --endogenous g,y --exclude 1973Q1:1992Q4 --out excluded")
    cut, excluded = (pd.read_csv(f"{out}/svar/multiplier.csv") for out in ("cut", "excluded"))
    pd.testing.assert_frame_equal(cut, excluded, rtol=1e-9)


def test_a_recursive_tax_shock_is_doubted_and_is_not_blanchard_and_perottis(report):
    results, first, rest = report(
        TAXES, identification={"shock": "t"}, projections={"state": "slack"}
    )
    assert says(first, "in doubt, since the timing assumption does not suit taxes")
    assert says(first, "sets the tax elasticity to zero") and not says(rest, "Perotti (2002)")
    assert results.multipliers["marks"].str.contains("biased").all()
    assert not says(first, "The shock predicts the state")
    impact = results.projections.multipliers.query("horizon == 0")
    slack = results.variables.auxiliary["slack"][4:]
    assert list(impact["observations"]) == [len(slack), slack.sum(), (1 - slack).sum()]


def test_an_unbounded_multiplier_is_so_in_every_table_and_has_no_value(report, tmp_path):
    chosen = {"method": "blanchard-perotti", "shock": "t", "tax_elasticity": 2.08}
    results, first, rest = report(TAXES, identification=chosen)
    assert says(rest, "This follows Blanchard and Perotti (2002)") and not says(first, "in doubt")
    assert results.multipliers.loc[("VAR", "four years"), "upper"] == np.inf
    for name, row in (("multipliers", 0), ("every_method", 6)):
        value, band = pd.read_csv(tmp_path / f"tables/{name}.csv")["Four years"][row : row + 2]
        assert pd.isna(value) and band == "unbounded¶"


def test_the_mean_group_keeps_its_marks_and_its_own_slopes(report):
    data = countries(4, slopes=(0.3, 0.5, 0.7, 0.9))
    data.loc["USA", "z"] = np.random.default_rng(0).standard_normal(150)
    study = {"endogenous": "g,y", "government_share": 0.2, "lags": 1, "draws": 40, "data": data}
    results, first, _ = report(study, identification={"method": "proxy", "instrument": "z"})
    marks = results.multipliers["marks"]
    assert marks["Average of the countries"].str.contains("weak").all()
    assert (marks["Countries pooled"] == "").all()
    assert says(first, "Average of the countries: The instrument z is weak")
    _, _, rest = report(study, estimator="mean-group", exogenous="z")
    assert says(rest, "z with each country’s own slopes") and not says(rest, "with common slopes")


def test_gls_says_that_it_leaves_a_proxys_impact_alone():
    data, proxy = countries(), svar.Identification("proxy", instrument="z")
    pooled, gls = (
        svar.estimate(
            data[["g", "y"]],
            svar.Specification(1, estimator=name, identification=proxy),
            auxiliary=data[["z"]],
        )
        for name in ("pooled", "gls")
    )
    assert gls.responses.values.at[0, "y"] == pooled.responses.values.at[0, "y"]
    assert [x.kind for x in gls.warnings if x not in pooled.warnings] == ["unweighted"]


def test_a_state_that_the_shock_predicts_is_marked_and_a_lagged_one_is_not():
    data = countries()
    falling = (data["y"].groupby("country").diff() < 0).astype(float)
    states = pd.DataFrame({"now": falling, "before": falling.groupby("country").shift()})
    var = svar.estimate(data[["g", "y"]], svar.Specification(2), horizons=2, auxiliary=states)
    now, before = (svar.project(var, state=name, share=0.2) for name in states)
    assert [x.kind for x in now.warnings] == ["state timing"] and not before.warnings
    assert list(now.multipliers["marks"]) == ["", ""] + ["biased"] * 4
    assert ((before.multipliers["multiplier"] - 1.5).abs() < 3 * before.multipliers["se"]).all()
