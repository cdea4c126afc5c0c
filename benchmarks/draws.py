"""A draw (512 quarters, 6 variables, 4 lags, 21 responses) against tsecon and statsmodels."""

import os
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from loky import ProcessPoolExecutor
from statsmodels.tsa.api import VAR
from threadpoolctl import threadpool_limits

import svar
from benchmarks.measure import peak_megabytes, timed
from svar.diagnostics.monte_carlo import BLOCK

PERIODS, VARIABLES, LAGS, HORIZONS = 512, 6, 4, 21
DRAWS, PEER_DRAWS, ROUNDS = 10_000, 100, 5
BAND_DRAWS = 5_000
NAMES = tuple("abcdef")
STATES = VARIABLES * LAGS


def persistent_sample() -> np.ndarray:
    rng = np.random.default_rng(0)
    sample = rng.standard_normal((PERIODS, VARIABLES)) @ (np.eye(VARIABLES) + 0.2)
    for period in range(1, PERIODS):
        sample[period] += np.linspace(0.95, 0.7, VARIABLES) * sample[period - 1]
    return sample


def companion_form(peer: Any) -> svar.StateSpace:
    transition = np.eye(STATES, k=-VARIABLES)
    transition[:VARIABLES] = np.hstack(peer.coefs)
    loading = np.eye(STATES, VARIABLES) @ np.linalg.cholesky(peer.sigma_u)
    return svar.StateSpace(transition, loading, np.eye(VARIABLES, STATES), NAMES)


def unit_responses(orthogonal: np.ndarray) -> np.ndarray:
    return orthogonal[..., 0] / orthogonal[..., :1, :1, 0]


def operations_per_draw() -> float:
    """Simulation, autocovariances, the solve, responses, and six squarings for stability."""
    block = BLOCK * VARIABLES
    return (
        2 * PERIODS / BLOCK * (STATES + block) ** 2
        + 2 * PERIODS * VARIABLES**2 * (LAGS + 1)
        + (2 / 3 * STATES**3 + 2 * STATES**2 * VARIABLES)
        + 2 * HORIZONS * STATES * VARIABLES
        + 6 * 2 * STATES**3
    )


def describe_bound(seconds: float) -> str:
    rng = np.random.Generator(np.random.SFC64(0))
    left, right = rng.random((2, 600, 600))
    with threadpool_limits(1):
        rate = 2 * 600**3 / min(timed(lambda: left @ right)[0] for _ in range(20))
    normals = np.empty((100, PERIODS * VARIABLES))
    random = min(timed(lambda: rng.standard_normal(out=normals))[0] for _ in range(20)) / 100
    bound = operations_per_draw() / rate
    return (
        f"A draw is {operations_per_draw() / 1e6:.2f} million floating-point operations: "
        f"{bound * 1e6:.0f} µs at the {rate / 1e9:.0f} GFLOP/s of a large matrix product on one "
        f"core. It takes {seconds / bound:.1f} times that bound, and "
        f"{seconds / (bound + random):.1f} times the bound plus the {random * 1e6:.0f} µs that "
        f"its {PERIODS * VARIABLES:,} normal variates cost."
    )


def compare_bands(ours: svar.Bands, theirs: dict[str, Any]) -> str:
    """tsecon's shock is one standard deviation, so its bands also carry the error in that size."""
    point, se, lower, upper = (
        np.array(theirs[k])[..., 0] for k in ("point", "se", "lower", "upper")
    )
    size, values = point[0, 0], ours.values.to_numpy()
    gap = np.abs(values - point / size).max()
    widths = (upper - lower) / size
    expected = np.hypot((ours.upper - ours.lower).to_numpy(), values * widths[0, 0])
    by_width = np.abs(widths / expected - 1).max()
    by_se = np.abs(se / np.hypot(size * ours.se.to_numpy(), values * se[0, 0]) - 1).max()
    # The Monte Carlo errors of a normal's standard deviation and of its central 95%, as shares.
    error = np.sqrt(1 / ours.draws + 1 / theirs["n_boot"])
    if not (gap < 1e-9 and by_se < 4.5 * 0.71 * error and by_width < 4.5 * 0.96 * error):
        raise SystemExit(f"The answers differ: {gap:.1e}, se {by_se:.1%}, widths {by_width:.1%}.")
    return (
        f"The estimates differ from tsecon's by {gap:.0e}, the {values.size} standard errors by at "
        f"most {by_se:.1%} and the bands' widths by at most {by_width:.1%}, within Monte Carlo "
        "error. tsecon gives the responses to all six shocks; we give one shock's, with "
        "simultaneous bands, multipliers and each draw's stability."
    )


