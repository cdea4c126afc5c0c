"""The checks of one VAR, gathered so that one which cannot be made does not stop the rest."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from itertools import count
from typing import TypeVar

import pandas as pd

import svar
from model._robustness.results import VarChecks
from svar import Bands, Draws, PanelVar, SvarError

Result = TypeVar("Result")

_BANDS = ("delta", "parametric", "residual", "date", "wild", "block")
_LONGEST_LAG = 8


def check_var(var: PanelVar, draws: Draws, *, government_share: float) -> VarChecks:
    """Bands of every kind, tests of the lags and of pooling, and what the shock explains.

    Only the band called "bias-corrected" is corrected, whether or not `var` is.
    """
    horizons, units = len(var.responses.values), var.responses.units
    plain = var
    if var.bias_corrected:
        plain = svar.estimate(var.panel, var.specification, horizons=horizons, units=units)

    def recommended(draws: Draws) -> Bands:
        return svar.bands(var if var.bias_corrected else svar.correct_bias(var, draws), draws)

    failures: dict[str, str] = {}

    def attempt(name: str, check: Callable[[], Result]) -> Result | None:
        try:
            return check()
        except SvarError as error:
            failures[name] = str(error)
            return None

    kinds: dict[str, Callable[[Draws], Bands]] = {"bias-corrected": recommended}
    kinds |= {method: partial(svar.bands, plain, method=method) for method in _BANDS}
    bands: dict[str, Bands] = {}
    several = len(var.coverage) > 1
    # One pass over the draws for each band, the correction and the test of pooling.
    draws = _in_passes(draws, len(kinds) + (not var.bias_corrected) + several)
    for name, kind in kinds.items():
        if band := attempt(f"{name} band", partial(kind, draws)):
            bands[name] = band
    multipliers = [
        band.multipliers("y", share=government_share).reset_index().assign(band=name)
        for name, band in bands.items()
        if "y" in band.values
    ]
    columns = ["band", "horizon", "multiplier", "lower", "upper"]
    longest = max(_LONGEST_LAG, var.specification.lags)
    return VarChecks(
        bands=bands,
        multipliers=pd.concat(multipliers or [pd.DataFrame()], ignore_index=True).reindex(
            columns=columns
        ),
        lag_test=attempt("lag test", partial(svar.lag_test, var, max_lags=longest)),
        pooling=attempt("pooling test", lambda: svar.pooling_test(var, draws)) if several else None,
        projections=attempt("local projections", partial(svar.local_projections, var)),
        half_life=svar.half_life(var.responses, var.panel.columns[0]),
        shocks=var.shocks,
        variance_shares=svar.variance_shares(var),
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
