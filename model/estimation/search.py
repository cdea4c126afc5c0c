"""Searches for the least sum of squares, where parts of the box have no solution."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace

import numpy as np

from model.errors import Unsolvable
from model.estimation.descent import (
    NEGLIGIBLE,
    PROMISE,
    Box,
    Function,
    Minimum,
    Stop,
    attempt,
    changed,
    descend,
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
    margins: Function | None = None,
    tolerance: float = 1e-10,
    stop: Stop | None = None,
    hopeless: float = np.inf,
) -> Minimum:
    """Minimise |residuals|² from `start`, which must be solvable.

    Against unsolvable points the search goes on along their edge. `margins` save measuring that
    edge, and `jacobian` saves finite differences. `tolerance` is the share of the distance that is
    not worth another step. `units` are the parameters' usual sizes, and `size` is the norm of what
    is fitted, so that no result depends on their measure.
    """
    size = size / 10 or 1.0
    box = Box(
        lambda point: residuals(point * units) / size,
        lower / units,
        upper / units,
        (lambda point: jacobian(point * units) * units / size) if jacobian else None,
        (lambda point: margins(point * units)) if margins else None,
    )
    early = (lambda point, distance: stop(point * units, distance * size**2)) if stop else None
    end = descend(box, start / units, tolerance, stop=early, hopeless=hopeless / size**2)
    if not end.stopped:
        end = _onto_bounds(box, end, tolerance)
    return replace(end, point=end.point * units, distance=end.distance * size**2)


def _onto_bounds(box: Box, end: Minimum, tolerance: float) -> Minimum:
    """Put a parameter on the bound that it is near, unless it fits better where it is."""
    point, distance, flags = end.point, end.distance, list(end.flags)
    for k, flag in enumerate(end.flags):
        if flag.endswith("bound"):
            moved = changed(point, k, (box.lower if flag == "lower bound" else box.upper)[k])
            if (values := attempt(box.function, moved)) is None:
                continue
            if values @ values <= distance * (1 + max(PROMISE, tolerance)) + NEGLIGIBLE:
                point, distance = moved, float(values @ values)
            else:
                flags[k] = ""
    return Minimum(point, distance, end.converged, tuple(flags))


def span(lower: float, upper: float, usual: float) -> tuple[float, float]:
    """Where to look first: the bounds or, if they are far wider, a stretch around `usual`."""
    usual = min(max(usual, lower), upper)
    if upper - lower <= 200 * abs(usual) or (not usual and np.isfinite(upper - lower)):
        return lower, upper
    reach = 0.9 * abs(usual) or min(filter(None, (abs(lower), abs(upper), np.inf)))
    reach = reach if np.isfinite(reach) else 1.0
    return max(lower, usual - reach), min(upper, usual + reach)


def multistart(
    descend: Callable[[np.ndarray, Stop], Minimum],
    starts: Iterable[np.ndarray],
    *,
    same: np.ndarray,
    apart: np.ndarray | None = None,
    enough: float = 0,
) -> Iterator[tuple[np.ndarray, Minimum | Unsolvable]]:
    """Each start with the end of its search, or why it has none. The caller may stop early.

    A start is passed over if every parameter is within `apart` of a point already visited. A
    search is cut short below a distance of `enough`, and takes a minimum already found for its
    end once it is within `same` of it and no lower.
    """
    visited: list[np.ndarray] = []
    minima: list[Minimum] = []

    def known(point: np.ndarray, distance: float) -> Minimum | None:
        lower = (end for end in minima if end.distance <= distance)
        return next((end for end in lower if (np.abs(end.point - point) <= same).all()), None)

    for start in starts:
        if apart is not None and any((np.abs(point - start) <= apart).all() for point in visited):
            continue
        try:
            end = descend(start, lambda at, height: height < enough or bool(known(at, height)))
        except Unsolvable as error:
            yield start, error
            continue
        if end.stopped:
            end = known(end.point, end.distance) or end
        elif end.converged:
            minima.append(end)
        visited += [start, end.point]
        yield start, end


def units_of(spans: np.ndarray) -> np.ndarray:
    """Each parameter's usual size, from its `span`: a power of two, which divides exactly."""
    return 2.0 ** np.round(np.log2(np.where(spans.any(axis=1), np.abs(spans).max(axis=1), 1)))
