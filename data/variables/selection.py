"""Choose the countries and quarters of a sample, and say what that leaves out."""

import math
from collections.abc import Sequence

import numpy as np
import pandas as pd

from data.countries import find_country
from data.errors import DataError
from data.files.faults import stop
from data.files.panel import Panel
from data.quarters import parse_quarter
from data.variables.checks import without_investment
from data.wording import listing


def named_countries(panel: Panel, countries: Sequence[str] | None) -> list[str] | None:
    if not countries:
        return None
    # A country whose rows are all faulty is present: its faults are the news.
    present = {*panel.frame.index.unique("country"), *(fault.country for fault in panel.faults)}
    labels = sorted(filter(None, present))
    texts = [countries] if isinstance(countries, str) else countries
    return sorted({find_country(text, labels, panel.source) for text in texts})


def rows_asked_for(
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
    faults = [fault for fault in panel.faults if fault.touches(named, low, high, columns)]
    remedy = "A fault outside --countries, --start and --end does not stop the run."
    stop(faults, remedy + without_investment(panel, [fault.column for fault in faults]))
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


def complete_rows(
    panel: Panel,
    chosen: pd.DataFrame,
    required: list[str],
    named: list[str] | None,
    notes: list[str],
    warnings: list[str],
) -> pd.DataFrame:
    """The rows that have every required value. Those lost at a country's ends are reported here."""
    missing = chosen[required].isna()
    for name in missing.columns[missing.all()]:
        country, quarter = chosen.index[0]
        raise DataError(
            f"{panel.place(country, quarter, name)}: {name} is empty throughout the sample. "
            "Fill it in (a formula must be saved with its value), or change --countries, "
            "--start or --end."
        )
    complete = ~missing.any(axis=1)
    if not complete.any():
        raise DataError(f"No row of {panel.source} in the span has all of {', '.join(required)}.")
    quarters = chosen.index.get_level_values("quarter")
    whole_span = (quarters.min(), quarters.max())
    shortened, unbalanced = [], []
    for country, rows in missing.groupby("country"):
        own, empty = rows.index.get_level_values("quarter"), rows.to_numpy()
        kept = np.flatnonzero(~empty.any(axis=1))
        if not len(kept):
            reason = f"no quarter has all of {', '.join(rows.columns[empty.any(axis=0)])}"
            _leave_out(str(country), reason, panel, named, warnings)
            continue
        first, last = own[kept[0]], own[kept[-1]]
        span = f"{country} is used from {first} to {last}"
        lost = [n for n in (*range(kept[0]), *range(kept[-1] + 1, len(own))) if not empty[n].all()]
        if lost:
            place = panel.place(str(country), own[lost[0]], required[empty[lost[0]].argmax()])
            count = f"{len(lost)} incomplete quarter{'s' * (len(lost) > 1)}"
            shortened.append(f"{place} is missing: {span}, without {count}.")
        elif (first, last) != whole_span:
            unbalanced.append(span)
    warnings += shortened
    if unbalanced:
        notes.append(
            f"Not every country has values for the whole span: {listing(unbalanced, most=30)}."
        )
    return chosen[complete]


def with_investment(
    panel: Panel, sample: pd.DataFrame, column: str, warnings: list[str]
) -> pd.DataFrame:
    missing = sample.index[sample[column].isna()]
    if len(missing) == len(sample):
        warnings.append(f"{panel.source} has no investment in the sample: its column is empty.")
        return sample.drop(columns=column)
    if len(missing):
        country, quarter = missing[0]
        warnings.append(
            f"{panel.place(country, quarter, column)}: investment is missing in {len(missing):,} "
            f"of {len(sample):,} quarters ({listing(list(missing.unique('country')))}). Only "
            "estimates that use investment leave them out."
        )
    return sample
