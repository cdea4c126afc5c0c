import numpy as np
import pandas as pd
import pytest

import data
from model import ECONOMIES, Scorecard, moments, solve
from model.papers import thesis_facts, thesis_figures, thesis_models


@pytest.fixture(scope="module")
def card():
    solutions = thesis_models.solve_variants()
    facts = thesis_facts.business_cycle(data.us_series(), "the bundled series")
    models = Scorecard(thesis_models.rows(solutions), thesis_figures.figures(solutions))
    return facts + thesis_facts.asset_markets(None) + models


@pytest.fixture(scope="module")
def solutions():
    return thesis_models.solve_variants()


def matching(card, pattern):
    table = card.to_frame().set_index("item")
    table["gap"] = (table["computed"] - table["published"]).abs()
    return table[table.index.str.contains(pattern)]


def test_every_row_is_explained_and_named_once(card):
    assert not card.unexplained
    assert card.to_frame()["item"].is_unique
    assert len({figure.name for figure in card.figures}) == len(card.figures) == 8


def test_the_elasticities_of_tables_8_9_and_11_to_13_hold(card):
    rows = matching(card, "η")
    assert len(rows) == 39
    assert (rows["verdict"] == "reproduced").all()
    assert rows["gap"].max() < 1e-4


def test_the_sharpe_ratio_differs_at_table_6s_shock(card):
    (row,) = matching(card, r"5\.5: Sharpe").itertuples()
    assert row.computed == pytest.approx(1.0622 * 0.00712, abs=1e-6)
    assert row.verdict == "differs" and "1.24%" in row.note


def test_the_signs_and_gamma_hold(card):
    rows = matching(card, r"1 = true|γ")
    others = rows[rows["verdict"] != "reproduced"]
    assert len(rows) == 18
    assert [item.split(":")[0] for item in others.index] == ["Section 6.2", "Figure 13"]
    assert others["computed"].isna().all()


@pytest.mark.parametrize("variant", thesis_models.SIMULATED_SD)
def test_one_short_sample_gives_a_whole_column_of_table_10(solutions, variant):
    printed = np.array(thesis_models.SIMULATED_SD[variant][1].split(), dtype=float)
    sd, correlation = thesis_models.simulated_moments(solutions[variant])
    assert (sd / printed - 1).abs().max(axis=1).min() < 0.01
    population = moments(solutions[variant])
    np.testing.assert_allclose(sd.mean(), population.sd[sd.columns], rtol=0.04)
    np.testing.assert_allclose(
        correlation.mean(), population.correlation["y"][sd.columns], atol=0.02
    )


def test_a_wrong_economy_is_not_explained_away(solutions):
    wrong = solve(ECONOMIES["asset-pricing"], {"xi": 2})
    rows = thesis_models.rows(solutions | {"deep habits": wrong})
    unexplained = " ".join(row.item for row in rows if row.unexplained)
    for item in ("η_cz, deep habits", "s.d. of wage, deep habits", "wage on impact, deep habits"):
        assert item in unexplained


def test_the_facts_stay_near_the_thesis_and_nearest_where_revisions_are_least(card):
    rows = matching(card, "^Table [234]:")
    is_sd = rows.index.str.contains("s.d.", regex=False)
    assert len(rows) == 28 + 36 + 10
    assert (rows["gap"] / rows["published"])[is_sd].max() < 0.1
    assert rows["gap"][~is_sd].max() < 0.1
    assert (
        matching(card, "^Table [23]: (?:.*GDP with hours|s.d. of hours|s.d. of GDP)")["gap"].max()
        < 0.01
    )
    assert matching(card, "^Table 4: correlation of GDP")["gap"].max() < 0.025


def test_wrong_data_is_not_explained_away():
    series = data.us_series().assign(AWHI=lambda x: x["AWHI"] ** 2)
    card = thesis_facts.business_cycle(series, "altered series")
    assert [row.item for row in card.unexplained] == ["Table 2: s.d. of hours"]


def test_noise_in_place_of_the_us_series_is_not_explained():
    series = data.us_series()
    series[:] = np.exp(np.random.default_rng(0).normal(5, 0.01, series.shape))
    assert len(thesis_facts.business_cycle(series, "noise").unexplained) > 40


def test_missing_data_leaves_the_same_rows_not_computed(card):
    items = list(matching(card, "^Table [234]:").index)
    for series, named in ((None, "US series"), (data.us_series().drop(columns="AWHI"), "AWHI")):
        rows = thesis_facts.business_cycle(series, "").rows
        assert [row.item for row in rows] == items
        assert all(row.verdict == "not computed" and named in row.note for row in rows)
    assert (matching(card, "^Table 5")["verdict"] == "not computed").all()


def test_the_six_recessions_are_shaded(card):
    figure = next(figure for figure in card.figures if figure.name == "thesis-labour-share")
    starts = [int(first) for first, _ in figure.panels[0].shaded]
    assert starts == [1970, 1974, 1980, 1981, 1990, 2001]


def test_the_premium_subtracts_the_net_rate():
    years = pd.RangeIndex(1871, 2005)
    made = pd.DataFrame(
        {"real_return": np.resize([0.18, -0.02], 134), "real_gross_rate": 1.02}, years
    )
    card = thesis_facts.asset_markets(made)
    sd = 10 * np.sqrt(134 / 133)
    ours = matching(card, "1871–2004")["computed"]
    np.testing.assert_allclose(ours, [8, sd, 2, 0, 6, sd, 600 / sd], atol=1e-9)
    assert card.figures[0].panels[0].lines.iloc[0, 0] == pytest.approx(16)
    assert "Table 5: mean equity premium, 1871–2004" in [row.item for row in card.unexplained]


def test_table_5_is_shillers_data_with_the_gross_rate_misread(shared):
    card = thesis_facts.asset_markets(data.read_shiller(shared / "data/shiller_annual.xlsx"))
    assert not card.unexplained
    assert list(matching(card, "stock return")["verdict"]) == ["reproduced"] * 6
    assert list(matching(card, "risk-free|premium|Sharpe")["verdict"]) == ["differs"] * 15
