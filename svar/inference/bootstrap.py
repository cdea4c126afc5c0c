"""Panels resampled from an estimated VAR, and the same specification fitted to each."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import pandas as pd

from svar.errors import InputError, require_count
from svar.estimation.dynamics import delta_covariance, impulse_responses, is_stable
from svar.estimation.estimate import (
    PanelVar,
    by_lag,
    estimate_less_bias,
    mean_coefficients,
    sample_of,
)
from svar.estimation.kernel import ReducedForm
from svar.estimation.uncertainty import has_delta
from svar.inference.draws import CHUNK, Draws
from svar.inference.precision import CENTRE_DRAWS
from svar.inference.resampler import Resampler
from svar.responses import Responses, labelled_responses


@dataclass(frozen=True, eq=False)
class Reestimate:
    """One draw's responses (with their delta-method covariance) and first equation."""

    responses: Responses
    first_equation: pd.DataFrame
    stable: bool


class Bootstrap:
    """Draws from an estimated VAR, for use inside `Draws.map`; it can be pickled.

    Each unit is rebuilt recursively, with its fixed terms, from its actual first observations
    (after every gap too), and the trend is put back. Errors are drawn by `method`:

    - "parametric": Gaussian, independent across units (under GLS, with their covariance);
    - "residual": single residuals, independent across units;
    - "date": all units' residuals of one date together, which keeps their correlation;
    - "wild": each date's residuals stay in place, times a random weight;
    - "block": runs of consecutive dates.

    The default is the identification's `band_method`. A proxy is drawn along with the residuals.

    A bias-corrected VAR generates from its corrected slopes, and each re-estimate is corrected.

    `imposing` holds responses, by horizon from 0, that the draws are to have in truth: a null
    hypothesis. The VAR is changed as little as gives them, and variables left out keep their own
    equations. `truth` says how far that went, since it stops short of an explosive VAR.
    """

    def __init__(
        self, var: PanelVar, *, method: str | None = None, imposing: pd.DataFrame | None = None
    ) -> None:
        wanted = None if imposing is None else _whole_path(var, imposing)
        self._resampler = Resampler(sample_of(var), method, var.bias, imposing=wanted)
        self._covariance = np.asarray(var.responses.covariance)
        self._units, self._horizons = var.responses.units, len(var.responses.values)

    @property
    def truth(self) -> Responses:
        """The responses of the process that is drawn from."""
        sample = self._resampler.sample
        values = impulse_responses(self._resampler.process, sample.scheme, self._horizons)[0]
        return labelled_responses(values, sample.grid.variables, self._units)

    def panels(self, rng: np.random.Generator, count: int) -> list[pd.DataFrame]:
        """Panels like the one that was estimated, trends included.

        Instruments that identify the shock are drawn too, and are their first columns.
        """
        sample = self._resampler.sample
        grid, observed, panels = sample.grid, sample.trend.observed, []
        if sample.proxy is not None:
            instruments = sample.scheme.identification.instruments
            grid = replace(grid, variables=(*instruments, *grid.variables))
        for cycles, proxy in self._resampler.cycles(rng, count):
            levels = np.where(observed, sample.trend.restore(cycles), np.nan)
            if proxy is not None:
                levels = np.concatenate([proxy, levels], axis=-1)
            panels += [grid.frame(each, observed.any(axis=-1)) for each in levels]
        return panels

    def reestimates(
        self, rng: np.random.Generator, count: int, *, horizons: int = 9
    ) -> list[Reestimate]:
        """What `estimate` gives on each of `panels(rng, count)`, at a fraction of the cost.

        Where there is no delta method, each has the covariance of the estimate itself.
        """
        require_count("horizons", horizons)
        sample = self._resampler.sample
        names, scheme = sample.grid.variables, sample.scheme
        own = self._covariance[: horizons * len(names), : horizons * len(names)]

        def covariances(fit: ReducedForm) -> Iterable[np.ndarray]:
            delta = delta_covariance(fit, scheme, horizons) if has_delta(sample, fit) else None
            return [own] * len(fit.slopes) if delta is None else delta

        return [
            Reestimate(
                labelled_responses(values, names, self._units, covariance),
                by_lag(mean_coefficients(slopes)[..., scheme.shocked], names),
                bool(stable.all()),
            )
            for fit in self._resampler.fits(rng, count)
            for values, covariance, slopes, stable in zip(
                impulse_responses(fit, scheme, horizons),
                covariances(fit),
                fit.slopes,
                is_stable(fit.slopes),
                strict=True,
            )
        ]


def _whole_path(var: PanelVar, given: pd.DataFrame) -> np.ndarray:
    """Responses of all the variables: those not `given` follow their own equations."""
    own = var.responses.values
    if given.empty or not set(given) <= set(own) or not np.isfinite(given).all(axis=None):
        raise InputError(f"The responses to impose must be numbers for some of {', '.join(own)}.")
    path = given.reindex(columns=own.columns).to_numpy(dtype=float, copy=True)
    slopes, forecast = var.coefficients.to_numpy(), own.to_numpy()[0]
    history = np.zeros(len(slopes))
    for row in path:
        np.copyto(row, forecast, where=np.isnan(row))
        history = np.concatenate([row, history[: -len(row)]])
        forecast = history @ slopes
    return path


def correct_bias(var: PanelVar, draws: Draws) -> PanelVar:
    """`var` with the small-sample bias taken out of its slopes.

    The bias is the mean error over whole-date draws, each detrended again, so it covers the
    trend's part as well as the fixed effects'. A correction that would make the VAR explosive
    is scaled down. The covariance is the delta method's at the corrected slopes.
    """
    if var.credible:
        raise InputError(
            "A posterior is not corrected for bias: its draws are of the VAR itself, and not of "
            "an estimate. Turn bias_correct off."
        )
    resampler, draws = Resampler(sample_of(var), "date"), draws.needing(CENTRE_DRAWS)
    totals = draws.map(partial(_sum_of_slopes, resampler), stream="bias", chunk=CHUNK)
    bias = np.sum(totals, axis=0) / draws.count - resampler.process.slopes[0]
    horizons, units = len(var.responses.values), var.responses.units
    return estimate_less_bias(var.panel, var.specification, var.auxiliary, horizons, units, bias)


def _sum_of_slopes(resampler: Resampler, rng: np.random.Generator, count: int) -> np.ndarray:
    return np.sum([fit.slopes.sum(axis=0) for fit in resampler.fits(rng, count)], axis=0)
