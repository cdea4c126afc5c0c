"""The price of risk in a solved economy (Li, 2005, section 5.5)."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from model.solution.solve import Solution
from svar import InputError

_OBSERVABLES = ("marginal_utility", "equity_return", "c", "h")
_CONSTANTS = ("eta_cc", "eta_cl", "h")


@dataclass(frozen=True)
class AssetPrices:
    """Quarterly figures; the premium and the return's standard deviation are in percent.

    `sharpe_ratio` is the highest that any asset can have, the standard deviation of the surprise
    in log marginal utility. With one shock, equity attains it in absolute value.
    `decomposition` has a row per shock, with the elasticities on impact of consumption, leisure
    and marginal utility: `eta_lambda` = -`eta_cc` × `eta_c` + `eta_cl` × `eta_l`.
    """

    risk_premium: float
    return_sd: float
    sharpe_ratio: float
    decomposition: pd.DataFrame


def asset_prices(solution: Solution) -> AssetPrices:
    """premium = -cov(log marginal utility, log return on equity), one quarter ahead.

    The economy reports the logs `marginal_utility`, `equity_return`, `c` and `h`. Its steady state
    gives `h` as a share of time, risk aversion `eta_cc` and the cross elasticity `eta_cl`.
    """
    economy, steady = solution.economy, solution.steady_state
    missing = [f"the observable {name}" for name in _OBSERVABLES if name not in economy.variables]
    missing += [f"a steady-state {name}" for name in _CONSTANTS if name not in steady]
    if missing:
        raise InputError(
            f"Asset prices need {', '.join(missing)}, which {economy.name} lacks. "
            "Add them to the economy, or use asset-pricing or sticky-price."
        )
    process = solution.state_space(["marginal_utility", "equity_return"])
    utility, equity = process.observation @ process.loading
    impact = solution.policy()[list(economy.shocks)]
    decomposition = pd.DataFrame(
        {
            "eta_cc": steady["eta_cc"],
            "eta_c": impact.loc["c"],
            "eta_cl": steady["eta_cl"],
            "eta_l": -impact.loc["h"] * steady["h"] / (1 - steady["h"]),
            "eta_lambda": impact.loc["marginal_utility"],
        }
    )
    return AssetPrices(
        risk_premium=float(-utility @ equity / 100),
        return_sd=float(np.linalg.norm(equity)),
        sharpe_ratio=float(np.linalg.norm(utility) / 100),
        decomposition=decomposition.rename_axis("shock"),
    )