def bootstrap(sample: np.ndarray) -> None:
    os.environ["RAYON_NUM_THREADS"] = "1"
    try:
        import tsecon
    except ImportError:
        raise SystemExit('The peer tsecon is missing: run pip install ".[bench]".') from None

    def estimate() -> svar.PanelVar:
        specification = svar.Specification(lags=LAGS, detrend="none")
        return svar.estimate(pd.DataFrame(sample, columns=NAMES), specification, horizons=HORIZONS)

    def rust(**options: Any) -> dict[str, Any]:
        options |= {"method": "bootstrap", "alpha": 0.05, "n_boot": BAND_DRAWS}
        return tsecon.var_irf_bands(sample, lags=LAGS, horizon=HORIZONS - 1, **options)

    def python() -> Any:
        return VAR(sample).fit(LAGS).irf_errband_mc(orth=True, repl=PEER_DRAWS, steps=HORIZONS - 1)

    draws = svar.Draws(BAND_DRAWS)
    runs = {
        "tsecon `var_irf_bands`": rust,
        "statsmodels `irf_errband_mc` (normal errors)": python,
        "ours, residual bootstrap": lambda: svar.bands(estimate(), draws, method="residual"),
        "tsecon, bias-corrected": partial(rust, bias_correct=True),
        "ours, bias-corrected (recommended)": lambda: svar.recommended_bands(estimate(), draws),
    }
    with threadpool_limits(1):
        rounds = [[timed(run) for run in runs.values()] for _ in range(ROUNDS)]
    counts = [PEER_DRAWS if run is python else BAND_DRAWS for run in runs.values()]
    seconds = np.min([[taken for taken, _ in row] for row in rounds], axis=0) / counts
    agreement = compare_bands(rounds[0][2][1], rounds[0][0][1])
    print("| Estimate and bands, one core | Draws | µs a draw | Times ours |")
    print("|---|--:|--:|--:|")
    for name, count, taken, ours in zip(
        runs, counts, seconds, seconds[[2, 2, 2, 4, 4]], strict=True
    ):
        print(f"| {name} | {count:,} | {taken * 1e6:,.0f} | {taken / ours:.1f} |")
    print(f"\nBest of {ROUNDS} rounds. {agreement}\n")


def monte_carlo(sample: np.ndarray) -> None:
    peer = VAR(sample).fit(LAGS)
    process = companion_form(peer)

    def ours(workers: svar.Workers) -> svar.SimulatedResponses:
        draws = svar.Draws(DRAWS, workers=workers)
        return svar.simulated_responses(
            process, periods=PERIODS, lags=LAGS, horizons=HORIZONS, draws=draws
        )

    np.random.seed(0)  # noqa: NPY002 (the one way to seed every supported statsmodels)
    with ProcessPoolExecutor(2) as pool:
        runs = {
            "statsmodels `irf_resim`": partial(
                peer.irf_resim, orth=True, repl=PEER_DRAWS, steps=HORIZONS - 1
            ),
            "ours, one core": partial(ours, svar.Workers()),
            "ours, two processes": partial(ours, svar.Workers(pool)),
        }
        # Rounds alternate, so that a busy spell slows all alike; the first one starts the workers.
        rounds = [[timed(run) for run in runs.values()] for _ in range(ROUNDS)]
        memory = [peak_megabytes(run) for run in runs.values()]
    counts = [PEER_DRAWS, DRAWS, DRAWS]
    seconds = np.min([[taken for taken, _ in row] for row in rounds], axis=0) / counts

    specification = svar.Specification(lags=LAGS, detrend="none")
    var = svar.estimate(pd.DataFrame(sample, columns=NAMES), specification, horizons=HORIZONS)
    gap = np.abs(var.responses.values - unit_responses(peer.orth_ma_rep(HORIZONS - 1))).max(
        axis=None
    )
    theirs = unit_responses(np.concatenate([row[0][1] for row in rounds]))
    serial, parallel = rounds[0][1][1], rounds[0][2][1]
    error = serial.sd.to_numpy().ravel()[1:] * np.sqrt(1 / len(theirs) + 1 / DRAWS)
    distance = np.abs((serial.mean.values - theirs.mean(axis=0)).to_numpy().ravel()[1:] / error)
    if not (
        gap < 1e-9 and distance.max() < 4.5 and serial.mean.values.equals(parallel.mean.values)
    ):
        raise SystemExit(f"The answers differ: {gap:.1e} on one sample, {distance.max():.1f} se.")

    print("| Route | Draws | µs a draw | Times faster | Peak MB in the calling process |")
    print("|---|--:|--:|--:|--:|")
    for name, count, taken, peak in zip(runs, counts, seconds, memory, strict=True):
        print(
            f"| {name} | {count:,} | {taken * 1e6:,.0f} | {seconds[0] / taken:.0f} | {peak:.0f} |"
        )
    print(
        f"\nBest of {ROUNDS} rounds. On one sample the responses differ by {gap:.0e}. The "
        f"{len(distance)} mean responses differ by at most {distance.max():.1f} Monte Carlo "
        "standard errors, and one core and two give identical numbers."
    )
    print(f"\n{describe_bound(seconds[1])}")


if __name__ == "__main__":
    bootstrap(persistent_sample())
    monte_carlo(persistent_sample())
