"""The VAR nearest to an estimate that has given responses."""

from dataclasses import replace

import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view

from svar.errors import InputError
from svar.estimation.dynamics import without_bias
from svar.estimation.estimate import PanelVar
from svar.estimation.kernel import ReducedForm
from svar.identification.scheme import Scheme


def whole_path(var: PanelVar, given: pd.DataFrame) -> np.ndarray:
    """Responses of all the variables: those not `given` follow their own equations."""
    own = var.responses.values
    if given.empty or not set(given) <= set(own) or not np.isfinite(given).all(axis=None):
        raise InputError(f"The responses to impose must be numbers for some of {', '.join(own)}.")
    path = given.reindex(columns=own.columns).to_numpy(dtype=float, copy=True)
    slopes, forecast = var.coefficients.to_numpy(), own.to_numpy()[0]
    history = np.zeros(len(slopes))
    for row in path:
        np.copyto(row, forecast, where=np.isnan(row))
        history = np.concatenate([row, history[: -len(row)]])
        forecast = history @ slopes
    return path


def impose(
    fit: ReducedForm, scheme: Scheme, errors: np.ndarray, wanted: np.ndarray
) -> tuple[ReducedForm, np.ndarray]:
    """`fit` and its `errors`, changed so that the first responses are `wanted` (horizons, K).

    Each response must be the forecast from those before it, which is linear in the slopes, so
    this is restricted least squares. The impact is set by how the errors load on the shock.
    """
    lagged, variables = fit.slopes.shape[-2:]
    path = np.concatenate([np.zeros(lagged), wanted.ravel()])
    histories = sliding_window_view(path, lagged)[variables:-1:variables]
    misses = wanted[1:] - histories @ fit.slopes
    factor = np.linalg.cholesky(fit.gram[..., :lagged, :lagged])
    whitened = np.linalg.solve(factor, histories.T).mT
    change = np.linalg.solve(factor.mT, np.linalg.pinv(whitened, rcond=1e-10) @ misses)

    loading = (wanted[0] - scheme.impact(fit))[..., None, :]
    mixing = np.eye(variables) + scheme.weights(fit)[..., None] * loading
    restricted = replace(without_bias(fit, -change), sigma=mixing.mT @ fit.sigma @ mixing)
    if fit.proxy is not None:
        cross = (fit.proxy.cross[..., None, :] @ mixing)[..., 0, :]
        restricted = replace(restricted, proxy=replace(fit.proxy, cross=cross))
    return restricted, errors @ mixing[0]
