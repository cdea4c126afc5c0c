"""How the estimated economy works: the paper's Figure 2, and spending that is announced."""

import pandas as pd

from model.errors import Unsolvable
from model.estimation.fit import Fit
from model.estimation.guards import require_fitted
from model.language.economy import Economy
from model.language.spending_rule import under_rule
from model.papers.experiments.results import Mechanism
from model.solution.solve import solve
from svar import InputError

_QUARTERS_AHEAD = (2, 4, 8)
_SUPERFICIAL = {"superficial habits": {"deep": 0.0}}
_TWO_COUNTRY = {"home bias": {"omega": 0.7}, "less persistent habits": {"rho": 0.85}}


def trace_mechanism(economy: Economy, fit: Fit) -> Mechanism:
    """The responses at `fit`'s estimates, under the paper's variants, and to news.

    An economy with a parameter `deep` is also solved with superficial habits. One that has
    `omega` and `rho` besides is taken to be the paper's, and gets ω = 0.7 and ρ = 0.85 too.
    """
    require_fitted(economy, fit)
    ruled, horizons = under_rule(economy, fit.rule), len(fit.responses.values)
    changes: dict[str, dict[str, float]] = {}
    if "deep" in economy.parameters:
        changes |= _SUPERFICIAL
        if {"omega", "rho"} <= economy.parameters.keys():
            changes |= _TWO_COUNTRY
    changes = {k: v for k, v in changes.items() if fit.parameters | v != fit.parameters}
    responses, failures = {"estimated": fit.responses}, {}
    for name, change in changes.items():
        try:
            solution = solve(ruled, fit.parameters | change)
        except (Unsolvable, InputError) as error:
            failures[name] = str(error)
        else:
            responses[name] = solution.responses(fit.shock, horizons=horizons)

    solution = solve(ruled, fit.parameters)
    news = {
        ahead: solution.responses(fit.shock, horizons=horizons, announced=ahead).to_frame()
        for ahead in _QUARTERS_AHEAD
    }
    announced = pd.concat(news, names=["quarters_ahead"]).reset_index(0).reset_index(drop=True)
    return Mechanism(responses, {k: dict(v) for k, v in changes.items()}, failures, announced)
