"""Regions through the commands, and a report on many of them."""

import re
from pathlib import Path

import model
import reports
import svar
from tests.data.test_regions import built, regions
from tests.reports.reading import pages, says


def test_many_regions_are_so_called_and_summarised(no_figures):
    variables = built(regions([f"R{n:02}" for n in range(63)], "region"), without=["r07"])
    var, draws = (
        svar.estimate(variables.frame, svar.Specification(lags=1), horizons=4),
        svar.Draws(20),
    )
    table = model.compare_specifications(var, draws, government_share=0.2)
    checks = svar.check_var(var, draws, government_share=0.2)
    results = reports.Results(
        variables=variables,
        var=var,
        government_share=0.2,
        provenance=reports.Provenance(data="a table"),
        headline=svar.headline(var, draws),
        robustness=model.Robustness(checks, table, None, None),
    )
    files = reports.build_report(results)
    text = [*pages(files["report.pdf"]), *pages(files["checks.pdf"])]
    whole = " ".join(text)
    assert says(text[0], "Evidence from 62 regions")
    assert says(whole, "leaves out R07")
    assert not re.findall(r".{20}[Cc]ountr.{20}", whole)
    assert len(set(re.findall(r"R\d\d", whole))) < 30
    rows = table.rows
    assert rows["group"].value_counts()[["alone", "without"]].tolist() == [62, 60]
    alone = rows["multiplier"][rows["group"] == "alone"]
    assert says(whole, alone.idxmin())
    assert says(whole, alone.idxmax())


def test_init_writes_the_column_of_units(cli):
    regions(["a", "b", "c"], "id").to_csv("data.csv", index=False)
    assert "Warning" not in cli("init --data data.csv").err
    settings = Path("deephabits.toml")
    filled = settings.read_text("utf-8").replace("SPENDING", "gov").replace("OUTPUT", "gdp")
    settings.write_text(filled, "utf-8")
    assert "a, c, 1980 to 2014" in cli("prepare --without B").out


def test_those_left_out_of_many_are_those_that_move_the_impact_most():
    panel = built(regions([f"R{n:02}" for n in range(20)], "region")).frame
    var = svar.estimate(panel, svar.Specification(lags=1), horizons=2)
    moves = {
        unit: abs(each.values["y"][0] - var.responses.values["y"][0])
        for unit, each in svar.leave_one_out(var).responses.items()
    }
    chosen = svar.leave_one_out(var, most=5).responses
    assert len(chosen) == 5
    assert set(sorted(moves, key=moves.get)[-3:]) <= set(chosen)
