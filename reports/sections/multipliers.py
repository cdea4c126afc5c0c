"""Cumulative multipliers, the shocks, and how much they explain."""

import pandas as pd

from model import LinePanel
from reports.charts.drawing import ESTIMATE
from reports.document.blocks import Block, Figure, Paragraph, Section, see
from reports.document.numbers import decimals_for, fixed, listed, percent
from reports.document.vocabulary import Vocabulary
from reports.sections.bands import RECOMMENDED
from reports.sections.evidence import by_horizon, shown_horizons
from svar import BAND_METHODS, VarChecks


def multiplier_section(words: Vocabulary, checks: VarChecks) -> Section:
    shares = checks.variance_shares
    last = shares.index[-1]
    explained = listed(
        f"{percent(shares.at[last, name], 1)} for {words.name(name)}" for name in shares.columns[1:]
    )
    text: list[str] = []
    panels = []
    if not checks.multipliers.empty:
        methods = list(checks.multipliers["band"].unique())
        method = RECOMMENDED if RECOMMENDED in methods else methods[0]
        path = checks.multipliers[checks.multipliers["band"] == method].set_index("horizon")
        band = f"{percent(checks.bands[method].level)} band"
        lines, edges = path["multiplier"].to_frame(ESTIMATE), {band: (path["lower"], path["upper"])}
        unit = "Output per unit of spending"
        panels.append(
            LinePanel("Cumulative multiplier", lines, words.after_shock, unit, bands=edges)
        )
        values = listed(
            _multiplier(words, path, horizon) for horizon in shown_horizons(path.index, (0, 4))
        )
        text.append(
            "The cumulative multiplier, the extra output so far over the extra spending so far, is "
            f"{values}. These are the {BAND_METHODS.get(method, method)} figures. "
        )
    panels.append(_shock_panel(checks.shocks))
    title = "The spending shock’s share of the variance of forecast errors"
    note = f"Percent. Horizon 0 is the error of a forecast one {words.period} ahead."
    blocks: list[Block] = [
        Paragraph(
            *text,
            see("multiplier_and_shock"),
            f" {'also ' if text else ''}shows the shocks themselves. Up to {words.period} {last}, "
            f"their share of the variance of forecast errors is {explained} (",
            see("variance_shares"),
            ").",
        ),
        Figure(
            "multiplier_and_shock",
            "The cumulative multiplier and the spending shocks" if text else "The spending shocks",
            panels,
            "A shock is the part of spending that the VAR does not predict.",
        ),
        by_horizon(words, "variance_shares", title, 100 * shares, 1, note),
    ]
    return Section("size", "Multipliers, and how much the shock explains", blocks)


def _multiplier(words: Vocabulary, path: pd.DataFrame, horizon: int) -> str:
    row = path.loc[horizon]
    decimals = decimals_for((row["upper"] - row["lower"]) / 2)
    value, lower, upper = (fixed(row[name], decimals) for name in ("multiplier", "lower", "upper"))
    return (
        f"{value} ({lower} to {upper}) {f'by {words.period} {horizon}' if horizon else 'on impact'}"
    )


def _shock_panel(shocks: pd.Series) -> LinePanel:
    by_country = shocks.unstack(0).sort_index()
    by_country = by_country.reindex(pd.period_range(by_country.index[0], by_country.index[-1]))
    label = "The shock" if by_country.shape[1] == 1 else "One country’s shock"
    return LinePanel("Spending shocks", pd.DataFrame(), "", "Percent", faint={label: by_country})
