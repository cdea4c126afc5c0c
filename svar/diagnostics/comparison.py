"""The multiplier under every identification and estimator that the data allows."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from svar.errors import InputError, SvarError, require_level
from svar.estimation.estimate import PanelVar, estimate
from svar.estimation.specification import ESTIMATORS
from svar.identification.choice import Identification
from svar.identification.methods import OUTPUT, SPENDING, TAXES
from svar.inference.bands import recommended_bands
from svar.inference.draws import Draws, in_passes
from svar.multipliers import conversion, require_discount
from svar.projections.project import project
from svar.projections.weak_set import SET_COLUMNS

_YEARS = (0, 1, 2, 4)
_PROJECTIONS = "projections"
_KEYS = ["identification", "estimator", "years", "horizon"]
_FIGURES = ["multiplier", "lower", "upper", "first_stage_f", *SET_COLUMNS]


@dataclass(frozen=True, eq=False)
class MultiplierTable:
    """`table`: identification, estimator, years (0 is the impact), horizon, multiplier, lower,
    upper, first_stage_f, and for projections the Anderson–Rubin set as in `Projections`.

    `failures` gives the reason for each "identification, estimator" that has no rows. Each of
    the `warnings` begins with its identification. The internal VAR's F is the projections'.
    """

    table: pd.DataFrame
    shocked: str
    failures: dict[str, str]
    warnings: tuple[str, ...]

    def _repr_html_(self) -> str:
        return self.table._repr_html_()


def compare_multipliers(
    var: PanelVar, draws: Draws, *, share: float = 1.0, discount: float = 1.0, level: float = 0.95
) -> MultiplierTable:
    """Cumulative multipliers on impact and over one, two and four years, on the data of `var`.

    Its identification's instrument and tax elasticity say which methods are possible. Each has
    the VAR, bias-corrected and with the recommended band, by every estimator that differs, and
    local projections with percentile-t bands. Projections on the instrument, which serve both
    "proxy" and "internal", are called "instrument". `share` and `discount` are as in `project`.
    """
    if OUTPUT not in var.panel or var.shocked == OUTPUT:
        raise InputError(
            f"A multiplier needs output in the VAR, as {OUTPUT}, and a shock to another variable."
        )
    require_level(level)
    require_discount(discount)
    conversion(var.shocked, share)
    horizons = [max(years * var.periods_per_year - 1, 0) for years in _YEARS]
    rows = list(_rows(var))
    draws = in_passes(draws, 2 * len(rows))
    tables, failures = [], {}
    warnings: list[str] = []
    for label, identification, estimator in rows:
        specification = replace(
            var.specification,
            identification=identification,
            estimator="pooled" if estimator == _PROJECTIONS else estimator,
        )
        try:
            each = estimate(
                var.panel, specification, horizons=horizons[-1] + 1, auxiliary=var.auxiliary
            )
            measure = _projected if estimator == _PROJECTIONS else _from_var
            found, doubts = measure(each, draws, share, discount, level)
        except SvarError as error:
            failures[f"{label}, {estimator}"] = str(error)
            continue
        keys = pd.DataFrame(dict(zip(_KEYS, (label, estimator, _YEARS, horizons), strict=True)))
        tables.append(keys.join(found.reindex(columns=_FIGURES), on="horizon", how="inner"))
        warnings += [f"{label}: {doubt}" for doubt in doubts]
    table = pd.concat(tables, ignore_index=True) if tables else pd.DataFrame()
    table = table.reindex(columns=_KEYS + _FIGURES)
    return MultiplierTable(table, var.shocked, failures, tuple(dict.fromkeys(warnings)))


def _rows(var: PanelVar) -> Iterator[tuple[str, Identification, str]]:
    given, shock = var.specification.identification, var.shocked
    methods = [Identification("recursive", shock)]
    for_spending = shock == SPENDING and (TAXES in var.panel or var.panel.columns[0] != shock)
    for_taxes = shock == TAXES and given.tax_elasticity is not None
    if for_spending or for_taxes or given.method == "blanchard-perotti":
        methods.append(Identification("blanchard-perotti", shock, None, given.tax_elasticity))
    if given.instrument is not None:
        methods += [Identification(name, shock, given.instrument) for name in ("proxy", "internal")]
    several = var.panel.index.nlevels == 2 and var.panel.index.get_level_values(0).nunique() > 1
    for method in methods:
        for estimator in ESTIMATORS if several else ESTIMATORS[:1]:
            yield method.method, method, estimator
        if method.method != "proxy":
            yield "instrument" if method.instrumented else method.method, method, _PROJECTIONS


def _from_var(
    var: PanelVar, draws: Draws, share: float, discount: float, level: float
) -> tuple[pd.DataFrame, tuple[str, ...]]:
    band = recommended_bands(var, draws, level=level, discount=discount)
    strength: float | pd.Series = np.nan if var.first_stage_f is None else var.first_stage_f
    if var.normalised != var.shocked:
        strength = project(var, discount=discount).multipliers["first_stage_f"]
    return band.multipliers(OUTPUT, share=share).assign(first_stage_f=strength), var.warnings


def _projected(
    var: PanelVar, draws: Draws, share: float, discount: float, level: float
) -> tuple[pd.DataFrame, tuple[str, ...]]:
    found = project(var, draws, share=share, discount=discount, level=level)
    return found.multipliers.set_index("horizon"), found.warnings
