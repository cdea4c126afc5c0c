"""Each country's own VAR beside the panel's."""

from dataclasses import replace

import pandas as pd

from model import LinePanel, SpecificationTable
from reports.charts.responses import response_panels
from reports.document.blocks import Figure, Paragraph, Section, see
from reports.document.numbers import capitalised, how_many, listed
from reports.document.vocabulary import Vocabulary
from svar import PanelVar

_MOST_NAMED_LINES = 6


def country_sections(words: Vocabulary, var: PanelVar, table: SpecificationTable) -> list[Section]:
    alone = table.rows.index[table.rows["group"] == "alone"]
    own = table.responses[table.responses["specification"].isin(alone)]
    if own.empty:
        return []
    paths = {
        label.removesuffix(" alone"): part.pivot(
            index="horizon", columns="variable", values="response"
        )
        for label, part in own.groupby("specification", sort=False)
    }
    note = f"Responses to {words.shock}, each from one {words.country}’s own VAR."
    counts = listed(
        f"{words.movement(name, row['sign'])} in {how_many(row['same_sign'], row['estimated'])}"
        for name, row in table.findings(alone=True).iterrows()
    )
    text = f" estimates each {words.country} alone."
    if counts:
        text += f" On impact {counts}."
    each = f"{words.country} by {words.country}"
    figure = Figure("countries", f"The responses {each}", _panels(words, var, paths), note)
    return [Section("by_country", capitalised(each), [Paragraph(see("countries"), text), figure])]


def _panels(words: Vocabulary, var: PanelVar, paths: dict[str, pd.DataFrame]) -> list[LinePanel]:
    pooled, units = {f"All {words.countries}": var.responses.values}, var.responses.units
    if len(paths) <= _MOST_NAMED_LINES:
        return response_panels(words, pooled | paths, units)
    one = f"One {words.country}"
    return [
        replace(panel, faint={one: pd.DataFrame({k: x[name] for k, x in paths.items()})})
        for name, panel in zip(
            var.responses.values, response_panels(words, pooled, units), strict=True
        )
    ]
