"""The least distance at each value of one parameter, and the values where it is below a cutoff."""

from collections.abc import Iterable, Iterator
from itertools import chain, groupby, pairwise

import numpy as np
import pandas as pd

from model.estimation.fit import Fit
from model.estimation.match import spread
from model.estimation.surface import Held, Surface
from model.language.economy import Economy

_GRID = 17
_ERRORS_AWAY = np.array([-4, -2, -1, 1, 2, 4])
# How often the range triples in search of a set's end, where the bounds lie beyond the span.
_WIDENINGS = 6
_HALVINGS = 7


def profile(economy: Economy, fit: Fit, cutoffs: pd.DataFrame, name: str) -> pd.Series:
    """The distance by value of `name`, least over the other parameters; NaN where unsolvable.

    The values cover the parameter's range and every local minimum of the fit, and close in on
    each crossing of its row of `cutoffs`.
    """
    curve, levels = _Curve(economy, fit, name), [x for x in cutoffs.loc[name] if np.isfinite(x)]
    # Outwards, so that each search starts from a neighbour's end as well as from the anchors.
    for value in sorted(curve.grid, key=lambda value: abs(value - curve.estimate)):
        curve.height(value)
    for side in (-1, 1):
        for value in curve.widenings(side, max(levels, default=-np.inf)):
            curve.height(value)
    for level in levels:
        for left, right in pairwise(sorted(curve.found)):
            curve.close_in(left, right, level)
    return curve.series()


def outer_crossings(economy: Economy, fit: Fit, level: float, name: str) -> pd.Series:
    """As much of `profile` as shows its first and last values at or below `level`.

    Every stretch below it holds a local minimum, so the walk starts from the fit's outermost.
    """
    curve = _Curve(economy, fit, name)
    surface, k = curve.surface, curve.position
    for point in surface.minima[1:]:
        if point[k] not in curve.found and (height := surface.distance(point)) <= level:
            curve.found[point[k]] = height, point
            curve.rough.add(point[k])
    for side, inside in (-1, min(curve.found)), (1, max(curve.found)):
        beyond = sorted((x for x in curve.grid if side * x > side * inside), reverse=side < 0)
        for value in chain(beyond, curve.widenings(side, level)):
            if not curve.is_below(value, level):
                curve.close_in(inside, value, level)
                break
            inside = value
    return curve.series()


def stretches_below(
    curve: pd.Series, cutoff: float, bounds: tuple[float, float]
) -> Iterator[tuple[float, float, Iterable[str]]]:
    """Each stretch on which `curve` is at most `cutoff`: its ends, and what cuts it short."""
    values, heights = curve.index.to_numpy(), curve.to_numpy()

    def end(inside: int, outside: int, side: str, bound: float) -> tuple[float, str]:
        if not 0 <= outside < len(values):
            return bound, f"{side} bound" if values[inside] == bound else f"no {side} end found"
        if np.isnan(heights[outside]):
            return values[inside], "edge"
        pair = [inside, outside]
        return float(np.interp(cutoff, heights[pair], values[pair])), ""

    for below, run in groupby(range(len(values)), key=lambda at: heights[at] <= cutoff):
        if below:
            positions = list(run)
            lower, first = end(positions[0], positions[0] - 1, "lower", bounds[0])
            upper, second = end(positions[-1], positions[-1] + 1, "upper", bounds[1])
            yield lower, upper, dict.fromkeys(filter(None, [first, second]))


class _Curve:
    """The points of a profile found so far: by value, the distance and all the parameters.

    The `rough` ones were searched only until they fell below some level.
    """

    def __init__(self, economy: Economy, fit: Fit, name: str) -> None:
        self.surface = surface = Surface(economy, fit)
        self.position = k = surface.names.index(name)
        self.estimate, se = fit.estimate.table.loc[name, ["estimate", "se"]]
        self.found = {self.estimate: (fit.estimate.distance, surface.estimate)}
        self.rough: set[float] = set()
        self.bounds = surface.lower[k], surface.upper[k]
        low, high = surface.spans[k]
        even = spread(low, high, np.linspace(0, 1, _GRID))
        values = np.concatenate([even, surface.minima[:, k], self.estimate + _ERRORS_AWAY * se])
        self.grid = values[np.isfinite(values)].clip(*self.bounds)

    def height(self, value: float) -> float:
        """The least distance at `value`, which is searched for if it is new."""
        if value not in self.found or value in self.rough:
            self._search(value, 0)
        return self.found[value][0]

    def is_below(self, value: float, level: float) -> bool:
        if value not in self.found:
            self._search(value, level)
        return self.found[value][0] <= level

    def _search(self, value: float, enough: float) -> None:
        solvable = [other for other, (height, _) in self.found.items() if np.isfinite(height)]
        nearest = sorted(solvable, key=lambda other: abs(other - value))[:2]
        near = np.array([self.found[other][1] for other in nearest])
        end = self.surface.least_at(Held(self.position, value), near, enough=enough)
        self.found[value] = (end.distance, end.point) if end else (np.inf, near[0])
        self.rough.discard(value)
        if self.found[value][0] < enough:
            self.rough.add(value)

    def widenings(self, side: int, level: float) -> Iterator[float]:
        """Values ever further down (-1) or up (1), while the last one found is below `level`."""
        for _ in range(_WIDENINGS):
            last = max(self.found, key=lambda value: side * value)
            if last == self.bounds[side > 0] or not self.is_below(last, level):
                return
            yield np.clip(3 * last - self.surface.spans[self.position].sum(), *self.bounds)

    def series(self) -> pd.Series:
        heights = pd.Series({value: self.found[value][0] for value in sorted(self.found)})
        return heights.where(np.isfinite(heights)).rename_axis("value").rename("distance")

    def close_in(self, left: float, right: float, level: float) -> None:
        """Halve a step across `level` until a straight line between its ends is good enough."""
        rise = level - min(height for height, _ in self.found.values())
        for _ in range(_HALVINGS):
            first, last = self.height(left), self.height(right)
            if (first <= level) == (last <= level) or abs(last - first) < rise / 4:
                return
            middle = (left + right) / 2
            same_side = (self.height(middle) <= level) == (first <= level)
            left, right = (middle, right) if same_side else (left, middle)
