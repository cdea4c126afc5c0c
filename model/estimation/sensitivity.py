"""Which responses pin down which parameter, to first order at the estimate."""

import numpy as np
import pandas as pd

from model.estimation.distance import Estimate, left_inverse, whitener


def sensitivity(estimate: Estimate, covariance: pd.DataFrame | None) -> pd.DataFrame:
    """(J'WJ)⁻¹ J'W, transposed and per standard error of each response (per unit without any).

    A flagged parameter does not move with the responses, and has NaN.
    """
    jacobian, whiten = _free_jacobian(estimate), estimate.weight_factor
    moves = left_inverse(whiten @ jacobian.to_numpy()) @ whiten
    if covariance is not None:
        moves = moves * np.sqrt(np.diag(covariance))
    table = pd.DataFrame(moves.T, jacobian.index.rename("response"), jacobian.columns)
    return table.reindex(columns=estimate.jacobian.columns)


def precision(estimate: Estimate, covariance: pd.DataFrame, weights: str) -> pd.DataFrame:
    """Each standard error without a group of responses, over that with all of them.

    It is infinite for a parameter that the rest do not identify. Under other than efficient
    weights it can be below 1: those responses add more noise than information.
    """
    jacobian = _free_jacobian(estimate)
    names, _, dates = zip(*(label.rpartition(".") for label in jacobian.index), strict=True)
    variables, horizons = np.array(names), np.array(dates, dtype=int)
    # The last horizon has every variable, in order; the first may lack the shocked one.
    groups = {str(name): variables == name for name in variables[horizons == horizons.max()]}
    for first, last in (0, 0), (1, 4), (5, horizons.max()):
        last = min(last, horizons.max())
        name = f"horizon {first}" if first == last else f"horizons {first} to {last}"
        groups[name] = (first <= horizons) & (horizons <= last)
    whole = _errors(jacobian, covariance, weights)
    ratios = {
        name: _errors(jacobian[~inside], covariance.loc[~inside, ~inside], weights) / whole
        for name, inside in groups.items()
        if inside.any() and not inside.all()
    }
    table = pd.DataFrame(ratios.values(), pd.Index(ratios, name="without"), jacobian.columns, float)
    return table.reindex(columns=estimate.jacobian.columns)


def _free_jacobian(estimate: Estimate) -> pd.DataFrame:
    return estimate.jacobian.loc[:, estimate.table["flag"] == ""]


def _errors(jacobian: pd.DataFrame, covariance: pd.DataFrame, weights: str) -> np.ndarray:
    whiten = whitener(covariance, weights, len(jacobian))
    weighted = whiten @ jacobian.to_numpy()
    inverse = left_inverse(weighted, rcond=1e-7)
    influence = inverse @ whiten
    errors = np.sqrt((influence @ covariance.to_numpy() * influence).sum(axis=1))
    # A parameter is identified if its own direction survives the round trip.
    return np.where(np.diag(inverse @ weighted) > 1 - 1e-4, errors, np.inf)
