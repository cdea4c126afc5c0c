"""Least squares for a batch of panels: the point estimate is a batch of one.

Panels are (draws, units, periods, K) and finite everywhere. A *window* is one row of the
regression, [y_{t-p}, ..., y_{t-1}, y_t]: p + 1 neighbouring periods, so a slice of memory.
A *group* is the units that share coefficients: all of them, or each alone under mean-group.
"""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import as_strided, sliding_window_view

from svar.errors import EstimationError


class Design:
    """Which windows enter the regression, given the complete rows `present` (units, periods)."""

    def __init__(self, present: np.ndarray, lags: int, variables: int) -> None:
        self.present, self.lags, self.variables = present, lags, variables
        units, periods = present.shape
        width = lags + 1
        self._strides = -(-(periods + lags) // width) + 1
        padded = np.zeros((units, self._strides * width + lags), dtype=bool)
        padded[:, lags : lags + periods] = present
        spans = sliding_window_view(padded, width, axis=1)
        whole = np.asarray(spans.all(axis=-1))
        self.usable = whole[:, :periods]
        self.counts = self.usable.sum(axis=1)
        self._keep = None if present.all() else np.repeat(present[..., None], variables, axis=2)

        # Windows that overlap an edge or a gap; the last window, all zeros, fills short lists.
        broken = [np.flatnonzero(row) for row in spans.any(axis=-1) & ~whole]
        self._broken = np.full((units, max(map(len, broken))), whole.shape[1] - 1)
        for row, found in zip(self._broken, broken, strict=True):
            row[: len(found)] = found
        shifted = [whole[:, lags - slot : lags - slot + periods] for slot in range(width)]
        self._averaging = np.stack(shifted, axis=1) / np.maximum(self.counts, 1)[:, None, None]

        slot, variable = np.divmod(np.arange(width * variables), variables)
        ahead = slot[None, :] - slot[:, None]
        upper = (variable[:, None] * width + ahead) * variables + variable[None, :]
        self._toeplitz = np.where(ahead >= 0, upper, upper.T)

    def windows(self, panels: np.ndarray) -> np.ndarray:
        """A view (draws, units, periods, (p + 1) K); only `usable` windows have a meaning."""
        return self._all_windows(panels)[:, :, : panels.shape[2]]

    def moments(self, panels: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Each unit's centred cross-products of its usable windows, and their means.

        Over *all* windows of a zero-padded series, the cross-products are a block Toeplitz
        matrix of p + 1 autocovariances, a third of the work at four lags. The few windows that
        overlap an edge or a gap are then taken out, together with the mean.
        """
        windows = self._all_windows(panels)
        draws, units, _, size = windows.shape
        # Every (p + 1)th window forms a matrix without overlap, which BLAS reads in place.
        phases = windows.reshape(draws, units, self._strides, self.lags + 1, size).swapaxes(2, 3)
        autocovariances = (phases[..., : self.variables].mT @ phases).sum(axis=2)
        gram = autocovariances.reshape(draws, units, -1).take(self._toeplitz, axis=-1)
        means = (self._averaging @ panels).reshape(draws, units, size)
        broken = windows[:, np.arange(units)[:, None], self._broken]
        centre = (means * np.sqrt(self.counts)[:, None])[:, :, None]
        surplus = np.concatenate([broken, centre], axis=2)
        gram -= surplus.mT @ surplus.copy()  # the copy selects gemm, faster than syrk at this size
        return gram, means

    def _all_windows(self, panels: np.ndarray) -> np.ndarray:
        draws, units, periods, variables = panels.shape
        count, lags = self._strides * (self.lags + 1), self.lags
        padded = np.empty((draws, units, count + lags, variables))
        padded[:, :, :lags] = padded[:, :, lags + periods :] = 0
        padded[:, :, lags : lags + periods] = panels if self._keep is None else panels * self._keep
        shape = (draws, units, count, (lags + 1) * variables)
        return as_strided(padded, shape, padded.strides, writeable=False)


@dataclass(frozen=True, eq=False)
class ReducedForm:
    """y_t = c + [y_{t-p}, ..., y_{t-1}] @ slopes + u_t, for each draw and group."""

    slopes: np.ndarray  # (draws, groups, pK, K)
    sigma: np.ndarray  # (draws, groups, K, K)
    gram: np.ndarray  # (draws, groups, (p + 1) K, (p + 1) K)
    means: np.ndarray  # (draws, units, (p + 1) K)
    observations: np.ndarray  # (groups,)
    omega: np.ndarray | None = None  # (draws, units, units): GLS's covariance across units

    @property
    def intercepts(self) -> np.ndarray:
        lagged = self.slopes.shape[-2]
        explained = self.means[..., None, :lagged] @ self.slopes
        return self.means[..., lagged:] - explained[..., 0, :]


def fit_panels(panels: np.ndarray, design: Design, estimator: str = "pooled") -> ReducedForm:
    gram, means = design.moments(panels)
    if estimator == "mean-group":
        return solve_moments(gram, means, design.counts, design.variables)
    pooled = solve_pooled(gram, means, design)
    return _gls(panels, design, pooled) if estimator == "gls" else pooled


def solve_pooled(gram: np.ndarray, means: np.ndarray, design: Design) -> ReducedForm:
    total = gram if gram.shape[1] == 1 else gram.sum(axis=1, keepdims=True)
    return solve_moments(total, means, design.counts.sum(keepdims=True), design.variables)


def solve_moments(
    gram: np.ndarray,
    means: np.ndarray,
    observations: np.ndarray,
    variables: int,
    omega: np.ndarray | None = None,
) -> ReducedForm:
    lagged = gram.shape[-1] - variables
    cross = gram[..., :lagged, lagged:]
    slopes = _solve(gram[..., :lagged, :lagged], cross)
    squares = gram[..., lagged:, lagged:] - cross.mT @ slopes
    freedom = observations - lagged - means.shape[1] // len(observations)
    sigma = (squares + squares.mT) / (2 * freedom[:, None, None])
    if not (np.isfinite(sigma).all() and (sigma.diagonal(axis1=-2, axis2=-1) > 0).all()):
        raise _singular()
    return ReducedForm(slopes, sigma, gram, means, observations, omega)


def residuals(panels: np.ndarray, design: Design, fit: ReducedForm) -> np.ndarray:
    """Shaped like `panels`, and zero outside the regression."""
    windows = design.windows(panels)
    fitted = windows[..., : -design.variables].copy() @ fit.slopes + fit.intercepts[:, :, None]
    return (panels - fitted) * design.usable[..., None]


def _gls(panels: np.ndarray, design: Design, pooled: ReducedForm) -> ReducedForm:
    """Two-step GLS for errors with covariance Ω ⊗ Σ across the units present at each date."""
    draws, units = panels.shape[:2]
    whitening = np.linalg.inv(np.linalg.cholesky(pooled.sigma)).mT
    scores = (residuals(panels, design, pooled) @ whitening).reshape(draws, units, -1)
    # Scaling by each unit's own count keeps Ω positive definite in an unbalanced panel.
    scores /= np.sqrt(design.counts * design.variables)[:, None]
    omega = scores @ scores.mT
    omega /= (omega.diagonal(axis1=1, axis2=2) @ design.counts / design.counts.sum())[:, None, None]

    windows = design.windows(panels)
    size = windows.shape[-1]
    gram = np.zeros((draws, size, size))
    effects, cross = np.zeros((draws, units, units)), np.zeros((draws, units, size))
    patterns, pattern_of = np.unique(design.usable.T, axis=0, return_inverse=True)
    for number, pattern in enumerate(patterns):
        members, dates = np.flatnonzero(pattern), np.flatnonzero(pattern_of.ravel() == number)
        if not len(members):
            continue
        precision = _solve(omega[:, members[:, None], members], np.eye(len(members)))
        rows = np.ascontiguousarray(windows[:, members[:, None], dates])
        weighted = (precision @ rows.reshape(draws, len(members), -1)).reshape(rows.shape)
        gram += rows.reshape(draws, -1, size).mT @ weighted.reshape(draws, -1, size)
        cross[:, members] += np.ones(len(dates)) @ weighted
        effects[:, members[:, None], members] += len(dates) * precision
    means = _solve(effects, cross)
    gram -= cross.mT @ means
    return solve_moments(gram[:, None], means, pooled.observations, design.variables, omega)


def _solve(matrices: np.ndarray, right: np.ndarray) -> np.ndarray:
    try:
        return np.linalg.solve(matrices, right)
    except np.linalg.LinAlgError:
        raise _singular() from None


def _singular() -> EstimationError:
    return EstimationError(
        "A sample gave a singular covariance: the VAR is strongly explosive, or has too few "
        "observations for its size. Use a longer sample, fewer lags or fewer variables."
    )
