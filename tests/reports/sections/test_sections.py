import re
from dataclasses import replace

import pandas as pd
import pytest

import svar
from data import Changes
from model import LinePanel, Overidentification, PaperFigure, Scorecard
from model.papers.scorecard import Paper
from reports import PreviousVintage, build_replication, build_report
from reports.division import divided
from reports.document.blocks import Figure
from reports.report import compose
from reports.sections.references import words_in
from tests.reports.reading import pages, says
from tests.reports.variants import PAPER, responses, with_estimates, with_var


def drawn(results, name):
    """The lines of a figure's first panel, by label."""
    (figure,) = (b for b in compose(results).blocks() if isinstance(b, Figure) and b.name == name)
    return figure.panels[0].lines


def test_the_body_follows_the_numbers(results, read_whole):
    changed = with_var(results)
    measured = changed.var.responses
    predicted = measured.values.assign(
        c=-0.001, e=0.33 * 0.9 ** measured.values.index.to_numpy().clip(max=10)
    )
    fit = replace(changed.fit, target=measured, responses=svar.Responses(predicted, measured.units))
    table = results.nickell.table.assign(bias_in_se=0.1)
    table.loc[(table["variable"] == "c") & (table["horizon"] == 7), "bias_in_se"] = -1.25
    nickell = replace(results.nickell, table=table, explosive=3)
    text = read_whole(replace(changed, fit=fit, nickell=nickell))
    assert says(text, "falls to half of its first rise after 6.6 quarters")
    assert says(text, "the trade balance and the real exchange rate, but not for consumption.")
    assert says(
        text, "leave it for consumption (quarters 0–6) and the real exchange rate (quarters 15–20)."
    )
    assert says(
        text,
        "The bias is large enough to matter. It is greatest for consumption in quarter 7, where "
        "the median is 1.25 standard errors below",
    )
    assert says(text, "explosive in 3 of the 40 draws")


def test_other_settings_are_described_as_they_are(results, read_whole):
    specification = svar.Specification(2, "hamilton", (("2001Q1", "2001Q4"),), "mean-group")
    changed = with_var(
        results,
        specification=specification,
        panel=pd.concat([results.var.panel.rename({"USA": "CAN"})[9:], results.var.panel]),
        coverage=pd.concat([results.var.coverage.rename({"USA": "CAN"}), results.var.coverage]),
    )
    fit = replace(
        changed.fit,
        options=replace(changed.fit.options, fixed={"omega": 0.7}),
        estimate=replace(changed.fit.estimate, weights="diagonal"),
    )
    text = read_whole(replace(changed, fit=fit))
    assert says(
        text,
        "two lags, Hamilton’s regression trend removed and 2001Q1–2001Q4 left out",
    )
    assert says(text, "estimated by the mean-group estimator")
    assert says(text, "weighted by the inverse of their variances. The settings fix ω = 0.7.")
    assert says(text, "s.e. from dispersion")
    assert not says(text, "quadratic trend")
    assert not says(text, "share the slopes")


def test_without_investment_the_papers_estimates_are_named_as_such(results, read_whole):
    changed = replace(results, simulation=replace(results.simulation, fit=None))
    text = read_whole(changed)
    assert says(text, "it takes the paper’s spending rule and")
    assert not says(text, "fitted to both VARs")


def test_a_users_own_target_is_not_passed_off_as_the_vars(results, read_whole):
    target = svar.Responses(results.fit.responses.values[["g", "y"]], {})
    options = replace(results.fit.options, variables=("g", "y"))
    changed = replace(
        results,
        fit=replace(results.fit, target=target, rule=None, options=options),
        provenance=replace(results.provenance, own_target="mine.csv"),
    )
    text = read_whole(changed)
    assert says(text, "those in mine.csv, not to the VAR’s")
    assert says(text, "The target has no covariance")
    assert not says(text, "The spending rule Lag")
    assert set(drawn(results, "target")) == {"Uncorrected VAR", "Model"}
    assert set(drawn(changed, "target")) == {"Target", "Model"}


def test_what_changed_since_the_last_vintage(results, read_whole):
    changes = Changes(
        "old-1",
        "new-2",
        pd.DataFrame(
            [("USA", "2005Q3", "2005Q4", 2)], columns=["country", "first", "last", "quarters"]
        ),
        pd.DataFrame(
            [("USA", "gdp_real", "2004Q1", -1.234, 8)],
            columns=["country", "column", "quarter", "percent", "quarters_revised"],
        ),
        ("CAN is no longer held.",),
    )
    changed = with_var(results)
    before = replace(changed.var, responses=responses(PAPER | {"c": -0.01}, 0.02))
    previous = PreviousVintage(changes=changes, var=before, fit=results.fit)
    text = read_whole(replace(changed, previous=previous))
    assert says(
        text,
        "Since the last vintage. The largest move is 4.50 standard errors, for consumption in "
        "quarter 0.",
    )
    assert says(
        text,
        "consumption rises, which reverses the earlier sign; the response of consumption has "
        "become significant",
    )
    assert says(text, "It adds two country-quarters, for USA, up to 2005Q4.")
    assert says(text, "the largest revision is −1.23%, to gdp_real for USA in 2004Q1")
    assert says(text, "Consumption −0.010 0.080 0.090 0.020")
    assert says(text, "CAN is no longer held.")


