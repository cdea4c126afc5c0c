"""The seam that the estimate, the delta method and every draw pass through."""

from abc import ABC, abstractmethod

import numpy as np

from svar.errors import InputError
from svar.estimation.kernel import ReducedForm
from svar.identification.choice import Identification


class Scheme(ABC):
    """One method, for one list of variables. Arrays lead with the fit's (draws, groups).

    `shocked` is the position in the VAR of the variable whose shock is measured, and `normalised`
    that of the one which rises by one unit on impact.
    """

    def __init__(self, identification: Identification, variables: tuple[str, ...]) -> None:
        shock = variables[0] if identification.shock is None else identification.shock
        if shock not in variables:
            raise InputError(
                f"The shock {shock} is not a variable of the VAR: "
                f"choose one of {', '.join(variables)}."
            )
        self.shocked = self.normalised = variables.index(shock)

    @property
    def is_rule(self) -> bool:
        """Whether the shock is the shocked variable's own residual."""
        return False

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

    def ratio_covariance(
        self, sigma: np.ndarray, cross: np.ndarray, squares: np.ndarray
    ) -> np.ndarray:
        """That of b = c / c_k, where c = Σ z u is `cross` and Σ z² is `squares`.

        b is the slope of u on u_k with the instrument z, so its errors are u - b u_k.
        """
        own = cross[..., self.normalised]
        errors = np.eye(cross.shape[-1]) - np.multiply.outer(
            cross / own[..., None], np.arange(cross.shape[-1]) == self.normalised
        )
        return errors @ sigma @ errors.mT * (squares / own**2)[..., None, None]
