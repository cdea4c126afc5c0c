"""Panels of spending, taxes and output whose shocks are known, with instruments and states."""

import numpy as np
import pandas as pd

from svar import Identification, Specification, estimate
from tests.svar.panels import responses_of

NAMES = ["g", "t", "y"]
SLOPES = np.array([[0.7, 0.0, 0.1], [0.1, 0.6, 0.2], [0.1, -0.1, 0.6]])
ELASTICITY = 1.5
# u = WITHIN @ u + shocks: spending reacts to nothing, and taxes and output to each other.
WITHIN = np.array([[0, 0, 0], [0.2, 0, ELASTICITY], [0.5, -0.2, 0]])
IMPACTS = np.linalg.inv(np.eye(3) - WITHIN) * [1, 1.5, 0.5]

METHODS = {
    "recursive": Identification(shock="t"),
    "blanchard-perotti": Identification("blanchard-perotti", "t", tax_elasticity=ELASTICITY),
    "proxy": Identification("proxy", "t", "narrative"),
    "internal": Identification("internal", "g", "news"),
}


def fiscal(units=2, periods=100, *, seed=0, noise=0.7):
    """The variables; and noisy measures of two shocks, a state of 0 or 1, and a smooth one."""
    rng = np.random.default_rng(seed)
    shocks = rng.standard_normal((units, periods, 3))
    series, cycle = shocks @ IMPACTS.T, rng.standard_normal((units, periods))
    for period in range(1, periods):
        series[:, period] += series[:, period - 1] @ SLOPES.T
        cycle[:, period] += 0.7 * cycle[:, period - 1]
    measures = shocks[..., :2] + noise * rng.standard_normal((units, periods, 2)) + 3
    beside = np.dstack([measures, cycle > 0, 1 / (1 + np.exp(-cycle))])
    dates = pd.period_range("1960Q1", periods=periods, freq="Q")
    index = pd.MultiIndex.from_product([[f"U{unit}" for unit in range(units)], dates])
    return (
        pd.DataFrame((series + rng.normal(size=(units, 1, 3))).reshape(-1, 3), index, NAMES),
        pd.DataFrame(beside.reshape(-1, 4), index, ["news", "narrative", "slack", "smooth"]),
    )


def fiscal_var(identification, data=None, *, horizons=5, **options):
    panel, auxiliary = data or fiscal()
    options = {"lags": 2, "detrend": "none", "identification": identification} | options
    return estimate(panel, Specification(**options), auxiliary=auxiliary, horizons=horizons)


def true_responses(shock, horizons):
    position = NAMES.index(shock)
    return responses_of(SLOPES.T, IMPACTS[:, position] / IMPACTS[position, position], horizons)
