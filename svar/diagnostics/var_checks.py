"""The checks of one VAR, gathered so that one which cannot be made does not stop the rest."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from itertools import count
from typing import TypeVar

import pandas as pd

from svar.diagnostics.heterogeneity import PoolingTest, pooling_test
from svar.diagnostics.lag_test import LagTest, lag_test
from svar.diagnostics.summaries import half_life, variance_shares
from svar.errors import SvarError
from svar.estimation.estimate import PanelVar, estimate
from svar.inference.bands import Bands, bands
from svar.inference.bootstrap import correct_bias
from svar.inference.draws import Draws
from svar.inference.methods import BAND_METHODS
from svar.projections.regressions import local_projections
from svar.responses import Responses

Result = TypeVar("Result")

_LONGEST_LAG = 8


@dataclass(frozen=True, eq=False)
class VarChecks:
    """Every check of the baseline VAR that is not another specification.

    `bands` is keyed by method, and "bias-corrected" is the recommended one. `multipliers` is
    cumulative: band, horizon, multiplier, lower, upper. `half_life` is the shocked variable's,
    None if it lies beyond the last horizon. A check that cannot be made is None, or absent from
    `bands`, and `failures` says why.
    """

    bands: dict[str, Bands]
    multipliers: pd.DataFrame
    lag_test: LagTest | None
    pooling: PoolingTest | None
    projections: Responses | None
    half_life: float | None
    shocks: pd.Series
    variance_shares: pd.DataFrame
    failures: dict[str, str]


def check_var(var: PanelVar, draws: Draws, *, government_share: float) -> VarChecks:
    """Bands of every kind, tests of the lags and of pooling, and what the shock explains.

    Only the band called "bias-corrected" is corrected, whether or not `var` is.
    """
    horizons, units = len(var.responses.values), var.responses.units
    plain = var
    if var.bias_corrected:
        plain = estimate(var.panel, var.specification, horizons=horizons, units=units)

    def recommended(draws: Draws) -> Bands:
        return bands(var if var.bias_corrected else correct_bias(var, draws), draws)

    failures: dict[str, str] = {}

    def attempt(name: str, check: Callable[[], Result]) -> Result | None:
        try:
            return check()
        except SvarError as error:
            failures[name] = str(error)
            return None

    kinds: dict[str, Callable[[Draws], Bands]] = {"bias-corrected": recommended}
    kinds |= {method: partial(bands, plain, method=method) for method in BAND_METHODS}
    made: dict[str, Bands] = {}
    several = len(var.coverage) > 1
    # One pass over the draws for each band, the correction and the test of pooling.
    draws = _in_passes(draws, len(kinds) + (not var.bias_corrected) + several)
    for name, kind in kinds.items():
        if band := attempt(f"{name} band", partial(kind, draws)):
            made[name] = band
    multipliers = pd.DataFrame(columns=["band", "horizon", "multiplier", "lower", "upper"])
    if made and "y" in var.sigma:
        tables = {k: band.multipliers("y", share=government_share) for k, band in made.items()}
        multipliers = pd.concat(tables, names=["band"]).reset_index()
    longest = max(_LONGEST_LAG, var.specification.lags)
    return VarChecks(
        bands=made,
        multipliers=multipliers,
        lag_test=attempt("lag test", partial(lag_test, var, max_lags=longest)),
        pooling=attempt("pooling test", lambda: pooling_test(var, draws)) if several else None,
        projections=attempt("local projections", partial(local_projections, var)),
        half_life=half_life(var.responses, var.shocked),
        shocks=var.shocks,
        variance_shares=variance_shares(var),
        failures=failures,
    )


def _in_passes(draws: Draws, passes: int) -> Draws:
    """The same draws, with several passes over them reported as one stretch of progress."""
    report = draws.workers.progress
    if report is None:
        return draws
    begun, current = count(), 0

    def progress(done: int, total: int) -> None:
        nonlocal current
        if not done:
            current = next(begun)
        report(100 * current + 100 * done // total, 100 * passes)

    return replace(draws, workers=replace(draws.workers, progress=progress))
