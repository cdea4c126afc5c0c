"""Two countries that trade goods with habits, under complete markets.

Equation numbers are those of Ravn, Schmitt-Grohé and Uribe (2012). Home makes good `a` and the
foreign country `b`; `j` is a country's suffix. Every price is in units of marginal utility, which
complete markets (42) make common to both, so payoffs are discounted by β alone.
"""

import math

from model.economies.habits import Habit, pricing
from model.errors import NoSteadyState
from model.language.economy import Parameter
from model.language.terms import Equations, Expression, Symbols, Values, log

HOME, FOREIGN = COUNTRIES = ("", "_foreign")
GOODS = ("a", "b")
MAKER = {"a": HOME, "b": FOREIGN}
OWN_GOOD = {HOME: "a", FOREIGN: "b"}
UNITS = {"nxy": "points of GDP"}

# Either symbols or steady-state numbers: most formulas serve both.
Source = Symbols | Values


def common_parameters(*, omega: float, eta: float, rho: float) -> dict[str, Parameter]:
    return {
        "rho": Parameter(rho, "persistence of habit stocks", 0, 0.999),
        "deep": Parameter(1, "1 for deep habits, 0 for superficial ones", 0, 1),
        "omega": Parameter(omega, "weight of a country's own good", 0.01, 0.99),
        "xi": Parameter(1.5, "elasticity between home and foreign goods (not 1)", 0.05, 50),
        "eta": Parameter(eta, "elasticity between varieties", 1.01, 100),
        "beta": Parameter(0.99, "discount factor", 0.5, 0.9999),
        "sigma": Parameter(1, "curvature of utility", 0.05, 50),
        "phi": Parameter(0.15, "weight of consumption against leisure", 0.01, 0.99),
        "g_share": Parameter(0.2, "steady-state share of government in GDP", 0.001, 0.9),
    }


def technology_parameters() -> dict[str, Parameter]:
    """The productivity process of Backus, Kehoe and Kydland (1992)."""
    return {
        "rho_z": Parameter(0.906, "persistence of productivity", -1, 1),
        "spillover_z": Parameter(0.088, "effect of the other country's productivity", -1, 1),
        "sd_z": Parameter(0.00852, "s.d. of productivity innovations", 0, 1),
        "corr_z": Parameter(0.258, "correlation of productivity innovations", -0.999, 0.999),
    }


def habit(p: Source, buyer: str, k: str, j: str) -> Habit:
    """The habit of `c` or `g` for good k in country j; common to all markets unless declared."""
    name = f"{buyer}_{k}{j}"
    theta = p[f"theta_{name}"] if f"theta_{name}" in p else p[f"theta_{buyer}"]
    return Habit(name, theta, p.deep * theta, p.rho)


def weight(p: Source, k: str, j: str) -> Expression:
    return p.omega if MAKER[k] == j else 1 - p.omega


def composite(p: Source, j: str, a: Expression, b: Expression) -> Expression:
    """(48) and (49)."""
    power = 1 - 1 / p.xi
    return (weight(p, "a", j) * a**power + weight(p, "b", j) * b**power) ** (1 / power)


def marginal_product(p: Source, k: str, j: str, whole: Expression, part: Expression) -> Expression:
    """The derivative of the composite with respect to good k."""
    return weight(p, k, j) * (whole / part) ** (1 / p.xi)


def marginal_utilities(p: Source, x: Expression, h: Expression) -> tuple[Expression, Expression]:
    """Of consumption and of leisure, from (47)."""
    felicity = x ** (p.phi * (1 - p.sigma)) * (1 - h) ** ((1 - p.phi) * (1 - p.sigma))
    return p.phi * felicity / x, (1 - p.phi) * felicity / (1 - h)


def spent(v: Source, buyer: str, j: str) -> Expression:
    return sum(v[f"p_{k}{j}"] * v[f"{buyer}_{k}{j}"] for k in GOODS)


