"""Other specifications, other bands, and inference on the economy's parameters."""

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
    estimated, fit = job.load("svar", Estimated), job.load("fit", Fitted).fit
    var, economy = estimated.var, model.get_economy(settings.fit.economy)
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
        mechanism=model.trace_mechanism(economy, fit, study=job.study),
        inference=model.infer_parameters(
            economy,
            fit,
            var=var if fits_the_var else None,
            refits=job.draws("Refits", count=refits) if refits else None,
            workers=job.workers("Profiles"),
        ),
    )
    return Outcome(
        summary=found.specifications.summary(),
        result=found,
        tables=_var_tables(found.var) | _model_tables(found),
        warnings=found.inference.warnings,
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
    inference = found.inference
    tables = {
        "specifications.csv": found.specifications.to_frame(),
        "responses.csv": found.specifications.responses,
        "mechanism.csv": found.mechanism.to_frame(),
        "announced.csv": found.mechanism.announced,
        "intervals.csv": inference.intervals,
        "profiles.csv": inference.profiles,
        "sensitivity.csv": inference.sensitivity,
    }
    if inference.refits:
        tables["refits.csv"] = inference.refits.table
    return tables


if __name__ == "__main__":
    run_stage("robustness")
