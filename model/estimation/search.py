"""Searches for the least sum of squares, where parts of the box have no solution."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from model.errors import Unsolvable

Function = Callable[[np.ndarray], np.ndarray]

# Steps and distances are in units of each parameter's own size.
_STEP = 1e-7
# This close to a bound, or to a point with no solution, counts as being on it.
_NEAR_BOUND = 1e-5
_NEAR_EDGE = 1e-4
# A minimum is where a further Gauss–Newton step promises less than this share of the distance.
_PROMISE = 1e-5
_NEGLIGIBLE = 1e-14


@dataclass(frozen=True, eq=False)
class Minimum:
    """Where a search ended. `flags` holds "", "lower bound", "upper bound" or "edge"."""

    point: np.ndarray
    distance: float
    converged: bool
    flags: tuple[str, ...]


@dataclass(frozen=True, eq=False)
class _Box:
    """A function that may raise `Unsolvable`, and the bounds within which it may be called."""

    function: Function
    lower: np.ndarray
    upper: np.ndarray

    def moved(self, point: np.ndarray, k: int, step: float) -> np.ndarray | None:
        value = point[k] + step
        inside = self.lower[k] <= value <= self.upper[k]
        return attempt(self.function, _with(point, k, value)) if inside else None

    def blocked(self, point: np.ndarray, k: int, step: float) -> bool:
        value = np.clip(point[k] + step, self.lower[k], self.upper[k])
        return attempt(self.function, _with(point, k, value)) is None

    def edges(self, point: np.ndarray) -> list[tuple[int, int]]:
        """Each parameter and direction in which a small step has no solution."""
        steps = ((k, sign) for k in range(len(point)) for sign in (1, -1))
        return [(k, sign) for k, sign in steps if self.blocked(point, k, sign * _NEAR_EDGE)]

    def bound_flags(self, point: np.ndarray) -> tuple[str, ...]:
        return tuple(
            "lower bound" if below < _NEAR_BOUND else "upper bound" if above < _NEAR_BOUND else ""
            for below, above in zip(point - self.lower, self.upper - point, strict=True)
        )


def search(
    residuals: Function,
    start: np.ndarray,
    lower: np.ndarray,
    upper: np.ndarray,
    *,
    units: np.ndarray,
    size: float,
    jacobian: Function | None = None,
    tolerance: float = 1e-10,
) -> Minimum:
    """Minimise |residuals|² from `start`, which must be solvable.

    A step to an unsolvable point is refused and shortened. If the search ends against such points
    (the edge of the determinate region, say), it goes on along them. `jacobian` gives the
    residuals' derivatives more cheaply than finite differences do, and `tolerance` is the share
    of the distance that is not worth another step. `units` are the parameters' usual sizes, and
    `size` is the norm of what is fitted, so that no result depends on how either is measured.
    """
    size = size / 10 or 1.0
    box = _Box(lambda point: residuals(point * units) / size, lower / units, upper / units)
    scaled = (lambda point: jacobian(point * units) * units / size) if jacobian else None
    end = _descend(box, start / units, scaled, tolerance, _STEP)
    if not end.converged and box.edges(end.point):
        end = _follow_edge(box, end, max(tolerance, _PROMISE / 10))
    end = _onto_bounds(box, end, tolerance)
    return replace(end, point=end.point * units, distance=end.distance * size**2)


def _onto_bounds(box: _Box, end: Minimum, tolerance: float) -> Minimum:
    """Put a parameter on the bound that it is near, unless it fits better where it is."""
    point, distance, flags = end.point, end.distance, list(end.flags)
    for k, flag in enumerate(end.flags):
        if flag.endswith("bound"):
            moved = _with(point, k, (box.lower if flag == "lower bound" else box.upper)[k])
            if (values := attempt(box.function, moved)) is None:
                continue
            if values @ values <= distance * (1 + max(_PROMISE, tolerance)) + _NEGLIGIBLE:
                point, distance = moved, float(values @ values)
            else:
                flags[k] = ""
    return Minimum(point, distance, end.converged, tuple(flags))


def span(lower: float, upper: float, usual: float) -> tuple[float, float]:
    """Where to look first: the bounds or, if they are far wider, a stretch around `usual`."""
    if upper - lower <= 200 * abs(usual) or (not usual and np.isfinite(upper - lower)):
        return lower, upper
    reach = 0.9 * abs(usual) or min(filter(None, (abs(lower), abs(upper), np.inf)))
    reach = reach if np.isfinite(reach) else 1.0
    return max(lower, usual - reach), min(upper, usual + reach)


def multistart(
    descend: Callable[[np.ndarray], Minimum],
    starts: Iterable[np.ndarray],
    apart: np.ndarray | None = None,
) -> Iterator[tuple[np.ndarray, Minimum | Unsolvable]]:
    """Each start with the end of its search, or why it has none. The caller may stop early.

    A start is passed over if every parameter is within `apart` of a point already visited.
    """
    visited: list[np.ndarray] = []
    for start in starts:
        if apart is None or all((np.abs(point - start) > apart).any() for point in visited):
            try:
                end = descend(start)
            except Unsolvable as error:
                yield start, error
            else:
                visited += [start, end.point]
                yield start, end


def attempt(function: Function, point: np.ndarray) -> np.ndarray | None:
    """The function's value, or None where the economy has no solution. Other errors pass."""
    try:
        return function(point)
    except Unsolvable:
        return None


