"""The words for variables, parameters and methods. A name not listed is printed as it is."""

from reports._numbers import capitalised, counted, listed
from svar import Specification

PAPER = "Ravn, Schmitt-Grohé and Uribe (2012)"

_VARIABLES = {
    "g": "government spending",
    "y": "output",
    "c": "consumption",
    "nxy": "the trade balance",
    "e": "the real exchange rate",
    "i": "investment",
    "markup": "the home markup",
    "markup_foreign": "the foreign markup",
    "wage": "the real wage",
}
_PARAMETERS = {
    "theta_c": ("θᶜ", "Habit in private consumption"),
    "theta_g": ("θᵍ", "Habit in public consumption"),
    "rho": ("ρ", "Persistence of the habit stock"),
    "omega": ("ω", "Weight of home goods"),
    "xi": ("ξ", "Substitution between home and foreign goods"),
    "eta": ("η", "Substitution between varieties"),
}
_TRENDS = {
    "quadratic": "a quadratic trend removed",
    "linear": "a linear trend removed",
    "hp": "the Hodrick–Prescott trend removed",
    "hamilton": "Hamilton’s regression trend removed",
    "none": "no trend removed",
}
_ESTIMATORS = {
    "pooled": "pooled least squares with country effects",
    "gls": "feasible GLS with country effects",
    "mean-group": "the mean-group estimator",
}


def variable_name(variable: str) -> str:
    """For use in a sentence: "the trade balance"."""
    return _VARIABLES.get(variable, variable)


def variable_title(variable: str) -> str:
    """For a panel or a column: "Trade balance"."""
    if variable not in _VARIABLES:
        return variable
    return capitalised(_VARIABLES[variable].removeprefix("the "))


def parameter_symbol(parameter: str) -> str:
    return _PARAMETERS.get(parameter, (parameter, ""))[0]


def parameter_meaning(parameter: str) -> str:
    """In the 2012 paper's economies; others may give the same name another meaning."""
    return _PARAMETERS.get(parameter, (parameter, ""))[1]


def estimator_name(specification: Specification, countries: int) -> str:
    return _ESTIMATORS[specification.estimator] if countries > 1 else "least squares"


def trend_and_lags(specification: Specification) -> str:
    """ "four lags and a quadratic trend removed", and the quarters left out."""
    windows = listed(f"{first}–{last}" for first, last in specification.exclude)
    parts = [counted(specification.lags, "lag"), _TRENDS[specification.detrend]]
    return listed([*parts, f"{windows} left out"] if windows else parts)
