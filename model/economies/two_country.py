"""Ravn, Schmitt-Grohé and Uribe (2012), sections 3 to 7: pricing to habits in two countries."""

from model.economies import open_economy as world
from model.economies.countries import both_countries, symmetric
from model.economies.replay import replayed
from model.language.economy import Economy, Parameter, Shock
from model.language.spending_rule import rule_parameters, rule_steady_state, spending_rule
from model.language.terms import Equations, Symbols, Values, log
from model.papers.spending_study import PUBLISHED

ESTIMATES = PUBLISHED.values("two-country")


def habit_parameters(values: dict[str, float]) -> dict[str, Parameter]:
    return {
        name: Parameter(values[name], f"strength of habits in {whose} consumption", 0, 0.99)
        for name, whose in (("theta_c", "private"), ("theta_g", "public"))
    }


def home_spending(v: Symbols, p: Symbols, e: Symbols) -> Equations:
    """(24). Trade is balanced in steady state, so nxy is its own gap."""
    gaps = {name: log(v[name] / v[name].ss) for name in ("g", "y", "c", "e")}
    return spending_rule(v, p, gaps | {"nxy": v.nxy}, e.g)


def country(v: Symbols, p: Symbols, e: Symbols) -> Equations:
    return world.country(v, p, buyers="cg") | {
        "government spending (23)": (v.g * world.nominal_gdp(v, "cg") / v.y, world.spent(v, "g")),
        "production (27)": (v.y, v.h),
        "marginal cost": (v.mc, v.w),
    }


def equations(v: Symbols, p: Symbols, e: Symbols) -> Equations:
    return {
        **both_countries(country, v, p, e),
        **world.national_accounts(v, p, "cg"),
        **home_spending(v, p, e),
        "constant spending abroad": (v.g_foreign, v.g_foreign.ss),
    }


@replayed
def steady_state(p: Values) -> dict[str, float]:
    _, c_share, h = world.symmetric_shares(p, p.g_share)
    g = p.g_share * h
    home = {"h": h, "y": h, "g": g, **world.split(p, "c", c_share * h), **world.split(p, "g", g)}
    return world.complete_steady_state(p, symmetric(home), buyers="cg") | rule_steady_state(p)


ECONOMY = Economy(
    name="two-country",
    description="Deep habits in two countries, with a VAR's equation as the rule for spending "
    "(Ravn, Schmitt-Grohé and Uribe, 2012)",
    parameters=habit_parameters(ESTIMATES)
    | world.common_parameters(omega=0.5, eta=5, rho=ESTIMATES["rho"])
    | {"sd_g": Parameter(0.01, "s.d. of the spending innovation", 0, 1)}
    | rule_parameters(PUBLISHED.rule),
    shocks={"g": Shock("sd_g", "home government spending")},
    equations=equations,
    steady_state=steady_state,
    observables=world.home_observables,
    units=world.UNITS,
    estimated=("theta_c", "theta_g", "rho"),
)
