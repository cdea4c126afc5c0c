"""Whether the units may be pooled, and whether one of them drives the result."""

from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np
import pandas as pd

from svar.errors import InputError, SvarError
from svar.estimation.estimate import PanelVar, estimate
from svar.estimation.kernel import Design, solve_moments, solve_pooled
from svar.estimation.sample import prepare
from svar.estimation.specification import Specification
from svar.inference.bootstrap import Resampler
from svar.inference.draws import CHUNK, Draws
from svar.responses import Responses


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
    """Each unit's own VAR, by least squares, with the same lags and detrending."""
    return _subsamples(var, replace(var.specification, estimator="pooled"), alone=True)


def leave_one_out(var: PanelVar) -> Subsamples:
    """The same specification, not bias-corrected, without each unit in turn."""
    _require_several(var, "Leaving one out")
    return _subsamples(var, var.specification, alone=False)


def pooling_test(var: PanelVar, draws: Draws) -> PoolingTest:
    """The likelihood ratio of common slopes against each unit's own, with Sims' correction.

    Its distribution comes from whole-date draws of the pooled VAR, in which the slopes are
    common but each unit keeps its own errors and their correlation with the others'.
    """
    from scipy.special import chdtrc

    _require_several(var, "A test of pooling")
    sample = prepare(var.panel, replace(var.specification, estimator="mean-group"))
    design = sample.design
    statistic = float(_likelihood_ratios(sample.trend.cycles[None], design)[0])
    pooled = replace(var, specification=replace(var.specification, estimator="pooled"), bias=None)
    work = partial(_exceedances, Resampler(pooled, "date"), statistic)
    exceeded = sum(draws.map(work, stream="pooling", chunk=CHUNK))
    freedom = (len(design.counts) - 1) * design.lags * design.variables**2
    p_value = (exceeded + 1) / (draws.count + 1)
    return PoolingTest(statistic, freedom, p_value, float(chdtrc(freedom, statistic)), draws.count)


def _exceedances(
    resampler: Resampler, statistic: float, rng: np.random.Generator, count: int
) -> int:
    return sum(
        int((_likelihood_ratios(panels, resampler.sample.design) >= statistic).sum())
        for panels in resampler.detrended(rng, count)
    )


def _likelihood_ratios(panels: np.ndarray, design: Design) -> np.ndarray:
    gram, means = design.moments(panels)
    lagged = design.lags * design.variables
    freedom = design.counts - lagged - 1
    own = solve_moments(gram, means, design.counts, design.variables).sigma
    separate = (own * freedom[:, None, None]).sum(axis=1)
    common = solve_pooled(gram, means, design).sigma[:, 0] * ((design.counts - 1).sum() - lagged)
    return freedom.sum() * (np.linalg.slogdet(common)[1] - np.linalg.slogdet(separate)[1])


def _subsamples(var: PanelVar, specification: Specification, *, alone: bool) -> Subsamples:
    panel, horizons = var.panel, len(var.responses.values)
    labels = panel.index.get_level_values(0).astype(str)
    parts, failures, units = {}, {}, var.responses.units
    for unit in var.coverage.index:
        own = pd.Series(labels == unit if panel.index.nlevels == 2 else True, index=panel.index)
        try:
            parts[unit] = estimate(
                panel[own == alone], specification, horizons=horizons, units=units
            )
        except SvarError as error:
            failures[unit] = str(error)
    responses = {unit: part.responses for unit, part in parts.items()}
    explosive = tuple(unit for unit, part in parts.items() if not part.stable)
    return Subsamples(responses, failures, explosive, parts)


def _require_several(var: PanelVar, what: str) -> None:
    if len(var.coverage) < 2:
        raise InputError(f"{what} needs at least two units, and the sample has one.")
