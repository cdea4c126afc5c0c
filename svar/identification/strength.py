"""How strongly the identified shock moves the shocked variable."""

import numpy as np

from svar.estimation.kernel import ReducedForm, centred
from svar.estimation.sample import Sample
from svar.identification.combination import Combination
from svar.identification.methods import WEAK_F
from svar.inference.long_run import bandwidth, smoothed
from svar.responses import Responses


def proxy_f(sample: Sample, fit: ReducedForm) -> float:
    """The robust F of the shocked variable's residual on the proxy, net of the VAR's regressors.

    With one instrument it is the effective F. Under mean-group it is the weakest unit's.
    """
    assert sample.proxy is not None
    design, (groups, lagged) = sample.design, fit.slopes.shape[1:3]
    lags = design.windows(sample.trend.cycles[None])[0, ..., :lagged]
    columns = design.terms.remove(np.dstack([lags, centred(sample.proxy)]), separately=groups > 1)
    errors = sample.residuals(fit)[..., sample.scheme.shocked]
    statistics = []
    for group, units in enumerate(np.split(np.arange(len(errors)), groups)):
        flat = columns[units].reshape(-1, lagged + 1)
        net = columns[units] @ np.append(-np.linalg.lstsq(flat[:, :-1], flat[:, -1])[0], 1)
        cross = np.vdot(net, errors[units])
        scores = (net * (errors[units] - cross / np.vdot(net, net) * net)).sum(axis=0)
        variance = (smoothed(scores, bandwidth(design.usable[units]), axis=0) ** 2).sum()
        freedom = (fit.freedom[group] - 1) / fit.observations[group]
        statistics.append(cross**2 / variance * freedom if variance else np.inf)
    return float(min(statistics))


def _cumulative_f(responses: Responses, variable: str) -> np.ndarray:
    """By horizon, the squared t statistic of the variable's cumulative response; not robust."""
    assert responses.covariance is not None
    values = responses.values[variable].to_numpy()
    labels = [f"{variable}.{horizon}" for horizon in responses.values.index]
    covariance = responses.covariance.loc[labels, labels].to_numpy()
    with np.errstate(divide="ignore", invalid="ignore"):
        return values.cumsum() ** 2 / covariance.cumsum(axis=0).cumsum(axis=1).diagonal()


def weakness(
    sample: Sample, fit: ReducedForm, responses: Responses, first_stage_f: float | None
) -> tuple[str, ...]:
    """A warning if the shock says too little about the shocked variable to be scaled by it."""
    scheme, name = sample.scheme, sample.identification.instrument
    shocked = sample.grid.variables[scheme.shocked]
    advice = "Rely on the Anderson–Rubin sets of the local projections."
    if first_stage_f is not None and first_stage_f < WEAK_F:
        where = " in the weakest unit" if len(fit.observations) > 1 else ""
        return (
            f"The instrument {name} is weak: its first-stage F for {shocked} is "
            f"{first_stage_f:.1f}{where}, below {WEAK_F}, so the VAR's responses and bands may "
            f"mislead. {advice}",
        )
    if scheme.normalised != scheme.shocked:
        best = np.nanmax(_cumulative_f(responses, shocked))
        if best < WEAK_F:
            return (
                f"The instrument {name} is weak: the F of its cumulative effect on {shocked} is "
                f"at most {best:.1f}, below {WEAK_F}, so the VAR's multipliers may mislead. "
                f"{advice}",
            )
    elif isinstance(scheme, Combination) and np.count_nonzero(scheme.combination) > 1:
        # a'b is the shock's variance over its covariance with the shocked variable.
        lowers = scheme.impact(fit) @ scheme.combination <= 0
        weights = scheme.weights(fit)
        variance = np.vecdot(weights, (fit.sigma @ weights[..., None])[..., 0])
        explained = variance / fit.sigma[..., scheme.shocked, scheme.shocked]
        if (lowers | (fit.observations * explained < WEAK_F * (1 - explained))).any():
            return (
                f"With a tax_elasticity of {sample.identification.tax_elasticity:g} the tax shock "
                f"barely raises {shocked}, or lowers it, so responses to a unit rise may mislead. "
                "Check the elasticity, which is in the variables' own units.",
            )
    return ()
