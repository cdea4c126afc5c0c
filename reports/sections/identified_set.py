"""What signs alone allow, beside the band that the prior on rotations narrows."""

from dataclasses import replace

import numpy as np
import pandas as pd

from model import LinePanel
from reports.charts.lines import ESTIMATE, IDENTIFIED_SET
from reports.charts.responses import response_panels
from reports.document.blocks import Block, Figure, Paragraph, Section, see
from reports.document.numbers import percent
from reports.results import Findings
from reports.sections.evidence import Evidence
from reports.sections.headline import span_of
from svar import Bands, IdentifiedSet

_MOST_RESPONSES = 5


def set_sentence(results: Findings) -> str:
    """For page 1. A tax shock's multiplier is quoted on impact, where its two kinds agree."""
    headline, share, words = results.headline, results.government_share, results.words
    if not (headline and headline.identified_set):
        return ""
    text = "The restrictions only bound the responses"
    if share:
        ends = headline.identified_set.multipliers(share)
        horizon = 0 if results.per_first_cut else min(list(words.years)[-2], len(ends) - 1)
        allowed = span_of(ends.at[horizon, "lower"], ends.at[horizon, "upper"], 2)
        what = (
            "any multiplier" if np.isinf(ends.loc[horizon]).all() else f"a multiplier of {allowed}"
        )
        text = f"At the estimate, the restrictions allow {what} {words.over(horizon)}"
    return f"{text}; the median and the band therefore also rest on a prior that no data revise."


def identified_set_section(results: Findings, bands: Bands, found: IdentifiedSet) -> Section:
    evidence = Evidence.best(results)
    words, edges = evidence.words, (evidence.lower, evidence.upper)
    panels = response_panels(
        words,
        {ESTIMATE: bands.values},
        evidence.responses.units,
        {evidence.band: edges, IDENTIFIED_SET: (found.lower, found.upper)},
        evidence.variables[:_MOST_RESPONSES],
    )
    if share := results.government_share:
        path, ends = bands.cumulative(share).table, found.multipliers(share)
        path = path[["multiplier", "lower", "upper"]].where(np.isfinite(path["upper"]), axis=0)
        both = {
            evidence.band: (path["lower"], path["upper"]),
            IDENTIFIED_SET: (ends["lower"], ends["upper"]),
        }
        line = path["multiplier"].to_frame(ESTIMATE)
        panels.insert(
            0, LinePanel("Cumulative multiplier", line, words.after_shock, "", bands=both)
        )
    blocks: list[Block] = [
        Paragraph(
            f"Of the posterior’s draws, {percent(bands.kept, 1)} satisfy the restrictions. All the "
            "rotations that do so fit the data equally well, and the credible band gives them "
            "equal weight. That is a prior, which no amount of data revises. ",
            see("identified_set"),
            " therefore also shows the identified set: every value that some such rotation of the "
            "estimated VAR gives. Where the set reaches beyond the band, only that prior leaves "
            "those values out. Where the band reaches beyond the set, that is sampling error.",
        ),
        Figure(
            "identified_set",
            "The identified set beside the credible band",
            list(map(_within_scale, panels)),
            f"Responses to {words.shock}. The set is found by a search, and may be a little wider. "
            "An edge that is not seen lies off the scale, or at infinity: "
            "bootstrap/identified_set.csv has it.",
        ),
    ]
    return Section("set", "How much do the signs decide?", blocks)


def _within_scale(panel: LinePanel) -> LinePanel:
    """The scale takes in the band, and as much of the set as leaves the band legible."""
    band, ends = (pd.concat(edges) for edges in panel.bands.values())
    if band.isna().all():
        band = pd.Series([-1.0, 1.0])
    room = (band.max() - band.min()) or 1.0
    seen = pd.concat([band, ends.clip(band.min() - room, band.max() + room)])
    low, high = seen.min(), seen.max()
    margin = 0.04 * room
    # An end beyond the scale is drawn just outside it.
    low -= margin if ends.min() >= low else 0
    high += margin if ends.max() <= high else 0
    clipped = tuple(edge.clip(low - room, high + room) for edge in panel.bands[IDENTIFIED_SET])
    return replace(panel, bands={**panel.bands, IDENTIFIED_SET: clipped}, y_limits=(low, high))
