"""Results with chosen numbers in them, to see what the report then says."""

from dataclasses import replace

import numpy as np
import pandas as pd

from svar import Headline, Responses

PAPER = {"y": 0.1, "c": 0.08, "nxy": -0.05, "e": 0.33}


def responses(impacts, se, horizons=21):
    """Each response decays by a tenth a quarter, and has the same standard error throughout."""
    values = pd.DataFrame(
        {name: size * 0.9 ** np.arange(horizons) for name, size in {"g": 1.0, **impacts}.items()}
    ).rename_axis("horizon")
    units = {name: "points of GDP" if name == "nxy" else "percent" for name in values}
    labels = Responses(values, units).stacked().index
    variances = np.where(labels == "g.0", 0, se**2)
    return Responses(values, units, pd.DataFrame(np.diag(variances), labels, labels))


def with_var(results, impacts=PAPER, se=0.02, **changes):
    var = replace(results.var, responses=responses(impacts, se), **changes)
    return replace(results, var=var, government_share=0.2, headline=None, projections=None)


def with_estimates(results, rows, **changes):
    table = pd.DataFrame(rows.values(), list(rows), ["estimate", "se", "flag"])
    estimate = replace(results.fit.estimate, table=table, **changes)
    return replace(results, fit=replace(results.fit, estimate=estimate))


def with_band(results, below, above, **changes):
    """A recommended band that reaches so far on each side of the VAR's responses."""
    values = results.var.responses.values
    ratio = values.cumsum().div(values["g"].cumsum(), axis=0)
    bands = replace(
        changes.pop("bands"),
        values=values,
        lower=values - below,
        upper=values + above,
        ratio=ratio,
        ratio_lower=ratio - below,
        ratio_upper=ratio + above,
    )
    return replace(results, headline=Headline(bands, **changes))
