"""What stands behind `ILL_CONDITIONED`: efficient weights, by the covariance's condition number."""

from dataclasses import replace

import numpy as np
from scipy.special import chdtrc

import model
import svar
from benchmarks.known_economy import PAPER, Design
from benchmarks.panel_study import Score, study
from model.estimation.distance import ILL_CONDITIONED

PANELS = 60
HORIZONS = (7, 9, 11, 12, 13, 15)
LIMITS = np.array([0, 1e5, 1e6, ILL_CONDITIONED, 1e9, np.inf])
LONG = replace(PAPER, horizons=max(HORIZONS))


def condition_scores(var: svar.PanelVar, design: Design, seed: int) -> list[Score]:
    """More horizons raise the condition number. The economy fitted is the true one."""
    scores: list[Score] = []
    for horizons in HORIZONS:
        options = model.FitOptions(horizons=horizons, weights="efficient")
        try:
            fit = model.fit_responses(
                design.economy, var.responses, rule=var.first_equation, options=options
            )
        except svar.EstimationError:
            continue
        found = fit.estimate
        above = np.searchsorted(LIMITS, found.condition)
        row = f"{LIMITS[above - 1]:.0e} to {LIMITS[above]:.0e}"
        p_value = chdtrc(len(found.target) - len(found.table), found.distance)
        miss = abs(found.table.at["theta_c", "estimate"] - design.truth["theta_c"])
        scores.append(("Condition number", row, "χ² rejects at 5%", p_value <= 0.05))
        scores.append(("Condition number", row, "absolute error in θc", miss))
    return scores


if __name__ == "__main__":
    study(condition_scores, PANELS, LONG)
