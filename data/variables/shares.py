"""Spending, taxes and imports as shares of GDP, where the data show them."""

import numpy as np
import pandas as pd

from data.files.faults import summary
from data.files.panel import Panel
from data.variables.checks import stop_or_warn, tracks
from data.variables.recipe import Recipe

_TRADE = (0.005, 4.0)
_FISCAL = (0.02, 0.8)
_OUTPUT_OVER_TREND = (50.0, 200.0)


def _odd(panel: Panel, shares: pd.DataFrame, of: str, bounds: tuple[float, float]) -> list[str]:
    return [
        f"{s.place(panel)}: {s.name} of {s.country} is {np.median(s.values):.3g} times "
        f"{of}, so the two seem to be in different units."
        for s in tracks(shares)
        if not bounds[0] <= np.median(s.values) <= bounds[1]
    ]


def of_imports(panel: Panel, levels: pd.DataFrame, warnings: list[str]) -> float | None:
    names = ["exports_nominal", "imports_nominal"]
    if not {*names, "gdp_nominal"} <= set(levels):
        return None
    shares = levels[names].div(levels["gdp_nominal"], axis=0)
    remedy = "The trade balance needs exports, imports and GDP in one unit. If they are,"
    warnings += stop_or_warn(panel, "shares", _odd(panel, shares, "gdp_nominal", _TRADE), remedy)
    return float(shares["imports_nominal"].mean())


def in_levels(
    panel: Panel, recipe: Recipe, levels: pd.DataFrame, name: str, warnings: list[str]
) -> pd.Series | None:
    """The share of g or t, if it is the log of a nominal level that is deflated as GDP is.

    A level in other units than GDP leaves the responses right, but not the multiplier.
    """
    step = recipe.endogenous.get(name)
    if not step or not (step.origin == "built-in" or step.transformation == "real-per-capita"):
        return None
    level = next(iter(step.inputs))
    shares = levels[level] / levels["gdp_nominal"]
    if problems := _odd(panel, shares.to_frame(level), "gdp_nominal", _FISCAL):
        accepted = "shares" in panel.options.accept
        setting = "government_share" if name == "g" else "tax_share"
        remedy = f"Its share of GDP is not taken from the file: set {setting}."
        warnings.append(summary(problems, "Accepted by [file] accept." if accepted else remedy))
        if not accepted:
            return None
    return shares


def of_trend(panel: Panel, frame: pd.DataFrame, warnings: list[str]) -> dict[str, pd.Series]:
    """The shares of g and t where they and y are percentages of one trend GDP."""
    if "y" not in frame or frame["y"].min() <= 0:  # changes, or deviations from the trend
        return {}
    low, high = _OUTPUT_OVER_TREND
    if not low <= (usual := frame["y"].median()) <= high:
        warnings.append(
            f'y is about {usual:.3g}, but under scale = "share" it is a percentage of trend GDP, '
            'near 100. Write g, y and t as "100 * level / trend_gdp", all at the same prices.'
        )
        return {}
    found = {}
    for name in ("g", "t"):
        if name in frame and frame[name].min() > 0:
            shares = frame[name] / frame["y"]
            if problems := _odd(panel, shares.to_frame(name), "y", _FISCAL):
                warnings.append(summary(problems, "A multiplier needs them in one unit."))
            else:
                found[name] = shares
    return found


def implied_by_logs(
    frame: pd.DataFrame, units: dict[str, str], name: str, notes: list[str], warnings: list[str]
) -> None:
    """Two logs give a share only if their levels are in one unit, which the user knows."""
    if not units.get(name) == units.get("y") == "percent":
        return
    share = np.exp(((frame[name] - frame["y"]) / 100).clip(upper=10)).mean()
    setting = "government_share" if name == "g" else "tax_share"
    if _FISCAL[0] <= share <= _FISCAL[1]:
        notes.append(
            f"If {name} and y are logs of levels in one unit, the mean share that they imply is "
            f"{share:.4f}. Multipliers use the setting {setting}, and never this figure."
        )
    elif frame[name].between(*(100 * np.log(_FISCAL))).all():
        warnings.append(
            f"[series] {name} looks like the log of a share of GDP. A multiplier needs the log of "
            "its real level: a fall in output would otherwise pass for a fiscal shock."
        )
