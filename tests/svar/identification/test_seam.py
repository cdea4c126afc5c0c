"""A method that the library does not know reaches every result through the one seam."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import svar
from svar.identification import choice
from svar.identification.recursive import Recursive
from tests.svar.panels import simulate


class SecondFirst(Recursive):
    """By timing, as if the first two columns were swapped."""

    shocked = 1

    def impact(self, fit):
        return fit.sigma[..., 1] / fit.sigma[..., 1:2, 1]

    def impact_covariance(self, fit):
        impact = self.impact(fit)
        spread = fit.sigma / fit.sigma[..., 1:2, 1:2] - impact[..., None] * impact[..., None, :]
        return spread / fit.observations[:, None, None]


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
    "redrawn rule": lambda var: reestimate(var).first_equation,
    "imposed": lambda var: (
        reestimate(var, imposing=var.responses.values.iloc[:3] ** 2).responses.values
    ),
}


@pytest.mark.parametrize("name", RESULTS)
def test_every_result_follows_the_scheme(name, monkeypatch):
    monkeypatch.setitem(choice.SCHEMES, "second", SecondFirst)
    panel, usual = simulate(), svar.Specification(lags=2)
    first, second, *rest = panel.columns
    other = replace(usual, identification=svar.Identification("second"))
    pd.testing.assert_frame_equal(
        RESULTS[name](svar.estimate(panel, other)),
        RESULTS[name](svar.estimate(panel[[second, first, *rest]], usual)),
        check_like=True,
        atol=1e-9,
    )
