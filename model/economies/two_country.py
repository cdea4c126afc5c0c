"""Ravn, Schmitt-Grohé and Uribe (2012), sections 3 to 7: pricing to habits in two countries."""

import pandas as pd

from model.economies import open_economy as world
from model.economies.open_economy import COUNTRIES
from model.language.economy import Economy, Parameter, Shock
from model.language.spending_rule import rule_parameters, rule_steady_state, spending_rule
from model.language.terms import Equations, Symbols, Values, log

# (50): the paper's estimate of the spending rule, a row per lag.
PUBLISHED_RULE = pd.DataFrame(
    [
        [0.656, -0.234, 0.0878, 0.0198, 0.0138],
        [0.156, 0.263, -0.18, -0.144, -0.0632],
        [0.134, -0.0348, 0.0671, 0.189, 0.0421],
        [-0.0385, 0.0349, 0.0494, -0.0632, -0.0451],
    ],
    columns=["g", "y", "c", "nxy", "e"],
)


def habit_parameters(theta_c: float, theta_g: float) -> dict[str, Parameter]:
    return {
        "theta_c": Parameter(theta_c, "strength of habits in private consumption", 0, 0.99),
        "theta_g": Parameter(theta_g, "strength of habits in public consumption", 0, 0.99),
    }


def home_spending(v: Symbols, p: Symbols, e: Symbols) -> Equations:
    """(24). Trade is balanced in steady state, so nxy is its own gap."""
    gaps = {name: log(v[name] / v[name].ss) for name in ("g", "y", "c", "e")}
    return spending_rule(v, p, gaps | {"nxy": v.nxy}, e.g)


def equations(v: Symbols, p: Symbols, e: Symbols) -> Equations:
    system = world.home_aggregates(v, p, "cg") | home_spending(v, p, e)
    system["spending_foreign"] = (v.g_foreign, v.g_foreign.ss)
    for j in COUNTRIES:
        deflator = world.nominal_gdp(v, j, "cg") / v[f"y{j}"]
        system |= world.country(v, p, j, deflator=deflator, buyers="cg")
        system[f"production{j}"] = (v[f"y{j}"], v[f"h{j}"])
        system[f"marginal cost{j}"] = (v[f"mc{j}"], v[f"w{j}"])
    return system


def steady_state(p: Values) -> dict[str, float]:
    _, c_share, h = world.symmetric_shares(p, p.g_share)
    allocation = world.split(p, "c", c_share * h) | world.split(p, "g", p.g_share * h)
    for j in COUNTRIES:
        allocation |= {f"h{j}": h, f"y{j}": h, f"g{j}": p.g_share * h}
    return world.at_rest(p, allocation, buyers="cg") | rule_steady_state(p)


ECONOMY = Economy(
    name="two-country",
    description="Deep habits in two countries, with spending that follows the VAR "
    "(Ravn, Schmitt-Grohé and Uribe, 2012)",
    parameters=habit_parameters(0.52, 0.57)
    | world.common_parameters(omega=0.5, eta=5, rho=0.9876)
    | {"sd_g": Parameter(0.01, "s.d. of the spending innovation", 0, 1)}
    | rule_parameters(PUBLISHED_RULE),
    shocks={"g": Shock("sd_g", "home government spending")},
    equations=equations,
    steady_state=steady_state,
    observables=world.home_observables,
    units=world.UNITS,
    estimated=("theta_c", "theta_g", "rho"),
)
