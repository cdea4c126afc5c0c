"""How the shock is told from everything else, and whether it was foreseen."""

import pandas as pd

from model import LinePanel
from reports.document.blocks import Block, Figure, Paragraph, Section, see
from reports.document.numbers import (
    capitalised,
    counted,
    fixed,
    in_words,
    listed,
    p_clause,
    percent,
)
from reports.document.vocabulary import Vocabulary, country_name
from reports.results import Findings
from svar import ForesightTest, PanelVar

_MOST_HISTORIES = 6


def assumption(words: Vocabulary, var: PanelVar) -> str:
    return capitalised(words.noun.reword(var.scheme.assumption(words.name, words.period)))


def shock_section(results: Findings) -> Section:
    words, var = results.words, results.var
    text = f"{assumption(words, var)} {words.noun.reword(var.scheme.source(words.name))}"
    if var.first_stage_f is not None:
        verdict = "below" if var.first_stage_f < var.critical_f else "above"
        text += (
            f" The effective first-stage F is {fixed(var.first_stage_f, 1)}, {verdict} the "
            f"{var.critical_f} under which Montiel Olea and Pflueger (2013) would call it weak."
        )
        if "y" in var.elasticities:
            text += f" It implies an elasticity to output of {fixed(var.elasticities['y'], 2)}."
    blocks: list[Block] = [Paragraph(text)]
    if results.foresight:
        blocks.append(Paragraph(_foresight(results.foresight, var, words)))
    if results.history is not None:
        unit = capitalised(var.responses.units["y"])
        blocks += _history(words, results.history, unit)
    return Section("shock", "The shock", blocks)


def _foresight(test: ForesightTest, var: PanelVar, words: Vocabulary) -> str:
    foreseen = test.p_value <= 0.05
    own = test.identification == var.specification.identification.method
    shock = "the shock" if own else "a shock identified by timing"
    old = f" Such a shock is in part old news by the {words.period} it is measured in."
    return (
        f"Following Ramey (2011), we ask whether {shock} was foreseen. "
        f"{capitalised(counted(test.lags, 'lag'))} of {listed(test.predictors)} explain "
        f"{percent(test.r_squared, 1)} of its variance, which is {'' if foreseen else 'not '}"
        f"significant ({p_clause(test.p_value)}).{old if foreseen else ''}"
    )


def _history(words: Vocabulary, history: pd.DataFrame, unit: str) -> list[Block]:
    panels = []
    for country in history.index.unique(0)[:_MOST_HISTORIES]:
        own = on_every_period(history.loc[country])
        lines = {
            "Due to these shocks": own["contribution"],
        }
        faint = {
            "Output, less its path without any shock": (own["actual"] - own["baseline"]).to_frame()
        }
        title = country_name(country, words.noun)
        panels.append(LinePanel(title, pd.DataFrame(lines), "", unit, faint=faint))
    note = ""
    if len(history.index.unique(0)) > len(panels):
        note = f"The first {in_words(len(panels))} {words.countries}; svar/history.csv has all."
    return [
        Paragraph(see("history"), f" shows what the {words.kind} shocks have done to output."),
        Figure(
            "history", f"The contribution of {words.kind} shocks to output", panels, note, "checks"
        ),
    ]


def on_every_period(table: pd.DataFrame) -> pd.DataFrame:
    """So that a line stops at a gap."""
    return table.reindex(pd.period_range(table.index.min(), table.index.max()))
