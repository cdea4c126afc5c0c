"""A VAR's responses by a regression for each horizon, which does not rely on its dynamics."""

from dataclasses import replace

import numpy as np

from svar.errors import InputError
from svar.estimation.estimate import PanelVar, sample_of
from svar.identification.choice import Identification
from svar.projections.regressions import Projector, Question
from svar.responses import Responses, labelled_responses


def local_projections(var: PanelVar) -> Responses:
    """Regress y_{i,t+h} on the shock at t, p lags of all variables and the VAR's fixed terms.

    The data, lags, detrending, horizons and normalisation are `var`'s; the estimator is pooled.
    An observation needs every period from t - p to t + h, so none spans a gap or an excluded
    window. The joint covariance is Driscoll and Kraay's: scores are summed over units at each of
    the T dates, and weighted by Bartlett's kernel over 4 (T / 100)^(2/9) lags.

    `project` gives multipliers, states and bootstrap bands.
    """
    identification = as_projected(var.specification.identification)
    sample = sample_of(var, estimator="pooled", identification=identification)
    names, own = sample.grid.variables, list(var.sigma.columns)
    shown = [names.index(name) for name in own]
    question = Question(names.index(var.normalised), shown[0], len(var.responses.values))
    projector = Projector(sample, question, sample.trend.defined[..., shown].all(axis=-1))
    if projector.limit:
        raise InputError(projector.limit)
    slopes = [horizon.responses for horizon in projector.fit(sample.trend.cycles[None])]
    values = np.array([each.values[0, 0, shown] for each in slopes])
    scores = np.concatenate([each.scores[0, 0, shown] for each in slopes])
    return labelled_responses(values, own, var.responses.units, scores @ scores.T)


def as_projected(identification: Identification) -> Identification:
    """A projection on an instrument controls for its lags, as the VAR with it first does."""
    return (
        replace(identification, method="internal")
        if identification.instrumented
        else identification
    )
