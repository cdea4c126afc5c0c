"""The VAR and the fit under other specifications, and the VAR's other bands and tests.

This is apart from `robustness`, which gathers it, so that more refits do not repeat it.
"""

import model
import svar
from pipeline.cli.main import run_stage
from pipeline.settings.fields import PANDEMIC
from pipeline.stages.bootstrap import Bootstrapped
from pipeline.stages.fit import Fitted
from pipeline.stages.svar import Estimated
from pipeline.workspace.job import Job, Outcome

# With fewer panels, a band that is right would too often seem five points short.
_PANELS, _DRAWS_FOR_A_SELF_CHECK = 200, 1000


def run(job: Job) -> Outcome:
    settings = job.settings
    estimated, fitted = job.load("svar", Estimated), job.load_if_any("fit", Fitted)
    var, share = estimated.var, estimated.share
    if fitted and not fitted.pairing:  # A user's own target has no other specifications.
        fitted = None
    first, last = PANDEMIC.split(":")
    bootstrapped = job.load_if_any("bootstrap", Bootstrapped)
    table = model.compare_specifications(
        var,
        job.draws("Specifications"),
        government_share=share if estimated.shares is None else estimated.shares,
        economy=fitted.economy(settings) if fitted else None,
        fit=(fitted.by_responses or fitted.fit) if fitted else None,
        extra=settings.extra,
        pandemic=(first, last),
        study=job.study,
        bands=bootstrapped.headline.bands if bootstrapped else None,
    )
    checks = svar.check_var(
        var,
        job.draws("Bands and tests"),
        government_share=share,
        discount=settings.discount,
        level=settings.level,
        panels=_PANELS if settings.draws >= _DRAWS_FOR_A_SELF_CHECK else 0,
        headline=bootstrapped.headline if bootstrapped else None,
    )
    return Outcome(
        summary=table.summary(),
        result=model.Robustness(checks, table, None, None),
        notes=fitted.method_notes("specifications") if fitted else (),
    )


if __name__ == "__main__":
    run_stage("specifications")
