"""From a panel to the variables of the VAR, for a choice of countries and a span."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from data import _checks
from data._countries import find_country
from data._errors import DataError
from data._faults import stop, summary
from data._options import INVESTMENT, LEVELS, READY_BUILT, Transformation
from data._panel import Panel, extra_names
from data._quarters import parse_quarter
from data._wording import closest, listing, quoted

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

    Only i can be NaN. `government_share` is the mean of spending over GDP, or None where the file
    does not give it. `coverage` has a row per country: country, first, last, quarters.
    """

    frame: pd.DataFrame
    units: dict[str, str]
    government_share: float | None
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
    investment = next((name for name in columns if name in INVESTMENT), None)
    required = [name for name in columns if name != investment or {"i", name} & set(names)]
    notes, warnings = list(panel.notes), list(panel.warnings)

    named = _named_countries(panel, countries)
    chosen = _choose(panel, named, start, end, columns, notes, warnings)
    sample = _complete_rows(panel, chosen, required, named, notes, warnings)
    warnings += _checks.gaps(panel, sample, required)
    if investment and investment not in required:
        sample = _with_investment(panel, sample, investment, warnings)

    share = None
    if panel.ready_built:
        notes.append("The file's variables are ready-built, and were taken as they are.")
    logged = [name for name, kind in transformations.items() if kind not in ("none", "gdp-share")]
    levels = [name for name in sample if name in logged or (name in LEVELS and name in own)]
    _checks.positive(panel, sample[levels])
    _checks.varying(panel, sample.drop(columns="population", errors="ignore"))
    warnings += _checks.jumps(panel, sample[levels])
    if panel.ready_built:
        frame = sample[[name for name in READY_BUILT if name in sample]].copy()
        warnings += _checks.scales(panel, frame)
    else:
        warnings += _checks.trade_shares(panel, sample)
        share = _checks.government_share(panel, sample, warnings)
        frame = _from_levels(sample)
    units = {name: "points of GDP" if name == "nxy" else "percent" for name in frame}
    for name, kind in transformations.items():
        frame[name] = _transform(sample[name], kind, sample)
        description, units[name] = _DESCRIPTIONS[kind]
        notes.append(f"{name} enters {description} ([file] transform).")
    _checks.varying_variables(panel, frame)
    warnings += _checks.seasonality(frame)
    frame.index = frame.index.remove_unused_levels()
    return Variables(frame, units, share, _coverage(frame), tuple(notes), tuple(warnings))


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


def _named_countries(panel: Panel, countries: Sequence[str] | None) -> list[str] | None:
    if not countries:
        return None
    # A country whose rows are all faulty is present: its faults are the news.
    present = {*panel.frame.index.unique("country"), *(fault.country for fault in panel.faults)}
    labels = sorted(filter(None, present))
    texts = [countries] if isinstance(countries, str) else countries
    return sorted({find_country(text, labels, panel.source) for text in texts})


def _choose(
    panel: Panel,
    named: list[str] | None,
    start: str | pd.Period | None,
    end: str | pd.Period | None,
    columns: list[str],
    notes: list[str],
    warnings: list[str],
) -> pd.DataFrame:
    """The rows asked for, once it is known that none of the file's faults lies among them."""
    first, last = (None if text is None else parse_quarter(text) for text in (start, end))
    low, high = -math.inf if first is None else first.ordinal, last.ordinal if last else math.inf
    if low > high:
        raise DataError(f"The start, {first}, is after the end, {last}. Correct --start or --end.")
    stop([fault for fault in panel.faults if fault.touches(named, low, high, columns)])
    if panel.faults:
        notes.append(
            f"Faults outside the sample were passed over: {len(panel.faults):,}. "
            f"The first: {panel.faults[0]}"
        )
    frame = panel.frame.loc[named, columns] if named else panel.frame[columns]
    quarters = frame.index.get_level_values("quarter")
    inside = (quarters.asi8 >= low) & (quarters.asi8 <= high)
    held = f"{panel.source} runs from {quarters.min()} to {quarters.max()}"
    held += f" for {listing(named)}" if named else ""
    if not inside.any():
        asked = " ".join(
            [f"from {first}"] * (first is not None) + [f"to {last}"] * (last is not None)
        )
        raise DataError(f"There are no data {asked}: {held}. Change --start or --end.")
    if (first and first < quarters.min()) or (last and last > quarters.max()):
        warnings.append(f"The span asked for reaches outside the data: {held}.")
    for country in frame.index.unique("country").difference(frame[inside].index.unique("country")):
        own = frame.loc[country].index
        _leave_out(country, f"its rows run from {own[0]} to {own[-1]}", panel, named, warnings)
    return frame[inside]


def _leave_out(
    country: str, reason: str, panel: Panel, named: list[str] | None, warnings: list[str]
) -> None:
    problem = f"{country} has no data in the span in {panel.source}: {reason}."
    if named:
        raise DataError(f"{problem} Remove it from --countries, or change --start or --end.")
    warnings.append(f"{problem} It is left out.")


def _complete_rows(
    panel: Panel,
    chosen: pd.DataFrame,
    required: list[str],
    named: list[str] | None,
    notes: list[str],
    warnings: list[str],
) -> pd.DataFrame:
    """The rows that have every required value. Those lost at a country's ends are reported here."""
    for name in required:
        if chosen[name].isna().all():
            raise DataError(
                f"{panel.place(*chosen.index[0], name)}: {name} is empty throughout the sample. "
                "Fill it in (a formula must be saved with its value), or change --countries, "
                "--start or --end."
            )
    complete = chosen[required].notna().all(axis=1)
    if not complete.any():
        raise DataError(f"No row of {panel.source} in the span has all of {', '.join(required)}.")
    shortened, unbalanced = [], []
    for country, rows in chosen[required].groupby("country"):
        empty = rows.droplevel("country").isna()
        kept = empty.index[~empty.any(axis=1)]
        if kept.empty:
            reason = f"no quarter has all of {', '.join(empty.columns[empty.any()])}"
            _leave_out(str(country), reason, panel, named, warnings)
            continue
        lost = empty[(empty.index < kept[0]) | (empty.index > kept[-1])]
        span = f"{country} is used from {kept[0]} to {kept[-1]}"
        if len(partly := lost[~lost.all(axis=1)]):
            place = panel.place(str(country), partly.index[0], partly.iloc[0].idxmax())
            count = f"{len(partly)} incomplete quarter{'s' * (len(partly) > 1)}"
            shortened.append(f"{place} is missing: {span}, without {count}.")
        elif len(lost):
            unbalanced.append(span)
    warnings += [summary(shortened)] if shortened else []
    if unbalanced:
        notes.append(f"Rows with no values were passed over: {listing(unbalanced)}.")
    return chosen[complete]


def _with_investment(
    panel: Panel, sample: pd.DataFrame, column: str, warnings: list[str]
) -> pd.DataFrame:
    missing = sample.index[sample[column].isna()]
    if len(missing) == len(sample):
        warnings.append(f"{panel.source} has no investment in the sample: its column is empty.")
        return sample.drop(columns=column)
    if len(missing):
        warnings.append(
            f"{panel.place(*missing[0], column)}: investment is missing in {len(missing):,} of "
            f"{len(sample):,} quarters ({listing(list(missing.unique('country')))}). "
            "Only estimates that use investment leave them out."
        )
    return sample


def _coverage(frame: pd.DataFrame) -> pd.DataFrame:
    quarters = frame.index.to_frame(index=False).groupby("country")["quarter"]
    coverage = quarters.agg(first="min", last="max", quarters="size")
    return coverage.astype({"first": str, "last": str}).reset_index()
