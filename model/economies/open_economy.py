"""Two countries that trade goods with habits, under complete markets.

Equation numbers are those of Ravn, Schmitt-Grohé and Uribe (2012). Only the home country, which
makes good `a` and imports `b`, is written out. Every price is in units of marginal utility, which
complete markets (42) make common to both, so by (17) payoffs are discounted by β alone.

`buyers` is "cg" for households and the government, or "cgi" with investors.
"""

from model.economies.countries import Terms, mirrored, values_abroad
from model.economies.habits import Habit, pricing
from model.errors import NoSteadyState
from model.language.economy import Parameter
from model.language.terms import Equations, Expression, Symbols, Values, log

UNITS = {"nxy": "points of GDP"}
PURCHASES = ("c_a", "c_b", "g_a", "g_b")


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


def country(v: Symbols, p: Symbols, *, buyers: str, need: Expression = 0) -> Equations:
    """Sections 3.1 to 3.3: households, the government's demand, and prices in the home market.

    `need` is taken from consumption before it gives utility. The caller adds `y`, `mc` and `g`.
    """
    c_a, c_b, g_a, g_b = (habit(p, name) for name in PURCHASES)
    x_a, x_b = c_a.enjoyed(v), c_b.enjoyed(v)  # (4), (6)
    chi_a, chi_b = marginal_products(p, v.x, x_a, x_b)
    U_x, U_leisure = marginal_utilities(p, v.x - need, v.h)
    margin_a, margin_b = v.p_a - v.mc, v.p_b - v.mc_foreign
    i_a, i_b = (v.i_a, v.i_b) if "i" in buyers else (0, 0)
    return {
        "consumption (3)": (v.x, composite(p, x_a, x_b)),
        "demand for good a (15)": (v.p_a, U_x * chi_a),
        "demand for good b (15)": (v.p_b, U_x * chi_b),
        "labour supply (16)": (v.w, U_leisure),
        "government demand (18), (19), (22)": (g_a.enjoyed(v) * x_b, g_b.enjoyed(v) * x_a),
        "market for good a (33)": (v.y, sum(v[f"{b}_a"] + v[f"{b}_a_foreign"] for b in buyers)),
        "price of good a (32)": pricing(
            v, (c_a, g_a), eta=p.eta, price=v.p_a, margin=margin_a, habit_free=i_a
        ),
        "price of good b (32)": pricing(
            v, (c_b, g_b), eta=p.eta, price=v.p_b, margin=margin_b, habit_free=i_b
        ),
        **c_a.equations(v, margin_a, p.beta),  # (5)
        **c_b.equations(v, margin_b, p.beta),  # (7)
        **g_a.equations(v, margin_a, p.beta),  # (20)
        **g_b.equations(v, margin_b, p.beta),  # (21)
    }


def habit(p: Terms, purchase: str) -> Habit:
    """A buyer's habit is the same in every market, unless each market's is declared."""
    theta = p[f"theta_{purchase}"] if f"theta_{purchase}" in p else p[f"theta_{purchase[0]}"]
    return Habit(purchase, theta, p.deep * theta, p.rho)


def marginal_utilities(p: Terms, x: Expression, h: Expression) -> tuple[Expression, Expression]:
    """Of consumption and of leisure, from (47)."""
    felicity = x ** (p.phi * (1 - p.sigma)) * (1 - h) ** ((1 - p.phi) * (1 - p.sigma))
    return p.phi * felicity / x, (1 - p.phi) * felicity / (1 - h)


def composite(p: Terms, x_a: Expression, x_b: Expression) -> Expression:
    """χ of (48); renamed, it is (49)."""
    power = 1 - 1 / p.xi
    return (p.omega * x_a**power + (1 - p.omega) * x_b**power) ** (1 / power)


def marginal_products(
    p: Terms, x: Expression, x_a: Expression, x_b: Expression
) -> tuple[Expression, Expression]:
    """The derivatives of x = χ(x_a, x_b)."""
    return p.omega * (x / x_a) ** (1 / p.xi), (1 - p.omega) * (x / x_b) ** (1 / p.xi)


def spent(v: Terms, buyer: str) -> Expression:
    return v.p_a * v[f"{buyer}_a"] + v.p_b * v[f"{buyer}_b"]


def nominal_gdp(v: Terms, buyers: str) -> Expression:
    return sum(v.p_a * v[f"{b}_a"] + v.p_a_foreign * v[f"{b}_a_foreign"] for b in buyers)


