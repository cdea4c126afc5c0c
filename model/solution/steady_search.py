"""The equations without their dates, and a search for the steady state that satisfies them.

An equation holds when its miss is small beside the terms that make it up, in whatever units.
"""

import math
from collections.abc import Mapping
from contextlib import suppress
from functools import cached_property
from itertools import groupby
from operator import itemgetter

import numpy as np
import sympy
from scipy.linalg import lstsq, svd, svdvals
from scipy.optimize import least_squares

from model.errors import NoSteadyState
from model.language.compiling import BREAKDOWNS, Compiled, compile_at_steady_state
from model.language.symbolic import Dated, Innovation, System, magnitude, steady_name
from model.solution.derivatives import RESIDUAL_TOLERANCE

_ITERATIONS = 60
_EXACT = 1e-15
_SINGULAR = 1e-12
# Values that are this close to a steady state were rounded; any further, they are a mistake.
_ROUNDED = 1e-3


class Statics:
    """The equations as functions of the `unknown` names; all others are given."""

    def __init__(self, system: System, unknown: tuple[str, ...]) -> None:
        self.labels, self.unknown = tuple(system.equations), unknown
        pairs = list(system.equations.values())
        self._residuals = [left - right for left, right in pairs]
        self._names = [*unknown, *sorted({*system.variables, *system.constants} - set(unknown))]
        sizes = [magnitude(left) + magnitude(right) for left, right in pairs]
        sides = [pair[side] for side in (0, 1) for pair in pairs]
        self._sides = compile_at_steady_state(self._names, sides + sizes)

    def hold(self, values: Mapping[str, float]) -> bool:
        return self._misses(self._point(values)).max() <= RESIDUAL_TOLERANCE

    def rounds_to(self, values: Mapping[str, float], found: Mapping[str, float]) -> bool:
        """Whether the unknowns in `values` differ from those `found` only by rounding."""
        given, count = self._point(values), len(self.unknown)
        moves = np.abs(self._point({**values, **found}) - given)[:count]
        return bool((moves <= _ROUNDED * np.abs(given[:count]) + self._noise(given)).all())

    def left_open(self, values: Mapping[str, float]) -> list[str]:
        """Unknowns that, once chosen, fix a steady state that the equations alone leave open.

        Outside processes come first, and then stocks: the past sets their level, and the other
        variables adjust to it.
        """
        point = self._point(values)
        jacobian, sizes = self._jacobian(point), self._jacobian(point, absolute=True)
        if not np.isfinite(sizes).all():
            return []
        # Scaled by slopes that cannot cancel, or the rounding of 1 - 0.2 - 0.8 would count.
        rows, columns = self._scales(point, sizes)
        scaled = jacobian * np.outer(rows, columns)
        if svdvals(scaled)[-1] > _SINGULAR:
            return []
        _, strengths, directions = svd(scaled, full_matrices=False)
        free, chosen = directions[strengths <= _SINGULAR].T, list[int]()
        dated = [(column, x.shift) for _, column, x in self._dates if isinstance(x, Dated)]
        lagged, led = ({k for k, shift in dated if shift * sign > 0} for sign in (-1, 1))
        alone = self._appears[self._appears.sum(axis=1) == 1].any(axis=0)
        outside = lagged.intersection(np.flatnonzero(alone))
        for k in sorted(
            range(len(free)), key=lambda k: (k not in outside, k not in lagged, k in led)
        ):
            if np.linalg.matrix_rank(free[[*chosen, k]], tol=1e-6) > len(chosen):
                chosen.append(k)
        return [self.unknown[k] for k in chosen]

    def polish(self, values: Mapping[str, float]) -> dict[str, float]:
        """The steady state of which `values` are a rounding."""
        if self.hold(values):
            return {}
        with suppress(NoSteadyState):
            if self.rounds_to(values, found := self.newton(values)):
                return found
        raise NoSteadyState(f"the values given do not satisfy {self._worst(self._point(values))}")

    def zeros(self, values: Mapping[str, float]) -> set[str]:
        """The unknowns that are 0, but for rounding."""
        point = self._point(values)
        noise = zip(self.unknown, point, self._noise(point), strict=False)
        return {name for name, x, least in noise if abs(x) <= 1e-4 * least}

    def search(self, values: Mapping[str, float]) -> dict[str, float]:
        """Newton's method from `values`; where that stalls, trust regions bring it nearer."""
        try:
            return self.newton(values)
        except NoSteadyState as error:
            failure = error
        start, count = self._point(values), len(self.unknown)
        sizes = self._evaluate(start)[2]
        if not np.isfinite(sizes).all():
            raise NoSteadyState(f"the guess for it leaves {self._broken(values)}; mend the guess")
        given = start[count:]

        def misses(x: np.ndarray, weights: np.ndarray) -> np.ndarray:
            left, right, _ = self._evaluate(np.concatenate([x, given]))
            return weights * (left - right)

        def slopes(x: np.ndarray, weights: np.ndarray) -> np.ndarray:
            return weights[:, None] * self._jacobian(np.concatenate([x, given]))

        for weights in (1 / np.where(sizes > 0, sizes, 1), np.ones(len(sizes))):
            with suppress(NoSteadyState, ValueError), np.errstate(all="ignore"):
                nearer = least_squares(
                    misses, start[:count], slopes, x_scale="jac", max_nfev=300, args=(weights,)
                )
                return self.newton({**values, **dict(zip(self.unknown, nearer.x, strict=True))})
        raise failure

    def newton(self, values: Mapping[str, float]) -> dict[str, float]:
        """Damped steps from `values`, to the last digit. What the equations leave open stays."""
        point, count = self._point(values), len(self.unknown)
        reach = np.abs(point[:count])
        with np.errstate(all="ignore"):
            for _ in range(_ITERATIONS):
                if self._misses(point).max() <= _EXACT or (ahead := self._step(point)) is None:
                    break
                reach = np.maximum(reach, np.abs(ahead[:count]))
                moves, point = np.abs(ahead - point)[:count], ahead
                vanishing = np.abs(point[:count]) <= 1e-12 * np.maximum(reach, 1)
                if (vanishing | (moves <= 1e-10 * np.abs(point[:count]))).all():
                    point = self._without_dust(point, vanishing)
                    if self._misses(point).max() <= 1e3 * _EXACT:
                        break
            point = self._without_dust(point, np.abs(point[:count]) <= 1e-12 * np.maximum(reach, 1))
        if not self._misses(point).max() <= RESIDUAL_TOLERANCE:
            raise NoSteadyState(
                f"a search from the guess for it ends without satisfying {self._worst(point)}; "
                "a better guess may help"
            )
        return dict(zip(self.unknown, point[:count].tolist(), strict=True))

    def _step(self, point: np.ndarray) -> np.ndarray | None:
        left, right, _ = self._evaluate(point)
        jacobian, count = self._jacobian(point), len(self.unknown)
        if not (np.isfinite(jacobian).all() and np.isfinite(left - right).all()):
            return None
        rows, columns = self._scales(point, jacobian)
        scaled, misses = jacobian * np.outer(rows, columns), rows * (left - right)
        step = np.zeros(len(point))
        step[:count] = -columns * lstsq(scaled, misses, 1e-12, lapack_driver="gelsy")[0]
        for share in 0.5 ** np.arange(20):
            left, right, _ = self._evaluate(point + share * step)
            if np.linalg.norm(rows * (left - right)) < np.linalg.norm(misses):
                return point + share * step
        return None

    def _scales(self, point: np.ndarray, slopes: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Factors for the rows and columns that bring the largest slope in each to 1."""
        levels = np.abs(point[: len(self.unknown)])
        columns = np.where(levels > self._noise(point) + 1e-100, levels, 1)
        for _ in range(3):
            rows = _reciprocal(np.abs(slopes * columns).max(axis=1))
            columns = _reciprocal(np.abs(slopes * rows[:, None]).max(axis=0))
        return rows, columns

    def _without_dust(self, point: np.ndarray, vanishing: np.ndarray) -> np.ndarray:
        """x = 0.9 x holds only at exactly 0, which steps approach and need not reach."""
        trial = point.copy()
        for _ in range(np.count_nonzero(vanishing)):
            failing = ~(self._misses(trial) <= RESIDUAL_TOLERANCE)
            dust = vanishing & self._appears[failing].any(axis=0) & (trial[: len(vanishing)] != 0)
            if not dust.any():
                break
            trial[np.flatnonzero(dust)] = 0
        return trial if self._misses(trial).max() <= RESIDUAL_TOLERANCE else point

    def _noise(self, point: np.ndarray) -> np.ndarray:
        """How far each unknown can move unnoticed by the least demanding of its equations."""
        slopes = self._jacobian(point, absolute=True)
        sizes = self._evaluate(point)[2][:, None]
        reach = np.divide(sizes, slopes, out=np.zeros_like(slopes), where=slopes > 0)
        return RESIDUAL_TOLERANCE * reach.max(axis=0)

    def _worst(self, point: np.ndarray) -> str:
        row, (left, right, _) = self._misses(point).argmax(), self._evaluate(point)
        if np.isnan(left).all():
            return "the equations, which cannot be evaluated there"
        return f"the equation {self.labels[row]!r} ({left[row]:.10g} against {right[row]:.10g})"

    def _broken(self, values: Mapping[str, float]) -> str:
        for label, residual in zip(self.labels, self._residuals, strict=True):
            names = sorted({steady_name(s) for s in residual.free_symbols} & set(self._names))
            with suppress(*BREAKDOWNS):
                if math.isfinite(
                    compile_at_steady_state(names, [residual])(values[x] for x in names)[0]
                ):
                    continue
            at = ", ".join(f"{x} = {values[x]:.6g}" for x in names if x in self.unknown)
            return f"the equation {label!r} without a finite, real value{at and f' at {at}'}"
        return "the equations without a finite value"

    def _point(self, values: Mapping[str, float]) -> np.ndarray:
        try:
            return np.array([float(values[name]) for name in self._names])
        except TypeError as error:
            raise NoSteadyState(f"its formulas break down ({error})") from error

    def _evaluate(self, point: np.ndarray) -> np.ndarray:
        """Rows of left sides, right sides and magnitudes."""
        try:
            return np.fromiter(self._sides(point.tolist()), float).reshape(3, -1)
        except BREAKDOWNS:
            return np.full((3, len(self.labels)), np.nan)

    def _misses(self, point: np.ndarray) -> np.ndarray:
        left, right, sizes = self._evaluate(point)
        with np.errstate(invalid="ignore"):
            return np.abs(left - right) / np.where(sizes == 0, 1, sizes)

    def _jacobian(self, point: np.ndarray, *, absolute: bool = False) -> np.ndarray:
        """With `absolute`, the slopes at an unknown's several dates cannot cancel."""
        shape = len(self.labels), len(self.unknown)
        try:
            slopes = np.fromiter(self._slopes(point.tolist()), float)
        except BREAKDOWNS:
            return np.full(shape, np.nan)
        positions = [row * shape[1] + column for row, column, _ in self._dates]
        sums = np.bincount(positions, np.abs(slopes) if absolute else slopes, shape[0] * shape[1])
        return sums.reshape(shape).astype(float)

    @cached_property
    def _dates(self) -> list[tuple[int, int, sympy.Symbol]]:
        """Each equation and unknown, with each symbol that stands for it there."""
        columns = {name: k for k, name in enumerate(self.unknown)}
        return [
            (row, columns[steady_name(symbol)], symbol)
            for row, residual in enumerate(self._residuals)
            for symbol in sorted(residual.free_symbols, key=lambda s: (s.name, type(s).__name__))
            if not isinstance(symbol, Innovation) and steady_name(symbol) in columns
        ]

    @cached_property
    def _appears(self) -> np.ndarray:
        appears = np.zeros((len(self.labels), len(self.unknown)), bool)
        for row, column, _ in self._dates:
            appears[row, column] = True
        return appears

    @cached_property
    def _slopes(self) -> Compiled:
        gradients = [
            (self._residuals[row], [symbol for _, _, symbol in dates])
            for row, dates in groupby(self._dates, itemgetter(0))
        ]
        return compile_at_steady_state(self._names, [], gradients)


def _reciprocal(sizes: np.ndarray) -> np.ndarray:
    return 1 / np.where(sizes > 0, sizes, 1)
