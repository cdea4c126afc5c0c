"""VARs whose roots are brought within a limit, at a third of the cost of their eigenvalues."""

import numpy as np

from svar.estimation.dynamics import companion_of

_ROUNDS, _SQUARINGS = 3, 4
# The first lag's hold on a root is 1 if there is no other lag. A weak one takes a wild change.
_LEAST_HOLD = 0.5


def damped(slopes: np.ndarray, limit: np.ndarray) -> np.ndarray:
    """Slopes with no root beyond `limit`, by group, all the roots being scaled down alike."""
    return _scaled(slopes, _largest(slopes) / limit[:, None, None])


def trimmed(slopes: np.ndarray, limit: np.ndarray) -> np.ndarray:
    """As `damped`, after a largest root that is real has come down alone, at most to the next."""
    root, lever = _dominant_root(slopes)
    top = np.maximum(_largest(slopes - root * lever), limit[:, None, None])
    return _scaled(slopes + (root.clip(-top, top) - root) * lever, top / limit[:, None, None])


def _scaled(slopes: np.ndarray, excess: np.ndarray) -> np.ndarray:
    """A_j / s^j has every root over s. An `excess` under 1 changes nothing."""
    lagged, variables = slopes.shape[-2:]
    lags = (lagged // variables - np.arange(lagged) // variables)[:, None]
    return slopes / np.maximum(excess, 1) ** lags


def _largest(slopes: np.ndarray) -> np.ndarray:
    return _high_power(companion_of(slopes))[1]


def _dominant_root(slopes: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The largest root, and the change of slopes that adds 1 to it and leaves the other roots.

    Both are 0 unless that root is real and clear of the next, so that a high power of the companion
    matrix is a multiple of the projection on it, and unless the first lag has a hold on it.
    """
    companion, variables = companion_of(slopes), slopes.shape[-1]
    power = _high_power(companion)[0]
    with np.errstate(all="ignore"):
        projection = power / _trace(power)
        lever = projection[..., -variables:]
        hold = _trace(lever[..., -variables:, :])
        found = (np.abs(_trace(projection, projection) - 1) < 1e-8) & (hold > _LEAST_HOLD)
        return np.where(found, _trace(companion, projection), 0), np.where(found, lever / hold, 0)


def _high_power(matrices: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """A multiple of the 4,096th power, and the size of the largest root to about 0.0002."""
    log_size, order = 0.0, 1
    with np.errstate(all="ignore"):
        for _ in range(_ROUNDS):
            for _ in range(_SQUARINGS):
                matrices, order = matrices @ matrices, 2 * order
            # A pair of complex roots can cancel in one of these traces, but not in both.
            size = np.maximum(np.abs(_trace(matrices)), np.abs(_trace(matrices, matrices)) ** 0.5)
            matrices /= size
            log_size = log_size + np.log(size) / order
    return matrices, np.nan_to_num(np.exp(log_size))


def _trace(left: np.ndarray, right: np.ndarray | None = None) -> np.ndarray:
    """Of `left`, or of its product with `right`; shaped to multiply them."""
    if right is None:
        return np.einsum("...ii", left)[..., None, None]
    return np.einsum("...ij,...ji", left, right)[..., None, None]
