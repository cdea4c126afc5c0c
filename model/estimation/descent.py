"""Levenberg–Marquardt steps within bounds, and along the edge of the solvable region.

Each step keeps the margins to that edge positive, as far as they are linear. No library's method
keeps to such a constraint without evaluating beyond it.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from model.errors import Unsolvable
from model.estimation.steps import LocalModel

Function = Callable[[np.ndarray], np.ndarray]
# Whether a search may end at this point and distance, though it is no minimum.
Stop = Callable[[np.ndarray, float], bool]

# Steps and distances are in units of each parameter's own size.
STEP = 1e-7
# This close to a bound, or to a point with no solution, counts as being on it.
NEAR_BOUND = 1e-5
NEAR_EDGE = 1e-4
# A minimum is where a further Gauss–Newton step promises less than this share of the distance.
PROMISE = 1e-5
NEGLIGIBLE = 1e-14
_MOST_TRIALS = 300
_FIRST_DAMPING = 0.01
_DIFFERENCE_STEPS = np.array([1, -1, 1e-2, -1e-2, 1e-4, -1e-4])


@dataclass(frozen=True, eq=False)
class Minimum:
    """Where a search ended, or was `stopped`.

    `flags` holds "", "lower bound", "upper bound" or "edge".
    """

    point: np.ndarray
    distance: float
    converged: bool
    flags: tuple[str, ...]
    stopped: bool = False


@dataclass(frozen=True, eq=False)
class Box:
    """Residuals that may raise `Unsolvable`, and the bounds within which they may be asked for.

    `margins` are positive where there is a solution, and one of them falls to 0 at an edge.
    Without them, the margin to each edge that a step meets is measured.
    """

    function: Function
    lower: np.ndarray
    upper: np.ndarray
    jacobian: Function | None = None
    margins: Function | None = None

    def differences(
        self, function: Function, point: np.ndarray, here: np.ndarray, size: float
    ) -> np.ndarray:
        """Forward differences, or backward ones where a bound or an edge is in the way.

        Between a bound and an edge, only a shorter step may have room.
        """
        jacobian = np.zeros((len(here), len(point)))
        for k, scale in enumerate(np.maximum(1, np.abs(point))):
            for step in size * scale * _DIFFERENCE_STEPS:
                inside = self.lower[k] <= point[k] + step <= self.upper[k]
                values = attempt(function, changed(point, k, point[k] + step)) if inside else None
                if values is not None:
                    jacobian[:, k] = (values - here) / step
                    break
        return jacobian

    def bound_flags(self, point: np.ndarray) -> tuple[str, ...]:
        return tuple(
            "lower bound" if below < NEAR_BOUND else "upper bound" if above < NEAR_BOUND else ""
            for below, above in zip(point - self.lower, self.upper - point, strict=True)
        )


def attempt(function: Function, point: np.ndarray) -> np.ndarray | None:
    """The function's value, or None where the economy has no solution. Other errors pass."""
    try:
        return function(point)
    except Unsolvable:
        return None


def changed(point: np.ndarray, k: int, value: float) -> np.ndarray:
    moved = point.astype(float)
    moved[k] = value
    return moved


