"""The changes to a VAR that apply to it, each estimated, and why the others do not."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import pandas as pd

import svar
from model.estimation.distance import Weights
from model.estimation.fit import Fit
from svar import PanelVar, SvarError

# By periods in a year.
_LAGS = {
    1: {1: "One lag", 2: "Two lags"},
    4: {3: "Three lags", 4: "Four lags"},
    12: {6: "Six lags", 12: "Twelve lags"},
}
_TRENDS = {
    "quadratic": "Quadratic trend",
    "hp": "HP filter",
    "linear": "Linear trend",
    "hamilton": "Hamilton filter",
}
_TERMS = {
    "constant": "No trend in the regression",
    "linear": "Linear trend in the regression",
    "quadratic": "Quadratic trend in the regression",
}
_EFFECTS = {True: "With period effects", False: "Without period effects"}
_WEIGHTS: dict[Weights, str] = {"efficient": "Efficient weights", "diagonal": "Diagonal weights"}
# When the baseline is bias-corrected, so is every row. A mean needs fewer draws than a band.
_BIAS_DRAWS = 1000
# Beyond these, the time of a run would grow with the square of the countries.
_MOST_LEFT_OUT, _MOST_CHAINS = 60, 8


@dataclass(frozen=True, eq=False)
class Alternative:
    """A row. `var` is None if it has no estimate; `bias_draws` is 0 for no correction."""

    name: str
    group: str
    var: PanelVar | None
    failure: str = ""
    bias_draws: int = 0
    weights: Weights | None = None
    fit: Fit | None = None
    bands: svar.Bands | None = None


def alternatives(
    var: PanelVar,
    fit: Fit | None,
    draws: int,
    extra: Sequence[str],
    pandemic: tuple[str, str] | None,
) -> tuple[list[Alternative], dict[str, str]]:
    """The rows, not yet corrected for bias or fitted, and the reason for each check left out."""
    usual, left_out = var.specification, {}
    rows: list[Alternative] = []
    if len(var.coverage) > 1:
        rows += _each(var, "estimator", "estimator", _least_squares())
        rows += _each(var, "effects", "period_effects", _EFFECTS)
        if usual.period_effects:
            left_out["Countries alone"] = "Period effects would absorb all of one country."
    else:
        if var.estimator.bayesian:
            rows.append(_changed(var, "Least squares", "estimator", estimator="pooled"))
        checks = "Other estimators, period effects, and countries left out or alone"
        left_out[checks] = "There is one country."
    if var.bias_corrected:
        rows.append(_changed(var, "Not bias-corrected", "bias"))
    elif var.credible:
        left_out["Bias correction"] = "A posterior is not corrected for bias."
    else:
        rows.append(Alternative("Bias-corrected", "bias", var, bias_draws=draws))
    rows += _each(var, "lags", "lags", _LAGS[var.periods_per_year])
    if usual.deterministic == "constant":
        rows += _each(var, "trend", "detrend", _TRENDS)
    else:
        rows += _each(var, "trend", "deterministic", _TERMS)
        left_out["Detrending and filters"] = "The trend is inside the regression."
    if usual.exogenous:
        rows.append(_changed(var, "No exogenous series", "variables", exogenous=()))
    rows += _samples(var, pandemic)
    if present := [name for name in extra if name in var.panel]:
        if var.shocked in present:
            left_out["No extra variables"] = f"The shocked variable, {var.shocked}, is one of them."
        else:
            panel = var.panel.drop(columns=present)
            rows.append(_changed(var, "No extra variables", "variables", panel))
    rows += [
        Alternative(name, "weights", var, weights=weights)
        for weights, name in _WEIGHTS.items()
        if fit and weights != fit.options.weights and not (fit.posterior and weights == "identity")
    ]
    most = _MOST_CHAINS if var.estimator.by_chain else _MOST_LEFT_OUT
    rows += _countries(var, most)
    if len(var.coverage) > most:
        left_out["Every country left out"] = (
            f"Only the {most} whose residuals weigh most on the impact are, each in turn."
        )
    if var.bias_corrected:
        rows = [
            row
            if row.group in ("bias", "weights")
            else replace(row, bias_draws=min(draws, _BIAS_DRAWS))
            for row in rows
        ]
    return rows, left_out


def _least_squares() -> dict[str, str]:
    """The estimators without a prior. The table of methods has the others."""
    named = svar.ESTIMATORS.items()
    return {name: title for name, title in named if not svar.Specification(estimator=name).credible}


def _changed(
    var: PanelVar, name: str, group: str, panel: pd.DataFrame | None = None, **changes: Any
) -> Alternative:
    try:
        return Alternative(name, group, var.reestimate(panel, **changes))
    except SvarError as error:
        return Alternative(name, group, None, str(error))


def _each(var: PanelVar, group: str, setting: str, names: dict[Any, str]) -> Iterator[Alternative]:
    for value, name in names.items():
        if value != getattr(var.specification, setting):
            changes: dict[str, Any] = {setting: value}
            yield _changed(var, name, group, **changes)


def _samples(var: PanelVar, pandemic: tuple[str, str] | None) -> Iterator[Alternative]:
    excluded, used = var.specification.exclude, var.residuals.index.get_level_values(-1)
    if excluded:
        periods = {1: "years", 4: "quarters", 12: "months"}[var.periods_per_year]
        yield _changed(var, f"No {periods} excluded", "sample", exclude=())
    if pandemic and isinstance(used, pd.PeriodIndex):
        first = pd.Period(pandemic[0]).asfreq(used.freq, "start")
        last = pd.Period(pandemic[1]).asfreq(used.freq, "end")
        if ((first <= used) & (used <= last)).any():
            windows = (*excluded, (str(first), str(last)))
            yield _changed(var, "Pandemic excluded", "sample", exclude=windows)


def _countries(var: PanelVar, most: int) -> Iterator[Alternative]:
    # Of two countries, leaving one out is taking the other alone.
    for least, label, group, estimate in (
        (3, "Without {}", "without", partial(svar.leave_one_out, most=most)),
        (2, "{} alone", "alone", svar.unit_by_unit),
    ):
        if group == "alone" and var.specification.period_effects:
            continue
        if len(var.coverage) >= least:
            parts = estimate(var)
            for country in var.coverage.index:
                found, failure = parts.estimates.get(country), parts.failures.get(country, "")
                if found or failure:
                    yield Alternative(label.format(country), group, found, failure)
