"""Identification by timing: no other shock moves the first variable within the period."""

import numpy as np

from svar.estimation.kernel import ReducedForm
from svar.identification.scheme import Scheme


class Recursive(Scheme):
    """b = Σ[:, 0] / Σ[0, 0], with covariance (Σ / Σ[0, 0] - bb') / n."""

    shocked = 0

    def impact(self, fit: ReducedForm) -> np.ndarray:
        return fit.sigma[..., 0] / fit.sigma[..., :1, 0]

    def impact_covariance(self, fit: ReducedForm) -> np.ndarray:
        impact = self.impact(fit)
        spread = fit.sigma / fit.sigma[..., :1, :1] - impact[..., None] * impact[..., None, :]
        return spread / fit.observations[:, None, None]
