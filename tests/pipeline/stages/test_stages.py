"""The stages end to end, from the command line."""

import json
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import data
import svar
from pipeline.stages.fit import Fitted
from pipeline.stages.prepare import Prepared
from pipeline.stages.svar import Estimated
from pipeline.workspace.graph import STAGES
from pipeline.workspace.job import load_result
from tests.data.feeds.conftest import providers, waits  # noqa: F401
from tests.data.feeds.providers import make_panel

OUT = Path("output")
COLUMNS = {
    "svar/irf.csv": "variable horizon response se lower upper",
    "nickell/bias.csv": "variable horizon estimate median bias_in_se",
    "fit/estimates.csv": "parameter estimate se",
    "simulate/irf.csv": "variable horizon true mean lower upper",
}


def responses(path=OUT / "svar" / "irf.csv"):
    return pd.read_csv(path, index_col=["variable", "horizon"])


def test_the_four_countries_give_the_reference_figures(cli, shared):
    chosen = "--countries AUS,CAN,GBR,USA --start 1975Q1 --end 2005Q4"
    printed = cli(f"fit {chosen} --data", shared / "data" / "oecd_panel.csv")
    reference = responses(shared / "reference" / "svar_irf.csv")
    found = responses().loc[reference.index]
    np.testing.assert_allclose(found["response"], reference["response"], rtol=0, atol=1e-5)
    np.testing.assert_allclose(found["se"], reference["se"], rtol=0.02, atol=1e-12)
    estimates = pd.read_csv(OUT / "fit" / "estimates.csv", index_col="parameter")["estimate"]
    expected = {"theta_c": 0.589, "theta_g": 0.431, "rho": 0.982}
    assert estimates.to_dict() == pytest.approx(expected, abs=0.005)
    assert data.SAMPLE_NOTE not in printed.err


def test_the_first_run_writes_every_file_and_the_second_loads_nothing_heavy(cli):
    first = cli("run --start 1975Q1 --end 2005Q4 --draws 20 --parameters theta_c")
    assert first.ran == [*list(STAGES)[:7], "report"]
    assert data.SAMPLE_NOTE in first.err
    assert "100%" in first.err
    for name, columns in COLUMNS.items():
        assert " ".join(pd.read_csv(OUT / name)).startswith(columns)
    assert (OUT / "report.pdf").read_bytes().startswith(b"%PDF")
    manifest = json.loads((OUT / "manifest.json").read_bytes())
    assert {"format", "settings", "seed", "data", "libraries"} <= manifest.keys()

    code = "import sys, pipeline; pipeline.main(['run']); pipeline.main(['status'])"
    code += "; print(*sys.modules)"
    second = subprocess.run([sys.executable, "-c", code], capture_output=True, encoding="utf-8")
    assert second.stdout.startswith(first.out)
    assert data.SAMPLE_NOTE in second.stderr
    loaded = set(second.stdout.splitlines()[-1].split())
    assert not loaded & {"model", "reports", "numpy", "pandas", "scipy", "matplotlib", "loky"}
    assert len(cli("run --quiet").out.splitlines()) == 1


def test_the_var_is_the_librarys_and_the_multiplier_its_impact_over_the_share(cli):
    cli("svar --lags 2 --detrend linear --horizons 5")
    variables = data.build_variables(data.read_panel(data.SAMPLE_PATH))
    specification = svar.Specification(lags=2, detrend="linear")
    for name, third in [("irf.csv", "c"), ("irf_investment.csv", "i")]:
        var = svar.estimate(
            variables.frame[["g", "y", third, "nxy", "e"]], specification, horizons=5
        )
        pd.testing.assert_frame_equal(pd.read_csv(OUT / "svar" / name), var.responses.to_frame())
    covariance = pd.read_csv(OUT / "svar" / "irf_covariance.csv", index_col=0)
    assert list(covariance.index) == list(covariance.columns)
    assert covariance.at["y.0", "y.0"] == pytest.approx(responses().at[("y", 0), "se"] ** 2)
    multiplier = pd.read_csv(OUT / "svar" / "multiplier.csv").at[0, "multiplier"]
    impact = responses().at[("y", 0), "response"]
    assert multiplier == pytest.approx(impact / variables.government_share)


def test_ready_built_variables_without_investment(cli):
    frame = data.build_variables(data.read_panel(data.SAMPLE_PATH)).frame
    frame.drop(columns="i").to_csv("built.csv")
    assert "--government-share" in cli("svar --data built.csv").err
    assert load_result(OUT, "svar", Estimated).investment is None
    assert "--government-share" not in cli("svar --government-share 0.25 --quiet").err
    assert load_result(OUT, "svar", Estimated).share == 0.25


