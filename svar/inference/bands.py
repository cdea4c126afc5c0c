"""Pointwise and simultaneous bands for responses, and for multipliers."""

from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np
import pandas as pd

from svar.errors import InputError, require_choice, require_level
from svar.estimation.estimate import PanelVar, sample_of
from svar.estimation.sample import Sampler
from svar.inference.bootstrap import correct_bias
from svar.inference.draws import Draws
from svar.inference.inversion import Inversion
from svar.inference.precision import error_of_ends, percentile
from svar.inference.resampler import Resampler
from svar.inference.responses import DrawnResponses, draw_responses
from svar.multipliers import (
    Multipliers,
    Origin,
    cumulative_ratios,
    cumulative_sums,
    require_discount,
)
from svar.projections.project import project
from svar.registry import BAND_METHODS, OUTPUT, POSTERIOR
from svar.responses import Responses, by_horizon, long_frame

_DRAWS_KEPT, _NORMAL_DRAWS = 10_000, 2000


@dataclass(frozen=True, eq=False)
class Bands:
    """Every table has a row per horizon and a column per variable.

    `lower` and `upper` hold one response with probability `level`; `joint_lower` and
    `joint_upper` hold a variable's whole path with that probability (sup-t). `ratio` is a
    variable's cumulative response over the `shocked` variable's, both discounted by `discount` a
    period; each draw has its own. Its band is infinite where that of the divisor holds zero.
    Explosive draws stay in. `bias_share` is the VAR's, and `first_stage_f` its instruments', which
    are weak below `critical_f`.

    If the bands are `credible`, `values` and `ratio` are each the median of their own draws,
    `kept` is the share of draws that the identification accepts, and none is counted `explosive`.
    `drawn` has the first draws (draws, horizons, K), for plans. `monte_carlo_error` is the standard
    error of an end over the band's width, for the least precise response or output's ratio.
    """

    method: str
    level: float
    bias_corrected: bool
    bias_share: float
    draws: int
    explosive: int
    values: pd.DataFrame
    se: pd.DataFrame
    lower: pd.DataFrame
    upper: pd.DataFrame
    joint_lower: pd.DataFrame
    joint_upper: pd.DataFrame
    ratio: pd.DataFrame
    ratio_lower: pd.DataFrame
    ratio_upper: pd.DataFrame
    shocked: str = ""
    discount: float = 1.0
    origin: Origin = field(default_factory=Origin)
    first_stage_f: pd.Series | None = None
    critical_f: pd.Series | None = None
    kept: float = 1.0
    drawn: np.ndarray | None = field(default=None, repr=False)
    monte_carlo_error: float = 0.0

    @property
    def credible(self) -> bool:
        return self.origin.credible

    def to_frame(self) -> pd.DataFrame:
        names = ("se", "lower", "upper", "joint_lower", "joint_upper")
        return long_frame(response=self.values, **{name: getattr(self, name) for name in names})

    def cumulative(self, share: float, variable: str = OUTPUT) -> Multipliers:
        """`share` is the shocked variable's level over `variable`'s, or 1 if both have one unit."""
        tables = (self.ratio, self.ratio_lower, self.ratio_upper)
        return self._converted(tables, variable, share, self.discount)

    def per_first_change(self, share: float) -> Multipliers:
        """Output in each period, not summed, for each unit of the fiscal change on impact."""
        return self._converted((self.values, self.lower, self.upper), OUTPUT, share, 1.0)

    def multipliers(self, variable: str, *, share: float) -> pd.DataFrame:
        """The multiplier, lower and upper of `cumulative`."""
        return self.cumulative(share, variable).to_frame().drop(columns="marks")

    def _converted(
        self, tables: tuple[pd.DataFrame, ...], variable: str, share: float, discount: float
    ) -> Multipliers:
        require_choice("variable", variable, tuple(self.values.columns))
        columns = [table[variable] for table in tables]
        ratios = pd.concat(columns, axis=1, keys=["multiplier", "lower", "upper"])
        if self.first_stage_f is not None:
            ratios = ratios.assign(first_stage_f=self.first_stage_f, critical_f=self.critical_f)
        origin = replace(self.origin, shocked=self.shocked)
        return Multipliers.of(ratios, origin, share, discount, self.level)

    def _repr_html_(self) -> str:
        return pd.concat(
            {"response": self.values, "lower": self.lower, "upper": self.upper}, axis=1
        )._repr_html_()


