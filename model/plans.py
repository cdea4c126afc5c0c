"""A planned path of spending or taxes, as the VAR and the fitted economy each answer it."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from html import escape
from typing import Any

import numpy as np
import pandas as pd

from model.estimation.fit import Fit
from model.estimation.multipliers import EstimatedEconomy, in_percent
from model.language.economy import Economy
from model.solution.plans import PlanOutcome, follow_plan
from model.solution.solve import Solution, solve
from svar import (
    Caution,
    Headline,
    InputError,
    PanelVar,
    PlanEffect,
    SvarError,
    UnitBands,
    plan_by_unit,
    plan_effect,
    planned_multipliers,
)

_SETTINGS = {"g": "spending", "t": "taxes"}
_SHARES = {"g": "government_share", "t": "tax_share"}
_OF_A_PLAN = ("large shocks", "unseen shocks")
_RUNAWAY = ("explosive", "reversal")


@dataclass(frozen=True)
class FiscalPlan:
    """`variable`, g or t, follows `path` in percent of GDP, and is at its baseline afterwards.

    Each period is a surprise, unless the whole path is `announced` in period 0.
    """

    variable: str
    path: tuple[float, ...]
    announced: bool = False
    hold: dict[str, Any] | None = None

    @classmethod
    def of(
        cls,
        var: PanelVar,
        *,
        spending: Sequence[float] | None = None,
        taxes: Sequence[float] | None = None,
        per: str | None = None,
        announced: bool = False,
        hold: Mapping[str, Any] | None = None,
    ) -> "FiscalPlan":
        """From the settings under [plan], in the periods of `var`."""
        if (spending is None) == (taxes is None):
            raise InputError("Give a plan's spending or its taxes, and not both.")
        try:
            path = np.atleast_1d(np.asarray(taxes if spending is None else spending, float))
        except (TypeError, ValueError):
            path = np.empty(0)
        if path.ndim != 1 or not path.any() or not (np.abs(path) < 100).all():
            raise InputError("A plan is a list of percents of GDP, not all 0, such as [1, 1, 0.5].")
        allowed = ("year",) if var.periods_per_year == 1 else ("quarter", "year")
        if per not in (None, *allowed):
            raise InputError(f"With this data a plan goes per {' or '.join(allowed)}, not {per!r}.")
        if per == "year":
            path = path.repeat(var.periods_per_year)
        kinds = {"variable": str, "shock": str, "periods": int}
        if hold is not None and {key: type(value) for key, value in hold.items()} != kinds:
            raise InputError("hold takes a variable, a shock and a whole number of periods.")
        variable, periods = "t" if spending is None else "g", np.trim_zeros(path, "b").tolist()
        return cls(variable, tuple(periods), bool(announced), dict(hold) if hold else None)


@dataclass(frozen=True, eq=False)
class PlanResults:
    """`effects` has, of these sources, those that can answer, and the first is the answer:

    - "var", which is page 1's estimate, and "mean-group" where that stands beside it;
    - "economy", and "recession", which is the economy on top of its file's own shocks.

    `unanswered` says in a sentence why a source cannot. `warnings` are those that the plan adds.
    `countries` is the table of `svar.plan_by_unit`, where each has its own estimate.
    """

    plan: FiscalPlan
    effects: dict[str, PlanEffect]
    unanswered: dict[str, str] = field(default_factory=dict)
    warnings: tuple[Caution, ...] = ()
    countries: pd.DataFrame | None = None

    @property
    def paths(self) -> pd.DataFrame:
        """source, variable, horizon, value, lower, upper."""
        frames = {k: x.to_frame().set_index("variable") for k, x in self.effects.items()}
        return pd.concat(frames, names=["source"]).reset_index()

    @property
    def multipliers(self) -> pd.DataFrame:
        """source, horizon, multiplier, lower, upper, marks."""
        frames = {source: each.multipliers.to_frame() for source, each in self.effects.items()}
        return pd.concat(frames, names=["source"]).reset_index()

    @property
    def shocks(self) -> pd.DataFrame:
        """source, horizon, shock: the VAR's surprises, in standard deviations. It may be empty."""
        found = {k: x.shocks for k, x in self.effects.items() if x.shocks is not None}
        return pd.concat(found, names=["source"]).reset_index() if found else pd.DataFrame()

    def summary(self) -> str:
        last = len(self.plan.path) - 1
        each = (f"{k} {x.multipliers.summary(last)}" for k, x in self.effects.items())
        return f"multiplier to horizon {last}: {', '.join(each)}"

    def _repr_html_(self) -> str:
        last = self.multipliers.query(f"horizon == {len(self.plan.path) - 1}")
        remarks = (f"<p>{escape(x)}</p>" for x in (*self.unanswered.values(), *self.warnings))
        return last.to_html(index=False) + "".join(remarks)


