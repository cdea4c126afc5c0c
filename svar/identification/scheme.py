"""The seam that the estimate, the delta method and every draw pass through."""

from abc import ABC, abstractmethod

import numpy as np

from svar.estimation.kernel import ReducedForm


class Scheme(ABC):
    """One method, for one list of variables. Arrays lead with the fit's (draws, groups).

    `shocked` is the position of the variable that the shock raises by one unit on impact.
    """

    shocked: int

    @abstractmethod
    def impact(self, fit: ReducedForm) -> np.ndarray:
        """b (..., K): what the shock does within the period."""

    @abstractmethod
    def impact_covariance(self, fit: ReducedForm) -> np.ndarray:
        """The sampling covariance (..., K, K) of b."""

    def weights(self, fit: ReducedForm) -> np.ndarray:
        """w (..., K) such that the shock is w'u: Σ⁻¹b / b'Σ⁻¹b."""
        impact = self.impact(fit)
        unscaled = np.linalg.solve(fit.sigma, impact[..., None])[..., 0]
        return unscaled / np.vecdot(impact, unscaled)[..., None]
