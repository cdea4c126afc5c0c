"""An instrument ordered first in the VAR (Plagborg-Møller and Wolf, 2021)."""

import numpy as np

from svar.identification.choice import Identification
from svar.identification.combination import Combination


class Internal(Combination):
    """The instrument's own residual. Responses are to one unit of it, since news need not move
    the shocked variable at once."""

    def __init__(self, identification: Identification, variables: tuple[str, ...]) -> None:
        super().__init__(identification, variables)
        self.shocked, self.normalised = self.shocked + 1, 0
        self.combination = np.eye(1 + len(variables))[0]