def recommended_bands(
    var: PanelVar, draws: Draws, *, level: float = 0.95, discount: float = 1.0
) -> Bands:
    """The bias-corrected responses, and percentiles over VARs that could have given the estimate.

    Each such VAR allows for its own bias, with errors drawn by the identification's `band_method`.
    A band that allows for none, or for one bias in all draws, covers persistent data too seldom.
    A posterior has only its credible `bands`.
    """
    if var.credible:
        return bands(var, draws, level=level, discount=discount)
    require_discount(discount)
    require_level(level)
    var = var if var.bias_corrected else correct_bias(var, draws)
    sample, method = sample_of(var), var.scheme.band_method
    sampler = sample.estimator.sampler(sample, method, var.bias)
    if isinstance(sampler, Resampler):
        sampler = Inversion(sampler)
    drawn = _drawn(var, sampler, draws, method, level, discount)
    return _summary(var, drawn, len(drawn.values), method, level, discount)


def bands(
    var: PanelVar,
    draws: Draws,
    *,
    method: str | None = None,
    level: float = 0.95,
    discount: float = 1.0,
) -> Bands:
    """Percentile bands from one of `Bootstrap`'s methods, or normal bands by "delta".

    Draws are shifted so that their median is the estimate. Left alone they would carry the
    estimator's bias a second time, and in a large panel could miss the estimate altogether.

    The default `method` is the identification's `band_method`; see also `recommended_bands`.
    With a `discount` factor per period, multipliers are present values.

    A posterior takes no `method`: its medians and credible bands are its draws' own, not shifted.
    """
    require_discount(discount)
    require_level(level)
    if var.credible:
        if method not in (None, POSTERIOR):
            raise InputError(
                f"This VAR has a posterior, from its estimator or its identification, so its bands "
                f"are credible ones and cannot be {method!r}. Remove the choice of bands."
            )
        sample = sample_of(var)
        drawn = _drawn(var, sample.estimator.posterior(sample), draws, POSTERIOR, level, discount)
        return _summary(var, drawn, len(drawn.values), POSTERIOR, level, discount)
    method = var.scheme.band_method if method is None else method
    require_choice("band method", method, tuple(BAND_METHODS))
    if method == "delta":
        draws = draws.needing(_NORMAL_DRAWS)
        drawn = DrawnResponses(_normal_draws(var.responses, draws))
        return _summary(var, drawn, draws.count, method, level, discount)
    sample, values = sample_of(var), var.responses.values.to_numpy()
    sampler = sample.estimator.sampler(sample, method, var.bias)
    drawn = _drawn(var, sampler, draws, method, level, discount)
    drawn = replace(drawn, values=drawn.values + (values - np.median(drawn.values, axis=0)))
    return _summary(var, drawn, len(drawn.values), method, level, discount)


def _drawn(
    var: PanelVar, sampler: Sampler, draws: Draws, stream: str, level: float, discount: float
) -> DrawnResponses:
    error = partial(_monte_carlo_error, var, level, discount)
    return draw_responses(sampler, var.scheme, len(var.responses.values), draws, stream, error)


def _monte_carlo_error(var: PanelVar, level: float, discount: float, values: np.ndarray) -> float:
    paths, names = np.moveaxis(values, 0, -1), var.sigma.columns
    if OUTPUT in names:
        shocked, tails = names.get_loc(var.shocked), np.array([1 - level, 1 + level]) / 2
        ratios = cumulative_ratios(paths, shocked, discount)[:, [names.get_loc(OUTPUT)]]
        ratios[_unbounded(paths[:, shocked], discount, tails)] = 0
        paths = np.hstack([paths, ratios])
    return error_of_ends(np.sort(paths), level)


def _summary(
    var: PanelVar, drawn: DrawnResponses, count: int, method: str, level: float, discount: float
) -> Bands:
    made = summarised(var, drawn, count, method, level, discount)
    error = _monte_carlo_error(var, level, discount, drawn.values)
    if var.posterior and var.posterior.mixing:  # The draws come from a chain with its own error.
        error *= np.sqrt(1 + count / var.posterior.mixing.effective_draws)
    made = replace(made, monte_carlo_error=float(error))
    if (strength := _strength(var, discount)) is None:
        return made
    return replace(made, first_stage_f=strength["first_stage_f"], critical_f=strength["critical_f"])


def summarised(
    var: PanelVar, drawn: DrawnResponses, count: int, method: str, level: float, discount: float
) -> Bands:
    """A band that would miss the estimate is stretched to it."""
    from scipy.special import ndtri

    values, tails = var.responses.values.to_numpy(), np.array([1 - level, 1 + level]) / 2
    # With the draws along the last axis, one fast sort serves every statistic.
    paths = np.moveaxis(drawn.values, 0, -1).copy()
    ordered = np.sort(paths)
    if method == "delta":
        se = var.responses.se.to_numpy()
        lower, upper = values + ndtri(tails)[:, None, None] * se
    else:
        se = ordered.std(axis=-1)
        lower, upper = (percentile(ordered, tail) for tail in tails)
    if var.credible:
        values = percentile(ordered, 0.5)
    if var.scheme.by_set:  # Its draws have no variance.
        se = (percentile(ordered, 0.8413) - percentile(ordered, 0.1587)) / 2
    lower, upper = np.minimum(lower, values), np.maximum(upper, values)
    shocked = var.sigma.columns.get_loc(var.shocked)
    joint_lower, joint_upper = _simultaneous(paths, ordered, level)
    ratio, (ratio_lower, ratio_upper) = _ratio_band(paths, shocked, discount, tails)
    if not var.credible:
        ratio = cumulative_ratios(values, shocked, discount)
    tables = (
        values,
        se,
        lower,
        upper,
        np.minimum(joint_lower, lower),
        np.maximum(joint_upper, upper),
        ratio,
        np.minimum(ratio_lower, ratio),
        np.maximum(ratio_upper, ratio),
    )
    labelled = (by_horizon(table, var.sigma.columns) for table in tables)
    made = Bands(
        method, level, var.bias_corrected, var.bias_share, count, drawn.explosive, *labelled
    )
    made = replace(made, drawn=drawn.values[:_DRAWS_KEPT].astype(np.float32))
    return replace(made, shocked=var.shocked, discount=discount, origin=var.origin, kept=drawn.kept)


