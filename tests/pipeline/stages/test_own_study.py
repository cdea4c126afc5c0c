"""A user's own variables, identification, frequency and rivals, through the commands."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import data
from tests.reports.reading import both, says

SERIES = """
[file]
country = "USA"
[series]
g = "100 * log(gov / prices)"
y = "100 * log(gdp / prices)"
"""
TWO = 'data = "accounts.csv"\nendogenous = ["g", "y"]\n'
MODEL = """
var G Y; varexo e; parameters rho m;
@#include "values.mod"
model; log(G / 2) = rho * log(G(-1) / 2) + e; log(Y / 10) = m * log(G / 2); end;
steady_state_model; G = 2; Y = 10; end;
shocks; var e; stderr 0.02; end;
estimated_params; rho, 0.5, 0, 0.99; m, 0.1, -2, 2; end;
"""


@pytest.fixture
def accounts(tmp_path):
    raw = pd.read_csv(data.SAMPLE_PATH)
    rng = np.random.default_rng(0)
    table = pd.DataFrame(
        {
            "date": raw["quarter"],
            "gov": raw["government_nominal"],
            "gdp": raw["gdp_nominal"],
            "tax": raw["receipts_nominal"],
            "prices": raw["gdp_nominal"] / raw["gdp_real"],
            "jobless": raw["unemployment_rate"],
        }
    )
    growth = 100 * np.log(table["gov"] / table["prices"]).diff()
    table["news"] = growth + 0.5 * rng.standard_normal(len(table))
    table.to_csv(tmp_path / "accounts.csv", index=False)
    return table


def settings(text):
    Path("deephabits.toml").write_text(text, encoding="utf-8")


def table(name):
    return pd.read_csv(f"output/{name}.csv", dtype={"state": str})


def report():
    return both("output")


def test_init_lists_the_columns_and_leaves_two_names_to_fill_in(cli, accounts):
    assert "init --data" in cli("svar --data accounts.csv --out first", status=2).err
    assert "6 series, quarterly, 1973Q1 to 2019Q4" in cli("init --data accounts.csv").out
    text = Path("deephabits.toml").read_text(encoding="utf-8")
    assert all(f"# {name} " in text for name in accounts.columns[1:])
    assert "SPENDING" in cli("svar", status=2).err
    settings(text.replace("(SPENDING)", "(gov / prices)").replace("(OUTPUT)", "(gdp / prices)"))
    assert "--government-share" in cli("svar").err
    assert not Path("output/svar/multiplier.csv").exists()
    cli("svar --government-share 0.2")
    assert table("svar/multiplier").at[0, "multiplier"] == pytest.approx(
        table("svar/irf").at[1, "response"] / 0.2
    )


def test_two_variables_an_instrument_and_a_state_go_through_the_whole_job(
    cli, accounts, no_figures
):
    settings(
        f'{TWO}government_share = 0.2\ndeterministic = "linear"\nhorizons = 9\n{SERIES}'
        'slack = "lag(jobless) > 6"\n[identification]\nmethod = "proxy"\ninstrument = "news"\n'
        '[projections]\nstate = "slack"\n[fit]\nparameters = ["theta_c"]\n'
    )
    printed = cli("robustness --draws 30 --refits 0")
    assert "not a spending rule, so two-country keeps its own" in printed.err
    assert "simulate does not apply" in cli("run").err
    multipliers = table("projections/multipliers")
    assert " ".join(multipliers).startswith("state horizon multiplier se lower upper first_stage_f")
    assert list(multipliers["state"].unique()) == ["all", "1", "0"]
    assert " ".join(table("projections/irf")) == "state variable horizon response se lower upper"
    assert {"proxy", "internal", "recursive"} <= set(table("projections/methods")["identification"])
    first, *rest = report()
    assert says(first, "Local projections, slack = 1") and says(first, "an outside instrument")
    text = " ".join([first, *rest])
    assert says(text, "100 * log(gov / prices)") and says(text, "a linear trend in the regression")
    assert "the paper" not in text.lower()


def test_a_tax_shock_has_the_multiplier_of_a_cut(cli, accounts, no_figures):
    settings(
        'data = "accounts.csv"\nendogenous = ["g", "t", "y"]\ntax_share = 0.25\n'
        f'{SERIES}t = "100 * log(tax / prices)"\n'
    )
    flags = "--identification blanchard-perotti --shocked t --tax-elasticity 2 --draws 30"
    assert "two-country has no shock to t" in cli(f"run {flags}").err
    impact = table("svar/irf").set_index(["variable", "horizon"]).at[("y", 0), "response"]
    multiplier = table("svar/multiplier").at[0, "multiplier"]
    assert multiplier == pytest.approx(-impact / 0.25)
    assert table("projections/multipliers").at[0, "multiplier"] == pytest.approx(multiplier)
    assert says(report()[0], "The effects of a tax shock")
    assert says(
        report()[0], f"taxes are cut at first, is {multiplier:.2f} on impact".replace("-", "−")
    )


def test_annual_data_takes_its_own_defaults_and_no_quarterly_economy(cli, accounts, no_figures):
    years = accounts.groupby(accounts["date"].str[:4].rename("year")).mean(numeric_only=True)
    years.to_csv("accounts.csv")
    settings(f"{TWO}government_share = 0.2\n{SERIES}")
    printed = cli("run --draws 30 --exclude 2009")
    assert "timing assumption is stronger" in printed.err and "is quarterly" in printed.err
    in_force = json.loads(Path("output/manifest.json").read_bytes())["settings"]
    assert (in_force["lags"], in_force["horizons"]) == (2, 6)
    assert "quarter" not in report()[0] and says(report()[0], "First year Two years Four years")
    assert cli("svar --lags 4").ran == ["svar"]
    assert table("svar/coefficients")["lag"].max() == 4


def test_several_files_are_joined_and_each_is_watched(cli, accounts):
    accounts[["date", "gov"]].to_csv("a.csv", index=False)
    accounts[["date", "gdp", "prices"]].to_csv("b.csv", index=False)
    settings(f"{TWO}{SERIES}")
    cli("svar")
    whole = table("svar/irf")
    settings(f"{TWO}{SERIES}".replace('"accounts.csv"', '["a.csv", "b.csv"]'))
    assert "from a.csv, b.csv" in cli("svar").out
    pd.testing.assert_frame_equal(table("svar/irf"), whole)
    accounts[["date", "gdp", "prices"]][4:].to_csv("b.csv", index=False)
    assert cli("svar").ran == ["prepare", "svar"]


def test_shares_of_trend_are_matched_in_their_own_units(cli, accounts):
    """g as a share of trend GDP moves by its share for each percent."""
    settings(
        f'{TWO}scale = "share"\n[file]\ncountry = "USA"\n[series]\n'
        'potential = "exp(trend(log(gdp / prices), 2))"\n'
        'g = "100 * gov / prices / potential"\ny = "100 * gdp / prices / potential"\n'
    )
    cli("fit --parameters theta_c --government-share 0.2")
    theta_c = table("fit/estimates").at[0, "estimate"]
    printed = cli(f"irf two-country --set theta_c={theta_c}").out.splitlines()
    own = dict(zip(printed[0].split(","), map(float, printed[1].split(",")), strict=True))
    fitted = table("fit/irf").query("horizon == 0").set_index("variable")["response"]
    assert (fitted["g"], fitted["y"]) == pytest.approx((1, own["y"] / own["g"] / 0.2))


def test_a_dynare_file_is_fitted_watched_and_compared(cli, accounts, own_economy):
    Path("mine.mod").write_text(MODEL, encoding="utf-8")
    Path("values.mod").write_text("rho = 0.5; m = 0.1;", encoding="utf-8")
    settings(
        f'{TWO}{SERIES}[fit]\neconomy = "mine.mod"\n'
        'observables = {g = "100 * log(G)", y = "100 * log(Y)"}\n'
        '[compare]\neconomies = ["mine.mod", "model.py", {name = "No effect", set = {m = 0}}]\n'
    )
    cli("compare --draws 30")
    found = table("compare/economies").set_index("economy")
    assert list(found["parameters"]) == [2, 2, 1]
    assert found.at["mine.mod", "distance"] == pytest.approx(found.at["model.py", "distance"])
    assert found.at["No effect", "distance"] > found.at["mine.mod", "distance"] + 4
    assert cli("compare").ran == []
    Path("values.mod").write_text("rho = 0.6; m = 0.1;", encoding="utf-8")
    assert cli("compare").ran == ["fit", "compare"]
    own_economy.write_text(own_economy.read_text("utf-8") + "\n", "utf-8")
    assert cli("compare").ran == ["compare"]
    Path("mine_steadystate.m").write_text("", encoding="utf-8")
    assert "mine_steadystate.m changed" in cli("status").out


def test_levels_matched_by_name_are_warned_of(cli, accounts):
    text = (
        MODEL.replace("G", "g").replace("Y", "y").replace('@#include "values.mod"', "rho=0.5; m=1;")
    )
    Path("mine.mod").write_text(text, encoding="utf-8")
    settings(f"{TWO}{SERIES}")
    assert "give observables" in cli("fit --economy mine.mod").err


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (f'{TWO}{SERIES}z = "log(gpd)"\n[identification]\ninstrument = "z"', "gdp"),
        (f'{TWO}{SERIES}[identification]\nmethod = "proxy"', "instrument"),
        (f'{TWO}exogenous = ["y"]{SERIES}', "both in the VAR and exogenous"),
        (f"{TWO}{SERIES}lags = 2", "Move the setting"),
        ('data = ["accounts.csv", "sample"]', "only the names of files"),
    ],
)
def test_a_study_that_cannot_be_is_refused(cli, accounts, text, message):
    settings(text)
    assert message in cli("svar", status=2).err


@pytest.mark.parametrize("growth", ["diff(log({}))", "log({0} / lag({0}))"])
def test_growth_rates_give_no_multiplier_and_no_fit_in_levels(cli, accounts, growth):
    g, y = (growth.format(f"({name} / prices)") for name in ("gov", "gdp"))
    settings(
        f'{TWO}government_share = 0.2\n[file]\ncountry = "USA"\n[series]\n'
        f'g = "100 * {g}"\ny = "100 * {y}"'
    )
    printed = cli("fit")
    assert "no multipliers, since g and y are in points of growth" in printed.err
    assert "does not apply" in printed.out and not Path("output/svar/multiplier.csv").exists()


@pytest.mark.parametrize(
    ("command", "text", "warning"),
    [
        ("svar", SERIES.replace("gov / prices", "gov / gdp"), "divided by actual GDP"),
        ("projections --state s --draws 20", f'{SERIES}s = "diff(y) < 0.5"', "inside lag"),
    ],
)
def test_a_series_that_would_mislead_is_warned_of(cli, accounts, command, text, warning):
    settings(TWO + text)
    assert warning in cli(command).err
    settings(f'{TWO}{SERIES}s = "lag(diff(y), 2) < 0.5"')
    assert warning not in cli(command).err


@pytest.mark.parametrize(
    ("command", "text", "status", "message"),
    [
        (
            "fit",
            'observables = {g = "100 * log(G)", Y = "100 * log(Y)"}',
            2,
            "no variable of the VAR",
        ),
        (
            "fit",
            'observables = {g = "100 * log(G)", y = "log(Y)"}',
            0,
            "multiplied by 100, and not y",
        ),
        (
            "compare",
            'observables = {g = "log(G)", y = "log(Y)"}\n'
            "[compare]\neconomies = [{}, {set = {mm = 0}}]",
            2,
            "no parameter 'mm'",
        ),
    ],
)
def test_slips_in_a_models_settings_do_not_pass(cli, accounts, command, text, status, message):
    Path("mine.mod").write_text(MODEL, encoding="utf-8")
    Path("values.mod").write_text("rho = 0.5; m = 0.1;", encoding="utf-8")
    settings(f'{TWO}{SERIES}[fit]\neconomy = "mine.mod"\n{text}')
    assert message in cli(command, status=status).err
