"""Estimate an economy by matching its responses to measured ones."""

from dataclasses import dataclass

import pandas as pd

from model.errors import NotConverged
from model.estimation.distance import (
    ILL_CONDITIONED,
    Estimate,
    condition_number,
    minimum_distance,
    whitener,
)
from model.estimation.match import STRATA, FitOptions, Match
from model.language.economy import Economy
from model.language.spending_rule import rule_variables, under_rule
from model.solution.solve import solve
from svar import InputError, PanelVar, Responses

_MEANINGS = {
    "lower bound": "is on its lower bound",
    "upper bound": "is on its upper bound",
    "edge": "is at the edge of the values for which the model has a unique stable solution",
    "not identified": "is not identified by these responses",
}


@dataclass(frozen=True, eq=False)
class Fit:
    """An estimated economy.

    `options` has every default filled in. `parameters` holds all values, the spending rule's
    included, and `responses` are the economy's at those values over the target's horizons.
    """

    economy: str
    shock: str
    options: FitOptions
    estimate: Estimate
    parameters: dict[str, float]
    rule: pd.DataFrame | None
    target: Responses
    responses: Responses
    warnings: tuple[str, ...]

    def summary(self) -> str:
        """The estimates as plain text."""
        table = self.estimate.table.to_string(float_format="{:.4f}".format, na_rep="-")
        count, distance = len(self.estimate.target), self.estimate.distance
        return f"{self.economy}: distance {distance:.2f} on {count} responses\n{table}"


def fit_responses(
    economy: Economy,
    target: Responses,
    *,
    rule: pd.DataFrame | None = None,
    shock: str = "g",
    options: FitOptions | None = None,
) -> Fit:
    """Minimise the weighted distance (51) between the economy's responses and `target`.

    `rule` is the VAR's first equation, lags by variables; an economy with a spending rule follows
    it in place of its own. The standard errors, (52), treat that rule as known.
    """
    rule = rule if rule_variables(economy) else None
    match = Match(under_rule(economy, rule), target, shock, options or FitOptions())
    goal = target.stacked()[match.labels]
    covariance = target.covariance
    if covariance is not None:
        covariance = covariance.loc[match.labels, match.labels]
    whiten = whitener(covariance, match.options.weights, len(goal))
    starts = match.starts(goal.to_numpy(), whiten)
    match.require_same_shock(starts[0])
    try:
        estimate = minimum_distance(
            match.predict,
            goal,
            covariance,
            bounds=match.bounds,
            starts=starts,
            weights=match.options.weights,
            slopes=match.jacobian,
        )
    except NotConverged as error:
        if rule is None or len(starts) >= STRATA:
            raise
        raise NotConverged(
            f"The search did not converge: under this VAR's spending rule, {economy.name} can be "
            "solved at almost no parameter values. Try another sample, detrending or number of "
            "lags, or leave out extra variables."
        ) from error
    solution = solve(match.economy, match.options.fixed | estimate.table["estimate"].to_dict())
    return Fit(
        economy=economy.name,
        shock=shock,
        options=match.options,
        estimate=estimate,
        parameters=dict(solution.parameters),
        rule=rule,
        target=target,
        responses=solution.responses(shock, horizons=len(target.values)),
        warnings=(*conditioning_warnings(target, estimate), *_warnings(economy, rule, estimate)),
    )


def require_fitted(economy: Economy, fit: Fit, var: PanelVar | None = None) -> None:
    """A fit keeps neither its economy nor its data, so those given beside it are checked."""
    if economy.name != fit.economy:
        raise InputError(
            f"The fit is of {fit.economy}, not of {economy.name}. Give the economy that was fitted."
        )
    if var is not None and not var.responses.values.equals(fit.target.values):
        raise InputError(
            "The fit matched other responses than this VAR's. Give the VAR that it matched, or "
            "fit the economy to this one first."
        )


def conditioning_warnings(target: Responses, estimate: Estimate) -> list[str]:
    if target.covariance is None or estimate.weights != "efficient":
        return []
    labels = estimate.target.index
    if (number := condition_number(target.covariance.loc[labels, labels])) < ILL_CONDITIONED:
        return []
    return [
        f"The covariance of the matched responses is nearly singular (condition number "
        f"{number:.0e}), so estimates and their errors are unreliable. Match fewer horizons, "
        "or use diagonal weights."
    ]


def _warnings(economy: Economy, rule: pd.DataFrame | None, estimate: Estimate) -> tuple[str, ...]:
    warnings = [
        f"{name} = {row.estimate:.4g} {_MEANINGS[row.flag]}, so it has no ordinary standard error."
        for name, row in estimate.table.iterrows()
        if row.flag
    ]
    absent = [] if rule is None else [x for x in rule.columns if x not in rule_variables(economy)]
    if absent:
        warnings.append(
            f"The VAR's spending also reacts to {', '.join(absent)}, which the spending rule of "
            f"{economy.name} lacks; the fit holds those at their trends."
        )
    return tuple(warnings)
