"""The VAR and the fit again, with one choice changed at a time."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

import svar
from model.estimation.distance import Weights
from model.estimation.fit import Fit, conditioning_warnings, fit_responses, require_fitted
from model.language.economy import Economy
from model.papers.experiments.results import SpecificationTable
from model.papers.spending_study import DEFAULT_STUDY
from model.study import Study
from svar import Draws, InputError, PanelVar, Responses, SvarError

_ESTIMATORS = {"pooled": "Pooled least squares", "gls": "GLS", "mean-group": "Mean group"}
_LAGS = {3: "Three lags", 4: "Four lags"}
_TRENDS = {
    "quadratic": "Quadratic trend",
    "hp": "HP filter",
    "linear": "Linear trend",
    "hamilton": "Hamilton filter",
}
_WEIGHTS: dict[Weights, str] = {"efficient": "Efficient weights", "diagonal": "Diagonal weights"}
# When the baseline is bias-corrected, so is every row. A mean needs fewer draws than a band.
_BIAS_DRAWS = 1000


@dataclass(frozen=True, eq=False)
class _Alternative:
    """A row. `var` is None if it has no estimate; `bias_draws` is 0 for no correction."""

    name: str
    group: str
    var: PanelVar | None
    failure: str = ""
    bias_draws: int = 0
    weights: Weights | None = None
    fit: Fit | None = None


def compare_specifications(
    var: PanelVar,
    draws: Draws,
    *,
    government_share: float | pd.Series | None,
    economy: Economy | None = None,
    fit: Fit | None = None,
    extra: Sequence[str] = (),
    pandemic: tuple[str, str] | None = None,
    study: Study = DEFAULT_STUDY,
) -> SpecificationTable:
    """Estimate every alternative to `var`; given `economy` and its `fit` to `var`, refit it too.

    The alternatives are the other estimators, lags, trends and weights, the bias correction, the
    sample with nothing excluded or with the `pandemic` window excluded, the VAR without its
    `extra` variables, and each country left out and alone. `government_share` is spending over
    GDP, by country if a Series, or None for no multipliers.
    `draws` is for the bias correction, and its workers run the rows.
    """
    if (economy is None) != (fit is None):
        raise InputError("Give both the economy and its fit, or neither.")
    if economy and fit:
        require_fitted(economy, fit, var)
    shares = pd.Series(government_share, index=_countries(var.panel).unique(), dtype=float)
    if government_share is not None and not shares.between(0, 1, inclusive="right").all():
        raise InputError("government_share must lie between 0 and 1 for every country of the VAR.")

    rows = [_Alternative("Baseline", "baseline", var, fit=fit)]
    alternatives = _alternatives(var, fit, draws.count, extra, pandemic)
    rows += draws.workers.map(partial(_completed, economy, fit, draws.seed), alternatives)
    summaries = pd.DataFrame([_summary(row, shares) for row in rows]).set_index("specification")
    responses = {row.name: _beside_fitted(row.var.responses, row.fit) for row in rows if row.var}
    estimates = {row.name: row.fit.estimate.table.reset_index() for row in rows if row.fit}
    hp = next((row for row in rows if row.var and row.var.specification.detrend == "hp"), None)
    return SpecificationTable(
        rows=summaries.astype({"observations": "Int64"}),
        responses=_stacked(responses, ["variable", "horizon", "response", "se", "fitted"]),
        estimates=_stacked(estimates, ["parameter", "estimate", "se", "flag"]),
        hp=hp.var.responses if hp and hp.var else None,
        hp_fit=hp.fit if hp else None,
        signs=dict(study.signs),
    )


def _alternatives(
    var: PanelVar,
    fit: Fit | None,
    draws: int,
    extra: Sequence[str],
    pandemic: tuple[str, str] | None,
) -> Iterator[_Alternative]:
    usual, countries = var.specification, list(var.coverage.index)
    bias_draws = min(draws, _BIAS_DRAWS) if var.bias_corrected else 0

    def changed(
        name: str, group: str, panel: pd.DataFrame = var.panel, **changes: Any
    ) -> _Alternative:
        try:
            return _Alternative(name, group, var.reestimate(panel, **changes), "", bias_draws)
        except SvarError as error:
            return _Alternative(name, group, None, str(error))

    def by_country(label: str, group: str, parts: svar.Subsamples) -> Iterator[_Alternative]:
        for country in countries:
            found, failure = parts.estimates.get(country), parts.failures.get(country, "")
            yield _Alternative(label.format(country), group, found, failure, bias_draws)

    for estimator, name in _ESTIMATORS.items():
        if estimator != usual.estimator and len(countries) > 1:
            yield changed(name, "estimator", estimator=estimator)
    if var.bias_corrected:
        yield replace(changed("Not bias-corrected", "bias"), bias_draws=0)
    else:
        yield _Alternative("Bias-corrected", "bias", var, bias_draws=draws)
    yield from (changed(name, "lags", lags=x) for x, name in _LAGS.items() if x != usual.lags)
    yield from (
        changed(name, "trend", detrend=x) for x, name in _TRENDS.items() if x != usual.detrend
    )
    if usual.exclude:
        yield changed("No quarters excluded", "sample", exclude=())
    used = var.residuals.index.get_level_values(-1).unique().astype(str)
    if pandemic and ((pandemic[0] <= used) & (used <= pandemic[1])).any():
        yield changed("Pandemic excluded", "sample", exclude=(*usual.exclude, pandemic))
    if present := [name for name in extra if name in var.panel]:
        yield changed("No extra variables", "variables", var.panel.drop(columns=present))
    for weights, name in _WEIGHTS.items():
        if fit and weights != fit.options.weights:
            yield _Alternative(name, "weights", var, weights=weights)
    # Of two countries, leaving one out is taking the other alone.
    if len(countries) > 2:
        yield from by_country("Without {}", "without", svar.leave_one_out(var))
    if len(countries) > 1:
        yield from by_country("{} alone", "alone", svar.unit_by_unit(var))


def _completed(
    economy: Economy | None, fit: Fit | None, seed: int, row: _Alternative
) -> _Alternative:
    """The slow part of a row: its bias correction and its fit."""
    if row.var and row.bias_draws:
        try:
            row = replace(row, var=svar.correct_bias(row.var, Draws(row.bias_draws, seed)))
        except SvarError as error:
            return replace(row, var=None, failure=str(error))
    if row.var is None or economy is None or fit is None:
        return row
    options = replace(
        fit.options,
        variables=tuple(name for name in fit.options.variables or () if name in row.var.sigma),
        weights=row.weights or fit.options.weights,
    )
    rule = None if fit.rule is None else row.var.first_equation
    try:
        refit = fit_responses(
            economy, row.var.responses, rule=rule, shock=fit.shock, options=options
        )
    except SvarError as error:
        return replace(row, failure=f"The model cannot be fitted: {error}")
    # A table has no room for a warning, so what is unreliable is not shown.
    if doubts := conditioning_warnings(refit.estimate.weights, refit.estimate.condition):
        return replace(row, failure=doubts[0])
    return replace(row, fit=refit)


def _countries(panel: pd.DataFrame) -> pd.Index:
    """Each row's country; a panel indexed by period alone has one, without a name."""
    if panel.index.nlevels == 1:
        return pd.Index([""] * len(panel))
    return panel.index.get_level_values(0).astype(str)


