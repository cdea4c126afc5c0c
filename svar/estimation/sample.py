"""A panel made ready for the regression, or refused with the reason why it cannot be."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from svar.errors import InputError
from svar.estimation.grid import Grid, to_grid
from svar.estimation.kernel import Design, ReducedForm, centred, fit_panels, pool, residuals
from svar.estimation.specification import DETERMINISTIC, Specification
from svar.estimation.trends import Trend
from svar.identification.choice import Identification
from svar.identification.coverage import check_coverage
from svar.identification.methods import TAXES
from svar.identification.scheme import Scheme
from svar.identification.schemes import scheme_for

OBSERVATIONS_PER_COEFFICIENT = 2
# Below this eigenvalue of the correlations, the normal equations keep under five digits.
SINGULAR = 1e-11


@dataclass(frozen=True, eq=False)
class Sample:
    """An internal instrument is the grid's first variable. `proxy` is as `fit_panels` takes it."""

    grid: Grid
    trend: Trend
    design: Design
    estimator: str
    identification: Identification
    scheme: Scheme
    proxy: np.ndarray | None
    warnings: tuple[str, ...]

    def fit(self) -> ReducedForm:
        proxy = None if self.proxy is None else self.proxy[None]
        return fit_panels(self.trend.cycles[None], self.design, self.estimator, proxy)

    def residuals(self, fit: ReducedForm) -> np.ndarray:
        return residuals(self.trend.cycles[None], self.design, fit)[0]


def prepare(
    panel: pd.DataFrame, specification: Specification, auxiliary: pd.DataFrame | None
) -> Sample:
    grid = _without_empty_units(to_grid(panel, specification.exclude, auxiliary))
    identification, lags = specification.identification, specification.lags
    scheme = scheme_for(identification, grid.variables)
    if lags >= len(grid.periods):
        raise InputError(
            f"The sample is too short: {len(grid.periods)} periods leave no observation after "
            f"{lags} lags. Use a longer sample or fewer lags."
        )
    trend = Trend(grid, specification.detrend)
    design = _design(grid, trend, specification)
    proxy, warnings = None, _unused(identification, grid.variables)
    if identification.instrumented:
        values, warnings = _instrument(grid, design, specification)
        if identification.method == "proxy":
            proxy = np.where(design.usable, values, np.nan)
        else:
            grid, left_out = _instrument_first(grid, design, values, specification)
            trend, warnings = Trend(grid, specification.detrend, spared=1), warnings + left_out
            design = _design(grid, trend, specification)
    warnings += _idle_exogenous(design, specification.exogenous)
    estimator = specification.estimator
    sample = Sample(grid, trend, design, estimator, identification, scheme, proxy, warnings)
    _require_each_unit(sample)
    gram, loadings = design.moments(trend.cycles[None])
    if specification.estimator == "mean-group" and len(grid.units) > 1:
        for unit, name in enumerate(grid.units):
            terms = design.terms.unit_ranks[unit]
            _require_estimable(sample, [unit], terms, gram[0, unit], f" for {name}")
    else:
        total = pool(gram, loadings, design)[0][0, 0]
        _require_estimable(sample, list(range(len(grid.units))), design.terms.rank, total, "")
    if specification.estimator == "gls":
        _require_distinct_units(sample)
    if proxy is not None:
        _require_own_variation(sample, proxy)
    return sample


def _design(grid: Grid, trend: Trend, specification: Specification) -> Design:
    if both := [name for name in specification.exogenous if name in grid.variables]:
        raise InputError(f"{both[0]} is both in the VAR and exogenous. Keep it in one place.")
    exogenous = [grid.series(name, "exogenous series") for name in specification.exogenous]
    return Design(
        trend.defined.all(axis=-1),
        specification.lags,
        len(grid.variables),
        DETERMINISTIC[specification.deterministic],
        np.dstack(exogenous) if exogenous else None,
    )


def _unused(identification: Identification, variables: tuple[str, ...]) -> tuple[str, ...]:
    """Settings that look as if they identified the shock, and do not."""
    method, warnings = identification.method, []
    if identification.instrument is not None:
        warnings.append(
            f"The {method} VAR does not use the instrument {identification.instrument}. "
            "To identify the shock by it, choose the method proxy or internal."
        )
    for_taxes = method == "recursive" and (identification.shock or variables[0]) == TAXES
    if for_taxes and identification.tax_elasticity is not None:
        warnings.append(
            "The recursive VAR does not use tax_elasticity. To identify the shock by it, choose "
            "the method blanchard-perotti."
        )
    return tuple(warnings)


