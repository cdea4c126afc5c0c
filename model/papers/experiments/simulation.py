"""Does the SVAR find the model's true responses in the model's own data? Section 8.5."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy.linalg import block_diag

from model.economies import ECONOMIES
from model.estimation.fit import Fit, fit_responses
from model.estimation.match import FitOptions
from model.language.economy import Economy
from model.language.spending_rule import under_rule
from model.papers.spending_study import DEFAULT_STUDY, PUBLISHED, SIMULATION
from model.solution.moments import moments
from model.solution.solve import Solution, solve
from svar import Draws, Responses, SimulatedResponses, simulated_responses

_ECONOMY, _KINDS = ECONOMIES[SIMULATION.economy], SIMULATION.shocks
_VARIABLES = (*DEFAULT_STUDY.variables, SIMULATION.added)


@dataclass(frozen=True, eq=False)
class SimulationCheck:
    """The economy with capital, and what the SVAR makes of samples drawn from it.

    `fit` is None where the data has no investment and the paper's estimates stand in. `estimates`
    has `estimate` and `flag` for each habit parameter, and `shocks` has `sd` and `variance_share`
    for each kind of shock. `table` has variable, horizon, true, mean, lower and upper.
    """

    fit: Fit | None
    estimates: pd.DataFrame
    shocks: pd.DataFrame
    true: Responses
    simulated: SimulatedResponses
    table: pd.DataFrame
    periods: int
    lags: int
    warnings: tuple[str, ...]


def check_by_simulation(
    target: Responses,
    rule: pd.DataFrame,
    *,
    investment: Responses | None,
    options: FitOptions | None = None,
    draws: Draws | None = None,
) -> SimulationCheck:
    """Estimate `two-country-capital`, simulate it, and run the SVAR on every sample.

    `target` and `rule` come from the main VAR, and `investment` from the VAR with `i` in place of
    `c`. Without it the economy takes the paper's estimates, spending rule included, and ignores
    `options`. The two VARs' responses are weighted as if independent; they are not, so this fit
    has no standard errors.
    """
    options = options or FitOptions()
    if investment is None:
        fit, economy, values = None, _ECONOMY, {}
        # With fewer lags than its rule, the VAR would miss for a reason that is not the model's.
        lags = max(len(rule), len(PUBLISHED.rule))
        estimates = pd.DataFrame(
            {"estimate": [_ECONOMY.defaults[name] for name in _ECONOMY.estimated], "flag": ""},
            index=pd.Index(_ECONOMY.estimated, name="parameter"),
        )
        warnings: tuple[str, ...] = (
            "The data has no investment, so the simulated economy uses the paper's estimates and "
            "spending rule, not ones from this data.",
        )
    else:
        fit = _fit_with_investment(target, investment, rule, options)
        economy, values, lags = under_rule(_ECONOMY, rule), fit.parameters, len(rule)
        estimates = fit.estimate.table[["estimate", "flag"]]
        warnings = tuple(f"In the economy with capital: {text}" for text in fit.warnings)

    solution = calibrate_shocks(economy, values)
    horizons = len(target.values)
    everything = solution.responses("g", horizons=horizons)
    true = Responses(
        everything.values[list(_VARIABLES)], {name: everything.units[name] for name in _VARIABLES}
    )
    simulated = simulated_responses(
        solution.state_space(_VARIABLES),
        periods=SIMULATION.periods,
        lags=lags,
        horizons=horizons,
        draws=draws or Draws(),
        units=true.units,
    )
    table = true.to_frame().rename(columns={"response": "true"})
    table["mean"] = simulated.mean.values.to_numpy().ravel()
    table["lower"] = simulated.lower.to_numpy().ravel()
    table["upper"] = simulated.upper.to_numpy().ravel()
    shocks = pd.DataFrame(
        {
            "sd": {kind: solution.parameters[size] for kind, (size, _) in _KINDS.items()},
            "variance_share": _output_shares(solution),
        }
    )
    return SimulationCheck(
        fit, estimates, shocks, true, simulated, table, SIMULATION.periods, lags, warnings
    )


def calibrate_shocks(economy: Economy, values: dict[str, float]) -> Solution:
    """Size the shocks to give output's variance shares; productivity keeps its own size.

    The kinds are independent and each one's variance is proportional to its size squared, so one
    step is exact. Only the ratios of the sizes matter to the SVAR.
    """
    solution = solve(economy, values)
    found = _output_shares(solution)
    factors = {kind: np.sqrt(share / found[kind]) for kind, (_, share) in _KINDS.items()}
    sizes = {
        size: solution.parameters[size] * factors[kind] / factors["productivity"]
        for kind, (size, _) in _KINDS.items()
    }
    return solve(economy, values | sizes)


def _output_shares(solution: Solution) -> dict[str, float]:
    shares = moments(solution, smoothing=None).variance_shares.loc["y"]
    shocks = solution.economy.shocks
    return {
        kind: float(sum(shares[name] for name, shock in shocks.items() if shock.sd == size))
        for kind, (size, _) in _KINDS.items()
    }


def _fit_with_investment(
    target: Responses, investment: Responses, rule: pd.DataFrame, options: FitOptions
) -> Fit:
    own = [name for name in target.values.columns if name != "i"]
    values = target.values[own].assign(i=investment.values["i"])
    joined = Responses(
        values, {name: (investment if name == "i" else target).units[name] for name in values}
    )
    if target.covariance is not None and investment.covariance is not None:
        labels = joined.stacked().index
        second = [f"i.{horizon}" for horizon in values.index]
        first = [label for label in labels if label not in second]
        blocks = block_diag(
            target.covariance.loc[first, first], investment.covariance.loc[second, second]
        )
        covariance = pd.DataFrame(blocks, index=first + second, columns=first + second)
        joined = replace(joined, covariance=covariance.loc[labels, labels])
    if options.variables is not None:
        options = replace(options, variables=(*options.variables, "i"))
    fit = fit_responses(_ECONOMY, joined, rule=rule, options=options)
    return replace(fit, estimate=fit.estimate.without_errors())
