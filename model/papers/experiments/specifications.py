"""The VAR and the fit again, with one choice changed at a time."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import pandas as pd

import svar
from model.estimation.distance import Weights
from model.estimation.fit import Fit, conditioning_warnings, fit_responses
from model.estimation.guards import require_fitted
from model.language.economy import Economy
from model.papers.experiments.results import SpecificationTable
from svar import Draws, InputError, PanelVar, Responses, Specification, SvarError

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


@dataclass(frozen=True)
class _Choice:
    """Everything that defines a row. `bias_draws` is 0 for no correction."""

    name: str
    group: str
    specification: Specification
    countries: tuple[str, ...]
    variables: tuple[str, ...]
    bias_draws: int
    weights: Weights | None = None


@dataclass(frozen=True, eq=False)
class _Row:
    responses: Responses | None = None
    observations: int | None = None
    largest_root: float = np.nan
    fit: Fit | None = None
    failure: str = ""


def compare_specifications(
    var: PanelVar,
    draws: Draws,
    *,
    government_share: float | pd.Series,
    economy: Economy | None = None,
    fit: Fit | None = None,
    extra: Sequence[str] = (),
    pandemic: tuple[str, str] | None = None,
) -> SpecificationTable:
    """Estimate every alternative to `var`; given `economy` and its `fit` to `var`, refit it too.

    The alternatives are the other estimators, lags, trends and weights, the bias correction, the
    sample with nothing excluded or with the `pandemic` window excluded, the VAR without its
    `extra` variables, and each country left out and alone. `government_share` is spending over
    GDP, by country if a Series. `draws` is for the bias correction, and its workers run the rows.
    """
    if (economy is None) != (fit is None):
        raise InputError("Give both the economy and its fit, or neither.")
    if economy and fit:
        require_fitted(economy, fit, var)
    sizes = pd.Series(_countries(var.panel)).value_counts()
    shares = pd.Series(government_share, index=sizes.index)
    if not shares.between(0, 1, inclusive="neither").all():
        raise InputError("government_share must lie between 0 and 1 for every country of the VAR.")

    baseline = _Choice(
        "Baseline",
        "baseline",
        var.specification,
        tuple(sizes.index),
        tuple(var.panel.columns),
        min(draws.count, _BIAS_DRAWS) if var.bias_corrected else 0,
    )
    choices = [baseline, *_alternatives(baseline, var, fit, draws.count, extra, pandemic)]
    work = partial(_estimate, var, economy, fit, draws.seed)
    rows = dict(zip(choices, draws.workers.map(work, choices), strict=True))

    summaries, responses, estimates = [], {}, {}
    for choice, row in rows.items():
        kept = list(choice.countries)
        summaries.append(_summary(choice, row, np.average(shares[kept], weights=sizes[kept])))
        if row.responses:
            responses[choice.name] = _beside_fitted(row.responses, row.fit)
        if row.fit:
            estimates[choice.name] = row.fit.estimate.table.reset_index()
    hp = next(row for choice, row in rows.items() if choice.specification.detrend == "hp")
    return SpecificationTable(
        rows=pd.DataFrame(summaries).set_index("specification").astype({"observations": "Int64"}),
        responses=_stacked(responses, ["variable", "horizon", "response", "se", "fitted"]),
        estimates=_stacked(estimates, ["parameter", "estimate", "se", "flag"]),
        hp=hp.responses,
        hp_fit=hp.fit,
    )


def _alternatives(
    baseline: _Choice,
    var: PanelVar,
    fit: Fit | None,
    draws: int,
    extra: Sequence[str],
    pandemic: tuple[str, str] | None,
) -> Iterator[_Choice]:
    usual, countries = baseline.specification, list(var.coverage.index)
    changed = partial(replace, baseline)
    for estimator, name in _ESTIMATORS.items():
        if estimator != usual.estimator and len(countries) > 1:
            other = replace(usual, estimator=estimator)
            yield changed(name=name, group="estimator", specification=other)
    if var.bias_corrected:
        yield changed(name="Not bias-corrected", group="bias", bias_draws=0)
    else:
        yield changed(name="Bias-corrected", group="bias", bias_draws=draws)
    for lags, name in _LAGS.items():
        if lags != usual.lags:
            yield changed(name=name, group="lags", specification=replace(usual, lags=lags))
    for trend, name in _TRENDS.items():
        if trend != usual.detrend:
            yield changed(name=name, group="trend", specification=replace(usual, detrend=trend))
    if usual.exclude:
        other = replace(usual, exclude=())
        yield changed(name="No quarters excluded", group="sample", specification=other)
    used = var.residuals.index.get_level_values(-1).unique().astype(str)
    if pandemic and ((pandemic[0] <= used) & (used <= pandemic[1])).any():
        other = replace(usual, exclude=(*usual.exclude, pandemic))
        yield changed(name="Pandemic excluded", group="sample", specification=other)
    core = tuple(name for name in baseline.variables if name not in extra)
    if core != baseline.variables:
        yield changed(name="No extra variables", group="variables", variables=core)
    for weights, name in _WEIGHTS.items():
        if fit and weights != fit.options.weights:
            yield changed(name=name, group="weights", weights=weights)
    # Of two countries, leaving one out is taking the other alone.
    for country in countries if len(countries) > 2 else ():
        others = tuple(other for other in countries if other != country)
        yield changed(name=f"Without {country}", group="without", countries=others)
    own = replace(usual, estimator="pooled")
    for country in countries if len(countries) > 1 else ():
        yield changed(
            name=f"{country} alone", group="alone", countries=(country,), specification=own
        )


def _estimate(
    var: PanelVar, economy: Economy | None, fit: Fit | None, seed: int, choice: _Choice
) -> _Row:
    if choice.group not in ("baseline", "weights"):
        try:
            var = svar.estimate(
                var.panel.loc[_countries(var.panel).isin(choice.countries), list(choice.variables)],
                choice.specification,
                horizons=len(var.responses.values),
                units=var.responses.units,
            )
            if choice.bias_draws:
                var = svar.correct_bias(var, Draws(choice.bias_draws, seed))
        except SvarError as error:
            return _Row(failure=str(error))
    row = _Row(var.responses, var.observations, var.largest_root)
    if economy is None or fit is None or choice.group == "baseline":
        return replace(row, fit=fit)
    options = replace(
        fit.options,
        variables=tuple(name for name in fit.options.variables or () if name in choice.variables),
        weights=choice.weights or fit.options.weights,
    )
    rule = None if fit.rule is None else var.first_equation
    try:
        refit = fit_responses(economy, var.responses, rule=rule, shock=fit.shock, options=options)
    except SvarError as error:
        return replace(row, failure=f"The model cannot be fitted: {error}")
    # A table has no room for a warning, so what is unreliable is not shown.
    if doubts := conditioning_warnings(refit.target, refit.estimate):
        return replace(row, failure=doubts[0])
    return replace(row, fit=refit)


def _countries(panel: pd.DataFrame) -> pd.Index:
    """Each row's country; a panel indexed by period alone has one, without a name."""
    if panel.index.nlevels == 1:
        return pd.Index([""] * len(panel))
    return panel.index.get_level_values(0).astype(str)


def _summary(choice: _Choice, row: _Row, share: float) -> dict[str, object]:
    output = se = np.nan
    if row.responses and "y" in row.responses.values:
        output, se = row.responses.values.at[0, "y"], row.responses.se.at[0, "y"]
    return {
        "specification": choice.name,
        "group": choice.group,
        "observations": row.observations,
        "largest_root": row.largest_root,
        "multiplier": output / share,
        "multiplier_se": se / share,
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
