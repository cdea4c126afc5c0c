"""Identification by timing, in the order of the columns."""

import numpy as np

from svar.identification.choice import Identification
from svar.identification.combination import Combination


class Recursive(Combination):
    """The shocked variable's residual, net of the earlier columns': a column of Cholesky's factor.

    For the first variable, b = Σ[:, 0] / Σ[0, 0], with covariance (Σ / Σ[0, 0] - bb') / n.
    """

    def __init__(self, identification: Identification, variables: tuple[str, ...]) -> None:
        super().__init__(identification, variables)
        self.combination = np.eye(len(variables))[self.shocked]
        self.earlier = tuple(range(self.shocked))
