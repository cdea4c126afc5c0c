"""Spending and tax shocks as in Blanchard and Perotti (2002), with spending decided first."""

import numpy as np

from svar.errors import InputError
from svar.identification.choice import Identification
from svar.identification.combination import Combination
from svar.identification.methods import OUTPUT, SPENDING, TAXES


class BlanchardPerotti(Combination):
    """The spending shock is u_g. The tax shock is u_t - elasticity × u_y, net of u_g."""

    def __init__(self, identification: Identification, variables: tuple[str, ...]) -> None:
        super().__init__(identification, variables)
        self.combination = np.eye(len(variables))[self.shocked]
        shock = variables[self.shocked]
        if shock == SPENDING:
            return
        if shock != TAXES:
            raise InputError(
                f"Blanchard–Perotti measures a shock to spending or taxes, not to {shock}: "
                f"set the shock to {SPENDING} or {TAXES}."
            )
        if missing := [name for name in (SPENDING, OUTPUT) if name not in variables]:
            raise InputError(
                f"Blanchard–Perotti's tax shock needs spending and output in the VAR, named "
                f"{SPENDING} and {OUTPUT}: add {' and '.join(missing)}."
            )
        if identification.tax_elasticity is None:
            raise InputError(
                "Blanchard–Perotti's tax shock needs tax_elasticity, the response of taxes to "
                "output within the period. For logs of US data the authors use 2.08."
            )
        self.combination[variables.index(OUTPUT)] = -identification.tax_elasticity
        self.earlier = (variables.index(SPENDING),)
