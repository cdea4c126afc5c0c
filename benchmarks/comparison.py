"""How often the test of the difference in fit rejects an economy: its size and its power."""

from dataclasses import replace

import numpy as np
from scipy.optimize import brentq

import model
import svar
from benchmarks.known_economy import ECONOMY, PAPER, WEAK, Design
from benchmarks.panel_study import Score, study

PANELS, DRAWS = 200, 199
HABITS = model.study_contenders(ECONOMY)
# Neither is a special case of the other, and each has a parameter on its bound where the other is.
ONE_HABIT = {
    "private habit": model.Contender(ECONOMY, model.FitOptions(fixed={"theta_g": 0})),
    "public habit": model.Contender(ECONOMY, model.FitOptions(fixed={"theta_c": 0})),
}
NO_HABITS = Design("No habits", 0, 0, 0)


def equally_far(design: Design) -> Design:
    """`design` with the θc at which both of ONE_HABIT lie equally far from the true responses.

    That is where the test's hypothesis only just holds. The weights are those of a long panel.
    """

    def gap(theta_c: float) -> float:
        trial = replace(design, theta_c=theta_c)
        panel = replace(trial, scales=(1,) * 200, correlation=0).panel(np.random.default_rng(0))
        measured = svar.estimate(panel, svar.Specification(detrend="none"), horizons=9).responses
        true = replace(measured, values=0 * measured.values + trial.responses)
        first, second = model.compare_economies(ONE_HABIT, true).table["distance"]
        return first - second

    return replace(design, theta_c=brentq(gap, 0.3, 0.5, xtol=1e-3))


def _scores(var: svar.PanelVar, contenders: dict[str, model.Contender], seed: int) -> list[Score]:
    found = model.compare_economies(
        contenders, var.responses, rule=var.first_equation, var=var, draws=svar.Draws(DRAWS, seed)
    )
    return [
        ("Economy", row.economy, column, value)
        for row in found.table.itertuples()
        for column, value in (
            ("rejected at 5%", row.p_value <= 0.05),
            ("best", row.economy == found.best),
            ("not fitted", bool(row.failure)),
        )
    ]


def habit_scores(var: svar.PanelVar, design: Design, seed: int) -> list[Score]:
    return _scores(var, HABITS, seed)


def one_habit_scores(var: svar.PanelVar, design: Design, seed: int) -> list[Score]:
    return _scores(var, ONE_HABIT, seed)


def equal_designs() -> list[Design]:
    return [
        equally_far(replace(errors, name=f"Equally far, {words}", theta_g=0.75, rho=0.98))
        for errors, words in ((PAPER, "normal errors"), (WEAK, "correlated t errors"))
    ]


if __name__ == "__main__":
    study(habit_scores, PANELS, NO_HABITS, PAPER, WEAK)
    study(one_habit_scores, PANELS, *equal_designs())
