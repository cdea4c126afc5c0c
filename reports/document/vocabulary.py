"""The words for variables, parameters and methods. A name not listed is printed as it is."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field, replace

from data import Noun
from reports.document.numbers import capitalised, counted, listed, ranges
from svar import PanelVar, Specification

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
_STATES = {"e": {1: "weaker", -1: "stronger"}}
_SURELY_OURS = ("g", "y", "t", "c", "nxy")
_SYMBOLS = {"theta_c": "θᶜ", "theta_g": "θᵍ", "rho": "ρ", "omega": "ω", "xi": "ξ", "eta": "η"}
# Each method in a phrase, and what it does to a series.
_RESIDUAL = "regressed on {}, and the residual is kept.".format
_HP = "the filter of Hodrick and Prescott (1997), with λ = 1,600, or 6.25 for annual data"
_PAST = "a constant and its own values of a year, beginning two years earlier (Hamilton, 2018)"
TRENDS = {
    "quadratic": ("a quadratic trend", _RESIDUAL("a constant, time and time squared")),
    "linear": ("a linear trend", _RESIDUAL("a constant and time")),
    "hp": ("the Hodrick–Prescott trend", f"passed through {_HP}."),
    "hamilton": ("Hamilton’s regression trend", _RESIDUAL(_PAST)),
    "none": ("no trend", "used without detrending."),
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
    `instruments` are the VAR's first columns, where those are instruments. Under period effects
    responses are `relative`. `noun` is the word for a country, which may be a region.
    """

    period: str = "quarter"
    policy: str = "g"
    shock: str = "a 1% rise in government spending"
    own: frozenset[str] = frozenset()
    instruments: tuple[str, ...] = ()
    relative: bool = False
    summed: bool = True  # A user's own projection need not sum over its horizon.
    noun: Noun = field(default_factory=Noun)

    @classmethod
    def of(cls, var: PanelVar, formulas: Iterable[str], noun: Noun) -> "Vocabulary":
        defined = {*formulas, *var.sigma.columns.difference(_VARIABLES)}
        own = frozenset(defined.difference(_SURELY_OURS))
        name, unit = cls(own=own).name(var.shocked), var.responses.units[var.shocked]
        instruments = tuple(name for name in var.sigma if name not in var.panel)
        if instruments:
            shock = f"one unit of {cls(policy=var.shocked).kind} news"
        elif unit == "percent":
            shock = f"a 1% rise in {name}"
        elif unit.startswith("percent of "):
            shock = f"a rise in {name} of 1% {unit.removeprefix('percent ')}"
        else:
            shock = f"a rise of one unit in {name}"
        period = "year" if var.periods_per_year == 1 else "quarter"
        relative = var.specification.period_effects
        return cls(period, var.shocked, shock, own, instruments, relative, noun=noun)

    @property
    def country(self) -> str:
        return self.noun.one

    @property
    def countries(self) -> str:
        return self.noun.many

    @property
    def years(self) -> dict[int, str]:
        """The horizons at which multipliers are quoted. A sum over one year ends in quarter 3."""
        if not self.summed:
            return {h: f"{self.period} {h}" for h in replace(self, summed=True).years}
        if self.period == "year":
            return {0: "first year", 1: "two years", 3: "four years"}
        return {0: "impact", 3: "one year", 7: "two years", 15: "four years"}

    def over(self, horizon: int) -> str:
        """ "on impact", "over two years"."""
        if not self.summed:
            return f"in {self.period} {horizon}"
        if horizon not in self.years:
            return f"up to {self.period} {horizon}"
        lead = "over" if horizon else "in the" if self.period == "year" else "on"
        return f"{lead} {self.years[horizon]}"

    @property
    def multiplier(self) -> str:
        what = "by which taxes are cut" if self.policy == "t" else "of extra government spending"
        relative = f", relative to the other {self.countries}" if self.relative else ""
        return f"the extra output for each unit {what}{relative}"

    def state(self, variable: str, sign: int) -> str:
        """ "higher", "weaker"."""
        special = None if variable in self.own else _STATES.get(variable)
        return (special or {1: "higher", -1: "lower"})[sign]

    @property
    def after_shock(self) -> str:
        return f"{self.period.capitalize()}s after the shock"

    @property
    def kind(self) -> str:
        """For use before "shock" or "rule"."""
        return {"g": "spending", "t": "tax"}.get(self.policy, self.policy)

    def span(self, periods: int) -> str:
        """ "three quarters", "two years"."""
        if self.period == "quarter" and periods % 4 == 0:
            return counted(periods // 4, "year")
        return counted(periods, self.period)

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

    def verb(self, variable: str, sign: int) -> str:
        special = None if variable in self.own else _MOVES.get(variable)
        return (special or {1: "rises", -1: "falls"}).get(sign, "does not move")

    def movement(self, variable: str, sign: int) -> str:
        """ "output rises", "the real exchange rate appreciates"."""
        return f"{self.name(variable)} {self.verb(variable, sign)}"


def country_name(code: str, noun: Noun) -> str:
    """A region keeps its label: AND may be Andalusia."""
    import pycountry

    is_code = noun.is_country and code.isupper()
    country = pycountry.countries.get(alpha_3=code) if is_code else None
    return getattr(country, "common_name", country.name) if country else code


def parameter_symbol(parameter: str) -> str:
    return _SYMBOLS.get(parameter, parameter)


def with_symbols(message: str) -> str:
    """A message from the library, with our parameters' symbols for their names in code."""
    return re.sub(r"\b(theta_[cg]|rho)\b", lambda name: _SYMBOLS[name[0]], message)


def economy_name(name: str) -> str:
    """For use after "the": "two-country economy"."""
    return name if name.endswith("economy") else f"{name} economy"


def amount(number: str, unit: str) -> str:
    """ "0.07%", "0.05 points of GDP"."""
    if unit.startswith("percent"):
        return f"{number}%{unit.removeprefix('percent')}"
    return f"{number} in {unit}" if unit.startswith("its ") else f"{number} {unit}".strip()


def corrected(bias_share: float) -> str:
    """What an estimate is, from which this share of the bias could be removed."""
    if bias_share >= 0.99:
        return "corrected for bias"
    if bias_share < 0.005:
        return "not corrected for bias, since no correction leaves the VAR stable"
    return f"corrected for only {bias_share:.0%} of its bias"


def trend_and_lags(specification: Specification, noun: Noun) -> str:
    """ "four lags and a quadratic trend removed", and the quarters left out."""
    windows = listed(
        " in ".join([f"{first}–{last}", *(country_name(code, noun) for code in whose)])
        for *whose, first, last in specification.exclude
    )
    parts = [counted(specification.lags, "lag")]
    if specification.deterministic != "constant":
        parts.append(f"a {specification.deterministic} trend in the regression")
    if specification.detrend != "none" or len(parts) == 1:
        parts.append(f"{TRENDS[specification.detrend][0]} removed")
    if specification.period_effects:
        parts.insert(0, "period effects")
    if specification.exogenous:
        parts.append(counted(len(specification.exogenous), "exogenous regressor"))
    return listed([*parts, f"{windows} left out"] if windows else parts)