def central_differences(
    function: Function, point: np.ndarray, lower: np.ndarray, upper: np.ndarray, units: np.ndarray
) -> np.ndarray:
    """The Jacobian, one-sided for a parameter with a bound or an unsolvable point next to it."""
    box, here = _Box(lambda at: function(at * units), lower / units, upper / units), function(point)
    sides = [_differences(box, point / units, here, step) for step in (10 * _STEP, -10 * _STEP)]
    return np.mean(sides, axis=0) / units


def units_of(spans: np.ndarray) -> np.ndarray:
    """Each parameter's usual size, from its `span`: a power of two, which divides exactly."""
    return 2.0 ** np.round(np.log2(np.where(spans.any(axis=1), np.abs(spans).max(axis=1), 1)))


def _differences(box: _Box, point: np.ndarray, here: np.ndarray, size: float) -> np.ndarray:
    jacobian = np.zeros((len(here), len(point)))
    for k, scale in enumerate(np.maximum(1, np.abs(point))):
        for step in (size * scale, -size * scale):
            values = box.moved(point, k, step)
            if values is not None:
                jacobian[:, k] = (values - here) / step
                break
    return jacobian


def _descend(
    box: _Box, start: np.ndarray, jacobian: Function | None, tolerance: float, step: float
) -> Minimum:
    from scipy.optimize import least_squares, lsq_linear

    first = box.function(start)
    last = {start.tobytes(): first}

    def guarded(point: np.ndarray) -> np.ndarray:
        key = point.tobytes()
        if key not in last:
            values = attempt(box.function, point)
            last.clear()
            last[key] = np.full(len(first), np.inf) if values is None else values
        return last[key]

    def derivatives(point: np.ndarray) -> np.ndarray:
        given = attempt(jacobian, point) if jacobian else None
        return _differences(box, point, guarded(point), step) if given is None else given

    # The optimiser nudges a start off its bounds, which must not take it over an edge.
    inside = np.clip(start, box.lower + 1e-9, box.upper - 1e-9)
    if not np.isfinite(guarded(inside)).all():
        return Minimum(start, float(first @ first), False, box.bound_flags(start))
    found = least_squares(
        guarded,
        inside,
        derivatives,
        (box.lower, box.upper),
        x_scale="jac",
        ftol=tolerance,
        xtol=step / 10,
        max_nfev=300,
    )
    distance = 2 * float(found.cost)
    # No further than 1, or rounding error in a slope that should be zero could promise anything.
    reach = np.maximum(box.lower - found.x, -1), np.minimum(box.upper - found.x, 1)
    promised = distance - 2 * lsq_linear(found.jac, -found.fun, reach, method="bvls").cost
    converged = promised <= max(_PROMISE, 10 * tolerance) * distance + _NEGLIGIBLE
    return Minimum(found.x, distance, bool(converged), box.bound_flags(found.x))


