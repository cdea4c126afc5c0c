"""The SVAR run on data drawn from the economy with capital, beside that economy's truth."""

import model
from pipeline.cli.main import run_stage
from pipeline.stages.fit import Fitted
from pipeline.stages.svar import Estimated
from pipeline.workspace.job import Job, Outcome


def run(job: Job) -> Outcome:
    estimated, fit = job.load("svar", Estimated), job.load("fit", Fitted).fit
    # Choices made for another economy, or for the user's own target, do not carry over.
    carries_over = (
        job.study.published_estimates(job.settings.fit.economy) and not job.settings.fit.target
    )
    horizons = min(model.FitOptions().horizons, job.settings.horizons)
    check = model.check_by_simulation(
        estimated.var.responses,
        estimated.var.first_equation,
        investment=estimated.investment.responses if estimated.investment else None,
        options=fit.options if carries_over else model.FitOptions(horizons=horizons),
        draws=job.draws("Simulated samples"),
    )
    table = check.table
    worst = table.loc[(table["mean"] - table["true"]).abs().idxmax()]
    return Outcome(
        summary=(
            f"{check.simulated.draws:,} samples of {check.periods} quarters; widest gap at "
            f"{worst['variable']}, horizon {worst['horizon']}: "
            f"mean {worst['mean']:.3f}, true {worst['true']:.3f}"
        ),
        result=check,
        tables={"irf.csv": table, "estimates.csv": check.estimates},
        warnings=check.warnings,
    )


if __name__ == "__main__":
    run_stage("simulate")