def _summary(row: _Alternative, shares: pd.Series) -> dict[str, object]:
    var, multiplier, se = row.var, np.nan, np.nan
    if var and "y" in var.sigma and var.normalised == var.shocked:
        share = shares[_countries(var.panel)].mean()
        multiplier, se = (x.at[0, "y"] / share for x in (var.responses.values, var.responses.se))
        multiplier *= -1 if var.shocked == "t" else 1  # That of a cut.
    return {
        "specification": row.name,
        "group": row.group,
        "observations": var.observations if var else None,
        "largest_root": var.largest_root if var else np.nan,
        "multiplier": multiplier,
        "multiplier_se": se,
        "distance": row.fit.estimate.distance if row.fit else np.nan,
        "failure": row.failure,
    }


def _beside_fitted(responses: Responses, fit: Fit | None) -> pd.DataFrame:
    fitted = fit.responses.stacked().reindex(responses.stacked().index).array if fit else np.nan
    return responses.to_frame().assign(fitted=fitted)


def _stacked(tables: dict[str, pd.DataFrame], columns: list[str]) -> pd.DataFrame:
    named = [table.assign(specification=name) for name, table in tables.items()]
    whole = pd.concat(named, ignore_index=True) if named else pd.DataFrame()
    return whole.reindex(columns=["specification", *columns])
