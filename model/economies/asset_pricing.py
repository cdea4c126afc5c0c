"""Li (2005), "Deep Habits: Macroeconomic and Asset Pricing Implications", sections 4 to 6.3.

Equation numbers are the thesis's. `q` is the price of installed capital, its τ/λ. Corrected here:
(40) depreciates capital, (30) equates the wage to minus the rate of substitution, and the x of
(37) is the demand that responds to one seller's price, c - θᵈs.
"""

import math

from model.economies.habits import Habit, pricing
from model.errors import NoSteadyState
from model.language.economy import Economy, Parameter, Shock
from model.language.terms import Equations, Expression, Symbols, Values, log


def habit(p: Symbols | Values) -> Habit:
    return Habit("c", p.theta, p.theta_deep, p.rho)


def discount(v: Symbols, p: Symbols) -> Expression:
    return p.beta * v.lam(+1) / v.lam


def households(v: Symbols, p: Symbols) -> Equations:
    """Utility is (44) where `leisure_power`, the γ of (63), is 0, and (63) where A is."""
    leisure = 1 - v.h
    rate = v.i / v.k(-1)
    # (60) to second order around δ: the same first-order solution, and defined at ξ = 1 too.
    excess = (rate - p.delta) / (p.xi * p.delta)
    installed = rate - excess * (rate - p.delta) / 2
    return {
        "consumption above habit (41)": (v.x, habit(p).enjoyed(v)),
        "marginal utility (29)": (
            log(v.lam),
            -p.sigma * log(v.x) + p.leisure_power * (1 - p.sigma) * log(leisure),
        ),
        "labour supply (30)": (
            v.w,
            p.A / (leisure**p.gamma * v.lam) + p.leisure_power * v.x / leisure,
        ),
        "capital (59)": (v.k, (1 - p.delta + installed) * v.k(-1)),
        "investment (77)": (1, v.q * (1 - excess)),
        "return on capital": (
            v.equity_return * v.q(-1),
            v.u - rate + v.q * (1 - p.delta + installed),
        ),
        "saving in capital (31)": (1, discount(v, p) * v.equity_return(+1)),
        "saving without risk (32)": (1, discount(v, p) * v.r),
    }


def firms(v: Symbols, p: Symbols, e: Symbols, *, repricing_cost: Expression = 0) -> Equations:
    """`repricing_cost` is what a higher price costs beyond the sales it drives away."""
    margin = 1 - v.mc
    gained, lost = pricing(v, [habit(p)], eta=p.eta, price=1, margin=margin, habit_free=v.i)
    return {
        "wage (33)": (v.w, v.mc * (1 - p.alpha) * v.y / v.h),
        "rent of capital (34)": (v.u, v.mc * p.alpha * v.y / v.k(-1)),
        **habit(p).equations(v, margin, discount(v, p)),  # (35), (36), (42)
        "pricing (37)": (gained, lost + repricing_cost),
        "production (38)": (v.y, v.z * v.k(-1) ** p.alpha * v.h ** (1 - p.alpha)),
        "resources (39)": (v.y, v.c + v.i),
        "technology (15)": (log(v.z), p.rho_z * log(v.z(-1)) + e.z),
    }


def markup_terms(v: Symbols, p: Symbols) -> Equations:
    """The three moving parts of (46): mc = 1 - 1 / elasticity + composition × future_sales."""
    elastic = habit(p).elastic(v)
    return {
        "price elasticity of demand": (v.elasticity, p.eta * (elastic + v.i) / v.y),
        "composition of demand": (v.composition, elastic / (elastic + v.i)),
        "value of future sales": (v.future_sales, v.nu_c - (1 - v.mc)),
    }


def equations(v: Symbols, p: Symbols, e: Symbols) -> Equations:
    return households(v, p) | firms(v, p, e) | markup_terms(v, p)