def test_the_scorecard_counts_verdicts_and_admits_what_is_unexplained():
    paper = Paper("A paper")
    rows = (
        paper.number("Markup", "1.32", 1.3214),
        paper.number("Premium", "0.50", 0.7, reason="Other data."),
        paper.number("Ratio", "2.0", 2.5, reason="Other data."),
        paper.number("Share", "0.1", None),
        paper.statistic("Slope", "0.52", 0.36, 0.14),
    )
    panel = LinePanel("Hours", pd.DataFrame({"deep": [1.0, 0.5]}), "quarters", "percent")
    figure = PaperFigure("hours", "A paper", "Hours worked", "A note.", (panel,))
    text = " ".join(pages(build_replication(Scorecard(rows, (figure,)))["replication.pdf"]))
    assert says(
        text,
        "we reproduce 1 of 3 exact results and 1 of 1 statistics. We do not compute 1 more. "
        "For 1 of the rows not reproduced, the reason is not established.",
    )
    assert says(text, "A paper 1 of 3 1 of 1 1")
    assert says(text, "1 Other data. differs 2")
    assert says(text, "Markup exact 1.32 1.321 0.005 reproduced")
    assert says(text, "Hours worked")


def test_estimates_near_the_papers_far_from_them_and_not_identified(results, read_whole):
    rows = {
        "theta_c": (0.6, 0.05, ""),
        "theta_g": (0.2, 0.1, ""),
        "rho": (0.0, float("nan"), "not identified"),
    }
    test = Overidentification(80.0, 42, 4e-4)
    text = read_whole(with_estimates(results, rows, overidentification=test))
    assert says(text, "The estimate of θᶜ is within two standard errors of the paper’s.")
    assert says(text, "The estimate of θᵍ is more than two standard errors from the paper’s.")
    assert says(text, "The estimate of ρ is not identified and has no standard error.")
    assert says(text, "0† – 0.9876 0.03")
    assert says(text, "rejects the model at the 5% level (χ² = 80.0 on 42 degrees of freedom")


def test_errors_beside_a_bound_support_no_claim(results, read_whole):
    rows = {"theta_c": (0.6, 0.015, ""), "rho": (0.999, float("nan"), "upper bound")}
    intervals = pd.DataFrame({"lower": [0.2], "upper": [0.7]}, ["theta_c"])
    text = read_whole(replace(with_estimates(results, rows), intervals=intervals))
    assert says(text, "the 95% interval from the distance is 0.20 to 0.70 for θᶜ")
    assert says(text, "0.600 0.015‡")
    assert not says(text, "standard errors from the paper’s")


def test_the_economy_is_printed_from_its_statement(results, read_whole):
    text = read_whole(results)
    assert says(text, "spending rule") and says(text, "habit stock") and not says(text, "theta_c*")
    assert says(text, f"{results.fit.parameters['beta']:.4g} calibrated")


@pytest.mark.parametrize(("which", "least"), [(0, 8), (1, 3)])
def test_every_work_that_is_cited_is_listed_and_no_other(results, which, least):
    document = divided(compose(results), results.var.scheme.works)[which]
    (listed,) = (part for part in document.appendices if part.name == "references")
    others = [
        x
        for x in (*document.front_page, *document.sections, *document.appendices)
        if x is not listed
    ]
    cited = set(re.findall(r"([\w-]+)(?:, | \()((?:19|20)\d\d)[);]", " ".join(words_in(others))))
    entries = list(words_in([listed]))
    assert len(cited) == len(entries) > least
    assert all(any(name in x and f"({year})" in x for x in entries) for name, year in cited)


def test_the_series_are_drawn_with_their_trend_exclusions_and_splices(results):
    sources = pd.DataFrame(
        {"country": "USA", "column": "gdp_real", "first": ["1960Q1", "1990Q3"], "source": "a"}
    ).assign(role="primary")
    specification = replace(results.var.specification, exclude=(("2001Q1", "2001Q4"),))
    changed = replace(
        results,
        var=replace(results.var, specification=specification),
        provenance=replace(results.provenance, sources=sources),
    )
    (figure,) = (x for x in compose(changed).blocks() if getattr(x, "name", "") == "series")
    panels = {panel.title: panel for panel in figure.panels}
    output = panels["Output"]
    assert output.marks == (1990.5,) and not panels["Real exchange rate"].marks
    assert output.shaded == ((2001.0, 2002.0),)
    cycle = svar.detrend(results.variables.frame, specification)["y"].dropna()
    assert list((output.lines["Series"] - output.lines["Trend"]).dropna()) == pytest.approx(
        list(cycle)
    )


def test_only_page_1s_line_is_called_the_estimate(results):
    figures = [x for x in compose(results).blocks() if isinstance(x, Figure)]
    named = [x.name for x in figures if "Estimate" in getattr(x.panels[0], "lines", ())]
    assert named == ["responses"]
    assert all(len(x.bands) == x.lines.shape[1] == 1 for x in figures[0].panels)
    assert list(drawn(results, "responses")["Estimate"]) == list(results.headline.bands.values["g"])
    assert list(drawn(results, "target")["Uncorrected VAR"]) == list(
        results.var.responses.values["g"]
    )


def test_a_report_that_is_too_long_hands_sections_to_the_checks(results, no_figures):
    warnings = [f"Trouble number {k}: " + "some words " * 60 for k in range(100)]
    files = build_report(replace(results, warnings=warnings))
    report, checks = pages(files["report.pdf"]), " ".join(pages(files["checks.pdf"]))
    assert len(report) <= 12 and re.search(r"more: see Section \d+ of checks.pdf", report[0])
    assert says(checks, "Trouble number 99") and says(" ".join(report), "The estimated model")
