"""Panels resampled from an estimated VAR, and the same specification fitted to each."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial
from typing import Protocol

import numpy as np
import pandas as pd

from svar.errors import InputError, require_choice, require_count
from svar.estimation.dynamics import delta_covariance, impulse_responses, is_stable, without_bias
from svar.estimation.estimate import (
    PanelVar,
    by_lag,
    estimate_less_bias,
    mean_coefficients,
    sample_of,
)
from svar.estimation.kernel import ReducedForm, fit_panels
from svar.estimation.recursion import Recursion
from svar.estimation.trends import POLYNOMIAL_TERMS
from svar.identification.scheme import Scheme
from svar.inference.draws import CHUNK, Draws, batch_sizes, cache_batch
from svar.inference.innovations import Innovations
from svar.inference.methods import BOOTSTRAPS
from svar.inference.restriction import impose, whole_path
from svar.responses import Responses, labelled_responses

# A batch of panels, and of their proxy if there is one.
Drawn = tuple[np.ndarray, np.ndarray | None]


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
        self._resampler = Resampler(var, method, imposing=imposing)
        self._units, self._horizons = var.responses.units, len(var.responses.values)

    @property
    def truth(self) -> Responses:
        """The responses of the process that is drawn from."""
        values = impulse_responses(self._resampler.process, self._resampler.scheme, self._horizons)[
            0
        ]
        return labelled_responses(values, self._resampler.sample.grid.variables, self._units)

    def panels(self, rng: np.random.Generator, count: int) -> list[pd.DataFrame]:
        """Panels like the one that was estimated, trends included.

        An instrument that identifies the shock is drawn too, and is their first column.
        """
        sample = self._resampler.sample
        grid, observed, panels = sample.grid, sample.trend.observed, []
        if sample.proxy is not None:
            grid = replace(grid, variables=(str(sample.identification.instrument), *grid.variables))
        for cycles, proxy in self._resampler.cycles(rng, count):
            levels = np.where(observed, sample.trend.restore(cycles), np.nan)
            if proxy is not None:
                levels = np.concatenate([proxy[..., None], levels], axis=-1)
            panels += [grid.frame(each, observed.any(axis=-1)) for each in levels]
        return panels

    def reestimates(
        self, rng: np.random.Generator, count: int, *, horizons: int = 9
    ) -> list[Reestimate]:
        """What `estimate` gives on each of `panels(rng, count)`, at a fraction of the cost."""
        require_count("horizons", horizons)
        names, scheme = self._resampler.sample.grid.variables, self._resampler.scheme
        return [
            Reestimate(
                labelled_responses(values, names, self._units, covariance),
                by_lag(mean_coefficients(slopes)[..., scheme.shocked], names),
                bool(stable.all()),
            )
            for fit in self._resampler.fits(rng, count)
            for values, covariance, slopes, stable in zip(
                impulse_responses(fit, scheme, horizons),
                delta_covariance(fit, scheme, horizons),
                fit.slopes,
                is_stable(fit.slopes),
                strict=True,
            )
        ]


class Resampler:
    """The arrays behind `Bootstrap`, in batches small enough to stay near the cache."""

    def __init__(
        self,
        var: PanelVar,
        method: str | None,
        *,
        detrend_again: bool = True,
        imposing: pd.DataFrame | None = None,
    ) -> None:
        identification = var.specification.identification
        method = identification.band_method if method is None else method
        require_choice("bootstrap method", method, BOOTSTRAPS)
        if method not in identification.band_methods:
            raise InputError(
                f"The {method} bootstrap does not resample the instrument, so it cannot measure a "
                f"proxy VAR's uncertainty. Use the {identification.band_method} bootstrap."
            )
        self.sample, self.bias = sample_of(var), var.bias
        self.scheme, self.detrend_again = self.sample.scheme, detrend_again
        fit = self.sample.fit()
        self.process = without_bias(fit, var.bias)
        errors = self.sample.residuals(fit)
        if imposing is not None:
            self.process, errors = impose(
                self.process, self.scheme, errors, whole_path(var, imposing)
            )
        self.innovations = Innovations(self.sample, self.process, errors, method)

    def cycles(self, rng: np.random.Generator, count: int) -> Iterator[Drawn]:
        usable, actual = self.sample.design.usable, self.sample.trend.cycles
        recursion = Recursion(self.process.slopes[0], usable)
        fixed = np.where(usable[..., None], self.process.fixed_part(self.sample.design)[0], actual)
        for size in batch_sizes(count, cache_batch(actual.size)):
            drawn = self.innovations.draw(rng, size)
            proxy = None if self.sample.proxy is None else drawn[..., -1]
            inputs = np.ascontiguousarray(drawn[..., : actual.shape[-1]])
            inputs += fixed
            yield recursion.run(inputs), proxy

    def detrended(self, rng: np.random.Generator, count: int) -> Iterator[Drawn]:
        trend = self.sample.trend
        # A trend that the regression's own terms span makes no difference to any estimate.
        spanned = POLYNOMIAL_TERMS.get(trend.method, np.inf) <= self.sample.design.terms.split
        for cycles, proxy in self.cycles(rng, count):
            yield trend.again(cycles) if self.detrend_again and not spanned else cycles, proxy

    def fits(self, rng: np.random.Generator, count: int) -> Iterator[ReducedForm]:
        for panels, proxy in self.detrended(rng, count):
            fit = fit_panels(panels, self.sample.design, self.sample.estimator, proxy)
            yield without_bias(fit, self.bias)


class Sampler(Protocol):
    """A source of random samples, each fitted, and how their shock is identified."""

    scheme: Scheme

    def fits(self, rng: np.random.Generator, count: int) -> Iterator[ReducedForm]: ...


def draw_responses(
    sampler: Sampler, horizons: int, draws: Draws, stream: str
) -> tuple[np.ndarray, int]:
    """Responses (draws, horizons, K), and how many came from an explosive VAR; all are kept."""
    chunks = draws.map(partial(_responses, sampler, horizons), stream=stream, chunk=CHUNK)
    return np.concatenate([values for values, _ in chunks]), sum(count for _, count in chunks)


def _responses(
    sampler: Sampler, horizons: int, rng: np.random.Generator, count: int
) -> tuple[np.ndarray, int]:
    values, explosive = [], 0
    for fit in sampler.fits(rng, count):
        values.append(impulse_responses(fit, sampler.scheme, horizons))
        explosive += int((~is_stable(fit.slopes)).any(axis=1).sum())
    return np.concatenate(values), explosive


def correct_bias(var: PanelVar, draws: Draws) -> PanelVar:
    """`var` with the small-sample bias taken out of its slopes.

    The bias is the mean error over whole-date draws, each detrended again, so it covers the
    trend's part as well as the fixed effects'. A correction that would make the VAR explosive
    is scaled down. The covariance is the delta method's at the corrected slopes.
    """
    resampler = Resampler(replace(var, bias=None), "date")
    totals = draws.map(partial(_sum_of_slopes, resampler), stream="bias", chunk=CHUNK)
    bias = np.sum(totals, axis=0) / draws.count - resampler.process.slopes[0]
    horizons, units = len(var.responses.values), var.responses.units
    return estimate_less_bias(var.panel, var.specification, var.auxiliary, horizons, units, bias)


def _sum_of_slopes(resampler: Resampler, rng: np.random.Generator, count: int) -> np.ndarray:
    return np.sum([fit.slopes.sum(axis=0) for fit in resampler.fits(rng, count)], axis=0)
