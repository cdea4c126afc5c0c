"""Whether the units may be pooled, and whether one of them drives the result."""

from dataclasses import dataclass, field
from functools import partial

import numpy as np
import pandas as pd

from svar.errors import InputError, SvarError
from svar.estimation.estimate import PanelVar, sample_of
from svar.estimation.kernel import Design, fit_panels, solve_pooled, solve_separately
from svar.estimation.sample import Sample
from svar.identification.choice import Identification
from svar.inference.draws import CHUNK, Draws
from svar.inference.resampler import Resampler
from svar.responses import Responses

SIZE = 0.05  # of the test of pooling
_ROUNDS, _BIAS_DRAWS = 2, 100


@dataclass(frozen=True, eq=False)
class Subsamples:
    """By unit: the responses where they could be estimated, and otherwise the reason why not.

    `estimates` are the VARs behind `responses`, and `explosive` names those that are unstable.
    """

    responses: dict[str, Responses]
    failures: dict[str, str]
    explosive: tuple[str, ...]
    estimates: dict[str, PanelVar] = field(default_factory=dict)


@dataclass(frozen=True, eq=False)
class PoolingTest:
    """A test of equal slopes in all units. `p_value` is the bootstrap's, and the one to report.

    The χ² value assumes independent units with one error covariance, and rejects too often.
    """

    statistic: float
    df: int
    p_value: float
    asymptotic_p_value: float
    draws: int


def unit_by_unit(var: PanelVar) -> Subsamples:
    """Each unit's own VAR, by least squares, with the same lags and detrending.

    Period effects leave nothing of one unit, so with them each is a failure.
    """
    return _subsamples(var, "pooled", var.coverage.index, alone=True)


def leave_one_out(var: PanelVar, *, most: int | None = None) -> Subsamples:
    """The same specification, not bias-corrected, without each unit in turn.

    Each estimate takes the whole panel, so that all take the square of its size. `most` keeps to
    the units whose residuals weigh most on the impact.
    """
    _require_several(var, "Leaving one out")
    units = var.coverage.index
    if most is not None and len(units) > most:
        units = units[units.isin(_influence(var).nlargest(most).index)]
    return _subsamples(var, var.specification.estimator, units, alone=False)


def _influence(var: PanelVar) -> pd.Series:
    """How far a unit moves the slope of any residual on the shocked one's, in that residual's
    standard deviations. The VAR's own slopes are held fixed.
    """
    errors = var.residuals / var.residuals.std()
    products = errors.mul(errors[var.normalised], axis=0).groupby(level=0, observed=True).sum()
    whole, rest = products.sum(), products.sum() - products
    moves = rest.div(rest[var.normalised], axis=0) - whole / whole[var.normalised]
    return moves.abs().max(axis=1).rename(index=str)


def pooling_test(var: PanelVar, draws: Draws) -> PoolingTest:
    """The likelihood ratio of common slopes against each unit's own, with Sims' correction.

    Its distribution comes from whole-date draws of the pooled VAR, in which the slopes are
    common but each unit keeps its own errors and their correlation with the others'. The ratio
    grows with persistence, so the draws' slopes are corrected for their bias.
    """
    from scipy.special import chdtrc

    _require_several(var, "A test of pooling")
    if var.scheme.needs_proxy or var.scheme.by_set:  # The slopes need neither.
        var = var.reestimate(identification=Identification())
    sample = sample_of(var, estimator="mean-group")
    design = sample.design
    statistic = float(_likelihood_ratios(sample.trend.cycles[None], design)[0])
    work = partial(
        _exceedances, _common_slopes(sample_of(var, estimator="pooled"), draws), statistic
    )
    exceeded = np.concatenate(draws.map(work, stream="pooling", chunk=CHUNK, needed=_needed))
    slopes = (len(design.counts) - 1) * design.lags * design.variables
    terms = design.terms.unit_ranks.sum() + design.absorbed - design.terms.rank
    freedom = int(slopes + terms) * design.variables
    p_value, asymptotic = (exceeded.sum() + 1) / (len(exceeded) + 1), chdtrc(freedom, statistic)
    return PoolingTest(statistic, freedom, float(p_value), float(asymptotic), len(exceeded))


def _needed(chunks: list[np.ndarray]) -> int:
    """Twice as many, until the p-value is more than three Monte Carlo errors from the size."""
    if not chunks:
        return 2 * CHUNK
    exceeded = np.concatenate(chunks)
    error = np.sqrt(SIZE * (1 - SIZE) / len(exceeded))
    return len(exceeded) if abs(exceeded.mean() - SIZE) > 3 * error else 2 * len(exceeded)


def _common_slopes(sample: Sample, draws: Draws) -> Resampler:
    """In a short panel the bias at the corrected slopes is much larger than at the estimate."""
    few, resampler = Draws(min(draws.count, _BIAS_DRAWS), draws.seed), Resampler(sample, "date")
    for _ in range(_ROUNDS):
        means = few.map(partial(_mean_slopes, resampler), stream="pooling bias", chunk=few.count)
        resampler = Resampler(sample, "date", means[0] - resampler.process.slopes[0])
    return resampler


def _mean_slopes(resampler: Resampler, rng: np.random.Generator, count: int) -> np.ndarray:
    design = resampler.sample.design
    fits = (fit_panels(panels, design) for panels, _ in resampler.detrended(rng, count))
    return np.concatenate([fit.slopes for fit in fits]).mean(axis=0)


def _exceedances(
    resampler: Resampler, statistic: float, rng: np.random.Generator, count: int
) -> np.ndarray:
    design, drawn = resampler.sample.design, resampler.detrended(rng, count)
    return np.concatenate([_likelihood_ratios(panels, design) >= statistic for panels, _ in drawn])


def _likelihood_ratios(panels: np.ndarray, design: Design) -> np.ndarray:
    moments = design.moments(panels)
    own, common = (solve(*moments, design) for solve in (solve_separately, solve_pooled))
    separate, pooled = (
        np.linalg.slogdet((fit.sigma * fit.freedom[:, None, None]).sum(axis=1))[1]
        for fit in (own, common)
    )
    return own.freedom.sum() * (pooled - separate)


def _subsamples(var: PanelVar, estimator: str, units: pd.Index, *, alone: bool) -> Subsamples:
    panel, parts, failures = var.panel, {}, {}
    labels = panel.index.get_level_values(0).astype(str)
    for unit in units:
        own = pd.Series(labels == unit if panel.index.nlevels == 2 else True, index=panel.index)
        try:
            parts[unit] = var.reestimate(panel[own == alone], estimator=estimator)
        except SvarError as error:
            failures[unit] = str(error)
    responses = {unit: part.responses for unit, part in parts.items()}
    explosive = tuple(unit for unit, part in parts.items() if not part.stable)
    return Subsamples(responses, failures, explosive, parts)


def _require_several(var: PanelVar, what: str) -> None:
    if len(var.coverage) < 2:
        raise InputError(f"{what} needs at least two units, and the sample has one.")
