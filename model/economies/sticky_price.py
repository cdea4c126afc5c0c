"""Li (2005), section 6.4: the asset-pricing economy with sticky prices and an interest-rate rule.

Firms pay (φ/2)(π - 1)² of output to change prices, with φ set to give the Phillips curve of Calvo
pricing: at `theta_deep` = 0 this is Appendix A.5 to first order. The cost itself is of second order
and is left out of resources. Appendix A.6's Calvo equations (92) to (96) are not used: they ignore
that a firm's price moves its own sales to consumers, and have no unique stable solution.

The section does not print ξ. Of the thesis's two values only 0.23 is determinate with deep habits.
"""

from dataclasses import replace

from model.economies import asset_pricing as real
from model.language.economy import Economy, Parameter
from model.language.terms import Equations, Expression, Symbols, Values, log


def equations(v: Symbols, p: Symbols, e: Symbols) -> Equations:
    discount = real.discount(v, p)
    now, later = v.pi * (v.pi - 1) * v.y, v.pi(+1) * (v.pi(+1) - 1) * v.y(+1)
    return {
        **real.households(v, p),
        **real.firms(v, p, e, repricing_cost=p.phi * (now - discount * later)),
        "nominal bonds (79)": (1, discount * v.r_nominal / v.pi(+1)),
        "policy rule (88)": (
            log(p.beta * v.r_nominal),
            p.alpha_pi * (p.rule_lag * log(v.pi(-1)) + (1 - p.rule_lag) * log(v.pi)),
        ),
    }


def steady_state(p: Values) -> dict[str, float]:
    phi = (p.eta - 1) * p.calvo / ((1 - p.calvo) * (1 - p.beta * p.calvo))
    return real.steady_state(p) | {"pi": 1.0, "r_nominal": 1 / p.beta, "phi": phi}


def observables(v: Symbols, p: Symbols) -> dict[str, Expression]:
    return real.real_observables(v) | {"inflation": log(v.pi), "nominal_rate": log(v.r_nominal)}


ECONOMY = Economy(
    name="sticky-price",
    description="Deep habits with a cost of changing prices and an interest-rate rule "
    "(after Li, 2005, section 6.4)",
    parameters=real.PARAMETERS
    | {
        "xi": replace(real.PARAMETERS["xi"], value=0.23),
        "separable": replace(real.PARAMETERS["separable"], value=0),
        "calvo": Parameter(2 / 3, "share of prices unchanged in a quarter; sets φ", 0, 0.99),
        "alpha_pi": Parameter(1.5, "response of the interest rate to inflation", 0, 100),
        "rule_lag": Parameter(1, "1 if the rule reads last quarter's inflation, 0 if this", 0, 1),
    },
    shocks=real.ECONOMY.shocks,
    equations=equations,
    steady_state=steady_state,
    observables=observables,
    estimated=("theta", "theta_deep", "calvo"),
)
