"""The words for variables, parameters and methods. A name not listed is printed as it is."""

from reports.document.numbers import capitalised, counted, listed
from svar import Specification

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
_SYMBOLS = {"theta_c": "θᶜ", "theta_g": "θᵍ", "rho": "ρ", "omega": "ω", "xi": "ξ", "eta": "η"}
# Each method in a phrase, and as the appendix explains it.
_RESIDUAL = "Each country’s series is regressed on {}, and the residual is kept.".format
_HP = "the Hodrick–Prescott filter, with a smoothing parameter of 1,600"
_PAST = "a constant and its own values 8 to 11 quarters earlier"
TRENDS = {
    "quadratic": ("a quadratic trend", _RESIDUAL("a constant, time and time squared")),
    "linear": ("a linear trend", _RESIDUAL("a constant and time")),
    "hp": ("the Hodrick–Prescott trend", f"Each country’s series is passed through {_HP}."),
    "hamilton": ("Hamilton’s regression trend", _RESIDUAL(_PAST)),
    "none": ("no trend", "No trend is removed."),
}
ESTIMATORS = {
    "pooled": ("pooled least squares with country effects", "All countries share the slopes."),
    "gls": (
        "feasible GLS with country effects",
        "All countries share the slopes, and their errors may be correlated within a quarter.",
    ),
    "mean-group": (
        "the mean-group estimator",
        "Each country has its own slopes, and the results are averaged over countries.",
    ),
}
_V = "the measured responses’ covariance V"
WEIGHTS = {
    "efficient": ("weighted by the inverse of their covariance", f"the inverse of {_V}"),
    "diagonal": ("weighted by the inverse of their variances", f"the inverse of {_V}’s diagonal"),
    "identity": ("weighted equally", "the identity matrix"),
}


def country_name(code: str) -> str:
    import pycountry

    country = pycountry.countries.get(alpha_3=code) if code.isupper() else None
    return getattr(country, "common_name", country.name) if country else code


def variable_name(variable: str) -> str:
    """For use in a sentence: "the trade balance"."""
    return _VARIABLES.get(variable, variable)


def variable_title(variable: str) -> str:
    """For a panel or a column: "Trade balance"."""
    if variable not in _VARIABLES:
        return variable
    return capitalised(_VARIABLES[variable].removeprefix("the "))


def parameter_symbol(parameter: str) -> str:
    return _SYMBOLS.get(parameter, parameter)


def economy_name(name: str) -> str:
    """For use after "the": "two-country economy"."""
    return name if name.endswith("economy") else f"{name} economy"


def amount(number: str, unit: str) -> str:
    """ "0.07%", "0.05 points of GDP"."""
    unit = f"in {unit}" if unit.startswith("its ") else unit
    return f"{number}%" if unit == "percent" else f"{number} {unit}".strip()


def estimator_name(specification: Specification, countries: int) -> str:
    return ESTIMATORS[specification.estimator][0] if countries > 1 else "least squares"


def trend_and_lags(specification: Specification) -> str:
    """ "four lags and a quadratic trend removed", and the quarters left out."""
    windows = listed(f"{first}–{last}" for first, last in specification.exclude)
    parts = [counted(specification.lags, "lag"), f"{TRENDS[specification.detrend][0]} removed"]
    return listed([*parts, f"{windows} left out"] if windows else parts)
