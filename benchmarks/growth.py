"""Time and memory of the bootstrap, projections and the Monte Carlo at ten times the size."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

import svar
from benchmarks.measure import peak_megabytes, timed

DRAWS, COUNTRIES, QUARTERS, VARIABLES = 1_000, 4, 124, 5
PROJECTED = 100
Case = tuple[str, int, int, int, Callable[[], Any]]


def estimated(countries: int, quarters: int) -> svar.PanelVar:
    series = np.random.default_rng(0).standard_normal((countries, quarters, VARIABLES))
    for quarter in range(1, quarters):
        series[:, quarter] += 0.9 * series[:, quarter - 1]
    index = pd.MultiIndex.from_product([range(countries), range(quarters)])
    return svar.estimate(pd.DataFrame(series.reshape(-1, VARIABLES), index, list("gycde")))


def bootstrap(draws: int, countries: int, quarters: int) -> Case:
    work = partial(svar.bands, estimated(countries, quarters), svar.Draws(draws))
    return "bootstrap bands", draws, countries, quarters, work


def projections(draws: int, countries: int, quarters: int) -> Case:
    work = partial(svar.project, estimated(countries, quarters), svar.Draws(draws))
    return "projections, percentile-t", draws, countries, quarters, work


def monte_carlo(draws: int, quarters: int) -> Case:
    process = svar.StateSpace(0.9 * np.eye(6), np.eye(6), np.eye(6), tuple("abcdef"))
    work = partial(
        svar.simulated_responses,
        process,
        periods=quarters,
        lags=4,
        horizons=21,
        draws=svar.Draws(draws),
    )
    return "Monte Carlo", draws, 1, quarters, work


def main() -> None:
    families = [
        [
            bootstrap(DRAWS, COUNTRIES, QUARTERS),
            bootstrap(10 * DRAWS, COUNTRIES, QUARTERS),
            bootstrap(DRAWS, 10 * COUNTRIES, QUARTERS),
            bootstrap(DRAWS, COUNTRIES, 10 * QUARTERS),
            bootstrap(10_000, 22, 180),
        ],
        [
            projections(PROJECTED, COUNTRIES, QUARTERS),
            projections(10 * PROJECTED, COUNTRIES, QUARTERS),
            projections(PROJECTED, 10 * COUNTRIES, QUARTERS),
            projections(PROJECTED, COUNTRIES, 10 * QUARTERS),
        ],
        [monte_carlo(DRAWS, 512), monte_carlo(10 * DRAWS, 512), monte_carlo(DRAWS, 5_120)],
    ]
    print("| Task | Draws | Countries | Quarters | Work | Time | Seconds | Peak MB |")
    print("|---|--:|--:|--:|--:|--:|--:|--:|")
    for family in families:
        seconds = np.min([[timed(case[-1])[0] for case in family] for _ in range(3)], axis=0)
        work = np.prod([case[1:4] for case in family], axis=1)
        for row, (task, draws, countries, quarters, run) in enumerate(family):
            print(
                f"| {task} | {draws:,} | {countries} | {quarters:,} | {work[row] / work[0]:.0f}× "
                f"| {seconds[row] / seconds[0]:.1f}× | {seconds[row]:.2f} "
                f"| {peak_megabytes(run):.0f} |"
            )
    print(
        "\nWork is draws × countries × quarters; it and time (the best of three runs) are relative "
        "to the task's first row. Memory is what the call allocates, beyond the loaded libraries."
    )


if __name__ == "__main__":
    main()
