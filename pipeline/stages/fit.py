"""An economy's parameters, from its responses matched to the VAR's or to the user's own."""

import math
from dataclasses import dataclass, replace

import pandas as pd

import model
import svar
from pipeline.cli.main import run_stage
from pipeline.errors import UsageError
from pipeline.settings.fields import Settings
from pipeline.settings.target import read_target
from pipeline.stages.svar import Estimated
from pipeline.workspace.job import Job, Outcome


@dataclass(frozen=True)
class Fitted:
    """`previous` is the same fit on the vintage before, if there is one.

    `intervals` come from the distance, for the parameters that lie beside another's bound.
    """

    fit: model.Fit
    previous: model.Fit | None
    intervals: pd.DataFrame | None = None


def run(job: Job) -> Outcome:
    settings, chosen = job.settings, job.settings.fit
    notes: list[str] = []
    previous, warnings = None, []
    if chosen.target:
        variables = model.get_economy(chosen.economy).variables
        target, notes = read_target(
            chosen.target, chosen.covariance, shock=chosen.shock, variables=variables
        )
        var = job.load("svar", Estimated).var if job.has("svar") else None
        fit = _fit_own_target(settings, target, var)
        rule = "its own parameters" if fit.rule is None else f"the VAR on {job.source.label}"
        warnings.append(
            f"The fit matches the responses in {chosen.target.name}. The economy's spending "
            f"follows {rule} (the setting fit.rule)."
        )
        if not chosen.covariance:
            warnings.append("Without --covariance the estimates have no standard errors.")
    else:
        estimated = job.load("svar", Estimated)
        fit = _fit(settings, estimated.var.responses, estimated.var)
        if estimated.previous:
            try:
                previous = _fit(settings, estimated.previous.responses, estimated.previous)
            except svar.SvarError as error:
                warnings.append(f"The fit on the previous vintage fails, and is left out: {error}")
    beside = fit.estimate.beside_a_bound
    intervals = (
        model.distance_intervals(model.get_economy(chosen.economy), fit, beside) if beside else None
    )
    table = fit.estimate.table.assign(se_flag="", lower=math.nan, upper=math.nan)
    if intervals is not None:
        table.update(intervals.assign(se_flag="beside a bound"))
    return Outcome(
        summary=_summary(fit, table),
        result=Fitted(fit, previous, intervals),
        tables={"estimates.csv": table, "irf.csv": fit.responses.to_frame()},
        notes=notes,
        warnings=[*warnings, *fit.warnings],
    )


def _fit(settings: Settings, target: svar.Responses, var: svar.PanelVar | None) -> model.Fit:
    chosen = settings.fit
    return model.fit_responses(
        model.get_economy(chosen.economy),
        target,
        rule=var.first_equation if var and settings.fit_uses_estimated_rule else None,
        shock=chosen.shock,
        options=fit_options(settings, len(target.values)),
    )


def fit_options(settings: Settings, horizons: int) -> model.FitOptions:
    chosen = settings.fit
    return model.FitOptions(
        parameters=chosen.parameters,
        horizons=chosen.horizons or min(model.FitOptions().horizons, horizons),
        variables=chosen.variables,
        weights=chosen.weights,
        fixed=chosen.set,
    )


def _fit_own_target(
    settings: Settings, target: svar.Responses, var: svar.PanelVar | None
) -> model.Fit:
    if settings.fit.covariance:
        return _fit(settings, target, var)
    weights = settings.fit.weights
    if weights == "efficient" or (weights == "diagonal" and target.covariance is None):
        raise UsageError(
            f"{weights.capitalize()} weights need the target's --covariance. Without it, choose "
            "`--weights diagonal` if the target has an se column, or `--weights identity`."
        )
    # Responses are far from independent, so errors built on their variances alone would mislead.
    if weights is None and target.covariance is not None:
        settings = settings.model_copy(
            update={"fit": settings.fit.model_copy(update={"weights": "diagonal"})}
        )
    fit = _fit(settings, target, var)
    estimate = fit.estimate.without_errors()
    return replace(fit, estimate=estimate, target=replace(target, covariance=None))


def _summary(fit: model.Fit, table: pd.DataFrame) -> str:
    def number(value: float) -> str:
        return f"{value:.3f}" if abs(value) >= 0.005 or not value else f"{value:.3g}"

    estimates = []
    for name, row in table.iterrows():
        remark = row.flag or ("no standard error" if math.isnan(row.se) else number(row.se))
        if row.se_flag:
            remark = f"{row.se_flag}; 95% interval {number(row.lower)} to {number(row.upper)}"
        estimates.append(f"{name} {number(row.estimate)} ({remark})")
    count, distance = len(fit.estimate.target), fit.estimate.distance
    return f"{', '.join(estimates)}\n{fit.economy}: distance {distance:.2f} on {count} responses"


if __name__ == "__main__":
    run_stage("fit")