def consumer_prices(v: Terms, p: Terms) -> tuple[Expression, Expression]:
    """P and P* of section 3.6. Their fixed weights γ and γ* are both on good a."""
    foreign = p.gamma_foreign * v.p_a_foreign + (1 - p.gamma_foreign) * v.p_b_foreign
    return p.gamma * v.p_a + (1 - p.gamma) * v.p_b, foreign


def aggregates(v: Terms, p: Terms, buyers: str) -> dict[str, Expression]:
    """Section 3.6: home's counterparts of the VAR's variables; `e` is (43)."""
    P, P_foreign = consumer_prices(v, p)
    nxy = 1 - sum(spent(v, buyer) for buyer in buyers) / nominal_gdp(v, buyers)
    return {"c": spent(v, "c") / P, "nxy": nxy, "e": P_foreign / P}


def national_accounts(v: Symbols, p: Symbols, buyers: str) -> Equations:
    return {f"definition of {x}": (v[x], term) for x, term in aggregates(v, p, buyers).items()}


def productivity(v: Symbols, p: Symbols, e: Symbols) -> tuple[Expression, Expression]:
    return log(v.z), p.rho_z * log(v.z(-1)) + p.spillover_z * log(v.z_foreign(-1)) + e.z


def autoregressive_spending(v: Symbols, p: Symbols, e: Symbols) -> tuple[Expression, Expression]:
    return log(v.g / v.g.ss), p.rho_g * log(v.g(-1) / v.g.ss) + e.g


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
    private, public = habit(p, "c_a"), habit(p, "g_a")
    factor = private.elasticity_factor(p.beta)
    level = (1 - g_share) * factor + g_share * public.elasticity_factor(p.beta)
    slope = investment_over_cost * (1 - factor)
    excess = level - 1 / p.eta
    if excess <= 0:
        raise NoSteadyState("habits make demand so inelastic that no markup is high enough")
    cost = 2 * excess / (level - slope + ((level - slope) ** 2 + 4 * slope * excess) ** 0.5)
    c_share = 1 - g_share - investment_over_cost * cost
    if c_share <= 0:
        raise NoSteadyState("government and investment leave nothing to consume")
    work = cost * (1 - alpha) * p.phi / ((1 - p.phi) * (1 - private.theta) * c_share)
    return cost, c_share, work / (1 + work)


def own_share(p: Values) -> float:
    """The share of spending that falls on a country's own good, at equal prices."""
    return p.omega**p.xi / (p.omega**p.xi + (1 - p.omega) ** p.xi)


def split(p: Values, buyer: str, total: float) -> dict[str, float]:
    """A home buyer's purchases of both goods, at equal prices."""
    return {f"{buyer}_a": total * own_share(p), f"{buyer}_b": total * (1 - own_share(p))}


def complete_steady_state(
    p: Values, allocation: dict[str, float], *, buyers: str, alpha: float = 0
) -> dict[str, float]:
    """Prices, habit values and aggregates, given both countries' purchases, `h` and `y`."""
    if p.xi == 1:
        raise NoSteadyState("the composite good is not defined at xi = 1; use 1.001")

    def prices(v: Terms, p: Terms) -> dict[str, float]:
        x_a, x_b = (1 - habit(p, "c_a").theta) * v.c_a, (1 - habit(p, "c_b").theta) * v.c_b
        x = composite(p, x_a, x_b)
        (U_x, w), (chi_a, chi_b) = marginal_utilities(p, x, v.h), marginal_products(p, x, x_a, x_b)
        mc = w * v.h / ((1 - alpha) * v.y)
        return {"x": x, "w": w, "mc": mc, "p_a": U_x * chi_a, "p_b": U_x * chi_b}

    def habit_values(v: Terms, p: Terms) -> dict[str, float]:
        values: dict[str, float] = {}
        for name, margin in zip(PURCHASES, 2 * [v.p_a - v.mc, v.p_b - v.mc_foreign], strict=True):
            values |= habit(p, name).steady_state(v[name], margin, p.beta)
        return values

    state, p_abroad = dict(allocation), values_abroad(p)
    for step in (prices, habit_values):
        home, seen_abroad = step(Values(state), p), mirrored(state)
        alike = p_abroad is p and seen_abroad == state
        state |= home | mirrored(home if alike else step(Values(seen_abroad), p_abroad))
    for j in ("", "_foreign"):
        a, b = (state[f"p_{k}{j}"] * (state[f"c_{k}{j}"] + state[f"g_{k}{j}"]) for k in "ab")
        state[f"gamma{j}"] = a / (a + b)
    v = Values(state)
    return state | aggregates(v, v, buyers) | {"markup": v.p_a / v.mc}