def _ratio_band(
    paths: np.ndarray, shocked: int, discount: float, tails: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The median and the ends. A ratio to a sum that may be zero can take any value (Fieller).

    A posterior's percentiles exist even then, but mix rises with cuts. Fat tails alone do no harm.
    """
    ratios = cumulative_ratios(paths, shocked, discount)
    ratios.sort()
    ends = np.stack([percentile(ratios, tail) for tail in tails])
    unbounded = _unbounded(paths[:, shocked], discount, tails)
    ends[:, unbounded] = np.array([-np.inf, np.inf])[:, None, None]
    return percentile(ratios, 0.5), ends


def _unbounded(shocked: np.ndarray, discount: float, tails: np.ndarray) -> np.ndarray:
    divisors = np.sort(cumulative_sums(shocked, discount))
    low, high = (percentile(divisors, tail) for tail in tails)
    return (low <= 0) & (high >= 0)


def _strength(var: PanelVar, discount: float) -> pd.DataFrame | None:
    """News can be weak at one horizon and strong at another, which projections measure."""
    if var.normalised != var.shocked:
        with suppress(InputError, KeyError):  # They may have no multiplier.
            given = var.specification.identification
            alone = replace(given, instrument=var.normalised)
            own = var if alone == given else var.reestimate(identification=alone)
            return project(own, discount=discount).estimates["all"].table
    if var.first_stage_f is None:
        return None
    strength = {"first_stage_f": var.first_stage_f, "critical_f": var.critical_f}
    return pd.DataFrame(strength, var.responses.values.index)


def _simultaneous(
    paths: np.ndarray, ordered: np.ndarray, level: float
) -> tuple[np.ndarray, np.ndarray]:
    """The narrowest band of equal tails at each horizon that holds `level` of the whole paths.

    `paths` is (horizons, K, draws), and `ordered` the same with the draws sorted.
    """
    count = paths.shape[-1]
    # No band is narrower than the pointwise one, so only the draws beyond that need a rank.
    reach = min(int((1 - level) * count / 2) + 2, count - 1)
    outer = (paths < ordered[..., [reach]]) | (paths > ordered[..., [-1 - reach]])
    lower, upper = np.empty((2, *paths.shape[:2]))
    for variable in range(paths.shape[1]):
        # A path's depth: the fewest draws that lie level with it or beyond it, at any horizon.
        depth = np.full(count, reach + 1)
        for row, path, beyond in zip(
            *(x[:, variable] for x in (ordered, paths, outer)), strict=True
        ):
            which = np.flatnonzero(beyond)
            below = row.searchsorted(path[which], "right")
            above = count - row.searchsorted(path[which], "left")
            depth[which] = np.minimum(depth[which], np.minimum(below, above))
        # One step further out, because a new path does not count itself.
        rank = max(int(np.quantile(depth, 1 - level, method="lower")) - 2, 0)
        rank = min(rank, (count - 1) // 2)
        lower[:, variable], upper[:, variable] = ordered[:, variable, [rank, -1 - rank]].T
    return lower, upper


def _normal_draws(responses: Responses, draws: Draws) -> np.ndarray:
    """Draws around the estimate, in mirrored pairs so that the bands are symmetric."""
    se = responses.se.to_numpy().ravel()
    scale = np.where(se > 0, se, 1)
    values, vectors = np.linalg.eigh(np.asarray(responses.covariance) / scale / scale[:, None])
    factor = (vectors * np.sqrt(values.clip(min=0))) @ vectors.T * se
    chunks = draws.map(partial(_normal, factor), stream="delta", chunk=draws.count)
    errors = chunks[0].reshape(-1, *responses.values.shape)
    return responses.values.to_numpy() + np.concatenate([errors, -errors])


def _normal(factor: np.ndarray, rng: np.random.Generator, count: int) -> np.ndarray:
    return rng.standard_normal((-(-count // 2), len(factor))) @ factor
