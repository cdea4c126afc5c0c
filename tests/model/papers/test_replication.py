from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import data
import svar
from model import (
    ECONOMIES,
    FitOptions,
    Scorecard,
    SpendingEvidence,
    check_by_simulation,
    fit_responses,
    solve,
)
from model.papers import (
    appendix,
    lifestyle,
    lifestyle_figures,
    spending_evidence,
    spending_model,
    spending_simulated,
    technical_notes,
)
from model.papers.scorecard import UNEXPLAINED, Paper

PAPER = Paper("A paper")
FIVE = ["g", "y", "c", "nxy", "e"]


def rows_of(scorecard):
    return scorecard.to_frame().set_index("item")


def not_reproduced(rows):
    return list(rows.index[rows["verdict"] != "reproduced"])


@given(value=st.floats(-1000, 1000), digits=st.integers(0, 5))
def test_a_number_reproduces_its_own_rounding_and_not_the_next(value, digits):
    printed = f"{value:.{digits}f}"
    assert PAPER.number("x", printed, value).verdict == "reproduced"
    assert PAPER.number("x", printed, float(printed) + 0.51 * 10**-digits).verdict == "differs"


def test_a_reason_shows_only_where_it_is_needed_and_its_absence_shows():
    rows = (
        PAPER.number("close", "0.50", 0.504, reason="Noise.", remark="Ours."),
        PAPER.number("far", "0.50", 0.51, reason="Noise.", remark="Ours."),
        PAPER.claim("false", False),
        PAPER.number("absent", "1", float("nan")),
    )
    scorecard = Scorecard(rows[:2]) + Scorecard(rows[2:])
    assert list(scorecard.to_frame()["note"]) == ["Ours.", "Noise. Ours.", *[UNEXPLAINED] * 2]
    assert scorecard.unexplained == rows[2:]
    assert list(scorecard.summary().loc["A paper"]) == [1, 2, 1]


def test_a_statistic_is_held_to_two_of_its_errors_and_takes_no_reason():
    near, far = (
        PAPER.statistic("x", "0.52", ours, 0.1, absent="No data.") for ours in (0.33, 0.31)
    )
    assert (near.verdict, near.tolerance, near.kind) == ("reproduced", 0.2, "statistical")
    assert far.unexplained and "not established" in far.note
    assert PAPER.statistic("x", "0.5", 0.54, 0.001).verdict == "reproduced"
    assert PAPER.statistic("x", "0.5", 0.56, np.nan).unexplained
    absent = PAPER.statistic("x", "0.5", None, None, absent="No data.")
    assert absent.note == "No data."
    rows = (near, far, absent, PAPER.claim("y", True), PAPER.number("z", "4", 4, kind="input"))
    counts = Scorecard(rows).by_kind()
    assert list(counts.index) == ["statistical", "sign", "input"]
    assert counts.to_numpy().tolist() == [[1, 1, 1, 1], [1, 0, 0, 0], [1, 0, 0, 0]]


def test_the_technical_notes_reproduce():
    assert not not_reproduced(rows_of(technical_notes.scorecard()))


def test_the_2012_model_reproduces_but_for_one_rounding():
    rows = rows_of(spending_model.scorecard())
    (item,) = not_reproduced(rows)
    assert item == "Section 5: steady-state government spending"
    assert "0.0483 to 0.0489" in rows.at[item, "note"]


def test_the_appendix_reproduces_but_for_one_approximation():
    rows = rows_of(appendix.scorecard(data.us_series(), us_origin="here"))
    (imports,) = not_reproduced(rows)
    persistence, sd = rows.index[rows["kind"] == "statistical"]
    assert rows.at[persistence, "computed"] == pytest.approx(0.896, abs=1e-3)
    assert rows.at[sd, "computed"] == pytest.approx(0.0152, abs=1e-4)
    assert "ω = 0.76" in rows.at[imports, "note"]
    steady = solve(ECONOMIES["pricing-to-habits"], {"omega": 0.76}).steady_state
    assert round(100 * (steady.c_b + steady.g_b) / steady.y) == 15


def test_the_lifestyle_tables_reproduce_and_short_series_are_not_used():
    rows = rows_of(lifestyle.scorecard(data.us_series().loc["1980Q1":], us_origin="here"))
    tables = rows[rows.index.str.endswith((", baseline", ", no habits"))]
    assert len(tables) == 30
    assert (tables["computed"] - tables["published"]).abs().max() < 0.02
    (xi,) = not_reproduced(rows[rows.index.str.startswith("Table 1")])
    (doubles,) = rows.index[rows.index.str.contains("almost doubles")]
    assert rows.at[doubles, "note"].startswith(f"{UNEXPLAINED} It is 2.25 times")
    assert "from 11.36 to 12.13" in rows.at[xi, "note"]
    assert (rows[rows.index.str.endswith(", data")]["verdict"] == "not computed").all()


def test_lifestyle_figures_show_what_the_paper_describes():
    wealth, responses, _, sensitivity = lifestyle_figures.figures()
    by_intensity, by_persistence = (panel.lines for panel in sensitivity.panels)
    assert by_intensity.loc[0, "Employment"] < 0 < by_intensity.loc[1, "Employment"]
    assert by_intensity["Consumption"].is_monotonic_decreasing
    np.testing.assert_allclose(by_persistence.loc[[0, 1]], by_intensity.loc[[1, 0]], atol=1e-6)
    falling = wealth.panels[0].lines["λ = 0"]
    assert falling.is_monotonic_decreasing and falling[0] == pytest.approx(1.5 / 2)
    impact = solve(ECONOMIES["lifestyle"]).responses("z").values.at[0, "c"]
    assert responses.panels[0].lines.at[0, "Lifestyle habits"] == pytest.approx(0.852 * impact)


