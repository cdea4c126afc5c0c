"""What changed between two vintages."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from data.vintages.store import Vintage
from data.vintages.tables import read_levels, spans

# Rounding a rebased index to two decimals moves it by up to this much.
_ROUNDING_PERCENT = 0.02


@dataclass(frozen=True)
class Changes:
    """The differences between the vintages with ids `old` and `new`.

    new_quarters: country, first, last, quarters; those after the old vintage's last.
    revisions: country, column, quarter, percent, quarters_revised; the largest revision of each
        revised series, largest first, net of any rebasing.
    notes: countries, quarters and sources that came or went.
    """

    old: str
    new: str
    new_quarters: pd.DataFrame
    revisions: pd.DataFrame
    notes: tuple[str, ...]

    def summary(self) -> str:
        count = int(self.new_quarters["quarters"].sum())
        added = f"{count or 'no'} new country-quarter{'' if count == 1 else 's'}"
        if self.revisions.empty:
            return f"{added}, no revisions"
        top = self.revisions.iloc[0]
        return (
            f"{added}, {len(self.revisions)} series revised (most: {top['country']} "
            f"{top['column']} {top['quarter']}, {top['percent']:+.2f}%)"
        )


def compare_vintages(old: Vintage, new: Vintage) -> Changes:
    """New quarters, revisions and changes of source from one vintage to another."""
    before, after = read_levels(old.path), read_levels(new.path)
    common = [country for country in new.countries if country in old.countries]
    notes = [f"{country} is new." for country in new.countries if country not in common]
    notes += [f"{country} is no longer held." for country in old.countries if country not in common]
    if old.consumption != new.consumption:
        notes.append(f"Consumption is {new.consumption}; it was {old.consumption}.")
        before = before.drop(columns="consumption_real")
    later = np.zeros(len(after), dtype=bool)
    countries, quarters = (after.index.get_level_values(level) for level in (0, 1))
    revisions = []
    for country in common:
        was, now = before.loc[country], after.loc[country]
        later |= (countries == country) & (quarters > was.index[-1])
        if now.index[0] != was.index[0]:
            notes.append(f"{country} starts in {now.index[0]}; it started in {was.index[0]}.")
        if now.index[-1] < was.index[-1]:
            notes.append(f"{country} ends in {now.index[-1]}; it ended in {was.index[-1]}.")
        revisions += [(country, *row) for row in _revisions(was, now)]
    revisions.sort(key=lambda row: -abs(row[3]))
    return Changes(
        old=old.id,
        new=new.id,
        new_quarters=spans(after.index[later]),
        revisions=pd.DataFrame(
            revisions, columns=["country", "column", "quarter", "percent", "quarters_revised"]
        ),
        notes=(*notes, *_changed_sources(old, new)),
    )


def _revisions(was: pd.DataFrame, now: pd.DataFrame) -> list[tuple[str, str, float, int]]:
    ratios = (now / was).dropna(how="all").dropna(how="all", axis="columns")
    if ratios.empty:
        return []
    # A volume or an index can be rebased alone. Money values share one unit, so one of them
    # moving against GDP is a revision even if it moves equally in every quarter.
    base = ratios.median()
    base[base.index.str.endswith("_nominal")] = base["gdp_nominal"]
    rows = []
    for column, percent in (100 * (ratios / base - 1)).items():
        if revised := int((percent.abs() > _ROUNDING_PERCENT).sum()):
            quarter = percent.abs().idxmax()
            rows.append((str(column), str(quarter), float(percent[quarter]), revised))
    return rows


def _changed_sources(old: Vintage, new: Vintage) -> list[str]:
    def chains(vintage: Vintage) -> pd.Series:
        stretches = vintage.sources().drop_duplicates(["country", "column", "source"])
        return stretches.groupby(["country", "column"])["source"].agg(" then ".join)

    both = pd.concat([chains(old), chains(new)], axis="columns", join="inner")
    return [
        f"{country} {column} comes from {now}; it came from {was}."
        for (country, column), was, now in both.itertuples()
        if was != now
    ]
