"""Ravn, Schmitt-Grohé and Uribe (2012), sections 8.4 and 8.5: with capital and six shocks.

The paper leaves the preference shock's form open. Here it is the one of the same authors'
technical notes: utility is U(x - need, h), with `need` measured as a share of steady-state x.
"""

from model.economies import open_economy as world
from model.economies.open_economy import COUNTRIES, FOREIGN, GOODS, HOME
from model.economies.two_country import PUBLISHED_RULE, habit_parameters, home_spending
from model.language.economy import Economy, Parameter, Shock
from model.language.spending_rule import rule_parameters, rule_steady_state
from model.language.terms import Equations, Expression, Symbols, Values, log


def capital(v: Symbols, p: Symbols, j: str) -> Equations:
    """(53) to (55), with `q` the price of installed capital and `p_i` that of investment."""
    y, h, k, mc, q, xi, p_i = (v[f"{x}{j}"] for x in ("y", "h", "k", "mc", "q", "x_i", "p_i"))
    growth, next_growth = xi / xi(-1), xi(+1) / xi
    installed = 1 - p.kappa / 2 * (growth - 1) ** 2
    system = {
        f"production{j}": (y, v[f"z{j}"] * k(-1) ** p.alpha * h ** (1 - p.alpha)),
        f"marginal cost{j}": (v[f"w{j}"], mc * (1 - p.alpha) * y / h),
        f"capital{j}": (k, (1 - p.delta) * k(-1) + xi * installed),
        f"price of capital{j}": (
            q,
            p.beta * (mc(+1) * p.alpha * y(+1) / k + (1 - p.delta) * q(+1)),
        ),
        f"investment{j}": (
            p_i,
            q * (installed - p.kappa * (growth - 1) * growth)
            + p.beta * q(+1) * p.kappa * (next_growth - 1) * next_growth**2,
        ),
        f"investment composite{j}": (xi, world.composite(p, j, *(v[f"i_{g}{j}"] for g in GOODS))),
    }
    for good in GOODS:
        system[f"investment demand, {good}{j}"] = (
            v[f"p_{good}{j}"],
            p_i * world.marginal_product(p, good, j, xi, v[f"i_{good}{j}"]),
        )
    return system


def gdp_deflator(v: Symbols, j: str) -> Expression:
    return world.nominal_gdp(v, j, "cgi") / v[f"y{j}"]


def equations(v: Symbols, p: Symbols, e: Symbols) -> Equations:
    system = world.home_aggregates(v, p, "cgi") | home_spending(v, p, e)
    system |= world.autoregressive_spending(v, p, e, FOREIGN) | world.productivity(v, p, e)
    for j in COUNTRIES:
        need = v[f"need{j}"]
        system |= world.country(
            v, p, j, deflator=gdp_deflator(v, j), buyers="cgi", need=need * v[f"x{j}"].ss
        )
        system |= capital(v, p, j)
        system[f"preference{j}"] = (need, p.rho_preference * need(-1) + e[f"preference{j}"])
    return system


def steady_state(p: Values) -> dict[str, float]:
    user_cost = 1 / p.beta - 1 + p.delta
    cost, c_share, h = world.symmetric_shares(
        p, p.g_share, alpha=p.alpha, investment_over_cost=p.delta * p.alpha / user_cost
    )
    # Goods used up per unit of the composite, since its weights do not make that 1.
    goods_per_unit = 1 / world.composite(p, HOME, world.own_share(p), 1 - world.own_share(p))
    capital_output = p.alpha * cost / (user_cost * goods_per_unit)
    y = h * capital_output ** (p.alpha / (1 - p.alpha))
    k = capital_output * y
    allocation = world.split(p, "c", c_share * y) | world.split(p, "g", p.g_share * y)
    allocation |= world.split(p, "i", goods_per_unit * p.delta * k)
    common = {"h": h, "y": y, "g": p.g_share * y, "k": k, "x_i": p.delta * k, "z": 1, "need": 0}
    allocation |= {f"{name}{j}": value for name, value in common.items() for j in COUNTRIES}
    state = world.at_rest(p, allocation, buyers="cgi", alpha=p.alpha) | rule_steady_state(p)
    price = goods_per_unit * state["p_a"]
    return state | {f"{name}{j}": price for name in ("p_i", "q") for j in COUNTRIES}


def observables(v: Symbols, p: Symbols) -> dict[str, Expression]:
    """`i` is the volume (55); `i_deflated` is its cost over the GDP deflator, as `g` is."""
    return world.home_observables(v, p) | {
        "i": log(v.x_i),
        "i_deflated": log(world.spent(v, "i", HOME) / gdp_deflator(v, HOME)),
    }


ECONOMY = Economy(
    name="two-country-capital",
    description="The two-country economy with capital, and spending, productivity and preference "
    "shocks in both countries (Ravn, Schmitt-Grohé and Uribe, 2012, sections 8.4 and 8.5)",
    parameters=habit_parameters(0.53, 0.68)
    | world.common_parameters(omega=0.5, eta=5, rho=0.95)
    | world.technology_parameters()
    | {
        "alpha": Parameter(0.25, "capital's share of costs", 0.01, 0.9),
        "delta": Parameter(0.025, "depreciation rate", 0.001, 1),
        "kappa": Parameter(15, "cost of changing investment", 0, 1000),
        "rho_g": Parameter(0.87, "persistence of foreign spending", -1, 1),
        "rho_preference": Parameter(0.9, "persistence of preference shocks", -1, 1),
        # With sd_z, these two give output the variance shares of section 8.5.
        "sd_g": Parameter(0.1475, "s.d. of spending innovations", 0),
        "sd_preference": Parameter(0.077, "s.d. of preference innovations", 0),
    }
    | rule_parameters(PUBLISHED_RULE),
    shocks={
        "g": Shock("sd_g", "home government spending"),
        "g_foreign": Shock("sd_g", "foreign government spending"),
        "z": Shock("sd_z", "home productivity"),
        "z_foreign": Shock("sd_z", "foreign productivity"),
        "preference": Shock("sd_preference", "home households' need to consume"),
        "preference_foreign": Shock("sd_preference", "foreign households' need to consume"),
    },
    correlations={("z", "z_foreign"): "corr_z"},
    equations=equations,
    steady_state=steady_state,
    observables=observables,
    units=world.UNITS,
    estimated=("theta_c", "theta_g", "rho"),
)
