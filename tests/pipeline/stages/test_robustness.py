from pathlib import Path

import pandas as pd

from tests.data.feeds.providers import make_panel
from tests.reports.reading import both, says


def test_every_check_reaches_its_file_and_the_report(cli, no_figures):
    make_panel().to_csv("panel.csv")
    cli(
        "robustness --data panel.csv --countries AUS,USA --draws 40 --refits 19 "
        "--parameters theta_c --set rho=0.9 --set theta_g=0.3"
    )
    assert cli("report").ran == ["nickell", "projections", "simulate", "report"]
    text = " ".join(both("output"))
    for figure in ("responses", "mechanism", "hp_filter", "capital", "profiles", "countries"):
        assert Path(f"output/figures/{figure}.png").is_file()

    rows = pd.read_csv("output/robustness/specifications.csv", index_col=0)
    baseline = pd.read_csv("output/svar/irf.csv").query("variable == 'y' and horizon == 0")
    assert rows.at["Baseline", "y"] == baseline["response"].item()
    assert all(says(text, name) for name in rows.index) and not says(text, "under this plan")
    counted = rows.query("group not in ('alone', 'weights', 'bias')")
    assert says(text, f" of {len(counted)} ")

    intervals = pd.read_csv("output/robustness/intervals.csv", index_col="method")
    wide, narrow = intervals.loc["bootstrap distance"], intervals.loc["distance"]
    assert wide["lower"] <= narrow["lower"] < narrow["upper"] <= wide["upper"]
    assert says(text, "Bootstrap distance (recommended)")
    assert says(text, "In 19 draws we rebuild the data")


def test_a_users_own_economy_and_target(cli, own_economy, no_figures):
    cli("svar --out first")
    options = "--economy model.py --target first/svar/irf.csv --weights diagonal --draws 20"
    assert "no covariance" in cli(f"robustness {options}").err
    cli("report")
    assert pd.read_csv("output/robustness/intervals.csv").empty
    assert "rho" not in pd.read_csv("output/robustness/specifications.csv")

    cli("robustness --covariance first/svar/irf_covariance.csv --refits 20 --jobs 2")
    assert set(pd.read_csv("output/robustness/refits.csv")["parameter"]) == {"rho", "slope"}
