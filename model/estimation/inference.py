"""Intervals for an economy's parameters, from standard errors to the bootstrapped distance."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from statistics import NormalDist

import numpy as np
import pandas as pd

from model.estimation.fit import Fit, require_fitted
from model.estimation.inference_results import FEWEST_DRAWS, Indirect, ParameterInference, Refits
from model.estimation.profiles import outer_crossings, profile, stretches_below
from model.estimation.refits import Refit, refit
from model.estimation.sensitivity import precision, sensitivity
from model.estimation.surface import Surface
from model.language.economy import Economy
from svar import Caution, Draws, InputError, PanelVar, Workers

LEVEL = 0.95
RECOMMENDED = "bootstrap distance"
_METHODS = {
    "standard error": "the estimate plus and minus {reach:.2f} standard errors",
    "bootstrap percentile": "the middle of the estimates over the draws",
    "distance": "the values that raise the least distance by less than a χ²(1) quantile",
    RECOMMENDED: "the same, with the quantile taken from the draws where that is higher",
    "projection": "the values at which a χ² test on all the responses does not reject the model; "
    "it does not rely on the parameters’ being identified, but shrinks as the fit worsens",
}
_TOLERATED_FAILURES = 0.05

Interval = tuple[str, str, float, float, str]


@dataclass(frozen=True, eq=False)
class CriticalValues:
    """All but the profiles: intervals that need none, and the cut-offs of those that do."""

    intervals: list[Interval]
    cutoffs: pd.DataFrame
    refits: Refits | None
    warnings: list[Caution]


def infer_parameters(
    economy: Economy,
    fit: Fit,
    *,
    var: PanelVar | None = None,
    refits: Draws | None = None,
    workers: Workers | None = None,
    level: float = LEVEL,
) -> ParameterInference:
    """Intervals of every kind, the distance's profiles, and what pins each parameter down.

    `refits` are the draws of the bootstrap; without them its intervals are left out. Give the
    `var` that `fit` matched to bootstrap the whole chain, spending rule included. An indirect fit
    has its own draws, and uses neither. `workers` trace the profiles.
    """
    require_fitted(economy, fit, var)
    found = critical_values(economy, fit, var, refits, level)
    names = list(fit.estimate.table.index)
    traced = (workers or Workers()).map(partial(profile, economy, fit, found.cutoffs), names)
    curves = dict(zip(names, traced, strict=True))
    rows = found.intervals + [
        row
        for name, curve in curves.items()
        for method, cutoff in found.cutoffs.loc[name].items()
        for row in _pieces(economy, name, method, curve, cutoff)
    ]
    rows.sort(key=lambda row: (names.index(row[0]), list(_METHODS).index(row[1])))
    intervals = pd.DataFrame(rows, columns=["parameter", "method", "lower", "upper", "flag"])
    methods = {
        name: text.format(reach=_normal_reach(level))
        for name, text in _METHODS.items()
        if name in set(intervals["method"])
    }
    covariance, weights = Surface(economy, fit).covariance, fit.estimate.weights
    return ParameterInference(
        level=level,
        intervals=intervals,
        methods=methods,
        recommended=RECOMMENDED if RECOMMENDED in methods else None,
        profiles=pd.concat(curves, names=["parameter"]).reset_index(),
        cutoffs=found.cutoffs,
        sensitivity=sensitivity(fit.estimate, covariance),
        precision=None if covariance is None else precision(fit.estimate, covariance, weights),
        refits=found.refits,
        warnings=(*found.warnings, *_lower_minimum(fit, curves)),
    )


def distance_intervals(
    economy: Economy, fit: Fit, names: Sequence[str], *, level: float = LEVEL
) -> pd.DataFrame:
    """For `names`, the ends of the values that raise the distance by under a χ²(1) quantile.

    Unlike a standard error, this interval lets the other parameters leave their bounds. An
    indirect fit takes the quantile from its own draws where that is higher, or has no interval.
    """
    require_fitted(economy, fit)
    method = RECOMMENDED if fit.indirect else "distance"
    cutoffs = critical_values(economy, fit, None, None, level).cutoffs.filter([method])
    ends = pd.DataFrame(np.nan, pd.Index(names, name="parameter"), ["lower", "upper"])
    for name in () if cutoffs.empty else names:
        cutoff = cutoffs.at[name, method]
        pieces = _pieces(economy, name, method, outer_crossings(economy, fit, cutoff, name), cutoff)
        ends.loc[name] = pieces[0][2], pieces[-1][3]
    return ends


def critical_values(
    economy: Economy, fit: Fit, var: PanelVar | None, draws: Draws | None, level: float = LEVEL
) -> CriticalValues:
    if not 0 < level < 1:
        raise InputError(f"level must lie between 0 and 1, such as 0.95; not {level}.")
    table, surface = fit.estimate.table, Surface(economy, fit)
    cutoffs = pd.DataFrame(index=table.index)
    if surface.covariance is None:
        bare = Caution("The target has no covariance, so no intervals.", "no errors")
        return CriticalValues([], cutoffs, None, [bare])
    normal = _normal_reach(level)
    intervals = [_by_standard_error(economy, fit, name, normal) for name in table.index]
    floors = normal**2 * surface.first_order_scales(fit.estimate.jacobian.to_numpy())
    cutoffs["distance"] = fit.estimate.distance + floors

    summary, warnings = None, []
    if fit.indirect:
        points, rises = fit.indirect.estimates.to_numpy(), fit.indirect.rises.to_numpy()
        summary = _summarise_simulated(fit.indirect, surface)
    elif draws:
        made = refit(economy, fit, var, draws, floors)
        points = np.array([each.best.point for each in made])
        rises = np.array([each.statistics for each in made])
        summary = _summarise(fit, made, draws.count, var is not None) if made else None
        warnings += _lost_draws(len(made), draws.count)
    if fit.indirect or draws:
        # With fewer draws, not even the largest stands for the quantile.
        fewest = max(FEWEST_DRAWS, math.ceil(level / (1 - level) - 1e-9))
        if len(points) >= fewest:
            rise = np.sort(rises, axis=0)[math.ceil(level * (len(rises) + 1) - 1e-9) - 1]
            cutoffs[RECOMMENDED] = fit.estimate.distance + np.maximum(rise, floors)
            ends = np.quantile(points, [(1 - level) / 2, (1 + level) / 2], axis=0, method="weibull")
            intervals += [
                (name, "bootstrap percentile", lower, upper, "")
                for name, lower, upper in zip(table.index, *ends, strict=True)
            ]
        else:
            text = (
                f"The bootstrap of the fit has {len(points)} usable draws, and its intervals need "
                f"{fewest}. Raise the number of {'draws' if fit.indirect else 'refits'}."
            )
            warnings.insert(0, Caution(text, "few draws"))
    if fit.estimate.testable and not fit.indirect:
        noise = np.linalg.eigvalsh(surface.noise())
        cutoffs["projection"] = weighted_chi_square_quantile(noise, level)
    return CriticalValues(intervals, cutoffs, summary, warnings)


def _normal_reach(level: float) -> float:
    return NormalDist().inv_cdf((1 + level) / 2)


def _lost_draws(made: int, count: int) -> list[Caution]:
    text = (
        f"The fit fails in {count - made} of {count} bootstrap draws, which are left out, so its "
        "intervals may be too narrow."
    )
    return [Caution(text, "lost draws")] if made < (1 - _TOLERATED_FAILURES) * count else []


def weighted_chi_square_quantile(weights: np.ndarray, level: float) -> float:
    """Of Σ weight × χ²(1), from the χ² with its first three moments: exact for equal weights."""
    from scipy.special import chdtri

    first, second, third = (float((weights**power).sum()) for power in (1, 2, 3))
    degrees = second**3 / third**2
    return first + (chdtri(degrees, 1 - level) - degrees) * math.sqrt(second / degrees)


def _by_standard_error(economy: Economy, fit: Fit, name: str, reach: float) -> Interval:
    row = fit.estimate.table.loc[name]
    lower, upper = row["estimate"] - reach * row["se"], row["estimate"] + reach * row["se"]
    declared = economy.parameter(name)
    flag = "passes a bound" if lower < declared.lower or upper > declared.upper else ""
    if name in fit.estimate.beside_a_bound:
        flag = ", ".join(filter(None, [flag, "beside a bound"]))
    return name, "standard error", lower, upper, "none" if row["flag"] else flag


def _pieces(
    economy: Economy, name: str, method: str, curve: pd.Series, cutoff: float
) -> list[Interval]:
    declared = economy.parameter(name)
    stretches = stretches_below(curve, cutoff, (declared.lower, declared.upper))
    pieces = [(name, method, lower, upper, ", ".join(cuts)) for lower, upper, cuts in stretches]
    return pieces or [(name, method, math.nan, math.nan, "empty")]


def _summarise(fit: Fit, made: list[Refit], count: int, whole_chain: bool) -> Refits:
    points = pd.DataFrame([each.best.point for each in made], columns=fit.estimate.table.index)
    flagged = np.array([each.best.flags for each in made]) != ""
    beyond = sum(each.best.distance >= fit.estimate.distance for each in made)
    testable = len(made) >= FEWEST_DRAWS and len(fit.estimate.target) > points.shape[1]
    return Refits(
        method="whole chain" if whole_chain else "target",
        draws=count,
        failed=count - len(made),
        explosive=sum(not each.stable for each in made),
        table=pd.DataFrame(
            {"median": points.median(), "se": points.std(), "flagged": flagged.sum(axis=0)}
        ),
        p_value=(beyond + 1) / (len(made) + 1) if testable else None,
    )


def _summarise_simulated(indirect: Indirect, surface: Surface) -> Refits:
    points = indirect.estimates.rename_axis(columns="parameter")
    flagged = (np.isclose(points, surface.lower) | np.isclose(points, surface.upper)).sum(axis=0)
    table = pd.DataFrame({"median": points.median(), "se": points.std(), "flagged": flagged})
    return Refits(
        "simulated", indirect.draws, indirect.failed, indirect.explosive, table, indirect.p_value
    )


def _lower_minimum(fit: Fit, curves: dict[str, pd.Series]) -> list[Caution]:
    name, curve = min(curves.items(), key=lambda pair: pair[1].min())
    if curve.min() >= fit.estimate.distance * 0.999 - 1e-12 * np.nanmax(curve):
        return []
    text = (
        f"The fit's distance, {fit.estimate.distance:.2f}, is a local minimum: the profile reaches "
        f"{curve.min():.2f} at {name} = {curve.idxmin():.4g}. Rely on the intervals from the "
        "distance, not on the estimate."
    )
    return [Caution(text, "local minimum")]
