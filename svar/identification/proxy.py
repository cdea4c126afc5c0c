"""An instrument outside the VAR (Mertens and Ravn, 2013; Stock and Watson, 2018)."""

import numpy as np

from svar.estimation.kernel import ReducedForm
from svar.identification.scheme import Scheme


class Proxy(Scheme):
    """b = cov(u, z) / cov(u_k, z), over the rows that have the instrument z."""

    def impact(self, fit: ReducedForm) -> np.ndarray:
        assert fit.proxy is not None
        return fit.proxy.cross / fit.proxy.cross[..., [self.shocked]]

    def impact_covariance(self, fit: ReducedForm) -> np.ndarray:
        assert fit.proxy is not None
        return self.ratio_covariance(fit.sigma, fit.proxy.cross, fit.proxy.squares)
