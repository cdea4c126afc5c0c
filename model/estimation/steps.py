"""The best step by the linearised residuals, within the bounds and the linearised margins."""

from dataclasses import dataclass, field
from functools import cache, cached_property

import numpy as np
from scipy.linalg import lapack

# A step leaves this share of a margin, and never less than the least.
_KEPT, _LEAST_MARGIN = 0.02, 1e-6
# A margin with less slope than this does not move.
_LEAST_SLOPE = 1e-4


@dataclass(frozen=True, eq=False)
class LocalModel:
    """The distance after a step s is about `distance` + 2 `gradient`'s + s' `curvature` s.

    `room` is the way to each lower bound, then to each upper one. The margins after the step are
    about `margins` + `normals` s; there are none until an edge has been met.
    """

    point: np.ndarray
    distance: float
    gradient: np.ndarray
    curvature: np.ndarray
    room: np.ndarray
    margins: np.ndarray = field(default_factory=lambda: np.empty(0))
    normals: np.ndarray = field(default_factory=lambda: np.empty((0, 1)))

    @cached_property
    def promise(self) -> float:
        """What the undamped step would gain."""
        return self.gain(self._undamped[0])

    @property
    def holding(self) -> np.ndarray:
        """The margins that stop the undamped step."""
        return self._undamped[1]

    def gain(self, move: np.ndarray) -> float:
        return -float(move @ (2 * self.gradient + self.curvature @ move))

    def length(self, move: np.ndarray) -> float:
        """Squared, and in Marquardt's scale, where a parameter that matters more moves less."""
        return float(move**2 @ self._scale)

    def best_move(self, damping: float, bend: float = 0) -> tuple[np.ndarray, np.ndarray]:
        """The damped step and the margins that stop it; it stays `bend` × |step|² inside them."""
        least = 1e-13 * (self.curvature.trace() + self.distance) + 1e-300
        curvature = self.curvature + np.diag(least + damping * self._scale)
        rows, pressing = _box_rows(len(self.point)), np.zeros(len(self.margins), dtype=bool)
        if not self.margins.size:
            return _least_quadratic(curvature, self.gradient, rows, self.room)[0], pressing
        used = self._slopes > _LEAST_SLOPE
        rows = np.vstack([rows, self.normals[used] / self._slopes[used, None]])
        spare = ((1 - _KEPT) * self.margins[used] - _LEAST_MARGIN).clip(min=0) / self._slopes[used]
        move, active = _least_quadratic(curvature, self.gradient, rows, np.append(self.room, spare))
        if bend:
            room = np.append(self.room, spare - bend * (move @ move))
            move, active = _least_quadratic(curvature, self.gradient, rows, room)
        pressing[used] = active[len(self.room) :]
        return move, pressing

    def bend(self, margins: np.ndarray, move: np.ndarray, pressing: np.ndarray) -> float:
        """The edge's curvature, from the `margins` that were found after `move`."""
        lost = (self.margins + self.normals @ move - margins)[pressing]
        return float((lost / self._slopes[pressing]).max() / (move @ move))

    def edge(self, depth: float) -> tuple[np.ndarray, np.ndarray]:
        """The parameters that move a spent margin which holds the search, and a point beyond it."""
        spent = np.flatnonzero(self.holding & (self.margins < 0.01 * self._slopes))
        if not spent.size:
            return np.zeros(len(self.point), dtype=bool), self.point
        gaps = self.margins[spent] / self._slopes[spent]
        inwards = self.normals[spent] / self._slopes[spent, None]
        beyond = self.point - (4 * gaps.min() + depth) * inwards[gaps.argmin()]
        return (np.abs(inwards) > 1e-3).any(axis=0), beyond

    @cached_property
    def _undamped(self) -> tuple[np.ndarray, np.ndarray]:
        return self.best_move(0)

    @cached_property
    def _scale(self) -> np.ndarray:
        sizes = self.curvature.diagonal() + 1e-3 * self.distance + 1e-300
        return sizes / sizes.min()

    @cached_property
    def _slopes(self) -> np.ndarray:
        return np.linalg.norm(self.normals, axis=1)


@cache
def _box_rows(count: int) -> np.ndarray:
    return np.vstack([np.eye(count), -np.eye(count)])


def _solve(matrix: np.ndarray, right: np.ndarray) -> np.ndarray:
    """NumPy's `solve` takes five times as long to check a system this small."""
    *_, found, singular = lapack.dgesv(matrix, right)
    if singular:
        raise np.linalg.LinAlgError
    return found


def _least_quadratic(
    curvature: np.ndarray, gradient: np.ndarray, rows: np.ndarray, room: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The s that minimises s'Cs + 2g's subject to rows s + room ≥ 0, and the rows that bind.

    Lawson and Hanson's least-distance programming finds those rows by non-negative least squares.
    Where there is no such s it is NaN.
    """
    from scipy.optimize import nnls

    try:
        move = _solve(curvature, -gradient)
        lack = -(rows @ move + room)
        if (lack <= 0).all():
            return move, lack > 0
        system = np.vstack([_solve(np.linalg.cholesky(curvature), rows.T), lack])
        system /= np.linalg.norm(system[:-1], axis=0)
        system[-1] /= system[-1].max()
        active = nnls(system, np.eye(len(system))[-1], maxiter=30 * len(room))[0] > 0
        # With the binding rows known, the step is found more exactly in the parameters' own space.
        count, size = len(move), curvature.trace()
        bordered = np.zeros((count + active.sum(),) * 2)
        bordered[:count, :count] = curvature / size
        bordered[count:, :count], bordered[:count, count:] = rows[active], rows[active].T
        return _solve(bordered, -np.append(gradient / size, room[active]))[:count], active
    except (ValueError, RuntimeError):
        return np.full(len(gradient), np.nan), np.zeros(len(room), dtype=bool)
