"""The multiplier under every identification and estimator that the data allows."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import pandas as pd

from svar.cautions import Caution
from svar.errors import InputError, SvarError, require_level
from svar.estimation.estimate import PanelVar, estimate
from svar.estimation.prepare import estimator_for
from svar.identification.choice import Identification
from svar.identification.scheme import scheme_for
from svar.inference.bands import recommended_bands
from svar.inference.draws import Draws, Workers
from svar.multipliers import (
    INSTRUMENT_COLUMNS,
    SET_COLUMNS,
    Multipliers,
    conversion,
    require_discount,
    yearly_horizons,
)
from svar.projections.covariance import DRISCOLL_KRAAY
from svar.projections.project import PROJECTIONS, project, projections_title
from svar.registry import ESTIMATORS, IDENTIFICATIONS, OUTPUT, method_class

_KEYS = ["identification", "estimator", "years", "horizon"]
_FIGURES = ["multiplier", "lower", "upper", "first_stage_f", *SET_COLUMNS, "marks"]
_FIGURES += [*INSTRUMENT_COLUMNS, "credible"]


@dataclass(frozen=True, eq=False)
class MultiplierTable:
    """`table`: identification, estimator, years (0 is the impact), horizon, multiplier, lower,
    upper, first_stage_f, for projections the Anderson–Rubin set, marks, the last columns of
    `Multipliers`, and whether the band is credible. `estimates` has the same, as `Multipliers`.

    `failures` gives the reason for each "identification, estimator" that has no rows. Each of
    the `warnings` begins with its identification. The internal VAR's F is the projections'.
    """

    table: pd.DataFrame
    shocked: str
    failures: dict[str, str]
    warnings: tuple[Caution, ...]
    estimates: tuple[Multipliers, ...] = ()

    def _repr_html_(self) -> str:
        return self.table._repr_html_()


def compare_multipliers(
    var: PanelVar,
    draws: Draws,
    *,
    share: float = 1.0,
    discount: float = 1.0,
    level: float = 0.95,
    known: Sequence[Multipliers] = (),
    errors: str = DRISCOLL_KRAAY,
    pooling_rejected: bool = False,
) -> MultiplierTable:
    """Cumulative multipliers on impact and over one, two and four years, on the data of `var`.

    Its identification's instrument and tax elasticity say which methods are possible. Each has
    the VAR, bias-corrected and with the recommended band, by every estimator that differs, and
    local projections with percentile-t bands. Projections on the instrument, which serve both
    "proxy" and "internal", are called "instrument". `share`, `discount` and the projections'
    `errors` are as in `project`. Estimates that are `known` already, under the same settings,
    stand for their own methods. An estimator with a Markov chain is slow, and is added only where
    `pooling_rejected` gives it a purpose.
    """
    if OUTPUT not in var.panel or var.shocked == OUTPUT:
        raise InputError(
            f"A multiplier needs output in the VAR, as {OUTPUT}, and a shock to another variable."
        )
    require_level(level)
    require_discount(discount)
    conversion(var.shocked, share)
    horizons = yearly_horizons(var.periods_per_year)
    made = {(each.origin.identification, each.origin.estimator): each for each in known}
    rows = [(row, made.get(row.titles(var))) for row in _rows(var, pooling_rejected)]
    comparer = _Comparer(var, replace(draws, workers=Workers()), share, discount, level, errors)
    # The slowest are last, and begin first.
    answers = draws.workers.map(comparer.answer, rows[::-1])[::-1]
    tables, estimates, failures, warnings = [], [], {}, list[Caution]()
    for (row, _), found in zip(rows, answers, strict=True):
        if isinstance(found, str):
            failures[f"{row.label}, {row.estimator}"] = found
            continue
        keys = (row.label, row.estimator, [*horizons], [*horizons.values()])
        figures = found.table.assign(credible=found.credible)[_FIGURES]
        tables.append(
            pd.DataFrame(dict(zip(_KEYS, keys, strict=True))).join(figures, "horizon", "inner")
        )
        estimates.append(found)
        warnings += [x.about(row.label) for x in found.origin.warnings if x.kind != "unused"]
    table = pd.concat(tables, ignore_index=True) if tables else pd.DataFrame()
    table = table.reindex(columns=_KEYS + _FIGURES)
    said = tuple(dict.fromkeys(warnings))
    return MultiplierTable(table, var.shocked, failures, said, tuple(estimates))


class _Row(NamedTuple):
    label: str
    identification: Identification
    estimator: str

    def titles(self, var: PanelVar) -> tuple[str, str]:
        """Those of the identification and the estimator in its `Origin`."""
        scheme = scheme_for(self.identification, tuple(var.panel.columns))
        if self.estimator == PROJECTIONS:
            return projections_title(scheme), PROJECTIONS
        return scheme.title, estimator_for(self.estimator).title


@dataclass(frozen=True, eq=False)
class _Comparer:
    var: PanelVar
    draws: Draws
    share: float
    discount: float
    level: float
    errors: str

    def answer(self, task: tuple[_Row, Multipliers | None]) -> Multipliers | str:
        """The row's multipliers, as far as they are not known, or why it has none."""
        row, known = task
        horizons = max(yearly_horizons(self.var.periods_per_year).values()) + 1
        if known and len(known.table) >= horizons:
            return known
        try:
            found = self._estimated(row, horizons)
        except SvarError as error:
            return str(error)
        if known:  # It stops short of four years.
            return replace(known, table=pd.concat([known.table, found.table[len(known.table) :]]))
        return found

    def _estimated(self, row: _Row, horizons: int) -> Multipliers:
        given, level, discount = self.var, self.level, self.discount
        specification = replace(
            given.specification,
            identification=row.identification,
            estimator="pooled" if row.estimator == PROJECTIONS else row.estimator,
        )
        var = estimate(given.panel, specification, horizons=horizons, auxiliary=given.auxiliary)
        if row.estimator != PROJECTIONS:
            bands = recommended_bands(var, self.draws, level=level, discount=discount)
            return bands.cumulative(self.share)
        return project(
            var, self.draws, share=self.share, discount=discount, level=level, errors=self.errors
        ).estimates["all"]


def _rows(var: PanelVar, differ: bool) -> Iterator[_Row]:
    given = replace(var.specification.identification, shock=var.shocked)
    several = var.panel.index.nlevels == 2 and var.panel.index.get_level_values(0).nunique() > 1
    for name in IDENTIFICATIONS:
        scheme = method_class("identification", name)
        if name != given.method and not scheme.compared_with(var.scheme):
            continue
        method = replace(given, method=name)
        for estimator in ESTIMATORS:
            each = estimator_for(estimator)
            wanted = estimator == var.specification.estimator or (differ and not scheme.by_set)
            if each.by_chain and not wanted:
                continue
            if (several or not each.for_panels) and not each.refusal(scheme):
                yield _Row(name, method, estimator)
        if scheme.projected_as == name:
            yield _Row("instrument" if scheme.instrumented else name, method, PROJECTIONS)
