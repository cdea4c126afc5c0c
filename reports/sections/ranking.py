"""Each country's own multiplier, ranked."""

import pandas as pd

from data import Noun
from reports.charts.ranges import MOST_NAMED, RangePanel
from reports.document.blocks import Block, Figure, Paragraph, Section, code, see
from reports.document.numbers import capitalised, counted, fixed, percent
from reports.document.vocabulary import Vocabulary, country_name
from svar import UnitBands

_BORROWED = (
    "Each {0}’s dynamics borrow from the others’, as far as the {1} prove alike. The "
    "impact is hardly drawn together, since it comes from the {0}’s own errors."
)
_ALONE = "Each {0} is estimated alone, by least squares, with the recommended band."


def ranking_section(words: Vocabulary, found: UnitBands) -> Section:
    first = next(iter(found.multipliers.values()))
    impact, *_, two, _ = words.years
    horizons = sorted({impact, min(two, len(first.table) - 1)})
    if words.instruments:  # News moves little at once.
        horizons = horizons[-1:]
    elif words.policy == "t":  # Summed revenue soon comes near zero.
        horizons = horizons[:1]
    tables = [_at(found, horizon, words.noun) for horizon in horizons]
    ranked = tables[-1].sort_values("value", ascending=False, kind="stable")
    labels = [
        f"{name} ({doubts})" if (doubts := marks.replace("unbounded", "").strip()) else name
        for name, marks in zip(ranked["name"], ranked["marks"], strict=True)
    ]
    panels = [
        RangePanel(
            capitalised(words.over(horizon)),
            table.loc[ranked.index, ["value", "lower", "upper"]].set_axis(labels),
        )
        for horizon, table in zip(horizons, tables, strict=True)
    ]
    kind = "Medians and {} credible bands" if found.borrowed else "Estimates and {} bands"
    note = (
        f"{kind.format(percent(first.level))}, from {counted(found.draws, 'draw')}. An arrow marks "
        "a band that runs off the scale, and a row without a dot is not determined."
    )
    if len(ranked) > MOST_NAMED:
        note += f" Only some of the {len(ranked)} rows are named."
    text = f" ranks the {words.countries} by their multiplier {words.over(horizons[-1])}"
    text += f"{_range(ranked)}. "
    text += (_BORROWED if found.borrowed else _ALONE).format(words.country, words.countries)
    if len({each.share for each in found.multipliers.values()}) > 1:
        text += f" Each multiplier takes the {words.country}’s own share of GDP."
    text += " Where bands overlap widely, the order may be chance. Every figure is in "
    blocks: list[Block] = [
        Paragraph(see("country_multipliers"), text, code("bootstrap/countries.csv"), "."),
        Figure(
            "country_multipliers",
            f"The multiplier, {words.country} by {words.country}",
            panels,
            note,
        ),
    ]
    return Section("ranking", f"Each {words.country}’s own multiplier", blocks)


def _at(found: UnitBands, horizon: int, noun: Noun) -> pd.DataFrame:
    rows = {unit: each.table.loc[horizon] for unit, each in found.multipliers.items()}
    table = pd.DataFrame(rows.values(), list(rows))
    names = pd.Series([country_name(unit, noun) for unit in table.index], table.index)
    return table.assign(
        value=table["multiplier"].mask(table["marks"].str.contains("unbounded")),
        name=names.mask(names.duplicated(keep=False), table.index.to_series()),
    )


def _range(ranked: pd.DataFrame) -> str:
    known = ranked.dropna(subset="value")
    if len(known) < 2:
        return ""
    high, low = (f"{fixed(x['value'], 2)} ({x['name']})" for x in (known.iloc[0], known.iloc[-1]))
    return f", which runs from {low} to {high}"
