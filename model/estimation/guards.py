"""A fit keeps neither its economy nor its data, so those given beside it are checked."""

from model.estimation.fit import Fit
from model.language.economy import Economy
from svar import InputError, PanelVar


def require_fitted(economy: Economy, fit: Fit, var: PanelVar | None = None) -> None:
    if economy.name != fit.economy:
        raise InputError(
            f"The fit is of {fit.economy}, not of {economy.name}. Give the economy that was fitted."
        )
    if var is not None and not var.responses.values.equals(fit.target.values):
        raise InputError(
            "The fit matched other responses than this VAR's. Give the VAR that it matched, or "
            "fit the economy to this one first."
        )
