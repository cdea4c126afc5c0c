"""The solution of a system that is plainly regular, in half the time of `solver`'s QZ.

With Q = B - C - A and X = Q⁻¹[C | A | D], the equations are  y_t = -X (z_t + z_{t+1}, e_t),  for
z_t = (s_{t-1}, f_t). Their rows for s and f give  z_t = M (z_t + z_{t+1}),  an ordinary eigenvalue
problem with no static variables, in which a root λ appears as 1 / (1 + λ).
"""

from bisect import bisect
from functools import lru_cache
from math import hypot

import numpy as np
from scipy.linalg import blas, lapack

from model.solution.solver import SPLIT_BELOW, Layout, Policy, Scales, require_count

# With fewer roots QZ is as quick, and its solution of a textbook case is exact.
_FEWEST_ROOTS = 8
# No step may magnify rounding error by more than this.
_MOST_GROWTH = 1e4
# Errors grow with the square of the jumps' response to the states.
_LARGEST_RESPONSE = 500
_SURELY_STABLE = 1 - 1e-6


def applies(layout: Layout, stable_below: float) -> bool:
    states, count = layout.lags.stop - layout.size, layout.leads.stop - layout.size
    return count >= _FEWEST_ROOTS and 0 < states < count and 1 <= stable_below < 1 + SPLIT_BELOW


def solve_plainly(jacobian: np.ndarray, layout: Layout, scales: Scales) -> Policy | None:
    """None where a root is near the unit circle or a matrix nearly singular: QZ decides those."""
    size, states = layout.size, layout.backward + layout.mixed
    count = layout.leads.stop - size
    jacobian = np.multiply(jacobian, scales.entries, order="F")
    shifted = jacobian[:, :size].copy("F")
    shifted[:, layout.states] -= jacobian[:, layout.lags]
    shifted[:, layout.jumps] -= jacobian[:, layout.leads]
    factors, _, reduced, _ = lapack.dgesv(shifted, jacobian[:, size:], overwrite_a=1)
    pivot = min(map(abs, factors.diagonal().tolist()))
    if pivot * _MOST_GROWTH < 1 or _exceeds(reduced, _MOST_GROWTH):
        return None

    rows, signs, identity, of_states = _constants(layout)
    dynamic = reduced.T.take(rows, axis=1).T
    form, _, real, imaginary, basis, _, failed = lapack.dgees(
        _unsorted, dynamic[:, :count] * signs + of_states, overwrite_a=1
    )
    pairs = zip(real.tolist(), imaginary.tolist(), strict=True)
    moduli = sorted([hypot(1 - x, y) / (hypot(x, y) or 1e-100) for x, y in pairs])
    stable = bisect(moduli, _SURELY_STABLE)
    if failed or stable != bisect(moduli, 1 + SPLIT_BELOW):
        return None
    require_count(stable, states)
    _, basis, *_, failed = lapack.dtrsen(real > 0.5, form, basis, "N", overwrite_t=1, overwrite_q=1)
    *_, expected, singular = lapack.dgesv(basis[:states, :states].T, basis[states:, :states].T)
    if failed or singular or _exceeds(expected, _LARGEST_RESPONSE):
        return None

    closed = dynamic[:, :count] + identity
    closed[states:, :states] -= expected.T
    *_, moves, singular = lapack.dgesv(closed, dynamic, overwrite_a=1, overwrite_b=1)
    if singular:
        return None
    solved = blas.dgemm(1.0, reduced[:, :count], moves, -1.0, reduced)
    return Policy.of(jacobian, solved, layout, scales, moduli[stable - 1])


def _exceeds(matrix: np.ndarray, limit: float) -> bool:
    return not blas.dnrm2(matrix.ravel("K")) < limit


def _unsorted(*_: float) -> bool:
    return False


@lru_cache(maxsize=64)
def _constants(layout: Layout) -> tuple[np.ndarray, ...]:
    """The rows of s and f, their signs in M, the identity, and its part for s."""
    rows = np.r_[layout.states, layout.jumps]
    is_state = np.arange(len(rows)) < layout.backward + layout.mixed
    identity = np.eye(len(rows), order="F")
    signs = np.where(is_state[:, None], 1, -np.ones_like(identity))
    return rows, np.asfortranarray(signs), identity, np.asfortranarray(identity * is_state)