def steady_state(p: Values) -> dict[str, float]:
    """Appendix A.3. Investment's share of output falls with the margin, so (37) is a quadratic."""
    u = 1 / p.beta - 1 + p.delta
    factor = habit(p).elasticity_factor(p.beta)
    slope = p.delta * p.alpha / u * (1 - factor)
    discriminant = (factor + slope) ** 2 - 4 * slope / p.eta
    if (
        discriminant < 0
        or (margin := 2 / (p.eta * (factor + slope + math.sqrt(discriminant)))) >= 1
    ):
        raise NoSteadyState("habits make demand so inelastic that no markup is high enough")
    mc, h = 1 - margin, p.hours
    k = h * (p.alpha * mc / u) ** (1 / (1 - p.alpha))
    y, i = k**p.alpha * h ** (1 - p.alpha), p.delta * k
    c, w = y - i, mc * (1 - p.alpha) * y / h
    x, elastic = (1 - p.theta) * c, (1 - p.theta_deep) * c
    leisure_power = (1 - p.separable) * w * (1 - h) / x
    lam = x**-p.sigma * (1 - h) ** (leisure_power * (1 - p.sigma))
    market = habit(p).steady_state(c, margin, p.beta)
    return {
        **market,
        **{"y": y, "i": i, "k": k, "h": h, "x": x, "w": w, "u": u, "mc": mc, "lam": lam},
        **{"z": 1.0, "q": 1.0, "r": 1 / p.beta, "equity_return": 1 / p.beta},
        "elasticity": p.eta * (elastic + i) / y,
        "composition": elastic / (elastic + i),
        "future_sales": market["nu_c"] - margin,
        "A": p.separable * w * lam * (1 - h) ** p.gamma,
        "leisure_power": leisure_power,
        "markup": 1 / mc,
        "eta_cc": p.sigma / (1 - p.theta),  # (64)
        "eta_cl": leisure_power * (1 - p.sigma),  # (65)
    }


def real_observables(v: Symbols) -> dict[str, Expression]:
    return {
        **{name: log(v[name]) for name in ("y", "c", "i", "h", "k", "x", "q")},
        "wage": log(v.w),
        "markup": -log(v.mc),
        "marginal_utility": log(v.lam),
        "real_rate": log(v.r),
        "equity_return": log(v.equity_return),
    }


def observables(v: Symbols, p: Symbols) -> dict[str, Expression]:
    """Each of section 5.4's effects moves one term of (46); they add up to the markup."""
    return real_observables(v) | {
        "markup_elasticity": 1 / (v.elasticity * v.mc.ss),
        "markup_intertemporal": -v.composition.ss * v.future_sales / v.mc.ss,
        "markup_composition": -v.composition * v.future_sales.ss / v.mc.ss,
    }


PARAMETERS = {
    "theta": Parameter(0.86, "strength of habits; for none, set it and theta_deep to 0", 0, 0.99),
    "theta_deep": Parameter(0.86, "the part of theta tied to each good; 0 is superficial", 0, 0.99),
    "rho": Parameter(0.85, "persistence of the habit stock", 0, 0.9999),
    "xi": Parameter(1e10, "elasticity of investment to q; 1e10 is no adjustment cost", 0.001),
    "separable": Parameter(1, "1 for utility (44), 0 for the nonseparable (63)", 0, 1),
    "sigma": Parameter(2, "curvature of utility", 0.05, 100),
    "gamma": Parameter(3.08, "curvature of separable utility in leisure", 0, 100),
    "hours": Parameter(0.2, "share of time at work; sets the weight of leisure", 0.01, 0.99),
    "beta": Parameter(1.04**-0.25, "discount factor", 0.5, 0.9999),
    "alpha": Parameter(0.25, "capital's share of costs", 0.01, 0.9),
    "delta": Parameter(0.025, "depreciation rate", 0.001, 1),
    "eta": Parameter(5.3, "elasticity between varieties", 1.01, 100),
    "rho_z": Parameter(0.9, "persistence of technology", -1, 1),
    "sd_z": Parameter(0.00712, "s.d. of technology innovations", 0, 1),
}

ECONOMY = Economy(
    name="asset-pricing",
    description="Deep habits in a real business cycle economy, with its returns and the sources "
    "of its markup (Li, 2005, sections 4 to 6.3)",
    parameters=PARAMETERS,
    shocks={"z": Shock("sd_z", "technology")},
    equations=equations,
    steady_state=steady_state,
    observables=observables,
    units={f"markup_{x}": "percent" for x in ("elasticity", "intertemporal", "composition")},
    estimated=("theta", "theta_deep", "rho"),
)
