"""Figures read off an estimate: persistence, and how much the shock explains."""

import numpy as np
import pandas as pd

from svar.errors import InputError, require_choice
from svar.estimation.dynamics import moving_average, without_bias
from svar.estimation.estimate import PanelVar, sample_of
from svar.responses import Responses, by_horizon


def half_life(responses: Responses, variable: str) -> float | None:
    """Periods until the response first falls to half its impact, interpolated linearly.

    None if it stays above half at every horizon of `responses`.
    """
    require_choice("variable", variable, tuple(responses.values.columns))
    path = responses.values[variable].to_numpy()
    if path[0] == 0:
        raise InputError(f"{variable} does not move on impact, so it has no half-life.")
    share = path / path[0]
    if not (share <= 0.5).any():
        return None
    after = int((share <= 0.5).argmax())
    return after - float((0.5 - share[after]) / (share[after - 1] - share[after]))


def variance_shares(var: PanelVar) -> pd.DataFrame:
    """The shock's share (0 to 1) of each variable's forecast-error variance, by horizon.

    Horizon 0 is the error of a forecast one period ahead. Mean-group averages the units' shares.
    """
    sample = sample_of(var)
    fit = without_bias(sample.fit(), var.bias)
    phi, sigma = moving_average(fit.slopes[0], len(var.responses.values)), fit.sigma[0]
    impact, weights = sample.scheme.impact(fit)[0], sample.scheme.weights(fit)[0]
    variance = np.einsum("gi,gij,gj->g", weights, sigma, weights)[:, None, None]
    explained = np.cumsum(variance * np.vecdot(phi, impact[:, None, None]) ** 2, axis=1)
    total = np.cumsum(np.vecdot(phi @ sigma[:, None], phi), axis=1)
    return by_horizon((explained / total).mean(axis=0), var.sigma.columns)
