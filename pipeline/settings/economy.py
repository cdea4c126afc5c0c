"""The economy that the settings name, and how it is paired with the study's VAR."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import Any

import model
import svar
from pipeline.errors import UsageError
from pipeline.settings.fields import Settings
from pipeline.settings.paths import names_a_file

# Names of ours whose meaning, or unit, a user's formula does not show.
_TAKEN_FOR = {
    "e": "the real exchange rate, with a rise a depreciation",
    "i": "investment",
    "nxy": "the trade balance in points of GDP",
}
_OF_TREND = "percent of trend GDP"


class NoFit(Exception):
    """The economy cannot be set against this study's responses."""


@dataclass(frozen=True)
class Pairing:
    """`variables` are those to match, None for all that are shared. `weights` multiply the
    economy's variables to give the study's units.
    """

    shock: str
    estimated_rule: bool
    variables: tuple[str, ...] | None
    weights: dict[str, float] = field(default_factory=dict)
    warnings: tuple[str, ...] = ()


def economy_of(
    name: str, observables: Mapping[str, str], pairing: Pairing | None = None
) -> model.Economy:
    economy = model.get_economy(name, observables or None)
    if not (pairing and pairing.weights) or names_a_file("fit.economy", name):
        return economy
    return replace(
        economy,
        observables=partial(_weighted, economy.observables, pairing.weights),
        units={**economy.units, **dict.fromkeys(pairing.weights, _OF_TREND)},
    )


def files_of(economy: model.Economy) -> list[Path]:
    """What it was read from, and the steady-state file that a `.mod` file may yet get."""
    dynare = [path for path in economy.files[:1] if path.suffix.lower() != ".py"]
    return [*economy.files, *(path.with_name(f"{path.stem}_steadystate.m") for path in dynare)]


def _weighted(observables: Any, weights: Mapping[str, float], v: Any, p: Any) -> dict[str, Any]:
    return {name: weights.get(name, 1) * term for name, term in observables(v, p).items()}


def shock_of(economy: model.Economy, named: str | None, shocked: str) -> str:
    """Unless one is named: the shocked variable's namesake, or the only shock."""
    only = len(economy.shocks) == 1 and economy.name not in model.ECONOMIES
    return named or (next(iter(economy.shocks)) if only else shocked)


def pair(
    settings: Settings, economy: model.Economy, var: svar.PanelVar, spending_share: float | None
) -> Pairing:
    """Raises NoFit if one of our economies does not describe what the study measures.

    A user's own economy is taken at its word, in its period and its units.
    """
    chosen, units, warnings = settings.fit, var.responses.units, []
    shock = shock_of(economy, None if settings.is_open("fit.shock") else chosen.shock, var.shocked)
    ours, annual = not names_a_file("fit.economy", chosen.economy), var.periods_per_year == 1
    weights, unlike = {}, []
    if ours:
        if annual:
            raise NoFit(f"The data is annual, and {economy.name} is quarterly.")
        if var.shocked != "g" and settings.is_open("fit.shock"):
            raise NoFit(f"{economy.name} has no shock to {var.shocked}.")
        if units.get("g") == units.get("y") == _OF_TREND and spending_share:
            weights = {"g": spending_share, "y": 1.0}
        shared = [name for name in var.panel if name in economy.variables]
        unlike = [
            name
            for name in shared
            if name not in (*weights, "nxy") and units[name] != economy.units.get(name, "percent")
        ]
        too_little = var.shocked in unlike or len(shared) - len(unlike) < 2
        if too_little and var.shocked in shared and not chosen.variables:
            raise NoFit(
                f"{economy.name} needs {var.shocked} and another of its variables, in percent. "
                "`deephabits models` lists them."
            )
        warnings += [
            f"The fit takes your series {name} to be {meaning}. If it is not, rename it."
            for name, meaning in _TAKEN_FOR.items()
            if name in settings.series and name in shared and name not in unlike
        ]
    elif annual:
        warnings.append(
            f"The data is annual, so the fit takes a period of {economy.name} to be a year."
        )
    if not ours:
        warnings += _about_observables(chosen.observables, economy, units)
        if shock not in economy.shocks and settings.is_open("fit.shock"):
            raise UsageError(
                f"{economy.name} has several shocks: {', '.join(economy.shocks)}. Name the one to "
                "match, as shock under [fit] or with --shock."
            )
    variables = chosen.variables
    if unlike and not variables:
        variables = tuple(name for name in shared if name not in unlike)
        warnings.append(
            f"The fit leaves out {', '.join(unlike)}, whose units are not those of {economy.name}. "
            "--variables overrides this."
        )
    usable = var.is_rule and var.shocked == "g" and not weights and not unlike
    if settings.fit_uses_estimated_rule and not usable:
        why = "in the economy's units" if var.is_rule and var.shocked == "g" else "a spending rule"
        if chosen.rule:
            raise UsageError(f"The VAR's first equation is not {why}. Choose `--rule economy`.")
        if ours:
            warnings.append(
                f"The VAR's first equation is not {why}, so {economy.name} keeps its own."
            )
    estimated_rule = settings.fit_uses_estimated_rule and usable
    return Pairing(shock, estimated_rule, variables, weights, tuple(warnings))


def _about_observables(
    observables: Mapping[str, str], economy: model.Economy, units: Mapping[str, str]
) -> list[str]:
    if unknown := [name for name in observables if name not in units]:
        raise UsageError(
            f"[fit] observables has {unknown[0]}, which is no variable of the VAR: "
            f"{', '.join(units)}. Rename it or remove it."
        )
    warnings = []
    in_percent = [name for name in observables if units[name] == "percent"]
    plain = [name for name in in_percent if "100" not in observables[name]]
    if 0 < len(plain) < len(in_percent):
        warnings.append(
            f"Under [fit] observables only some formulas are multiplied by 100, and not "
            f"{', '.join(plain)}. The VAR has them all in percent."
        )
    growing = [
        x for x in economy.variables if units.get(x) == "points of growth" and x not in observables
    ]
    if growing:
        warnings.append(
            f"The VAR has {', '.join(growing)} as a growth rate, and the fit takes {economy.name} "
            "to have it so too."
        )
    return warnings
