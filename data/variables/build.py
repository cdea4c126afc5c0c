"""From a panel to the variables of the VAR, for a choice of countries and a span."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from data.errors import DataError
from data.files.options import INVESTMENT, LEVELS, READY_BUILT, Transformation
from data.files.panel import Panel, extra_names
from data.variables import checks, population, scales, selection, timing
from data.wording import closest, quoted

_DESCRIPTIONS: dict[Transformation, tuple[str, str]] = {
    "none": ("as given", "its own units"),
    "log": ("as 100 times its log", "percent"),
    "per-capita": ("as 100 times its log per person", "percent"),
    "real-per-capita": ("as 100 times its log per person, deflated as GDP is", "percent"),
    "gdp-share": ("as a percentage of nominal GDP", "points of GDP"),
}


@dataclass(frozen=True)
class Variables:
    """g, y, c, nxy, e, then i if there is investment, then the extras: times 100, not detrended.

    Only i can be NaN. The shares are means over the sample of spending and of imports over GDP,
    or None where the file does not give them. `coverage` has a row per country: country, first,
    last, quarters, government_share.
    """

    frame: pd.DataFrame
    units: dict[str, str]
    government_share: float | None
    import_share: float | None
    coverage: pd.DataFrame
    notes: tuple[str, ...]
    warnings: tuple[str, ...]


def build_variables(
    panel: Panel,
    *,
    countries: Sequence[str] | None = None,
    start: str | pd.Period | None = None,
    end: str | pd.Period | None = None,
    extra: Sequence[str] = (),
) -> Variables:
    """Choose a sample, check it and build its variables.

    With the deflator P = gdp_nominal / gdp_real and population N, times 100:
    g = log(government / P / N), y = log(gdp_real / N), c = log(consumption_real / N),
    nxy = (exports − imports) / gdp_nominal, e = −log(reer), i = log(investment / P / N).
    Countries come out in alphabetical order, whatever their order in the file or in `countries`.
    """
    names = extra_names(extra)
    transformations = _transformations(panel, names)
    own = READY_BUILT if panel.ready_built else LEVELS
    columns = [name for name in panel.frame if name in (*own, *transformations)]
    investment = next((name for name in INVESTMENT if name in own and name in columns), None)
    required = [name for name in columns if name != investment or {"i", name} & set(names)]
    notes, warnings = list(panel.notes), list(panel.warnings)

    named = selection.named_countries(panel, countries)
    chosen = selection.rows_asked_for(panel, named, start, end, columns, notes, warnings)
    sample = selection.complete_rows(panel, chosen, required, named, notes, warnings)
    warnings += checks.gaps(panel, sample, required)
    if investment and investment not in required:
        sample = selection.with_investment(panel, sample, investment, warnings)

    shares, import_share = None, None
    if panel.ready_built:
        investment_too = ", with i as investment" if investment in sample else ""
        notes.append(f"The file's ready-built variables were taken as they are{investment_too}.")
    logged = [name for name, kind in transformations.items() if kind not in ("none", "gdp-share")]
    levels = [name for name in sample if name in logged or (name in LEVELS and name in own)]
    checks.positive(panel, sample[levels])
    warnings += checks.varying(panel, sample)
    warnings += checks.jumps(panel, sample[levels])
    if panel.ready_built:
        frame = sample[[name for name in READY_BUILT if name in sample]].copy()
        warnings += scales.scales(panel, frame)
    else:
        warnings += checks.trade_shares(panel, sample)
        shares = checks.government_shares(panel, sample, warnings)
        import_share = float((sample["imports_nominal"] / sample["gdp_nominal"]).mean())
        smooth, steps = population.without_steps(panel, panel.frame[["population"]], sample.index)
        sample = sample.assign(population=smooth["population"])
        frame = _from_levels(sample)
        warnings += steps + population.noise(panel, sample[["population"]], frame["g"])
    spending = frame[["g"]] / 100
    if not panel.ready_built:
        real = sample.government_nominal * sample.gdp_real / sample.gdp_nominal
        spending = np.log(pd.DataFrame({"nominal": sample.government_nominal, "real": real}))
    warnings += timing.coarse_spending(panel, spending)
    units = {name: "points of GDP" if name == "nxy" else "percent" for name in frame}
    for name, kind in transformations.items():
        frame[name] = _transform(sample[name], kind, sample)
        description, units[name] = _DESCRIPTIONS[kind]
        notes.append(f"{name} enters {description} ([file] transform).")
    checks.varying_variables(panel, frame)
    warnings += checks.seasonality(frame)
    frame.index = frame.index.remove_unused_levels()
    return Variables(
        frame=frame,
        units=units,
        government_share=None if shares is None else float(shares.mean()),
        import_share=import_share,
        coverage=_coverage(frame, shares),
        notes=tuple(notes),
        warnings=tuple(warnings),
    )


def _from_levels(levels: pd.DataFrame) -> pd.DataFrame:
    variables = {
        "g": _transform(levels["government_nominal"], "real-per-capita", levels),
        "y": _transform(levels["gdp_real"], "per-capita", levels),
        "c": _transform(levels["consumption_real"], "per-capita", levels),
        "nxy": _transform(levels.exports_nominal - levels.imports_nominal, "gdp-share", levels),
        "e": -_transform(levels["reer"], "log", levels),
    }
    if "investment_nominal" in levels:
        variables["i"] = _transform(levels["investment_nominal"], "real-per-capita", levels)
    return pd.DataFrame(variables)


def _transform(series: pd.Series, kind: Transformation, levels: pd.DataFrame) -> pd.Series:
    if kind == "none":
        return series
    if kind == "gdp-share":
        return 100 * series / levels["gdp_nominal"]
    if kind == "real-per-capita":
        series = series / (levels["gdp_nominal"] / levels["gdp_real"])
    return 100 * np.log(series if kind == "log" else series / levels["population"])


def _transformations(panel: Panel, names: tuple[str, ...]) -> dict[str, Transformation]:
    stated = panel.options.transform
    for name in names:
        if name not in panel.frame and not (name == "i" and INVESTMENT[0] in panel.frame):
            raise DataError(
                f"The panel from {panel.source} has no column {quoted(name)}. "
                "Give read_panel the same extra variables."
            )
        if panel.ready_built and stated.get(name, "none") not in ("none", "log"):
            raise DataError(
                f"[file] transform for {name} needs GDP and population in levels, but "
                f'{panel.source} holds ready-built variables. Use "none" or "log".'
            )
    untransformed = [name for name in names if name not in stated]
    for name in stated:
        if name not in names and (guess := closest(name, untransformed)):
            raise DataError(f"[file] transform has {quoted(name)}. Did you mean {guess}?")
    return {name: stated.get(name, "none") for name in names if name != "i"}


def _coverage(frame: pd.DataFrame, shares: pd.Series | None) -> pd.DataFrame:
    quarters = frame.index.to_frame(index=False).groupby("country")["quarter"]
    coverage = quarters.agg(first="min", last="max", quarters="size")
    coverage["government_share"] = np.nan if shares is None else shares.groupby("country").mean()
    return coverage.astype({"first": str, "last": str}).reset_index()
