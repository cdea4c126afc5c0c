from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from model import ECONOMIES, check_by_simulation, moments, solve
from model.language.spending_rule import under_rule
from model.papers.spending_study import PUBLISHED
from svar import Draws
from tests.model.estimation.test_fit import RULE, as_measured, own_responses

CAPITAL = ECONOMIES["two-country-capital"]


@pytest.fixture(scope="module")
def without_investment():
    return check_by_simulation(own_responses(), PUBLISHED.rule, investment=None, draws=Draws(400))


def test_without_investment_the_papers_estimates_stand_in(without_investment):
    assert without_investment.fit is None
    assert without_investment.estimates["estimate"].tolist() == [0.53, 0.68, 0.95]
    assert "paper's estimates" in without_investment.warnings[0]


def test_the_svar_finds_the_impact_and_falls_short_later(without_investment):
    table = without_investment.table.set_index(["horizon", "variable"])
    error = without_investment.simulated.sd / np.sqrt(400)
    assert ((table.loc[0, "mean"] - table.loc[0, "true"]).abs() <= 4 * error.loc[0] + 1e-12).all()
    assert table.at[(8, "g"), "mean"] < table.at[(8, "g"), "true"] - 4 * error.at[8, "g"]


def test_the_default_shock_sizes_are_the_calibrated_ones(without_investment):
    shocks = without_investment.shocks
    np.testing.assert_allclose(shocks["variance_share"], [0.2, 0.2, 0.6])
    defaults = [CAPITAL.defaults[name] for name in ("sd_g", "sd_preference", "sd_z")]
    np.testing.assert_allclose(shocks["sd"], defaults, rtol=1e-3)


def test_the_shares_hold_in_the_sum_of_squared_responses(without_investment):
    solution = solve(CAPITAL, {"sd_g": without_investment.shocks.at["spending", "sd"]})
    paths = [solution.responses(shock, horizons=4000).values["y"] for shock in ("g", "g_foreign")]
    variance = (100 * solution.parameters["sd_g"]) ** 2 * np.square(paths).sum()
    total = moments(solution, smoothing=None).sd["y"] ** 2
    assert variance / total == pytest.approx(0.2, abs=1e-3)


def test_investment_comes_from_the_second_var():
    truth = {"theta_c": 0.4, "theta_g": 0.5, "rho": 0.9}
    responses = solve(under_rule(CAPITAL, RULE), truth).responses("g")
    responses.values["i"] = responses.values["i_deflated"]
    second = as_measured(responses, ["g", "y", "i", "nxy", "e"])
    second = replace(second, values=second.values.assign(y=9.0))
    check = check_by_simulation(
        as_measured(responses, list(RULE.columns)), RULE, investment=second, draws=Draws(10)
    )
    pd.testing.assert_series_equal(
        check.estimates["estimate"], pd.Series(truth), atol=1e-5, check_names=False
    )
    assert len(check.fit.estimate.target) == 53
    assert check.fit.estimate.table["se"].isna().all()
    assert check.lags == 3
