"""A VAR run forwards through a batch of panels."""

import numpy as np


class Recursion:
    """y_t = inputs_t + [y_{t-p}, ..., y_{t-1}] @ slopes in the `usable` rows (units, periods).

    In the other rows y_t is the input itself. `slopes` is (groups, pK, K).
    """

    def __init__(self, slopes: np.ndarray, usable: np.ndarray) -> None:
        self.slopes, self.usable = slopes, usable

    def run(self, inputs: np.ndarray) -> np.ndarray:
        lagged, variables = self.slopes.shape[1:]
        series = inputs.reshape(*inputs.shape[:2], -1).transpose(1, 2, 0).copy()
        for period in np.flatnonzero(self.usable.any(axis=0)):
            now = period * variables
            active = self.slopes.mT * self.usable[:, period, None, None]
            series[:, now : now + variables] += active @ series[:, now - lagged : now]
        return series.transpose(2, 0, 1).copy().reshape(inputs.shape)
