"""`pipeline.run`, and what a notebook shows."""

import sys
from pathlib import Path

import matplotlib
import pandas as pd
import pytest
from matplotlib.figure import Figure

import data
import pipeline
import reports
import svar
from pipeline.cli.screen import Screen
from pipeline.errors import UsageError

STUDY = {"endogenous": ["g", "y"], "draws": 30, "fit": {"parameters": ["theta_c"]}}


@pytest.fixture
def frame(cli):
    return pd.read_csv(data.SAMPLE_PATH)


def test_a_dataframe_gives_what_its_file_gives_and_shows_itself(cli, frame, no_figures):
    Path("deephabits.toml").write_text("lags = 7", encoding="utf-8")
    cli("prepare --end 2000Q4")
    dated = frame.assign(quarter=pd.PeriodIndex(frame["quarter"], freq="Q"))
    results = pipeline.run(STUDY, data=dated.set_index(["country", "quarter"]), lags=3, title="<b>")
    variables = data.build_variables(data.read_panel(data.SAMPLE_PATH))
    expected = svar.estimate(variables.frame[["g", "y"]], svar.Specification(lags=3))
    pd.testing.assert_frame_equal(results.var.responses.values, expected.responses.values)
    stored = pd.read_csv("output/bootstrap/multipliers.csv").set_index("horizon")
    assert results.multipliers.at[("VAR", "two years"), "upper"] == pytest.approx(
        stored.at[7, "upper"]
    )
    assert Path("output/report.pdf").is_file()

    before = dict(matplotlib.rcParams)
    parts = [results.var, results.var.responses, results.headline, results.headline.bands]
    for result in (results, *parts, results.projections, results.methods, results.fit):
        assert "<table" in result._repr_html_()
        drawn = reports.figure(result)
        assert isinstance(drawn, Figure) and drawn.axes[0].lines
    assert dict(matplotlib.rcParams) == before
    line = reports.figure(results.var).axes[1].lines[0]
    assert list(line.get_ydata()) == list(expected.responses.values["y"])
    assert reports.figure(results.var)._repr_png_().startswith(b"\x89PNG")


def test_a_dataframe_gets_the_checks_of_a_file(frame):
    frame.loc[50, "gdp_real"] *= -1
    with pytest.raises(data.DataError, match="gdp_real"):
        pipeline.run(data=frame)


def test_what_is_not_a_setting_or_a_result_is_refused(cli):
    with pytest.raises(UsageError, match="Did you mean lags"):
        pipeline.run(lag=2)
    with pytest.raises(svar.InputError, match="cannot be drawn"):
        reports.figure([1, 2])


def test_a_notebook_without_widgets_gets_no_bars_and_no_warnings(monkeypatch, recwarn, capsys):
    monkeypatch.setattr("rich.console._is_jupyter", lambda: True)
    monkeypatch.setitem(sys.modules, "ipywidgets", None)
    with Screen().progress() as bar:
        bar("Draws")(1, 2)
    assert not recwarn and capsys.readouterr() == ("", "")
