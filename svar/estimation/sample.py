"""A panel made ready for the regression, or refused with the reason why it cannot be."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from svar.errors import InputError
from svar.estimation.grid import Grid, to_grid
from svar.estimation.kernel import Design, ReducedForm, fit_panels, residuals
from svar.estimation.specification import Specification
from svar.estimation.trends import Trend
from svar.identification.choice import scheme_for
from svar.identification.scheme import Scheme

OBSERVATIONS_PER_COEFFICIENT = 2
# Below this eigenvalue of the correlations, the normal equations keep under five digits.
SINGULAR = 1e-11


@dataclass(frozen=True, eq=False)
class Sample:
    grid: Grid
    trend: Trend
    design: Design
    estimator: str
    scheme: Scheme

    def fit(self) -> ReducedForm:
        return fit_panels(self.trend.cycles[None], self.design, self.estimator)

    def residuals(self, fit: ReducedForm) -> np.ndarray:
        return residuals(self.trend.cycles[None], self.design, fit)[0]


def prepare(panel: pd.DataFrame, specification: Specification) -> Sample:
    grid = _without_empty_units(to_grid(panel, specification.exclude))
    lags, variables = specification.lags, len(grid.variables)
    if lags >= len(grid.periods):
        raise InputError(
            f"The sample is too short: {len(grid.periods)} periods leave no observation after "
            f"{lags} lags. Use a longer sample or fewer lags."
        )
    trend = Trend(grid, specification.detrend)
    design = Design(trend.defined.all(axis=-1), lags, variables)
    sample = Sample(
        grid, trend, design, specification.estimator, scheme_for(specification.identification)
    )
    gram = design.moments(trend.cycles[None])[0][0]
    _require_each_unit(sample)
    separate = specification.estimator == "mean-group" and len(grid.units) > 1
    groups = [[unit] for unit in range(len(grid.units))] if separate else [range(len(grid.units))]
    for members in map(list, groups):
        where = f" for {grid.units[members[0]]}" if separate else ""
        require_observations(int(design.counts[members].sum()), len(members), design, where)
        _require_variation(sample, members, where)
        require_full_rank(gram[members].sum(axis=0), grid.variables, where)
    if specification.estimator == "gls":
        _require_distinct_units(sample)
    return sample


def require_observations(count: int, units: int, design: Design, where: str = "") -> None:
    coefficients = design.variables * design.lags + units
    if count < OBSERVATIONS_PER_COEFFICIENT * coefficients:
        raise InputError(
            f"The sample is too short{where}: {count} observations remain after {design.lags} "
            f"lags, and each equation's {coefficients} coefficients need at least "
            f"{OBSERVATIONS_PER_COEFFICIENT * coefficients}. "
            "Use a longer sample, fewer lags or fewer variables."
        )


def require_full_rank(gram: np.ndarray, variables: tuple[str, ...], where: str = "") -> None:
    scale = np.sqrt(gram.diagonal().clip(min=1e-300))
    values, vectors = np.linalg.eigh(gram / scale / scale[:, None])
    if values[0] > SINGULAR:
        return
    weight = (vectors[:, values <= SINGULAR] ** 2).sum(axis=1).reshape(-1, len(variables))
    names = [name for name, part in zip(variables, weight.sum(axis=0), strict=True) if part > 1e-6]
    cause = (
        f"{names[0]} is predicted exactly by its own past. Leave it out"
        if len(names) == 1
        else f"{', '.join(names)} are collinear, one being an exact combination of the others "
        "or of their lags. Leave one of them out"
    )
    raise InputError(f"The covariance is singular{where}: {cause}.")


def _without_empty_units(grid: Grid) -> Grid:
    observed = ~np.isnan(grid.values)
    if not observed.any():
        raise InputError("The sample is empty: every period is missing or excluded.")
    for name, found in zip(grid.variables, observed.any(axis=(0, 1)), strict=True):
        if not found:
            raise InputError(f"Column {name} has no values in the sample: fill it or leave it out.")
    kept = observed.all(axis=-1).any(axis=-1)
    if not kept.any():
        raise InputError("The sample is empty: no period has a value in every column.")
    return replace(grid, values=grid.values[kept], units=grid.units[kept])


def _require_each_unit(sample: Sample) -> None:
    """A unit's first observation only fixes its intercept, and GLS also needs its variance."""
    design = sample.design
    needed = 8 if sample.estimator == "gls" else 2
    short = design.counts < needed
    if short.any():
        names = ", ".join(map(str, sample.grid.units[short]))
        where = f" for {names}" if len(short) > 1 else ""
        raise InputError(
            f"The sample is too short{where}: fewer than {needed} periods follow {design.lags} "
            "unbroken lags. Use a longer sample or fewer lags, or leave out what is too short."
        )


def _require_variation(sample: Sample, members: list[int], where: str) -> None:
    rows = sample.design.usable[members]
    levels, cycles = sample.trend.levels[members][rows], sample.trend.cycles[members][rows]
    flat = cycles.std(axis=0) <= 1e-10 * np.abs(levels).max(axis=0)
    if flat.any():
        names = ", ".join(np.array(sample.grid.variables)[flat])
        raise InputError(
            f"Column {names} is constant{where}, or an exact trend, so nothing is left to "
            "explain. Check the data, or leave it out."
        )


def _require_distinct_units(sample: Sample) -> None:
    design = sample.design
    pooled = fit_panels(sample.trend.cycles[None], design)
    errors = sample.residuals(pooled) / np.sqrt(pooled.sigma[0, 0].diagonal())
    errors = errors.reshape(len(errors), -1)
    values = np.linalg.eigvalsh(errors @ errors.T)
    dates = int(design.usable.any(axis=0).sum())
    if dates * design.variables < 2 * len(errors) or values[0] <= SINGULAR * values[-1]:
        raise InputError(
            f"GLS cannot estimate the covariance across {len(errors)} units from {dates} dates: "
            "there are too many units, or one repeats another. Use the pooled estimator."
        )
