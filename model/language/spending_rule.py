"""Government spending that follows the first equation of a VAR.

An economy takes part by declaring parameters `rule_VARIABLE_LAG`; a fit then sets them from the
VAR just estimated, whatever its number of lags.
"""

import re
from collections.abc import Mapping
from dataclasses import replace

import pandas as pd

from model.language.economy import Economy, Parameter
from model.language.terms import Equations, Expression, Symbols, Values
from svar import InputError

_COEFFICIENT = re.compile(r"rule_(.+)_(\d+)")


def rule_parameters(rule: pd.DataFrame) -> dict[str, Parameter]:
    """Parameters for a rule with a row per lag, from lag 1, and a column per variable."""
    return {
        name: Parameter(value, _COEFFICIENT.sub(r"spending rule: \1, lag \2", name))
        for name, value in rule_values(rule).items()
    }


def rule_values(rule: pd.DataFrame) -> dict[str, float]:
    names = rule.columns.tolist()
    return {
        f"rule_{name}_{lag}": float(value)
        for lag, row in enumerate(rule.to_numpy().tolist(), start=1)
        for name, value in zip(names, row, strict=True)
    }


def spending_rule(
    v: Symbols, p: Symbols, gaps: Mapping[str, Expression], innovation: Expression
) -> Equations:
    """ĝ_t = Σ_lag Σ_variable rule × gap_{t-lag} + innovation.

    `plan_k` is what is already decided of the spending k quarters ahead. That takes one state per
    lag, where the lagged variables themselves would take five, and the solver's cost is cubic.
    """
    lags = _lags(p)
    equations = {"spending rule": (gaps["g"], v.plan_1(-1) + innovation)}
    for lag in lags:
        decided_now = sum(p[f"rule_{name}_{lag}"] * gap for name, gap in gaps.items())
        decided_before = v[f"plan_{lag + 1}"](-1) if lag + 1 in lags else 0
        equations[f"spending plan {lag}"] = (v[f"plan_{lag}"], decided_now + decided_before)
    return equations


def rule_steady_state(p: Values) -> dict[str, float]:
    return {f"plan_{lag}": 0.0 for lag in _lags(p)}


def rule_variables(economy: Economy) -> list[str]:
    """The variables that the economy's spending reacts to; none if it has no rule."""
    matches = map(_COEFFICIENT.fullmatch, economy.parameters)
    return list(dict.fromkeys(match[1] for match in matches if match))


def under_rule(economy: Economy, rule: pd.DataFrame | None) -> Economy:
    """The economy with spending governed by `rule`, a VAR's first equation (lags by variables).

    A variable that the economy lacks stays at its steady state; one that the VAR lacks, and a
    lag that it lacks, gets a coefficient of zero.
    """
    variables = rule_variables(economy)
    if rule is None or not variables:
        return economy
    kept = {
        name: Parameter(0.0) if _COEFFICIENT.fullmatch(name) else declared
        for name, declared in economy.parameters.items()
    }
    estimated = rule_parameters(rule.reindex(columns=variables, fill_value=0.0))
    parameters = kept | estimated
    for name in filter(_COEFFICIENT.fullmatch, economy.parameters):
        if (own := economy.parameter(name)).settable:  # It has bounds or a prior for a fit.
            parameters[name] = replace(
                own, value=estimated.get(name, Parameter(0)).value, formula=None
            )
    ruled = replace(economy, parameters=parameters)
    added = estimated.keys() - kept.keys()
    if added and (unused := sorted(added - ruled._system.constants)):
        raise InputError(
            f"The VAR's spending rule has a term, {unused[0]}, that the equations of "
            f"{economy.name} do not use. Add it to the economy, or use fewer lags."
        )
    return ruled


def _lags(p: Symbols | Values) -> range:
    count = 0
    while f"rule_g_{count + 1}" in p:
        count += 1
    return range(1, count + 1)
