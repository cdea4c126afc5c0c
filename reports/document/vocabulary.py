"""The words for variables, parameters and methods. A name not listed is printed as it is."""

from collections.abc import Iterable
from dataclasses import dataclass

from reports.document.numbers import capitalised, counted, listed, ranges
from svar import Specification

_VARIABLES = {
    "g": "government spending",
    "y": "output",
    "t": "tax revenue",
    "c": "consumption",
    "nxy": "the trade balance",
    "e": "the real exchange rate",
    "i": "investment",
    "markup": "the home markup",
    "markup_foreign": "the foreign markup",
    "wage": "the real wage",
}
_MOVES = {
    "nxy": {1: "improves", -1: "deteriorates"},
    "e": {1: "depreciates", -1: "appreciates"},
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


@dataclass(frozen=True)
class Vocabulary:
    """One study's words. `policy` is the variable whose shock is measured, and `shock` that shock.

    `own` are variables of the user's that only share a name with ours: their `i` may be a rate.
    """

    period: str = "quarter"
    policy: str = "g"
    shock: str = "a 1% rise in government spending"
    own: frozenset[str] = frozenset()

    @property
    def after_shock(self) -> str:
        return f"{self.period.capitalize()}s after the shock"

    @property
    def kind(self) -> str:
        """For use before "shock" or "rule"."""
        return {"g": "spending", "t": "tax"}.get(self.policy, self.policy)

    def periods(self, horizons: Iterable[int]) -> str:
        """ "quarter 0", "quarters 0–3 and 7"."""
        horizons = list(horizons)
        return f"{self.period}{'s' if len(horizons) > 1 else ''} {ranges(horizons)}"

    def name(self, variable: str) -> str:
        """For use in a sentence: "the trade balance"."""
        return variable if variable in self.own else _VARIABLES.get(variable, variable)

    def title(self, variable: str) -> str:
        """For a panel or a column: "Trade balance"."""
        name = self.name(variable)
        return variable if name == variable else capitalised(name.removeprefix("the "))

    def movement(self, variable: str, sign: int) -> str:
        """ "output rises", "the real exchange rate appreciates"."""
        special = None if variable in self.own else _MOVES.get(variable)
        verb = (special or {1: "rises", -1: "falls"}).get(sign, "does not move")
        return f"{self.name(variable)} {verb}"


def country_name(code: str) -> str:
    import pycountry

    country = pycountry.countries.get(alpha_3=code) if code.isupper() else None
    return getattr(country, "common_name", country.name) if country else code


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
