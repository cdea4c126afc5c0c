"""VARs that could have given the estimate: the bootstrap, run backwards."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from svar.estimation.dynamics import largest_roots
from svar.estimation.kernel import ProxyMoments, ReducedForm, solve
from svar.estimation.recursion import run_each
from svar.estimation.roots import damped, trimmed
from svar.inference.resampler import Resampler


class Inversion:
    """For each draw u of the errors, the slopes A at which the estimator gives Â(A, u) = Â.

    So each draw has the bias of its own slopes, which grows with their persistence. A is found
    by two steps along Â − Â(A, u), from the resampler's own. Solved exactly for one coefficient,
    the draws' percentiles would be the interval that inverts a test at every value.

    No root may pass 1, or the estimate's own if that is larger, by more than 1 / periods: a margin
    that the sample cannot tell from a unit root. The first step keeps a draw's other roots, and
    so their bias. The second scales all down, which keeps the weight of the most persistent part
    in the multiplier. Calibration by a second bootstrap covers less: the VARs that it takes for
    the truth are less persistent than the truth.
    """

    def __init__(self, resampler: Resampler) -> None:
        self.resampler, self.estimate = resampler, resampler.sample.fit()
        groups = len(self.estimate.observations)
        periods = resampler.sample.design.counts.reshape(groups, -1).max(axis=1)
        self.limit = np.maximum(largest_roots(self.estimate.slopes[0]), 1) + 1 / periods
        self.step = _second_step(self.estimate)

    def fits(self, rng: np.random.Generator, count: int) -> Iterator[ReducedForm]:
        resampler, start = self.resampler, self.resampler.process
        usable = resampler.sample.design.usable
        fixed = resampler.fixed(start)
        for errors, proxy in resampler.errors(rng, count):
            fit = resampler.fit(resampler.recursion.run(errors + fixed), proxy)
            slopes = trimmed(start.slopes + self.estimate.slopes - fit.slopes, self.limit)
            inputs = errors + resampler.fixed(replace(start, slopes=slopes))
            fit = resampler.fit(run_each(slopes, inputs, usable), proxy)
            slopes = damped(slopes + self.step * (self.estimate.slopes - fit.slopes), self.limit)
            yield replace(_mirrored(fit, self.estimate), slopes=slopes)


def _second_step(estimate: ReducedForm) -> np.ndarray:
    """Its length by group: from 0.75, at 24 rows for each slope of an equation, towards 1.5.

    Near a unit root the estimate moves by only a part of a change in A, which calls for a long
    step. With few rows that adds more noise than it takes bias out. The figures were chosen by
    coverage, on panels of 4 and of 22 countries.
    """
    rows = estimate.observations[:, None, None] / estimate.slopes.shape[-2]
    return np.maximum(1.5 * rows / (rows + 24), 0.75)


def _mirrored(fit: ReducedForm, estimate: ReducedForm) -> ReducedForm:
    """Errors that overstate a covariance mean that the true one lies below the estimate."""
    sigma = estimate.sigma @ solve(fit.sigma, estimate.sigma)
    if fit.proxy is None or estimate.proxy is None:
        return replace(fit, sigma=sigma)
    # As slopes on the instruments, which do not grow with the number of events in a draw.
    own, drawn = (solve(x.squares, x.cross) for x in (estimate.proxy, fit.proxy))
    cross = fit.proxy.squares @ (2 * own - drawn)
    return replace(fit, sigma=sigma, proxy=ProxyMoments(cross, fit.proxy.squares))
