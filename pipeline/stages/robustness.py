"""Other specifications, other bands, and inference on the economy's parameters."""

from dataclasses import replace

import pandas as pd

import model
import svar
from pipeline.cli.main import run_stage
from pipeline.settings.fields import PANDEMIC
from pipeline.stages.fit import Fitted
from pipeline.stages.prepare import Prepared
from pipeline.stages.svar import Estimated
from pipeline.workspace.job import Job, Outcome


def run(job: Job) -> Outcome:
    settings, variables = job.settings, job.load("prepare", Prepared).variables
    estimated, fitted = job.load("svar", Estimated), job.load_if_any("fit", Fitted)
    var, fit = estimated.var, fitted.fit if fitted else None
    economy = model.get_economy(settings.fit.economy) if fit else None
    # A user's own target cannot be estimated again under other specifications.
    fits_the_var = not settings.fit.target
    shares = variables.coverage.set_index("country")["government_share"]
    if settings.government_share or variables.government_share is None:
        shares[:] = estimated.government_share
    refits = settings.robustness.refits
    first, last = PANDEMIC.split(":")
    found = model.Robustness(
        var=svar.check_var(
            var, job.draws("Bands and tests"), government_share=estimated.government_share
        ),
        specifications=model.compare_specifications(
            var,
            job.draws("Specifications"),
            government_share=shares,
            economy=economy if fits_the_var else None,
            fit=fit if fits_the_var else None,
            extra=settings.extra,
            pandemic=(first, last),
            study=job.study,
        ),
        mechanism=None,
        inference=None,
    )
    if economy and fit:
        inference = model.infer_parameters(
            economy,
            fit,
            var=var if fits_the_var else None,
            refits=job.draws("Refits", count=refits) if refits else None,
            workers=job.workers("Profiles"),
        )
        mechanism = model.trace_mechanism(economy, fit, study=job.study)
        found = replace(found, mechanism=mechanism, inference=inference)
    return Outcome(
        summary=found.specifications.summary(),
        result=found,
        tables=_var_tables(found.var) | _model_tables(found),
        warnings=found.inference.warnings if found.inference else (),
    )


def _var_tables(checks: svar.VarChecks) -> dict[str, pd.DataFrame]:
    tables = {"multipliers.csv": checks.multipliers, "variance_shares.csv": checks.variance_shares}
    if checks.bands:
        frames = {name: band.to_frame() for name, band in checks.bands.items()}
        tables["bands.csv"] = pd.concat(frames, names=["band"]).droplevel(1)
    if checks.lag_test:
        tables["lag_test.csv"] = checks.lag_test.table
    if checks.projections:
        tables["local_projections.csv"] = checks.projections.to_frame()
    return tables


def _model_tables(found: model.Robustness) -> dict[str, pd.DataFrame]:
    rows = found.specifications
    tables = {"specifications.csv": rows.to_frame(), "responses.csv": rows.responses}
    if mechanism := found.mechanism:
        tables |= {"mechanism.csv": mechanism.to_frame(), "announced.csv": mechanism.announced}
    if inference := found.inference:
        tables |= {"intervals.csv": inference.intervals, "profiles.csv": inference.profiles}
        tables["sensitivity.csv"] = inference.sensitivity
        if inference.refits:
            tables["refits.csv"] = inference.refits.table
    return tables


if __name__ == "__main__":
    run_stage("robustness")