def _follow_edge(box: _Box, end: Minimum, tolerance: float) -> Minimum:
    """Search again with one parameter measured from the edge, which makes the edge a bound."""
    precision = tolerance / 1000
    for _ in range(4):
        edges = box.edges(end.point)
        if not edges:
            return end
        ruler = _FromEdge(box, end.point, *_most_direct(box, end.point, edges), precision)
        found = _descend(ruler.box, _with(end.point, ruler.k, 0), None, tolerance, precision**0.5)
        point = ruler.point(found.point)
        distance = float(np.square(box.function(point)).sum())
        # Where two edges meet there is no slope to test; a fresh start that gains nothing is it.
        converged = found.converged or distance >= end.distance * (1 - 10 * tolerance)
        best = (point, distance) if distance < end.distance else (end.point, end.distance)
        end = Minimum(*best, converged, box.bound_flags(best[0]))
        if converged:
            break
    on_edge = {k for k, _ in box.edges(end.point)}
    flags = (flag or ("edge" if k in on_edge else "") for k, flag in enumerate(end.flags))
    return replace(end, flags=tuple(flags))


def _most_direct(box: _Box, point: np.ndarray, edges: list[tuple[int, int]]) -> tuple[int, int]:
    """Of the steps that reach the edge, the one that does so soonest from a little way back."""
    back = point.copy()
    for k, sign in edges:
        back[k] = np.clip(back[k] - sign * _NEAR_EDGE, box.lower[k], box.upper[k])
    for size in _NEAR_EDGE * 1.5 ** np.arange(1, 5):
        for k, sign in edges:
            if box.blocked(back, k, sign * size):
                return k, sign
    return edges[0]


class _FromEdge:
    """Coordinates in which parameter k is its distance back from the edge, found by bisection."""

    def __init__(self, box: _Box, near: np.ndarray, k: int, sign: int, precision: float) -> None:
        self._original, self.k, self._sign, self._precision = box, k, sign, precision
        self._known = {np.delete(near, k).tobytes(): near[k]}
        self._latest = near[k]
        width = box.upper[k] - box.lower[k]
        self.box = _Box(
            lambda at: box.function(self.point(at)),
            _with(box.lower, k, 0),
            _with(box.upper, k, width),
        )

    def point(self, at: np.ndarray) -> np.ndarray:
        key = np.delete(at, self.k).tobytes()
        if key not in self._known:
            self._known[key] = self._latest = self._edge(at)
        return _with(at, self.k, self._clip(self._known[key] - self._sign * at[self.k]))

    def _edge(self, at: np.ndarray) -> float:
        def solvable(value: float) -> bool:
            return attempt(self._original.function, _with(at, self.k, value)) is not None

        near, step = self._latest, self._precision**0.5
        began_inside = solvable(near)
        while True:
            far = self._clip(near + self._sign * (step if began_inside else -step))
            if far == near or step > 1:
                if began_inside:
                    return near
                raise Unsolvable("No value of the parameter has a solution here.")
            if solvable(far) != began_inside:
                break
            near, step = far, 4 * step
        inside, outside = (near, far) if began_inside else (far, near)
        while abs(outside - inside) > self._precision:
            middle = (inside + outside) / 2
            inside, outside = (middle, outside) if solvable(middle) else (inside, middle)
        return inside

    def _clip(self, value: float) -> float:
        return min(max(value, self._original.lower[self.k]), self._original.upper[self.k])


def _with(point: np.ndarray, k: int, value: float) -> np.ndarray:
    changed = point.astype(float)
    changed[k] = value
    return changed