def nominal_gdp(v: Source, j: str, buyers: str) -> Expression:
    k = OWN_GOOD[j]
    return sum(v[f"p_{k}{at}"] * sum(v[f"{b}_{k}{at}"] for b in buyers) for at in COUNTRIES)


def consumer_prices(v: Source, p: Source, j: str) -> Expression:
    """Section 3.6: fixed weights, the steady-state shares of spending."""
    return p[f"gamma{j}"] * v[f"p_a{j}"] + (1 - p[f"gamma{j}"]) * v[f"p_b{j}"]


def country(
    v: Symbols, p: Symbols, j: str, *, deflator: Expression, buyers: str, need: Expression = 0
) -> Equations:
    """Households, the government, the two markets and the national accounts of country j.

    `deflator` prices government spending; `buyers` is "cg", or "cgi" with investment; `need` is
    taken from consumption before it gives utility. The caller adds equations for `y`, `mc`, `g`.
    """
    x, h, own = v[f"x{j}"], v[f"h{j}"], OWN_GOOD[j]
    private = {k: habit(p, "c", k, j) for k in GOODS}
    public = {k: habit(p, "g", k, j) for k in GOODS}
    of_consumption, of_leisure = marginal_utilities(p, x - need, h)
    equations = {
        f"consumption composite{j}": (x, composite(p, j, *(private[k].enjoyed(v) for k in GOODS))),
        f"labour supply{j}": (v[f"w{j}"], of_leisure),
        f"government budget{j}": (deflator * v[f"g{j}"], spent(v, "g", j)),
        f"government demand{j}": (
            public["a"].enjoyed(v) * private["b"].enjoyed(v),
            public["b"].enjoyed(v) * private["a"].enjoyed(v),
        ),
        f"market clearing{j}": (
            v[f"y{j}"],
            sum(v[f"{buyer}_{own}{at}"] for buyer in buyers for at in COUNTRIES),
        ),
    }
    for k in GOODS:
        price = v[f"p_{k}{j}"]
        margin = price - v[f"mc{MAKER[k]}"]
        investment = v[f"i_{k}{j}"] if "i" in buyers else 0
        equations |= private[k].equations(v, margin, p.beta)
        equations |= public[k].equations(v, margin, p.beta)
        equations[f"consumer demand, {k}{j}"] = (
            price,
            of_consumption * marginal_product(p, k, j, x, private[k].enjoyed(v)),
        )
        equations[f"pricing, {k}{j}"] = pricing(
            v, [private[k], public[k]], eta=p.eta, price=price, margin=margin, habit_free=investment
        )
    return equations


def home_aggregates(v: Symbols, p: Symbols, buyers: str) -> Equations:
    """Section 3.6: the counterparts of the VAR's variables."""
    prices = consumer_prices(v, p, HOME)
    absorption = sum(spent(v, buyer, HOME) for buyer in buyers)
    return {
        "aggregate consumption": (prices * v.c, spent(v, "c", HOME)),
        "trade balance": (v.nxy, 1 - absorption / nominal_gdp(v, HOME, buyers)),
        "real exchange rate": (v.e, consumer_prices(v, p, FOREIGN) / prices),
    }


def productivity(v: Symbols, p: Symbols, e: Symbols) -> Equations:
    return {
        f"productivity{j}": (
            log(v[f"z{j}"]),
            p.rho_z * log(v[f"z{j}"](-1)) + p.spillover_z * log(v[f"z{other}"](-1)) + e[f"z{j}"],
        )
        for j, other in (COUNTRIES, COUNTRIES[::-1])
    }


def autoregressive_spending(v: Symbols, p: Symbols, e: Symbols, j: str) -> Equations:
    g = v[f"g{j}"]
    return {f"spending{j}": (log(g / g.ss), p.rho_g * log(g(-1) / g.ss) + e[f"g{j}"])}