def _idle_exogenous(design: Design, names: tuple[str, ...]) -> tuple[str, ...]:
    idle = len(names) - design.terms.common_rank
    which = names[0] if len(names) == 1 else f"{idle} of {', '.join(names)}"
    message = (
        f"Among the exogenous series, {which} can change nothing: in the sample it is constant, "
        "or a combination of the other terms."
    )
    return (message,) if idle else ()


def _instrument(
    grid: Grid, design: Design, specification: Specification
) -> tuple[np.ndarray, tuple[str, ...]]:
    name = str(specification.identification.instrument)
    if name in grid.variables:
        raise InputError(
            f"{name} is both the instrument and a variable of the VAR: leave it out of the "
            "variables. The internal method adds it by itself."
        )
    values = grid.series(name, "instrument")
    warnings = check_coverage(name, values, design.usable)
    if specification.estimator == "mean-group" and len(grid.units) > 1:
        for unit, label in enumerate(grid.units):
            warnings += check_coverage(name, values[[unit]], design.usable[[unit]], f" for {label}")
    return values, warnings


def _instrument_first(
    grid: Grid, design: Design, values: np.ndarray, specification: Specification
) -> tuple[Grid, tuple[str, ...]]:
    """The grid with the instrument as its first variable, less the units that lack it."""
    name, lags = str(specification.identification.instrument), specification.lags
    rows = design.usable & Design(~np.isnan(values), lags, 1).usable
    kept = rows.sum(axis=1) > design.terms.split
    if not kept.any():
        raise InputError(
            f"The instrument {name} has too few unbroken runs of {lags + 1} periods to give its "
            "lags. If a blank means that nothing happened, write 0; or use the proxy method."
        )
    wider = replace(
        grid, values=np.dstack([values, grid.values]), variables=(name, *grid.variables)
    )
    left_out = (
        f"Left out for lack of the instrument {name}: {', '.join(map(str, grid.units[~kept]))}."
    )
    return wider.only(kept), () if kept.all() else (left_out,)


def _require_own_variation(sample: Sample, proxy: np.ndarray) -> None:
    moments = sample.fit().proxy
    assert moments is not None
    whole = (centred(proxy) ** 2).reshape(moments.squares.shape[1], -1).sum(axis=1)
    if (moments.squares[0] <= 1e-9 * whole).any():
        raise InputError(
            f"The instrument {sample.identification.instrument} is an exact combination of the "
            "VAR's lags, trends or exogenous series, so it identifies nothing. Choose another."
        )


def require_observations(count: int, terms: int, design: Design, where: str = "") -> None:
    coefficients = design.variables * design.lags + terms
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
    return grid.only(kept)


def _require_each_unit(sample: Sample) -> None:
    """A unit's first observations only fix its own terms, and GLS also needs its variance."""
    design = sample.design
    needed = design.terms.split + (7 if sample.estimator == "gls" else 1)
    short = design.counts < needed
    if short.any():
        names = ", ".join(map(str, sample.grid.units[short]))
        where = f" for {names}" if len(short) > 1 else ""
        exogenous = " and have every exogenous series" if design.exogenous.size else ""
        raise InputError(
            f"The sample is too short{where}: fewer than {needed} periods follow {design.lags} "
            f"unbroken lags{exogenous}. Use a longer sample or fewer lags, or leave out what is "
            "too short."
        )


def _require_estimable(
    sample: Sample, members: list[int], terms: int, gram: np.ndarray, where: str
) -> None:
    design, variables = sample.design, sample.grid.variables
    rows = design.usable[members]
    require_observations(int(rows.sum()), terms, design, where)
    levels, cycles = sample.trend.levels[members][rows], sample.trend.cycles[members][rows]
    flat = cycles.std(axis=0) <= 1e-10 * np.abs(levels).max(axis=0)
    # The terms may also leave nothing of a variable, or of one of its lags, but rounding error.
    left = gram.diagonal().reshape(-1, len(variables)).min(axis=0)
    flat |= left <= 1e-13 * (cycles**2).sum(axis=0)
    if flat.any():
        names = ", ".join(np.array(variables)[flat])
        exogenous = ", or repeats an exogenous series" if design.exogenous.size else ""
        raise InputError(
            f"Column {names} is constant{where}, or an exact trend{exogenous}, so nothing is left "
            "to explain. Check the data, or leave it out."
        )
    require_full_rank(gram, variables, where)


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
