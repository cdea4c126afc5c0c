"""Local projections as an estimator: responses, one-step multipliers, and both by state."""

from dataclasses import replace

import pandas as pd

from svar.cautions import Caution
from svar.errors import InputError, require_level
from svar.estimation.estimate import PanelVar, sample_of
from svar.identification.scheme import Scheme
from svar.inference.draws import Draws
from svar.multipliers import Origin, conversion, require_discount
from svar.projections.bias import bias_correction
from svar.projections.cautions import doubtful_clusters, doubtful_instruments
from svar.projections.covariance import DRISCOLL_KRAAY, is_clustered
from svar.projections.percentile_t import replicate
from svar.projections.regressions import Projector, Question
from svar.projections.result import Projections, multipliers_by_state
from svar.projections.states import moved_by_the_shock, require_state, thin_states
from svar.projections.tables import Tabulator, calibrate_wild
from svar.registry import OUTPUT
from svar.responses import Responses, labelled_responses

PROJECTIONS = "projections"  # in place of an estimator


def project(
    var: PanelVar,
    draws: Draws | None = None,
    *,
    state: str | None = None,
    share: float | None = 1.0,
    discount: float = 1.0,
    level: float = 0.95,
    bias_correct: bool = False,
    normalised: str | None = None,
    errors: str = DRISCOLL_KRAAY,
) -> Projections:
    """Pooled local projections on the data, lags, terms, horizons and identification of `var`.

    The multiplier at h is two-stage least squares of output `y`, summed over 0 to h with a
    `discount` factor per period, on the shocked variable summed likewise. It is divided by `share`,
    the shocked variable's level over output's; for taxes, `t`, it is that of a cut. Without a share
    there is none. `state` names an auxiliary series from 0 to 1, known before the shock, that
    interacts every regressor. Responses are to a unit of `normalised`: by default the instrument,
    or with none or several the shocked variable.

    `errors` are "driscoll-kraay" or "cluster", by unit. `bias_correct` takes the first-order bias
    out of the responses, and not out of the multipliers. With `draws`, bands lie around the
    corrected responses either way, and they, the Anderson–Rubin sets and the p-values are a
    bootstrap's: the VAR's, or the wild one for clusters and for several instruments.
    """
    require_level(level)
    require_discount(discount)
    factor, clustered = (
        conversion(var.shocked, 1.0 if share is None else share),
        is_clustered(errors),
    )
    if var.scheme.projected_as is None:
        raise InputError(f"The {var.scheme.title} identification has no local projections.")
    given = var.specification.identification
    instruments = given.instruments if given.instrumented else ()
    several = len(instruments) > 1
    identification = replace(given, method=var.scheme.projected_as)
    sample = sample_of(var, estimator="pooled", identification=identification)
    grid, names = sample.grid, sample.grid.variables
    usual = sample.scheme.shocked if several else sample.scheme.normalised
    scaled = names.index(normalised) if normalised else usual
    own = [name for name in names if name in var.panel or name == normalised]
    shown = [names.index(name) for name in own]
    has_multiplier = OUTPUT in own and var.shocked != OUTPUT
    numerator = names.index(OUTPUT if has_multiplier else var.shocked)
    horizons = len(var.responses.values)
    questions = [Question(scaled, numerator, horizons, discount, None, clustered, len(instruments))]
    warnings = list(sample.warnings)
    if state is not None:
        require_state(state, grid.series(state, "state"), sample.design.usable)
        questions.append(replace(questions[0], state=state))
    ahead = sample.trend.defined[..., shown].all(axis=-1)
    projectors = [Projector(sample, question, ahead) for question in questions]
    for projector in projectors:
        if not projector.terms:
            raise InputError(projector.limit)
        if projector.limit:
            warnings.append(Caution(f"{projector.limit} Later horizons are left out.", "horizons"))
    fits = [list(projector.fit(sample.trend.cycles[None])) for projector in projectors]
    warnings += [caution for each in fits for caution in doubtful_clusters(each[0])]
    moved = []
    if state is not None:
        moved = moved_by_the_shock(state, grid.auxiliary[state], fits[0][0])
        series = {name: grid.auxiliary[name] for name in instruments}
        warnings += moved + thin_states(state, fits[1][0].regression, series)

    tabulators = [
        Tabulator(
            fit,
            level,
            names,
            bias_correction(each) if draws or bias_correct else None,
            bias_correct,
        )
        for fit, each in zip(fits, projectors, strict=True)
    ]
    bootstrap = None
    if draws is not None and (clustered or several):
        bootstrap = "wild"
        calibrate_wild(tabulators, draws)
    elif draws is not None:
        bootstrap = "var"
        process = var.reestimate(estimator="pooled", identification=identification)
        reached = [replace(each.question, horizons=len(each.terms)) for each in projectors]
        for tabulator, drawn in zip(tabulators, replicate(process, reached, draws), strict=True):
            warnings += tabulator.calibrate(drawn)
    wanted = has_multiplier and share is not None
    ratios = {k: x for each in tabulators for k, x in each.ratios(instrumented=wanted).items()}
    estimates, multipliers = multipliers_by_state(
        ratios, _origin(var), moved, share or 1.0, discount, level
    )
    differences = tabulators[-1].multiplier_differences(factor)
    if not wanted:
        estimates, multipliers, differences = {}, multipliers.iloc[:0], differences.iloc[:0]
    warnings += doubtful_instruments(multipliers, instruments, f"the sum of {var.shocked}")
    values, covariance = tabulators[0].joint(shown)
    return Projections(
        irf=pd.concat([each.responses(own) for each in tabulators], ignore_index=True),
        multipliers=multipliers,
        response_differences=tabulators[-1].response_differences(own),
        multiplier_differences=differences,
        shocked=var.shocked,
        normalised=names[scaled],
        instrument=" and ".join(instruments) or None,
        state=state,
        units={name: var.responses.units[name] for name in own},
        level=level,
        discount=discount,
        draws=draws.count if draws else 0,
        bias_corrected=bias_correct,
        warnings=tuple(dict.fromkeys(warnings)),
        estimates=estimates,
        responses=labelled_responses(values, own, var.responses.units, covariance),
        instruments=instruments,
        errors=errors,
        bootstrap=bootstrap,
        period_effects=var.specification.period_effects,
    )


def projections_title(scheme: Scheme) -> str:
    return "Instrument" if scheme.instrumented else scheme.title


def _origin(var: PanelVar) -> Origin:
    """They share the VAR's assumption, and none of its dynamics."""
    title = projections_title(var.scheme)
    assumed = tuple(caution for caution in var.warnings if caution.kind == "tax timing")
    return replace(
        var.origin, identification=title, estimator=PROJECTIONS, warnings=assumed, credible=False
    )


def local_projections(var: PanelVar) -> Responses:
    """The `responses` of `project`, at the horizons and on the scale of the VAR's own."""
    found = project(var, share=None, normalised=var.normalised)
    if short := [caution for caution in found.warnings if caution.kind == "horizons"]:
        raise InputError(short[0])
    assert found.responses
    return found.responses
