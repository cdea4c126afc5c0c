"""Each country's own multiplier, from settings to the files and the report."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import pipeline
from reports.charts.drawing import chart_of
from reports.charts.ranges import MOST_NAMED, RangePanel
from reports.report import compose
from reports.sections.references import words_in
from tests.svar.panels import simulate

OWN = 'endogenous = ["g", "y", "c"]\ngovernment_share = 0.2\nlags = 1\nhorizons = 8\ndraws = 40\n'
# From a separate implementation: the median and its 90% band, on impact and over two years.
MEAN = [[0.17, -0.10, 0.44], [0.14, -0.65, 0.93]]
COUNTRIES = {
    "AUS": [[0.60, 0.16, 1.03], [0.93, -0.08, 1.95]],
    "CAN": [[-0.29, -0.65, 0.09], [-0.57, -1.56, 0.36]],
    "GBR": [[0.62, 0.18, 1.06], [1.32, 0.23, 2.49]],
    "USA": [[-0.23, -1.20, 0.72], [-1.23, -3.39, 0.69]],
}


def test_the_hierarchical_posterior_of_the_papers_countries(cli, shared):
    settings = (
        f'estimator = "hierarchical"\nlevel = 0.9\nhorizons = 8\ncountries = {[*COUNTRIES]}\n'
        'start = "1975Q1"\nend = "2005Q4"\ndraws = 4000\n'
    )
    Path("deephabits.toml").write_text(settings, encoding="utf-8")
    cli("bootstrap --data", shared / "data" / "oecd_panel.csv")
    posterior = pd.read_csv("output/svar/posterior.csv").loc[0]
    assert posterior["spread"] == pytest.approx(0.0091, abs=0.0006)
    assert posterior["effective_draws"] >= 400 and posterior["r_hat"] <= 1.01

    def gaps(table, expected):
        found = table.set_index("horizon").loc[[0, 7], ["multiplier", "lower", "upper"]]
        return np.abs(found.to_numpy() - expected).max(axis=1)

    assert (gaps(pd.read_csv("output/bootstrap/multipliers.csv"), MEAN) < [0.02, 0.05]).all()
    own = dict(iter(pd.read_csv("output/bootstrap/countries.csv").groupby("country")))
    for country, expected in COUNTRIES.items():
        assert (gaps(own[country], expected) < [0.05, 0.15]).all(), country


@pytest.mark.parametrize("estimator", ["pooled", "hierarchical"])
def test_the_report_ranks_what_the_file_holds(cli, monkeypatch, estimator):
    monkeypatch.setattr("reports.build_report", lambda *_, **__: {})
    simulate(3, 90).to_csv("own.csv")
    Path("deephabits.toml").write_text(OWN, encoding="utf-8")
    document = compose(pipeline.run("deephabits.toml", data="own.csv", estimator=estimator))
    table = pd.read_csv("output/bootstrap/countries.csv")
    assert list(table) == ["country", "horizon", "multiplier", "lower", "upper", "marks"]
    ranked = table.query("horizon == 7").sort_values("multiplier", ascending=False)
    (section,) = (each for each in document.sections if each.name == "ranking")
    shown = section.blocks[-1].panels[-1].ranges
    assert list(shown.index) == list(ranked["country"])
    assert shown.to_numpy() == pytest.approx(ranked[["multiplier", "lower", "upper"]].to_numpy())
    text, front = (" ".join(words_in(x)) for x in ([section], document.front_page))
    assert f"to {shown['value'].iloc[0]:.2f} ({shown.index[0]})" in text
    borrowed = estimator == "hierarchical"
    assert ("credible" in text) == ("estimated alone" not in text) == borrowed
    assert ("average of the countries’ own" in front) == borrowed


def test_what_cannot_be_estimated_alone_is_a_note(cli):
    simulate(3, 40).iloc[:-32].to_csv("own.csv")
    Path("deephabits.toml").write_text(OWN, encoding="utf-8")
    assert "U002 cannot be estimated alone. The sample is" in cli("bootstrap --data own.csv").err
    assert set(pd.read_csv("output/bootstrap/countries.csv")["country"]) == {"U000", "U001"}
    assert "would absorb all of a country" in cli("bootstrap --data own.csv --period-effects").err
    assert not Path("output/bootstrap/countries.csv").exists()


def test_a_long_ranking_fits_a_page_and_names_its_ends():
    values = pd.Series(np.linspace(2, 0, 80), [f"R{n}" for n in range(80)])
    ranges = pd.DataFrame({"value": values, "lower": values - 1, "upper": values + 1})
    chart = chart_of([RangePanel("", ranges)])
    ticks = {name: round(row) for row, name in chart.plots[0].y_ticks.items()}
    assert chart.height < 8 * 72 and len(ticks) == MOST_NAMED
    assert {"R0", "R79"} <= set(ticks) and all(name == f"R{row}" for name, row in ticks.items())