def test_the_simulated_gap_is_called_bias_only_if_longer_samples_close_it():
    var = evidence_from(data.SAMPLE_PATH).var
    check = check_by_simulation(
        var.responses, var.first_equation, investment=None, draws=svar.Draws(400)
    )
    impact, later = spending_simulated.rows(check, "")
    assert impact.verdict == "reproduced" and later.reason.startswith("Small-sample bias")
    wrong = replace(check, table=check.table.assign(true=check.table["true"] + 0.2))
    assert all(row.unexplained for row in spending_simulated.rows(wrong, ""))


def evidence_from(path, **sample):
    variables = data.build_variables(data.read_panel(path), **sample)
    var = svar.estimate(variables.frame[FIVE])
    return SpendingEvidence(origin=path.name, var=var, government_share=variables.government_share)


def test_the_four_countries_give_table_2_within_its_standard_errors(shared):
    evidence = evidence_from(
        shared / "data/oecd_panel.csv",
        countries=["AUS", "CAN", "GBR", "USA"],
        start="1975Q1",
        end="2005Q4",
    )
    var = evidence.var
    fit = fit_responses(ECONOMIES["two-country"], var.responses, rule=var.first_equation)
    rows = rows_of(spending_evidence.scorecard(replace(evidence, fit=fit)))
    estimates = rows.loc[["Table 2: θc", "Table 2: θg", "Table 2: ρ"]]
    np.testing.assert_allclose(estimates["computed"], [0.589, 0.431, 0.982], atol=0.005)
    assert not not_reproduced(estimates)
    np.testing.assert_allclose(estimates["tolerance"], 2 * fit.estimate.table["se"])
    assert not not_reproduced(rows[rows.index.str.startswith("Equation (50)")])
    assert not rows["note"].str.contains("unlike the paper").any()


def test_notes_name_the_data_and_each_departure_from_the_paper():
    evidence = evidence_from(data.SAMPLE_PATH, start="1980Q1", end="2004Q4")
    var = svar.estimate(evidence.var.panel, svar.Specification(3, "linear"), horizons=6)
    options = FitOptions(horizons=4, weights="diagonal", fixed={"rho": 0.9})
    fit = fit_responses(ECONOMIES["two-country"], var.responses, options=options)
    rows = rows_of(spending_evidence.scorecard(replace(evidence, var=var, fit=fit)))
    for part in (
        "us_sample.csv (USA, 1980Q1–2004Q4)",
        "other countries, other quarters, lags = 3, detrend = linear",
        "4 horizons matched, diagonal weights",
        "rule that is not the VAR's, rho set to 0.9",
    ):
        assert part in rows.at["Table 2: θc", "note"]
    assert "detrend" not in rows.at["Footnote 15: HP-filtered, θc", "note"]
    assert rows.at["Table 2: ρ", "note"] == "This run does not estimate rho."
    assert rows.at["Equation (50): spending on g, lag 4", "note"] == "This VAR has no lag 4."
    assert rows.at["Section 8.4: with capital, θc", "verdict"] == "not computed"

    # The same fit is of no use beside another VAR's responses.
    rows = rows_of(spending_evidence.scorecard(replace(evidence, fit=fit)))
    assert pd.isna(rows.at["Table 2: θc", "computed"])


def test_the_rules_errors_are_those_of_least_squares():
    from statsmodels.tsa.api import VAR

    evidence = evidence_from(data.SAMPLE_PATH)
    rows = rows_of(spending_evidence.scorecard(evidence))
    cycles = svar.detrend(evidence.var.panel, evidence.var.specification).to_numpy()
    se = VAR(cycles).fit(4).stderr[1:, 0]
    found = rows.loc[rows.index.str.startswith("Equation (50)"), "tolerance"] / 2
    assert (found / se).median() == pytest.approx(1, abs=0.1)


@pytest.mark.parametrize("seed", range(2))
def test_noise_in_place_of_the_data_is_not_explained(seed):
    index = pd.MultiIndex.from_product(
        [["AUS", "CAN", "GBR", "USA"], pd.period_range("1975Q1", "2005Q4", freq="Q")]
    )
    noise = pd.DataFrame(np.random.default_rng(seed).standard_normal((496, 5)), index, FIVE)
    evidence = SpendingEvidence(origin="noise", var=svar.estimate(noise), government_share=0.19)
    card = spending_evidence.scorecard(evidence)
    differing = [row for row in card.rows if row.verdict == "differs" and row.kind != "input"]
    assert len(differing) > 10 and all(row.unexplained for row in differing)
    assert "Equation (50): spending on g, lag 1" in [row.item for row in differing]


def test_a_var_without_the_papers_variables_is_not_compared():
    evidence = evidence_from(data.SAMPLE_PATH)
    var = svar.estimate(evidence.var.panel.drop(columns="e"))
    (row,) = spending_evidence.scorecard(replace(evidence, var=var)).rows
    assert row.verdict == "not computed" and row.note.endswith("lacks e.")
