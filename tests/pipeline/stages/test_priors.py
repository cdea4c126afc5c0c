"""Posteriors from settings files: the reference figures, and what the report says of them."""

import re
from pathlib import Path

import pandas as pd
import pytest

from reports.report import compose
from reports.sections.references import words_in
from tests.svar.panels import simulate
from tests.test_docs import BLOCK, ROOT

US = """
endogenous = ["g", "t", "y", "inflation", "rate"]
government_share = 0.204840
[file]
country = "USA"
[series]
g = "100 * G"
t = "100 * TAX"
y = "100 * GDP"
inflation = "100 * CPI_PIQ4"
rate = "100 * TB3MS"
"""
SIGNS = '[identification]\nmethod = "signs"\nsigns = {g = "+"}\nothers = [{y = "+", t = "+"}]\n'


def multipliers(cli, file, settings, flags):
    Path("deephabits.toml").write_text(settings, encoding="utf-8")
    cli(f"bootstrap {flags} --data", file)
    table = pd.read_csv("output/bootstrap/multipliers.csv", index_col="horizon")
    return table[["multiplier", "lower", "upper"]], pd.read_csv("output/svar/posterior.csv").loc[0]


def test_minnesota_on_us_data(cli, shared):
    flags = "--estimator minnesota --detrend none --level 0.9"
    table, posterior = multipliers(cli, shared / "data/studies/CK_RESTUD_DATASET.xlsx", US, flags)
    assert posterior["tightness"] == pytest.approx(0.16964, abs=1e-5)
    assert list(table.loc[0]) == pytest.approx([0.952, 0.608, 1.298], abs=0.03)
    assert list(table.loc[7]) == pytest.approx([1.272, 0.646, 1.866], abs=0.03)


@pytest.mark.parametrize(
    ("bounds", "kept", "expected"),
    [
        ("", 0.514, [[1.19, -2.83, 5.89], [1.76, -2.74, 5.15]]),
        ("y = [-0.25, 0.25]", 0.049, [[0.93, -0.61, 2.37], [1.25, -0.22, 2.59]]),
    ],
)
def test_signs_on_us_data(cli, shared, bounds, kept, expected):
    settings = f"{US}{SIGNS}elasticity_bounds = {{{bounds}}}"
    flags = "--deterministic linear --level 0.68 --draws 20000"
    file = shared / "data/studies/CK_RESTUD_DATASET.xlsx"
    table, posterior = multipliers(cli, file, settings, flags)
    assert posterior["kept"] == pytest.approx(kept, rel=0.05)
    found, expected = table.loc[[0, 7]].to_numpy(), pd.DataFrame(expected).to_numpy()
    assert found[:, 0] == pytest.approx(expected[:, 0], abs=0.1)
    assert found[:, 1:] == pytest.approx(expected[:, 1:], abs=0.25)


def test_the_manuals_twenty_variables(cli, shared):
    page = (ROOT / "docs/priors.md").read_text(encoding="utf-8")
    (settings,) = (code for _, code in BLOCK.findall(page) if "GDPC1" in code)
    table, posterior = multipliers(cli, shared / "data/studies/2026-02-QD.csv", settings, "")
    assert pd.read_csv("output/svar/irf.csv")["variable"].nunique() == 20
    value, lower, upper = table.loc[7]
    assert f"tightness of {posterior['tightness']:.2f}" in page
    assert f"{value:.1f} ({lower:.1f} to {upper:.1f})".replace("-", "−") in page


@pytest.mark.parametrize(
    "settings", ['estimator = "minnesota"', SIGNS.replace("t =", "c =")], ids=["minnesota", "signs"]
)
def test_the_report_claims_no_significance(cli, own_economy, monkeypatch, settings):
    documents = []
    monkeypatch.setattr("reports.build_report", lambda x, **_: documents.append(compose(x)) or {})
    simulate(1, 120).to_csv("own.csv")
    own = 'endogenous = ["g", "y", "c"]\ngovernment_share = 0.2\nlags = 1\nhorizons = 8\n'
    Path("deephabits.toml").write_text(own + settings, encoding="utf-8")
    flags = "--data own.csv --draws 60 --economy model.py --fit-horizons 2"
    printed = cli(f"robustness {flags}").err + cli("run").err
    assert "The refits do not apply" in printed and "nickell does not apply" in printed
    (document,) = documents
    front, whole = (
        " ".join(words_in(blocks))
        for blocks in (
            document.front_page,
            [*document.front_page, *document.sections, *document.checks],
        )
    )
    assert "95% credible band" in front and "corrected" not in front
    assert set(re.findall(r"\w+ \w+ [Ss]ignifican\w+|asterisk", whole)) == {"test of significance"}
    assert ("identified set" in whole) == ("signs" in settings)
    assert pd.read_csv("output/projections/methods.csv")["credible"].any()
    assert "Turn bias_correct off" in cli("svar --bias-correct", status=2).err