def descend(
    box: Box,
    start: np.ndarray,
    tolerance: float,
    *,
    stop: Stop | None = None,
    hopeless: float = np.inf,
) -> Minimum:
    """From a solvable `start`, until a step promises less than `tolerance` of the distance.

    The margins are read only once an edge has been met. If they fail, the search is made again
    without them, unless a real edge holds it at a `hopeless` distance.
    """
    here, blocked = _linearise(box, start, box.function(start)), None
    damping, bend, shortest = _FIRST_DAMPING * here.distance, 0.0, 0.0
    for _ in range(_MOST_TRIALS if box.margins else 3 * _MOST_TRIALS):
        if not here.promise > tolerance * here.distance + NEGLIGIBLE:
            break
        if not box.margins and here.holding.any() and _is_minimum(here, tolerance):
            break
        move, pressing = here.best_move(damping, bend)
        length, expected = here.length(move), here.gain(move)
        # From each point one step is tried, however short.
        if length < shortest**2:
            break
        shortest = STEP / 10
        if not expected > 0:
            damping *= 4
            continue
        point = np.clip(here.point + move, box.lower, box.upper)
        if (values := attempt(box.function, point)) is None:
            blocked = blocked or here
            if not box.margins and (met := _with_edge_towards(box, here, point)):
                if (met.normals[:-1] @ met.normals[-1] > 0.99).any():
                    bend = max(4 * bend, 1e-3)  # The same edge again: it curves.
                here = met
            elif box.margins and not here.margins.size:
                here = _with_margins(box, here)
            elif pressing.any():
                damping, bend = max(2 * damping, expected / length / 4), max(4 * bend, 0.1)
            else:
                damping = max(2 * damping, expected / length)
            continue
        gained = here.distance - (distance := float(values @ values))
        if not gained > 0:
            damping = max(4 * damping, expected / length)
            continue
        if stop and stop(point, distance):
            return Minimum(point, distance, False, box.bound_flags(point), stopped=True)
        # The damping that would have foretold this gain, but falling by no more than tenfold.
        damping, shortest = max((expected - gained) / length, damping / 10), 0.0
        before, here = here, _linearise(box, point, values)
        if not box.margins:
            bend /= 1.5
        elif before.holding.any() or pressing.any():
            here = _with_margins(box, here)
            if pressing.any():
                bend = max(2 * before.bend(here.margins, move, pressing), bend / 4)
        if gained <= tolerance * distance and _is_minimum(here, tolerance):
            break

    on_edge, beyond = here.edge(NEAR_EDGE)
    flags = zip(box.bound_flags(here.point), on_edge.tolist(), strict=True)
    named = tuple(flag or ("edge" if edge else "") for flag, edge in flags)
    end = Minimum(here.point, here.distance, _is_minimum(here, tolerance), named)
    # Rounding error in a repeated root can pass for an edge, and no root shows a steady state's.
    misled = on_edge.any() and attempt(box.function, beyond.clip(box.lower, box.upper)) is not None
    settled = end.converged or (on_edge.any() and here.distance - here.promise > hopeless)
    if box.margins and blocked and (misled or not settled):
        again = descend(replace(box, margins=None), blocked.point, tolerance, stop=stop)
        if misled or again.distance <= end.distance * (1 + PROMISE):
            return again
    return end


def _is_minimum(here: LocalModel, tolerance: float) -> bool:
    return here.promise <= max(PROMISE, 10 * tolerance) * here.distance + NEGLIGIBLE


def _linearise(box: Box, point: np.ndarray, values: np.ndarray) -> LocalModel:
    jacobian = attempt(box.jacobian, point) if box.jacobian else None
    if jacobian is None:
        jacobian = box.differences(box.function, point, values, STEP)
    # No further than 1, or rounding error in a slope that should be zero could promise anything.
    room = np.minimum(np.concatenate([point - box.lower, box.upper - point]), 1)
    return LocalModel(point, float(values @ values), values @ jacobian, jacobian.T @ jacobian, room)


def _with_margins(box: Box, here: LocalModel) -> LocalModel:
    assert box.margins
    margins = box.margins(here.point)
    normals = box.differences(box.margins, here.point, margins, 10 * STEP)
    return replace(here, margins=margins, normals=normals)


def _with_edge_towards(box: Box, here: LocalModel, beyond: np.ndarray) -> LocalModel | None:
    """With one more margin: to the plane that touches the edge on the way to `beyond`.

    If a share t of a move m reaches the plane a'm = 1, then 1 / t = a'm, whose slope is a. None
    where the slopes do not add up so: at a corner, or where the edge is ragged.
    """

    def overshoot(move: np.ndarray) -> np.ndarray:
        inside, outside = 0.0, 2.0
        while outside - inside > 1e-7 * outside > 1e-20:
            share = (inside + outside) / 2
            point = np.clip(here.point + share * move, box.lower, box.upper)
            solvable = attempt(box.function, point) is not None
            inside, outside = (share, outside) if solvable else (inside, share)
        return np.array([1 / outside])

    move = beyond - here.point
    whole = overshoot(move)
    size = 1e-4 * float(np.abs(move).max())
    moves = Box(overshoot, box.lower - here.point, box.upper - here.point)
    slopes = moves.differences(overshoot, move, whole, size)[0]
    if not abs(slopes @ move / whole[0] - 1) < 0.05:
        return None
    norm, known = np.linalg.norm(slopes), here.normals.reshape(-1, len(move))
    normals = np.vstack([known, -slopes / norm])
    return replace(here, margins=np.append(here.margins, 1 / norm), normals=normals)