def home_observables(v: Symbols, p: Symbols) -> dict[str, Expression]:
    """Each markup is that of a country's own good in its own market; the wage is in good a."""
    return {
        "g": log(v.g),
        "y": log(v.y),
        "c": log(v.c),
        "nxy": v.nxy,
        "e": log(v.e),
        "markup": log(v.p_a / v.mc),
        "markup_foreign": log(v.p_b_foreign / v.mc_foreign),
        "wage": log(v.w / v.p_a),
    }


def symmetric_shares(
    p: Values, g_share: float, *, alpha: float = 0, investment_over_cost: float = 0
) -> tuple[float, float, float]:
    """Marginal cost over price, consumption's share of GDP, and hours, where markets are alike.

    Investment's share of GDP is `investment_over_cost` times the first, which makes the pricing
    condition a quadratic; without capital this is the appendix's closed form for a given share.
    """
    private, public = habit(p, "c", "a", HOME), habit(p, "g", "a", HOME)
    factor = private.elasticity_factor(p.beta)
    level = (1 - g_share) * factor + g_share * public.elasticity_factor(p.beta)
    slope = investment_over_cost * (1 - factor)
    excess = level - 1 / p.eta
    if excess <= 0:
        raise NoSteadyState("habits make demand so inelastic that no markup is high enough")
    cost = 2 * excess / (level - slope + math.sqrt((level - slope) ** 2 + 4 * slope * excess))
    c_share = 1 - g_share - investment_over_cost * cost
    if c_share <= 0:
        raise NoSteadyState("government and investment leave nothing to consume")
    work = cost * (1 - alpha) * p.phi / ((1 - p.phi) * (1 - private.theta) * c_share)
    return cost, c_share, work / (1 + work)


def own_share(p: Values) -> float:
    """The share of spending that falls on a country's own good, at equal prices."""
    return p.omega**p.xi / (p.omega**p.xi + (1 - p.omega) ** p.xi)


def split(p: Values, buyer: str, total: float) -> dict[str, float]:
    """A buyer's purchases of both goods in both countries, at equal prices."""
    own = total * own_share(p)
    return {
        f"{buyer}_{k}{j}": own if MAKER[k] == j else total - own for k in GOODS for j in COUNTRIES
    }


def at_rest(
    p: Values, allocation: dict[str, float], *, buyers: str, alpha: float = 0
) -> dict[str, float]:
    """Steady-state prices, habit values and aggregates, given purchases, `h` and `y`."""
    if p.xi == 1:
        raise NoSteadyState("the composite good is not defined at xi = 1; use 1.001")
    state = dict(allocation)
    habits = {(b, k, j): habit(p, b, k, j) for b in "cg" for k in GOODS for j in COUNTRIES}
    for j in COUNTRIES:
        enjoyed = {k: (1 - habits["c", k, j].theta) * state[f"c_{k}{j}"] for k in GOODS}
        x = state[f"x{j}"] = composite(p, j, *enjoyed.values())
        of_consumption, state[f"w{j}"] = marginal_utilities(p, x, state[f"h{j}"])
        state[f"mc{j}"] = state[f"w{j}"] * state[f"h{j}"] / ((1 - alpha) * state[f"y{j}"])
        outlay = {}
        for k in GOODS:
            state[f"p_{k}{j}"] = of_consumption * marginal_product(p, k, j, x, enjoyed[k])
            outlay[k] = state[f"p_{k}{j}"] * (state[f"c_{k}{j}"] + state[f"g_{k}{j}"])
        state[f"gamma{j}"] = outlay["a"] / (outlay["a"] + outlay["b"])
    for (_, k, j), bought in habits.items():
        margin = state[f"p_{k}{j}"] - state[f"mc{MAKER[k]}"]
        state |= bought.steady_state(state[bought.name], margin, p.beta)
    v = Values(state)
    prices = consumer_prices(v, v, HOME)
    return state | {
        "c": spent(v, "c", HOME) / prices,
        "nxy": 1 - sum(spent(v, b, HOME) for b in buyers) / nominal_gdp(v, HOME, buyers),
        "e": consumer_prices(v, v, FOREIGN) / prices,
        "markup": v.p_a / v.mc,
    }
