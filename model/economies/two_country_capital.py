"""Ravn, Schmitt-Grohé and Uribe (2012), sections 8.4 and 8.5: with capital and six shocks.

The paper leaves the preference shock's form open. Here it is the one of the same authors'
technical notes: utility is U(x - need, h), with `need` measured as a share of steady-state x.
"""

from model.economies import open_economy as world
from model.economies.countries import abroad, both_countries, shocks_in_both, symmetric
from model.economies.replay import replayed
from model.economies.two_country import habit_parameters, home_spending
from model.language.economy import Economy, Parameter
from model.language.spending_rule import rule_parameters, rule_steady_state
from model.language.terms import Equations, Expression, Symbols, Values, log
from model.papers.spending_study import PUBLISHED

ESTIMATES = PUBLISHED.values("two-country-capital")


def country(v: Symbols, p: Symbols, e: Symbols) -> Equations:
    """`q` is the price of installed capital, and `p_i` that of the investment good `x_i`."""
    growth, next_growth = v.x_i / v.x_i(-1), v.x_i(+1) / v.x_i
    installed = 1 - p.kappa / 2 * (growth - 1) ** 2
    rent = v.mc(+1) * p.alpha * v.y(+1) / v.k
    chi_a, chi_b = world.marginal_products(p, v.x_i, v.i_a, v.i_b)
    return world.country(v, p, buyers="cgi", need=v.need * v.x.ss) | {
        "government spending (23)": (v.g * gdp_deflator(v), world.spent(v, "g")),
        "production (53)": (v.y, v.z * v.k(-1) ** p.alpha * v.h ** (1 - p.alpha)),
        "marginal cost": (v.w, v.mc * (1 - p.alpha) * v.y / v.h),
        "capital (54)": (v.k, (1 - p.delta) * v.k(-1) + v.x_i * installed),
        "price of capital": (v.q, p.beta * (rent + (1 - p.delta) * v.q(+1))),
        "investment": (
            v.p_i,
            v.q * (installed - p.kappa * (growth - 1) * growth)
            + p.beta * v.q(+1) * p.kappa * (next_growth - 1) * next_growth**2,
        ),
        "investment good (55)": (v.x_i, world.composite(p, v.i_a, v.i_b)),
        "investors' demand for good a": (v.p_a, v.p_i * chi_a),
        "investors' demand for good b": (v.p_b, v.p_i * chi_b),
        "productivity": world.productivity(v, p, e),
        "preference": (v.need, p.rho_preference * v.need(-1) + e.preference),
    }


def gdp_deflator(v: Symbols) -> Expression:
    return world.nominal_gdp(v, "cgi") / v.y


def equations(v: Symbols, p: Symbols, e: Symbols) -> Equations:
    return {
        **both_countries(country, v, p, e),
        **world.national_accounts(v, p, "cgi"),
        **home_spending(v, p, e),
        "spending abroad": world.autoregressive_spending(abroad(v), p, abroad(e)),
    }


@replayed
def steady_state(p: Values) -> dict[str, float]:
    user_cost = 1 / p.beta - 1 + p.delta
    cost, c_share, h = world.symmetric_shares(
        p, p.g_share, alpha=p.alpha, investment_over_cost=p.delta * p.alpha / user_cost
    )
    # Goods used up per unit of the composite, since its weights do not make that 1.
    goods_per_unit = 1 / world.composite(p, world.own_share(p), 1 - world.own_share(p))
    capital_output = p.alpha * cost / (user_cost * goods_per_unit)
    y = h * capital_output ** (p.alpha / (1 - p.alpha))
    k = capital_output * y
    home = {"h": h, "y": y, "g": p.g_share * y, "k": k, "x_i": p.delta * k, "z": 1, "need": 0}
    home |= world.split(p, "c", c_share * y) | world.split(p, "g", p.g_share * y)
    home |= world.split(p, "i", goods_per_unit * p.delta * k)
    state = world.complete_steady_state(p, symmetric(home), buyers="cgi", alpha=p.alpha)
    price = goods_per_unit * state["p_a"]
    return state | symmetric({"p_i": price, "q": price}) | rule_steady_state(p)


def observables(v: Symbols, p: Symbols) -> dict[str, Expression]:
    """`i` is the volume (55); `i_deflated` is its cost over the GDP deflator, as `g` is."""
    return world.home_observables(v, p) | {
        "i": log(v.x_i),
        "i_deflated": log(world.spent(v, "i") / gdp_deflator(v)),
    }


ECONOMY = Economy(
    name="two-country-capital",
    description="The two-country economy with capital, and spending, productivity and preference "
    "shocks in both countries (Ravn, Schmitt-Grohé and Uribe, 2012, sections 8.4 and 8.5)",
    parameters=habit_parameters(ESTIMATES)
    | world.common_parameters(omega=0.5, eta=5, rho=ESTIMATES["rho"])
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
    | rule_parameters(PUBLISHED.rule),
    shocks=shocks_in_both(
        g=("sd_g", "government spending"),
        z=("sd_z", "productivity"),
        preference=("sd_preference", "households' need to consume"),
    ),
    correlations={("z", "z_foreign"): "corr_z"},
    equations=equations,
    steady_state=steady_state,
    observables=observables,
    units=world.UNITS,
    estimated=("theta_c", "theta_g", "rho"),
)
