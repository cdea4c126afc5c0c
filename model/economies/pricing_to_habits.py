"""Ravn, Schmitt-Grohé and Uribe (2006): the appendix on pricing to habits.

Each buyer has a habit of its own for each good in each country, and spending is deflated by
consumer prices. Equation numbers are the appendix's.
"""

import math

import numpy as np

from model.economies import open_economy as world
from model.economies.open_economy import COUNTRIES, FOREIGN, GOODS, HOME, MAKER, OWN_GOOD
from model.errors import NoSteadyState
from model.language.economy import Economy, Parameter, Shock
from model.language.terms import Equations, Expression, Symbols, Values, log

MARKETS = [f"{k}{j}" for j in COUNTRIES for k in GOODS]
HABITS = [f"theta_{buyer}_{market}" for buyer in "cg" for market in MARKETS]


def equations(v: Symbols, p: Symbols, e: Symbols) -> Equations:
    system = world.home_aggregates(v, p, "cg") | world.productivity(v, p, e)
    for j in COUNTRIES:
        system |= world.country(v, p, j, deflator=world.consumer_prices(v, p, j), buyers="cg")
        system |= world.autoregressive_spending(v, p, e, j)
        system[f"production{j}"] = (v[f"y{j}"], v[f"z{j}"] * v[f"h{j}"])
        system[f"marginal cost{j}"] = (v[f"mc{j}"], v[f"w{j}"] / v[f"z{j}"])
    return system


def hours_given_spending(p: Values, g: float) -> float:
    """(157): the root of the quadratic at which consumption and the markup are positive."""
    private, public = (world.habit(p, buyer, "a", HOME) for buyer in "cg")
    a1 = p.eta * private.elasticity_factor(p.beta)
    a2 = g * (p.eta * public.elasticity_factor(p.beta) - a1)
    b1 = (1 - p.phi) / p.phi * (1 - private.theta)
    roots = np.roots([b1 * a1 + a1 - 1, b1 * (a2 - a1 * g) - a1 + a2 + 1, -(g * b1 + 1) * a2])
    feasible = [float(h.real) for h in roots if h.imag == 0 and g < h.real < 1]
    if not feasible:
        raise NoSteadyState("no level of hours pays for that much government spending")
    return max(feasible)


def symmetric_allocation(p: Values) -> dict[str, float]:
    """The closed forms, which hold when each buyer has the same habit in every market."""
    h = hours_given_spending(p, p.g_level) if p.g_level else world.symmetric_shares(p, p.g_share)[2]
    g = p.g_level or p.g_share * h
    return world.split(p, "c", h - g) | world.split(p, "g", g)


def state_from(p: Values, purchases: dict[str, float]) -> dict[str, float]:
    """Everything else follows from the eight purchases."""
    allocation = dict(purchases)
    for j, k in OWN_GOOD.items():
        h = sum(purchases[f"{buyer}_{k}{at}"] for buyer in "cg" for at in COUNTRIES)
        allocation |= {f"h{j}": h, f"y{j}": h, f"z{j}": 1.0}
    state = world.at_rest(p, allocation, buyers="cg")
    v = Values(state)
    spending = {f"g{j}": world.spent(v, "g", j) / world.consumer_prices(v, v, j) for j in COUNTRIES}
    return state | spending


def imbalances(p: Values, purchases: dict[str, float]) -> list[float]:
    """Pricing in four markets, (123), (124), (132), (133), and each government's two conditions."""
    v, gaps = Values(state_from(p, purchases)), []
    for j in COUNTRIES:
        ratios = []
        for k in GOODS:
            c, g = (world.habit(p, buyer, k, j) for buyer in "cg")
            elastic = sum(x.elasticity_factor(p.beta) * v[x.name] for x in (c, g))
            margin = 1 - v[f"mc{MAKER[k]}"] / v[f"p_{k}{j}"]
            gaps.append(margin - (v[c.name] + v[g.name]) / (p.eta * elastic))
            ratios.append((1 - g.theta) * v[g.name] / ((1 - c.theta) * v[c.name]))
        share = world.spent(v, "g", j) / world.nominal_gdp(v, j, "cg")
        gaps.append(math.log(ratios[0] / ratios[1]))
        gaps.append(math.log(v[f"g{j}"] / p.g_level if p.g_level else share / p.g_share))
    return gaps