def assess_plan(
    plan: FiscalPlan,
    var: PanelVar,
    headline: Headline | None,
    share: float | None,
    *,
    countries: UnitBands | None = None,
    economy: Economy | None = None,
    fit: Fit | None = None,
) -> PlanResults:
    """From the draws that `headline` has kept, and from the `economy` at its `fit`.

    `share` is as for the multipliers of `var`. If nothing can answer, the error says why.
    """
    if plan.variable != var.shocked:
        raise InputError(
            f"The plan is for {_SETTINGS[plan.variable]}, and this study measures a shock to "
            f"{var.shocked}, which says nothing of that. Measure the shock to {plan.variable}, "
            f"with `--shocked {plan.variable}`."
        )
    effects, unanswered = dict[str, PlanEffect](), dict[str, str]()

    def attempt(source: str, who: str, answer: Callable[[], dict[str, PlanEffect]]) -> None:
        try:
            effects.update(answer())
        except SvarError as error:
            unanswered[source] = f"{who} cannot answer. {error}"

    attempt("var", "The VAR", partial(_by_the_var, plan, var, headline, share))
    if economy and fit:
        bands = headline.bands if headline else None
        discount, level = (bands.discount, bands.level) if bands else (1.0, 0.95)
        horizons = max(len(var.responses.values), len(plan.path))
        terms = (plan, EstimatedEconomy.of(economy, fit), share, horizons, discount, level)
        attempt("economy", "The economy", partial(_by_the_economy, "economy", *terms))
        if "economy" in effects and _has_a_recession(economy, fit.shock):
            who = "On top of its file's own shocks the economy"
            attempt("recession", who, partial(_by_the_economy, "recession", *terms))
    if not effects:
        lacking = unanswered.get("economy", "No economy was fitted: name one with --economy.")
        raise InputError(f"{unanswered['var']} {lacking}")
    warnings = [
        caution
        for source, each in effects.items()
        for caution in each.multipliers.origin.warnings
        if source != "mean-group" and (source != "var" or caution.kind in _OF_A_PLAN)
    ]
    own = None
    if "var" in effects and countries and countries.paths:
        own = plan_by_unit(countries, plan.path).rename(columns={"unit": "country"})
    return PlanResults(plan, effects, unanswered, tuple(dict.fromkeys(warnings)), own)


def _by_the_var(
    plan: FiscalPlan, var: PanelVar, headline: Headline | None, share: float | None
) -> dict[str, PlanEffect]:
    if plan.announced:
        raise InputError("Its shocks are surprises, and this plan is known in advance.")
    if plan.hold:
        raise InputError(
            f"It measures one shock, and holding {plan.hold['variable']} takes a second."
        )
    if share is None:
        raise InputError(
            f"A plan is in percent of GDP, which needs output as y, on one scale with "
            f"{plan.variable}, and the setting {_SHARES[plan.variable]} unless the data shows it."
        )
    if headline is None:
        raise InputError("It has no draws, since the stage bootstrap failed.")
    both = {"var": headline.bands, "mean-group": headline.mean_group}
    return {k: plan_effect(var, bands, plan.path, share) for k, bands in both.items() if bands}


def _has_a_recession(economy: Economy, shock: str) -> bool:
    scenario = economy.scenario
    return bool(scenario and scenario.constraints and {x.shock for x in scenario.shocks} - {shock})


def _by_the_economy(
    source: str,
    plan: FiscalPlan,
    estimated: EstimatedEconomy,
    share: float | None,
    horizons: int,
    discount: float,
    level: float,
) -> dict[str, PlanEffect]:
    fiscal, hold = plan.variable, None
    if plan.hold:
        hold = plan.hold["variable"], plan.hold["shock"], plan.hold["periods"]
        estimated = replace(estimated, economy=_observing(estimated.economy, hold[0]))
    path, names = np.pad(plan.path, (0, horizons - len(plan.path))), estimated.economy.variables
    options: dict[str, Any] = {"horizons": horizons, "announced": plan.announced, "hold": hold}
    options["in_scenario"] = source == "recession"

    def outcome(solution: Solution) -> PlanOutcome:
        unit, _ = estimated.conversion(solution, fiscal, share)
        return follow_plan(solution, estimated.shock, fiscal, path / unit, **options)

    def with_sums(solution: Solution) -> np.ndarray:
        values = outcome(solution).values
        return np.column_stack([values, (values["y"] * discount**values.index).cumsum()])

    solution = solve(estimated.economy, estimated.values)
    found, banded = outcome(solution), estimated.with_band(with_sums, level)
    # To a multiplier, "explosive" would mean a VAR that is not stable.
    doubts = [Caution(x, "runaway") if x.kind in _RUNAWAY else x for x in found.warnings]
    if source == "recession" and not in_percent(solution, "y"):
        text = (
            f"At a bound the plan's size matters, and it takes y = 1 in {estimated.label} to be 1% "
            'of GDP. If the file has fractions, give observables such as y = "100 * y".'
        )
        doubts.append(Caution(text, "plan units"))
    origin = estimated.origin(fiscal, banded, *doubts)
    _, own = estimated.conversion(solution, fiscal, share)
    index = pd.RangeIndex(horizons, name="horizon")
    multipliers = planned_multipliers(banded[..., -1], path / own, origin, own, discount, level)
    values, lower, upper = (pd.DataFrame(each[:, :-1], index, list(names)) for each in banded)
    units = solution.responses(estimated.shock, horizons=1).units
    return {source: PlanEffect(values, lower, upper, units, multipliers, spells=found.spells)}


def _observing(economy: Economy, name: str) -> Economy:
    """A rate that is held need not be among the observables that the fit matched."""
    if name in economy.variables:
        return economy
    economy._require(name, [*economy._system.variables], "variable")
    return replace(economy, observables=lambda v, p: {**economy.observables(v, p), name: v[name]})
