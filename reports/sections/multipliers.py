"""Cumulative multipliers, the shocks, and how much they explain."""

import math

import pandas as pd

from model import LinePanel
from reports.charts.lines import ESTIMATE
from reports.document.blocks import Block, Figure, Paragraph, Section, see
from reports.document.numbers import capitalised
from reports.document.vocabulary import Vocabulary
from reports.sections.bands import RECOMMENDED
from reports.sections.evidence import by_horizon
from reports.sections.headline import band_name
from reports.sections.identification import on_every_period
from svar import BAND_METHODS, VarChecks


def multiplier_section(words: Vocabulary, checks: VarChecks, unit: str) -> Section:
    panels = [_shock_panel(words, checks.shocks, unit)]
    title = f"The {words.kind} shocks"
    if not checks.multipliers.empty:
        methods = list(checks.multipliers["band"].unique())
        method = RECOMMENDED if RECOMMENDED in methods else methods[0]
        path = checks.multipliers[checks.multipliers["band"] == method].set_index("horizon")
        path = path[["multiplier", "lower", "upper"]].mask(path["upper"] == math.inf, axis=0)
        band = f"{band_name(checks.bands[method])}, {BAND_METHODS.get(method, method)}"
        lines, edges = path["multiplier"].to_frame(ESTIMATE), {band: (path["lower"], path["upper"])}
        panels.insert(
            0, LinePanel("Cumulative multiplier", lines, words.after_shock, "", bands=edges)
        )
        title = f"The cumulative multiplier and the {words.kind} shocks"
    shares = 100 * checks.variance_shares.drop(columns=list(words.instruments))
    note = f"Percent. Horizon 0 is the error of a forecast one {words.period} ahead."
    caption = f"The {words.kind} shock’s share of the variance of forecast errors"
    blocks: list[Block] = [
        Paragraph(
            see("multiplier_and_shock"),
            " shows the shocks themselves, and ",
            see("variance_shares"),
            " how much of each variable they explain.",
        ),
        Figure("multiplier_and_shock", title, panels, ""),
        by_horizon(words, "variance_shares", caption, shares, 1, note),
    ]
    return Section("size", "How much the shock explains", blocks)


def _shock_panel(words: Vocabulary, shocks: pd.Series, unit: str) -> LinePanel:
    by_country = on_every_period(shocks.unstack(0))
    label = "The shock" if by_country.shape[1] == 1 else f"One {words.country}’s shock"
    return LinePanel(
        capitalised(f"{words.kind} shocks"),
        pd.DataFrame(),
        "",
        capitalised(unit),
        faint={label: by_country},
    )