def steady_state(p: Values) -> dict[str, float]:
    """Walk from each buyer's mean habit, where the closed form holds, to the habits asked for."""
    mean = {b: sum(p[f"theta_{b}_{market}"] for market in MARKETS) / 4 for b in "cg"}
    even = {name: mean[name.split("_")[1]] for name in HABITS}
    purchases = symmetric_allocation(Values(vars(p) | even))
    if any(abs(p[name] - even[name]) > 1e-14 for name in HABITS):
        for step in (0.25, 0.5, 0.75, 1):
            moved = {name: even[name] + step * (p[name] - even[name]) for name in HABITS}
            purchases = rebalance(Values(vars(p) | moved), purchases)
    return state_from(p, purchases)


def rebalance(p: Values, guess: dict[str, float]) -> dict[str, float]:
    from scipy.optimize import root

    def purchases(logs: np.ndarray) -> dict[str, float]:
        levels = dict(zip(guess, np.exp(logs).tolist(), strict=True))
        hours = (sum(x for name, x in levels.items() if name[2] == k) for k in GOODS)
        if max(hours) >= 1:
            raise NoSteadyState("the search for one left no time for leisure")
        return levels

    start = np.log(list(guess.values()))
    found = root(
        lambda logs: imbalances(p, purchases(logs)), start, options={"xtol": 1e-14, "factor": 0.1}
    )
    if not np.abs(found.fun).max() < 1e-11:
        raise NoSteadyState("the search for one with such unequal habits did not converge")
    return purchases(found.x)


def observables(v: Symbols, p: Symbols) -> dict[str, Expression]:
    """`e_a` and `e_b` are each good's price abroad over its price at home."""
    foreign_consumption = world.spent(v, "c", FOREIGN) / world.consumer_prices(v, p, FOREIGN)
    return world.home_observables(v, p) | {
        "e_a": log(v.p_a_foreign / v.p_a),
        "e_b": log(v.p_b_foreign / v.p_b),
        "terms_of_trade": log(v.p_b / v.p_a),
        "markup_exports": log(v.p_a_foreign / v.mc),
        "markup_imports": log(v.p_b / v.mc_foreign),
        "hours": log(v.h),
        "g_foreign": log(v.g_foreign),
        "y_foreign": log(v.y_foreign),
        "c_foreign": log(foreign_consumption),
    }


ECONOMY = Economy(
    name="pricing-to-habits",
    description="Deviations from the law of one price, good by good, with eight separate habits "
    "(Ravn, Schmitt-Grohé and Uribe, 2006, appendix)",
    parameters={
        f"theta_{buyer}_{k}{j}": Parameter(0.6, f"habit of {where} {who} for good {k}", 0, 0.99)
        for buyer, who in (("c", "households"), ("g", "government"))
        for j, where in ((HOME, "home"), (FOREIGN, "foreign"))
        for k in GOODS
    }
    | world.common_parameters(omega=0.75, eta=6, rho=0.85)
    | world.technology_parameters()
    | {
        "g_level": Parameter(0, "steady-state spending; 0 takes it from g_share", 0, 1),
        "rho_g": Parameter(0.87, "persistence of spending", -1, 1),
        "sd_g": Parameter(0.016, "s.d. of spending innovations", 0, 1),
    },
    shocks={
        "g": Shock("sd_g", "home government spending"),
        "g_foreign": Shock("sd_g", "foreign government spending"),
        "z": Shock("sd_z", "home productivity"),
        "z_foreign": Shock("sd_z", "foreign productivity"),
    },
    correlations={("z", "z_foreign"): "corr_z"},
    equations=equations,
    steady_state=steady_state,
    observables=observables,
    units=world.UNITS,
    estimated=("theta_c_a", "theta_g_a", "rho"),
)
