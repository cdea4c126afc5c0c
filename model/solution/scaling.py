"""Scales for equations and variables that undo the units in which an economy is stated.

Each equation is paired with the variable that it mainly determines, so that the product of the
pairs' coefficients is largest. A variable's scale is then the largest effect that a shock of one
standard deviation has on it along any one chain of equations. After scaling, the paired
coefficients are 1 and no other is larger, whatever the units were; a coefficient that is merely
small has no say. All of this is done on powers of two, so that scaling rounds nothing.
"""

from collections.abc import Sequence
from functools import lru_cache
from typing import TYPE_CHECKING

import numpy as np
from scipy.optimize import linear_sum_assignment

from model.solution.solver import Scales

if TYPE_CHECKING:
    from model.solution.derivatives import Derivatives

# The exponent that stands for a coefficient of zero.
_ABSENT = -1e6
# No units are this small, and scales that followed a coefficient below them would overflow.
_LEAST_COEFFICIENT, _LEAST_EXPONENT = 1e-90, -200
_DRIFT = 1e3


class UsualScales:
    """The scales at one set of parameters, and whether they will do at another.

    Finding scales takes a third as long as solving, and a fit stays within a few powers of ten.
    """

    def __init__(
        self, jacobian: np.ndarray, derivatives: "Derivatives", sizes: Sequence[float]
    ) -> None:
        self.derivatives, self.scales = derivatives, find_scales(jacobian, derivatives, sizes)
        of_shocks = 1 / self.scales.columns[-len(sizes) :]
        self._factors = np.concatenate([self.scales.entries.take(derivatives.entries), of_shocks])
        # Only the numbers that set the scales must not shrink, unless they vanish.
        self._floors = np.where(self._scaled(jacobian, sizes) > 0.5, 1 / _DRIFT, 0)

    def suit(self, jacobian: np.ndarray, sizes: Sequence[float]) -> bool:
        scaled = self._scaled(jacobian, sizes)
        return scaled.dot(scaled) < _DRIFT**2 and not np.count_nonzero(
            scaled[scaled < self._floors]
        )

    def _scaled(self, jacobian: np.ndarray, sizes: Sequence[float]) -> np.ndarray:
        return np.abs(
            np.concatenate([jacobian.take(self.derivatives.entries), sizes]) * self._factors
        )


def find_scales(jacobian: np.ndarray, derivatives: "Derivatives", sizes: Sequence[float]) -> Scales:
    """`sizes` are the shocks' standard deviations."""
    numbers = np.concatenate([jacobian.take(derivatives.entries), sizes])
    # Rounded to the nearest power, so that neighbouring points of a search share their scales.
    numbers *= 0.7071
    exponents = np.where(np.abs(numbers) < _LEAST_COEFFICIENT, _ABSENT, np.frexp(numbers)[1])
    return _scales(derivatives, exponents.tobytes())


@lru_cache(maxsize=256)
def _scales(derivatives: "Derivatives", packed: bytes) -> Scales:
    layout, exponents = derivatives.layout, np.frombuffer(packed)
    size, sizes = layout.size, exponents[-layout.shocks :]
    powers = np.full((size, layout.columns), _ABSENT)
    powers.put(derivatives.entries, exponents[: -layout.shocks])
    ties, on_shocks = powers[:, :size].copy(), powers[:, -layout.shocks :]
    np.maximum(ties[:, layout.states], powers[:, layout.lags], out=ties[:, layout.states])
    np.maximum(ties[:, layout.jumps], powers[:, layout.leads], out=ties[:, layout.jumps])
    equations = linear_sum_assignment(ties.T, maximize=True)[1]
    paired = ties[equations, np.arange(size)]
    if paired.min() == _ABSENT:
        # The equations are dependent whatever their numbers, as the solver will say.
        rows, variables = -np.maximum(ties.max(axis=1), -500), np.zeros(size)
    else:
        direct = (on_shocks + sizes).max(axis=1)[equations] - paired
        variables = _spread(ties[equations] - paired[:, None], direct)
        rows = np.empty(size)
        rows[equations] = -paired - variables
    shocks = np.where(sizes == _ABSENT, 0, sizes)
    columns = np.concatenate([variables, variables[layout.states], variables[layout.jumps], shocks])
    return Scales(np.exp2(rows), np.exp2(columns))


def _spread(effects: np.ndarray, direct: np.ndarray) -> np.ndarray:
    """Exponents x with x[j] >= effects[j, k] + x[k], and as near to `direct` as that allows."""
    found = _longest_paths(effects, direct)
    while (open_ := found < _ABSENT / 2).any():
        # What no shock moves is scaled by what it moves itself, or else by what moves it.
        upstream = -_longest_paths(effects.T, np.where(open_, _ABSENT, -found))
        reached = open_ & (upstream < -_ABSENT / 2)
        if reached.any():
            found[reached] = upstream[reached]
        else:
            found[open_.argmax()] = 0
        found = _longest_paths(effects, found)
    return _longest_paths(effects, np.maximum(found, _LEAST_EXPONENT))


def _longest_paths(effects: np.ndarray, start: np.ndarray) -> np.ndarray:
    for _ in range(len(start)):
        start, before = (effects + start).max(axis=1), start
        if start.tobytes() == before.tobytes():
            break
    return start
