"""One local search for the least sum of squares, where parts of the box have no solution."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from model._errors import Unsolvable

Function = Callable[[np.ndarray], np.ndarray]

_STEP = 1e-7
# This close to a bound, or to a point with no solution, counts as being on it.
_NEAR = 1e-5
_EDGE_PROBE = 1e-4
# A minimum is where a further Gauss–Newton step promises less than this share of the distance.
_PROMISE = 1e-5


@dataclass(frozen=True, eq=False)
class Minimum:
    """Where a search ended. `flags` holds "", "lower bound", "upper bound" or "edge"."""

    point: np.ndarray
    distance: float
    converged: bool
    flags: tuple[str, ...]


def search(
    residuals: Function,
    start: np.ndarray,
    lower: np.ndarray,
    upper: np.ndarray,
    *,
    jacobian: Function | None = None,
) -> Minimum:
    """Minimise |residuals|² from `start`, which must be solvable.

    A step to an unsolvable point is refused and shortened. If the search ends against such points
    (the edge of the determinate region, say), it slides along them without derivatives.
    `jacobian` gives the residuals' derivatives more cheaply than finite differences do.
    """
    from scipy.optimize import least_squares

    last = {start.tobytes(): residuals(start)}
    size = len(last[start.tobytes()])

    def guarded(point: np.ndarray) -> np.ndarray:
        key = point.tobytes()
        if key not in last:
            values = attempt(residuals, point)
            last.clear()
            last[key] = np.full(size, np.inf) if values is None else values
        return last[key]

    def slopes(point: np.ndarray) -> np.ndarray:
        given = attempt(jacobian, point) if jacobian else None
        if given is not None:
            return given
        return _forward_differences(residuals, point, guarded(point), lower, upper)

    found = least_squares(
        guarded, start, slopes, (lower, upper), x_scale="jac", ftol=1e-10, xtol=1e-9, max_nfev=300
    )
    point, distance = found.x, 2 * found.cost
    flags = _bound_flags(point, lower, upper)
    if _is_stationary(found.jac, found.fun, flags):
        if not any(flags):
            return Minimum(point, distance, True, flags)
        on_bounds = np.select(
            [np.equal(flags, "lower bound"), np.equal(flags, "upper bound")], [lower, upper], point
        )
        values = attempt(residuals, on_bounds)
        if values is None:
            return Minimum(point, distance, True, flags)
        return Minimum(on_bounds, float(values @ values), True, flags)
    if any(_edge_flags(residuals, point, lower, upper)):
        return _slide(residuals, guarded, point, lower, upper)
    return Minimum(point, distance, False, flags)


def attempt(function: Function, point: np.ndarray) -> np.ndarray | None:
    """The function's value, or None where the economy has no solution. Other errors pass."""
    try:
        return function(point)
    except Unsolvable:
        return None


def central_differences(
    function: Function, point: np.ndarray, lower: np.ndarray, upper: np.ndarray
) -> np.ndarray:
    """The Jacobian, one-sided for a parameter with a bound or an unsolvable point next to it."""
    here, columns = function(point), []
    for k in range(len(point)):
        step = 10 * _STEP * max(1, abs(point[k]))
        sides = [(s, _moved(function, point, k, s, lower, upper)) for s in (step, -step)]
        slopes = [(values - here) / s for s, values in sides if values is not None]
        columns.append(np.mean(slopes, axis=0) if slopes else np.zeros_like(here))
    return np.column_stack(columns)


def _forward_differences(
    function: Function, point: np.ndarray, here: np.ndarray, lower: np.ndarray, upper: np.ndarray
) -> np.ndarray:
    slopes = np.zeros((len(here), len(point)))
    for k in range(len(point)):
        size = _STEP * max(1, abs(point[k]))
        for step in (size, -size):
            values = _moved(function, point, k, step, lower, upper)
            if values is not None:
                slopes[:, k] = (values - here) / step
                break
    return slopes


def _moved(
    function: Function, point: np.ndarray, k: int, step: float, lower: np.ndarray, upper: np.ndarray
) -> np.ndarray | None:
    moved = point.copy()
    moved[k] += step
    return attempt(function, moved) if lower[k] <= moved[k] <= upper[k] else None


def _bound_flags(point: np.ndarray, lower: np.ndarray, upper: np.ndarray) -> tuple[str, ...]:
    return tuple(
        "lower bound" if x - low < _NEAR else "upper bound" if high - x < _NEAR else ""
        for x, low, high in zip(point, lower, upper, strict=True)
    )


def _edge_flags(
    function: Function, point: np.ndarray, lower: np.ndarray, upper: np.ndarray
) -> tuple[str, ...]:
    def on_edge(k: int) -> bool:
        steps = np.clip(point[k] + np.array([_EDGE_PROBE, -_EDGE_PROBE]), lower[k], upper[k])
        return any(
            attempt(function, np.where(np.arange(len(point)) == k, x, point)) is None for x in steps
        )

    return tuple("edge" if on_edge(k) else "" for k in range(len(point)))


def _is_stationary(slopes: np.ndarray, values: np.ndarray, flags: tuple[str, ...]) -> bool:
    gradient = values @ slopes
    held = [
        (flag == "lower bound" and slope > 0) or (flag == "upper bound" and slope < 0)
        for flag, slope in zip(flags, gradient, strict=True)
    ]
    free = slopes[:, np.logical_not(held)]
    promised = free @ np.linalg.lstsq(free, values, rcond=1e-5)[0]
    return bool(promised @ promised <= _PROMISE * (values @ values) + 1e-14)


def _slide(
    residuals: Function, guarded: Function, point: np.ndarray, lower: np.ndarray, upper: np.ndarray
) -> Minimum:
    from scipy.optimize import Bounds, minimize

    def distance(at: np.ndarray) -> float:
        return float(np.square(guarded(at)).sum())

    best, converged = distance(point), False
    # A simplex can flatten against the edge, so restart it until a fresh one gains nothing.
    for _ in range(8):
        found = minimize(
            distance,
            point,
            method="Nelder-Mead",
            bounds=Bounds(lower, upper),
            options={"xatol": 1e-5, "fatol": 1e-6 * best},
        )
        converged = found.success and best - found.fun <= 10 * _PROMISE * best
        point, best = found.x, float(found.fun)
        if converged:
            break
    pairs = zip(
        _bound_flags(point, lower, upper), _edge_flags(residuals, point, lower, upper), strict=True
    )
    return Minimum(point, best, converged, tuple(bound or edge for bound, edge in pairs))
