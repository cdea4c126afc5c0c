"""Time and memory of the bootstrap and the Monte Carlo at ten times the size, on one core."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

import svar
from benchmarks.measure import peak_megabytes, timed

DRAWS, COUNTRIES, QUARTERS, VARIABLES = 1_000, 4, 124, 5
Case = tuple[str, int, int, int, Callable[[], Any]]


def bootstrap(draws: int, countries: int, quarters: int) -> Case:
    series = np.random.default_rng(0).standard_normal((countries, quarters, VARIABLES))
    for quarter in range(1, quarters):
        series[:, quarter] += 0.9 * series[:, quarter - 1]
    index = pd.MultiIndex.from_product([range(countries), range(quarters)])
    var = svar.estimate(pd.DataFrame(series.reshape(-1, VARIABLES), index, list("abcde")))
    return (
        "bootstrap bands",
        draws,
        countries,
        quarters,
        partial(svar.bands, var, svar.Draws(draws)),
    )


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
