"""What a batch of fitted VARs implies: responses, their covariance, and stability."""

from dataclasses import replace

import numpy as np

from svar.estimation.kernel import ReducedForm
from svar.identification.scheme import Scheme


def propagate(slopes: np.ndarray, impulses: np.ndarray, horizons: int) -> np.ndarray:
    """Paths (..., M, horizons, K) from rest, after each of the `impulses` (..., M, K)."""
    lagged, variables = slopes.shape[-2:]
    path = np.zeros((*impulses.shape[:-1], lagged + horizons * variables))
    path[..., lagged : lagged + variables] = impulses
    for start in range(variables, horizons * variables, variables):
        now = start + lagged
        np.matmul(path[..., start:now], slopes, out=path[..., now : now + variables])
    return path[..., lagged:].reshape(*impulses.shape[:-1], horizons, variables)


def impulse_responses(fit: ReducedForm, scheme: Scheme, horizons: int) -> np.ndarray:
    """(draws, horizons, K), averaged over groups."""
    return propagate(fit.slopes, scheme.impact(fit)[..., None, :], horizons).mean(axis=(1, 2))


def moving_average(slopes: np.ndarray, horizons: int) -> np.ndarray:
    """Φ_h (..., horizons, K, K): the effect on y_{t+h} (rows) of u_t (columns)."""
    variables = slopes.shape[-1]
    identity = np.broadcast_to(np.eye(variables), (*slopes.shape[:-2], variables, variables))
    return np.moveaxis(propagate(slopes, identity, horizons), -3, -1)


def delta_covariance(fit: ReducedForm, scheme: Scheme, horizons: int) -> np.ndarray:
    """The joint covariance (draws, horizons K, horizons K) of `impulse_responses`.

    With x_s the lagged responses at horizon s, dr_h = Φ_h db + Σ_s Φ_{h-s} dA x_s. So errors in
    the estimates act like innovations: db at s = 0, with the scheme's covariance, and
    dA x_s later, with covariance (x_s' (X'X)⁻¹ x_t) Σ. Groups are taken to be independent.
    """
    draws, groups, lagged, variables = fit.slopes.shape
    size, lags = horizons * variables, lagged // variables
    steps = np.arange(horizons)
    distance = steps[:, None] - steps
    impacts, impact_covariance = scheme.impact(fit), scheme.impact_covariance(fit)
    assert impact_covariance is not None
    total = np.zeros((draws, size, size))
    for group in range(groups):
        sigma, impact = fit.sigma[:, group], impacts[:, group]
        phi = moving_average(fit.slopes[:, group], horizons)
        path = np.pad((phi @ impact[:, None, :, None])[..., 0], ((0, 0), (lags, 0), (0, 0)))
        history = path[:, steps[:, None] + np.arange(lags)].reshape(draws, horizons, lagged)
        leverage = history @ np.linalg.solve(fit.gram[:, group, :lagged, :lagged], history.mT)
        errors = np.einsum("bst,bij->bsitj", leverage, sigma).reshape(draws, size, size)
        errors[:, :variables, :variables] = impact_covariance[:, group]
        transfer = phi[:, distance.clip(min=0)] * (distance >= 0)[..., None, None]
        transfer = transfer.swapaxes(2, 3).reshape(draws, size, size)
        total += transfer @ errors @ transfer.mT
    return (total + total.mT) / (2 * groups**2)


def largest_roots(slopes: np.ndarray) -> np.ndarray:
    return np.abs(np.linalg.eigvals(companion_of(slopes))).max(axis=-1)


def is_stable(slopes: np.ndarray) -> np.ndarray:
    """`largest_roots(slopes) < 1`, about ten times faster.

    The companion matrix is squared until a power decides: a norm below 1 proves stability, and
    a trace above the matrix's order proves the opposite. Eigenvalues settle the few that remain.
    """
    flat = slopes.reshape(-1, *slopes.shape[-2:])
    stable, undecided = np.zeros(len(flat), dtype=bool), np.arange(len(flat))
    power = companion_of(flat)
    with np.errstate(over="ignore", invalid="ignore"):
        for squarings in range(1, 17):
            power = power @ power
            if squarings < 6:
                continue
            entries = power.reshape(len(power), -1)
            small = np.vecdot(entries, entries) < 1
            large = np.abs(power.trace(axis1=1, axis2=2)) > power.shape[-1]
            stable[undecided[small]] = True
            still_open = ~(small | large)
            power, undecided = power[still_open], undecided[still_open]
            if not len(undecided):
                break
        else:
            stable[undecided] = largest_roots(flat[undecided]) < 1
    return stable.reshape(slopes.shape[:-2])


def without_bias(fit: ReducedForm, bias: np.ndarray | None) -> ReducedForm:
    """Subtract `bias` from the slopes, or as much of it as leaves them stable (Kilian, 1998)."""
    if bias is None:
        return fit
    corrected = fit.slopes - bias
    unstable = ~is_stable(corrected)
    if unstable.any():
        slopes, shift = fit.slopes[unstable], np.broadcast_to(bias, corrected.shape)[unstable]
        share = np.zeros((len(slopes), 1, 1))
        for step in 0.5 ** np.arange(1, 6):
            share[is_stable(slopes - (share + step) * shift)] += step
        corrected[unstable] = slopes - share * shift
    return replace(fit, slopes=corrected)


def companion_of(slopes: np.ndarray) -> np.ndarray:
    lagged, variables = slopes.shape[-2:]
    companion = np.empty((*slopes.shape[:-1], lagged))
    companion[...] = np.eye(lagged, k=-variables)
    companion[..., -variables:] = slopes
    return companion