def test_bands_and_bias_correction_change_the_baseline(cli):
    cli("svar --out plain")
    cli("svar --bias-correct --bands wild --draws 100")
    assert (
        responses().at[("g", 8), "response"]
        > responses("plain/svar/irf.csv").at[("g", 8), "response"]
    )
    bands = responses(OUT / "svar" / "bands.csv")
    np.testing.assert_allclose(bands["response"], responses()["response"])


def test_the_pandemic_is_excluded_unless_asked_for(cli):
    levels = make_panel(["USA"])
    levels.to_csv("calm.csv")
    levels.loc[("USA", "2020Q2"), ["gdp_real", "gdp_nominal"]] *= 0.9
    levels.to_csv("crash.csv")
    assert "--exclude none" in cli("svar --data calm.csv --quiet").err
    calm = responses()
    cli("svar --data crash.csv")
    pd.testing.assert_frame_equal(responses(), calm)
    assert "pandemic's" not in cli("svar --exclude none").err
    assert not np.allclose(responses(), calm)
    assert "pandemic's quarters are in the sample" in cli("prepare --exclude 2008Q4").err
    assert "pandemic's" not in cli("prepare --reset exclude --end 2019Q4").err


def test_the_numbers_follow_the_seed_and_not_the_jobs(cli):
    def bias(flags):
        cli(f"nickell --draws 1200 {flags}")
        return (OUT / "nickell" / "bias.csv").read_bytes()

    first = bias("--seed 0")
    assert bias("--seed 1") != first
    assert bias("--seed 0 --jobs 2") == first


@pytest.mark.parametrize(
    ("flags", "status", "message"),
    [
        ("svar --start 2017Q1", 2, "short"),
        ("prepare --countries Atlantis", 2, "Atlantis"),
        ("prepare --data latest", 2, "refresh"),
        ("prepare --data absent.csv", 2, "no such file"),
        ("run --refresh --data sample", 2, "Leave out --data"),
        ("fit --economy two-countries", 2, "Did you mean"),
    ],
)
def test_failures_name_their_cause(cli, flags, status, message):
    assert message in cli(flags, status=status).err


def test_a_new_vintage_is_taken_up_and_compared(cli, providers, own_economy):  # noqa: F811
    cli("fit --economy model.py")
    providers.publish(make_panel(["GBR"], last="2024Q4"))
    cli("refresh --countries GBR")
    assert cli("fit").ran == ["prepare", "svar", "fit"]
    var, fit = load_result(OUT, "svar", Estimated).var, load_result(OUT, "fit", Fitted).fit
    providers.publish(make_panel(["GBR"]))
    cli("refresh --countries GBR")
    old, new = data.Store("vintages").vintages()
    assert f"vintage {new.id}" in cli("fit").out
    assert load_result(OUT, "prepare", Prepared).changes.old == old.id
    then = load_result(OUT, "svar", Estimated).previous, load_result(OUT, "fit", Fitted).previous
    pd.testing.assert_frame_equal(then[0].responses.values, var.responses.values)
    pd.testing.assert_frame_equal(then[1].estimate.table, fit.estimate.table)
    assert all(text in cli("status").out for text in (old.id, new.id, "2026Q2"))


def test_the_store_is_found_from_another_folder(cli, providers, monkeypatch):  # noqa: F811
    providers.publish(make_panel(["GBR"]))
    cli("refresh --countries GBR")
    cli("prepare")
    monkeypatch.chdir(OUT)
    assert cli("prepare --out .").ran == []
    assert "is not used" in cli("prepare --out . --data sample").err


def test_run_refresh_is_not_held_to_the_sample_or_its_span(cli, providers, monkeypatch):  # noqa: F811
    monkeypatch.setattr("pipeline.cli.commands._MAIN_JOB", ["prepare"])
    providers.publish(make_panel(["GBR"]))
    cli("run --data sample --end 2005Q4")
    printed = cli("run --refresh --countries GBR")
    assert "to 2026Q2, from vintage" in printed.out
    assert "--end" in printed.err
    cli("run --end 2010Q4")
    assert "to 2010Q4, from vintage" in cli("run --refresh").out


def test_a_var_of_few_horizons_is_matched_on_all_of_them(cli, own_economy):
    cli("svar --horizons 5")
    assert "on 9 responses" in cli("fit --economy model.py").out
