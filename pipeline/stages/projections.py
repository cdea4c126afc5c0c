"""Local projections, their multipliers by state, and the multiplier by every method."""

from dataclasses import dataclass
from typing import Any

import pandas as pd

import svar
from pipeline.cli.main import run_stage
from pipeline.errors import UsageError
from pipeline.stages.bootstrap import Bootstrapped
from pipeline.stages.prepare import Prepared
from pipeline.stages.svar import Estimated
from pipeline.workspace.job import Job, Outcome

# A draw here repeats a regression for every horizon.
_MOST_DRAWS = 499
_DRAWS_OF_A_CHECK = 199  # The ends of its band then have an error of about 4% of the width.


@dataclass(frozen=True)
class Projected:
    """With [projections] outcome they are the user's own, in place of the VAR's.

    A shock that is only bounded has none, but other methods have its multiplier.
    """

    projections: svar.Projections | None
    methods: svar.MultiplierTable | None


def run(job: Job) -> Outcome:
    return _of_the_user(job) if job.settings.projections.outcome else _of_the_var(job)


def _draws(job: Job, label: str) -> svar.Draws:
    return job.draws(label, count=min(job.settings.draws, _MOST_DRAWS))


def _of_the_user(job: Job) -> Outcome:
    settings, prepared = job.settings, job.load("prepare", Prepared)
    columns = prepared.variables.projection
    assert columns is not None
    equation, frequency = columns.equation, prepared.variables.frequency

    def widened(window: tuple[str, ...]) -> Any:
        """No lag or lead may reach into it."""
        *country, first, last = window
        start, end = pd.Period(first, frequency), pd.Period(last, frequency)
        return (*country, str(start - columns.beyond), str(end + columns.back))

    found = svar.own_projection(
        columns.at,
        horizons=columns.horizons,
        outcome=equation.outcome,
        treatment=equation.treatment,
        controls=equation.controls,
        instruments=equation.instruments,
        state=equation.state,
        instrument_by_unit=settings.projections.instrument_by_country,
        deterministic=settings.deterministic,
        period_effects=settings.period_effects,
        exclude=tuple(map(widened, prepared.exclude)),
        errors=settings.projections.errors,
        level=settings.level,
        draws=_draws(job, "Projections"),
    )
    tables = {"multipliers.csv": found.multipliers}
    if found.state:
        tables["multiplier_differences.csv"] = found.multiplier_differences
    return Outcome(
        summary=_summary(found, 1 if job.annual else 7),
        result=Projected(found, None),
        tables=tables,
        warnings=[*_unlagged(job), *found.warnings],
        noun=prepared.variables.noun,
    )


def _of_the_var(job: Job) -> Outcome:
    settings, estimated = job.settings, job.load("svar", Estimated)
    var, share = estimated.var, estimated.share
    if var.scheme.projected_as is None:
        why = "The identification has no local projections."
        if settings.projections.headline:
            raise UsageError(f"{why} Remove [projections] headline, or choose another method.")
        if var.scheme.by_set and (methods := _every_method(job, estimated, [])):
            return Outcome(
                summary=f"the multiplier by {len(methods.estimates)} methods",
                result=Projected(None, methods),
                tables={"methods.csv": methods.table},
                notes=[why],
            )
        return Outcome.not_applicable("projections", why)
    # Without these the projections are only a check, and their cautions do not concern the answer.
    chosen, draws = settings.projections, _draws(job, "Projections")
    asked_for = var.scheme.instrumented or chosen.state or chosen.headline
    found = svar.project(
        var,
        draws if asked_for else draws.needing(_DRAWS_OF_A_CHECK),
        state=settings.projections.state,
        share=share,
        discount=settings.discount,
        level=settings.level,
        bias_correct=settings.bias_correct,
        errors=settings.projections.errors,
    )
    methods = _every_method(job, estimated, [found.estimates["all"]]) if share else None
    tables = {"irf.csv": found.irf, "multipliers.csv": found.multipliers}
    if found.state:
        tables["irf_differences.csv"] = found.response_differences
        tables["multiplier_differences.csv"] = found.multiplier_differences
    if methods:
        tables["methods.csv"] = methods.table
    return Outcome(
        summary=_summary(found, 2 * var.periods_per_year - 1),
        result=Projected(found, methods),
        tables=tables,
        notes=() if asked_for else found.warnings,
        warnings=[*_unlagged(job), *found.warnings] if asked_for else (),
    )


def _every_method(
    job: Job, estimated: Estimated, known: list[svar.Multipliers]
) -> svar.MultiplierTable | None:
    settings, share = job.settings, estimated.share
    if not share:
        return None
    if page_1 := job.load_if_any("bootstrap", Bootstrapped):
        both = (page_1.headline.bands, page_1.headline.mean_group)
        known = [*known, *(bands.cumulative(share) for bands in both if bands)]
    return svar.compare_multipliers(
        estimated.var,
        _draws(job, "Every method").needing(_DRAWS_OF_A_CHECK),
        share=share,
        discount=settings.discount,
        level=settings.level,
        known=known,
        errors=settings.projections.errors,
        pooling_rejected=bool(page_1 and page_1.headline.pooling_rejected),
    )


def _unlagged(job: Job) -> list[svar.Caution]:
    state = job.settings.projections.state
    if state not in job.load("prepare", Prepared).variables.unlagged:
        return []
    text = (
        f"The state {state} uses values of the shock's own period. If the shock can move them, "
        "the states' multipliers are biased: put its formula inside lag(...)."
    )
    return [svar.Caution(text, "state timing")]


def _summary(found: svar.Projections, two_years: int) -> str:
    if not found.estimates:
        return f"responses to horizon {found.irf['horizon'].max()}"
    horizon = min(two_years, *(len(each.table) - 1 for each in found.estimates.values()))
    each = [
        path.summary(horizon) + ("" if state == "all" else f" where {found.state} is {state}")
        for state, path in found.estimates.items()
    ]
    return f"multiplier {'at' if found.outcome else 'to'} horizon {horizon}: {', '.join(each)}"


if __name__ == "__main__":
    run_stage("projections")
