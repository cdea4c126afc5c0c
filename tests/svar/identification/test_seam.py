"""Every result follows the scheme: here, one whose shocked variable is not the first."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import svar
from tests.svar.panels import simulate


def reestimate(var, **options):
    return svar.Bootstrap(var, **options).reestimates(np.random.default_rng(0), 1)[0]


DRAWS = svar.Draws(40)
RESULTS = {
    "responses": lambda var: var.responses.values,
    "errors": lambda var: var.responses.se,
    "rule": lambda var: var.first_equation,
    "shocks": lambda var: var.shocks.to_frame(),
    "variance shares": svar.variance_shares,
    "projections": lambda var: svar.local_projections(var).se,
    "bands": lambda var: svar.bands(var, DRAWS).upper,
    "multipliers": lambda var: svar.bands(var, DRAWS).ratio_upper,
    "corrected": lambda var: svar.correct_bias(var, DRAWS).responses.values,
    "nickell": lambda var: svar.nickell_check(var, DRAWS).table.pivot(
        index="horizon", columns="variable", values="median"
    ),
    "history": svar.historical_contribution,
    "one-step": lambda var: svar.project(var, DRAWS).multipliers,
    "redrawn rule": lambda var: reestimate(var).first_equation,
    "imposed": lambda var: (
        reestimate(var, imposing=var.responses.values.iloc[:3] ** 2).responses.values
    ),
}


@pytest.mark.parametrize("name", RESULTS)
def test_every_result_follows_the_scheme(name):
    panel, usual = simulate(), svar.Specification(lags=2)
    first, second, *rest = panel.columns
    other = replace(usual, identification=svar.Identification("blanchard-perotti", first))
    pd.testing.assert_frame_equal(
        RESULTS[name](svar.estimate(panel[[second, first, *rest]], other)),
        RESULTS[name](svar.estimate(panel, usual)),
        check_like=True,
        atol=1e-9,
    )
