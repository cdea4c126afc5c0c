"""What an empirical row of the 2012 paper was computed from, and how that departs from it."""

from dataclasses import dataclass, replace

import pandas as pd

import svar
from model.estimation.fit import Fit
from model.estimation.match import FitOptions
from model.papers.scorecard import ScorecardRow
from model.papers.spending_model import SPENDING
from model.papers.spending_study import DEFAULT_STUDY, PUBLISHED

VARIABLES = list(DEFAULT_STUDY.variables)
COUNTRIES = list(PUBLISHED.countries)
QUARTERS = pd.period_range(*PUBLISHED.span, freq="Q")
SYMBOLS = {"theta_c": "θc", "theta_g": "θg", "rho": "ρ"}
HORIZONS = FitOptions().horizons


@dataclass(frozen=True)
class Basis:
    """Makes rows that say what they were computed from, and how that departs from the paper."""

    data: str
    why: str
    departures: tuple[str, ...] = ()

    def departing(self, *more: str) -> "Basis":
        return replace(self, departures=self.departures + more)

    def number(
        self,
        item: str,
        printed: str,
        ours: float | None,
        *,
        tolerance: float | None = None,
        absent: str = "",
        detail: str = "",
    ) -> ScorecardRow:
        return self._explain(
            SPENDING.number(item, printed, ours, tolerance=tolerance), absent, detail
        )

    def claim(
        self, item: str, holds: bool | None, *, absent: str = "", detail: str = ""
    ) -> ScorecardRow:
        return self._explain(SPENDING.claim(item, holds), absent, detail)

    def _explain(self, row: ScorecardRow, absent: str, detail: str) -> ScorecardRow:
        if row.computed is None:
            return replace(row, reason=absent)
        unlike = f"; unlike the paper, {', '.join(self.departures)}" if self.departures else ""
        return replace(row, reason=self.why, remark=f"{detail} From {self.data}{unlike}.".strip())


def describe_data(var: svar.PanelVar, origin: str) -> Basis:
    index = var.panel[VARIABLES].dropna().index
    countries, quarters = sorted(var.coverage.index), index.get_level_values(-1)
    who = ", ".join(countries) if len(countries) <= 6 else f"{len(countries)} countries"
    span = f"{quarters.min()}–{quarters.max()}"
    same = countries == COUNTRIES and span == f"{QUARTERS[0]}–{QUARTERS[-1]}"
    return Basis(
        f"{origin} ({who}, {span})",
        "Other data: the paper's countries and quarters, but not the authors' own series."
        if same
        else f"Other data: the paper pools {', '.join(COUNTRIES)} over {'–'.join(PUBLISHED.span)}.",
    )


def var_departures(var: svar.PanelVar) -> list[str]:
    chosen, paper = var.specification, svar.Specification()
    extra = [name for name in var.responses.values if name not in VARIABLES]
    departures = {
        f"lags = {chosen.lags}": chosen.lags != paper.lags,
        f"detrend = {chosen.detrend}": chosen.detrend != paper.detrend,
        f"estimator = {chosen.estimator}": chosen.estimator != paper.estimator,
        "some quarters excluded": bool(chosen.exclude),
        "bias-corrected": var.bias_corrected,
        f"{' and '.join(extra)} in the VAR": bool(extra),
    }
    return [text for text, departs in departures.items() if departs]


def fit_departures(fit: Fit) -> list[str]:
    chosen = fit.options
    others = [name for name in chosen.parameters or () if name not in SYMBOLS]
    departures = {
        f"{chosen.horizons} horizons matched": chosen.horizons != HORIZONS,
        f"only {' '.join(chosen.variables or ())} matched": bool(
            set(VARIABLES) - set(chosen.variables or ())
        ),
        f"{chosen.weights} weights": chosen.weights != "efficient",
        f"{' and '.join(others)} estimated too": bool(others),
        "a spending rule that is not the VAR's": fit.rule is None,
    } | {f"{name} set to {value:g}": True for name, value in chosen.fixed.items()}
    return [text for text, departs in departures.items() if departs]
