"""The VAR and the fit again, with one choice changed at a time."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

import svar
from model.estimation.bayesian import fit_mode
from model.estimation.fit import (
    Fit,
    conditioning_warnings,
    fit_responses,
    require_fitted,
    unlike_shock,
)
from model.language.economy import Economy
from model.papers.spending_study import DEFAULT_STUDY
from model.robustness.alternatives import Alternative, alternatives
from model.robustness.results import SpecificationTable
from model.study import Study
from svar import Bands, Draws, InputError, PanelVar, SvarError

# Of each row's band. Its ends are only read for their signs.
_BAND_DRAWS = 199
# These rows have the baseline's VAR, and so its recommended band.
_SAME_VAR = ("baseline", "bias", "weights")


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
    bands: Bands | None = None,
) -> SpecificationTable:
    """Estimate every alternative to `var`; given `economy` and its `fit` to `var`, refit it too.

    The alternatives are the other estimators, lags, trends and weights, period effects, the bias
    correction, the sample with nothing excluded or with the `pandemic` window excluded, the VAR
    without its `extra` variables, and each country left out and alone. All else stays as in `var`.
    `government_share` is the shocked variable over GDP, by country or by the panel's rows if a
    Series: 1 where both are shares of one GDP, and None for no multiplier. Each row takes its mean
    over its own sample. `draws` is for the bias correction, and its workers run the rows. Each
    row has a recommended band from at most 199 of them; `bands` is that of `var`, if it is at hand,
    and sets their level.
    """
    if (economy is None) != (fit is None):
        raise InputError("Give both the economy and its fit, or neither.")
    if economy and fit:
        require_fitted(economy, fit, var)
        if fit.indirect:
            raise InputError("Each row is fitted by responses. Give the fit of `fit_responses`.")
    shares = _by_row(government_share, var.panel)
    if government_share is not None and not shares[var.rows].between(0, 1, "right").all():
        raise InputError("government_share must lie between 0 and 1 for every country of the VAR.")

    changed, left_out = alternatives(var, fit, draws.count, extra, pandemic)
    if reason := _why_no_multiplier(var, government_share is not None):
        left_out["Multipliers"], shares = reason, shares * np.nan
    few = Draws(min(draws.count, _BAND_DRAWS), draws.seed, as_needed=draws.as_needed)
    level = bands.level if bands else 0.95
    bands = bands or _band(var, few, level)
    rows = [Alternative("Baseline", "baseline", var, fit=fit)]
    rows += draws.workers.map(partial(_completed, economy, fit, few, level), changed)
    rows = [replace(row, bands=bands) if row.group in _SAME_VAR else row for row in rows]
    summaries = pd.DataFrame([_summary(row, shares) for row in rows]).set_index("specification")
    responses = {row.name: _responses(row.var, row.fit, row.bands) for row in rows if row.var}
    estimates = {row.name: row.fit.estimate.table.reset_index() for row in rows if row.fit}
    hp = next((row for row in rows if row.var and row.var.specification.detrend == "hp"), None)
    others = tuple(name for name in var.panel if name != var.normalised)
    return SpecificationTable(
        rows=summaries.astype({"observations": "Int64"}),
        responses=_stacked(
            responses, ["variable", "horizon", "response", "se", "fitted", "lower", "upper"]
        ),
        estimates=_stacked(estimates, ["parameter", "estimate", "se", "flag"]),
        hp=hp.var.responses if hp and hp.var else None,
        hp_fit=hp.fit if hp else None,
        signs={name: sign for name, sign in study.signs.items() if name in others},
        variables=tuple(name for name in study.findings if name in others) or others,
        left_out=left_out,
    )


def _why_no_multiplier(var: PanelVar, has_share: bool) -> str:
    if "y" not in var.panel or var.shocked == "y":
        return "A multiplier needs the response of output, y, to another variable's shock."
    if var.normalised != var.shocked:
        return f"The instrument need not move {var.shocked} at once, so there is none on impact."
    return "" if has_share else f"The share of {var.shocked} in GDP is not known."


def _band(var: PanelVar, draws: Draws, level: float) -> Bands | None:
    try:
        return replace(svar.recommended_bands(var, draws, level=level), drawn=None)
    except SvarError:
        return None


def _completed(
    economy: Economy | None, fit: Fit | None, few: Draws, level: float, row: Alternative
) -> Alternative:
    """The slow part of a row: its bias correction, its band and its fit."""
    if row.var and row.bias_draws:
        try:
            row = replace(row, var=svar.correct_bias(row.var, replace(few, count=row.bias_draws)))
        except SvarError as error:
            return replace(row, var=None, failure=str(error))
    if row.var and row.group not in _SAME_VAR:
        row = replace(row, bands=_band(row.var, few, level))
    if row.var is None or economy is None or fit is None:
        return row
    options = replace(
        fit.options,
        variables=tuple(name for name in fit.options.variables or () if name in row.var.sigma),
        weights=row.weights or fit.options.weights,
    )
    rule = None if fit.rule is None else row.var.first_equation
    try:
        refit = (fit_mode if fit.posterior else fit_responses)(
            economy, row.var.responses, rule=rule, shock=fit.shock, options=options
        )
    except SvarError as error:
        return replace(row, failure=f"The model cannot be fitted: {error}")
    # A table has no room for a warning, so what is unreliable is not shown.
    if doubts := conditioning_warnings(refit.estimate.weights, refit.estimate.condition):
        return replace(row, failure=doubts[0])
    if why := unlike_shock(refit.warnings):
        return replace(row, failure=why)
    return replace(row, fit=refit)


def _by_row(share: float | pd.Series | None, panel: pd.DataFrame) -> pd.Series:
    if not isinstance(share, pd.Series):
        return pd.Series(share, panel.index, dtype=float)
    if share.index.nlevels == 2:
        return share.reindex(panel.index).fillna(share.mean())
    countries = panel.index.get_level_values(0).astype(str)
    return share.reindex(countries).set_axis(panel.index)


def _summary(row: Alternative, shares: pd.Series) -> dict[str, object]:
    var, impact = row.var, {"multiplier": np.nan, "se": np.nan, "marks": ""}
    if var and "y" in var.sigma and (share := shares[var.rows].mean()) > 0:
        impact = var.impact_multiplier(share).table.loc[0]
    return {
        "specification": row.name,
        "group": row.group,
        "observations": var.observations if var else None,
        "largest_root": var.largest_root if var else np.nan,
        "multiplier": impact["multiplier"],
        "multiplier_se": impact["se"],
        "distance": row.fit.estimate.distance if row.fit else np.nan,
        "failure": row.failure,
        "marks": impact["marks"],
    }


def _responses(var: PanelVar, fit: Fit | None, bands: Bands | None) -> pd.DataFrame:
    responses = var.responses
    fitted = fit.responses.stacked().reindex(responses.stacked().index).array if fit else np.nan
    table = responses.to_frame().assign(fitted=fitted)
    ends = bands.to_frame() if bands else {"lower": np.nan, "upper": np.nan}
    return table.assign(lower=ends["lower"], upper=ends["upper"])


def _stacked(tables: dict[str, pd.DataFrame], columns: list[str]) -> pd.DataFrame:
    named = [table.assign(specification=name) for name, table in tables.items()]
    whole = pd.concat(named, ignore_index=True) if named else pd.DataFrame()
    return whole.reindex(columns=["specification", *columns])
