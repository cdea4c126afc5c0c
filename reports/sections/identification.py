"""How the shock is told from everything else, and whether it was foreseen."""

import pandas as pd

from model import LinePanel
from reports.document.blocks import Block, Figure, Paragraph, Section, see
from reports.document.numbers import capitalised, counted, fixed, listed, p_clause, percent, plain
from reports.document.vocabulary import Vocabulary, country_name
from reports.results import Results
from svar import WEAK_F, ForesightTest, PanelVar

_MOST_HISTORIES = 6


def assumption(words: Vocabulary, var: PanelVar) -> str:
    """In one plain sentence."""
    chosen, policy = var.specification.identification, words.name(var.shocked)
    if chosen.method == "proxy":
        return f"The shock is the surprise in {policy} that an outside instrument accounts for."
    if chosen.method == "internal":
        return "The shock is the surprise in an outside measure of news."
    if chosen.method == "blanchard-perotti" and var.shocked == "t":
        return (
            "The shock is the surprise in taxes, less their automatic response to output, at an "
            f"elasticity of {plain(chosen.tax_elasticity)}, and their response to spending."
        )
    names = list(var.sigma)
    before = [] if var.is_rule else names[: names.index(var.shocked)]
    other = f"anything but {listed(map(words.name, before))}" if before else "the economy"
    return f"{capitalised(policy)} is taken not to react to {other} within the {words.period}."


def shock_section(results: Results) -> Section:
    words, var = Vocabulary.of(results), results.var
    chosen = var.specification.identification
    text = assumption(words, var)
    if chosen.method == "proxy" and var.first_stage_f is not None:
        verdict = "below" if var.first_stage_f < WEAK_F else "above"
        text += (
            f" The method is that of Mertens and Ravn (2013), with {chosen.instrument} as the "
            "instrument. Its effective "
            f"first-stage F is {fixed(var.first_stage_f, 1)}, {verdict} the {WEAK_F} under which "
            "Montiel Olea and Pflueger (2013) would call it weak."
        )
        if "y" in var.elasticities:
            text += f" It implies an elasticity to output of {fixed(var.elasticities['y'], 2)}."
    elif chosen.method == "internal":
        text += (
            f" That measure, {chosen.instrument}, is ordered first in the VAR (Ramey, 2011; "
            "Plagborg-Møller and Wolf, 2021). Responses are to one unit of it, since news need not "
            f"move {words.name(var.shocked)} at once."
        )
    else:
        text += " This follows Blanchard and Perotti (2002)."
    blocks: list[Block] = [Paragraph(text)]
    if results.foresight:
        blocks.append(Paragraph(_foresight(results.foresight, words)))
    if results.history is not None:
        blocks += _history(words, results.history, capitalised(var.responses.units["y"]))
    return Section("shock", "The shock", blocks)


def _foresight(test: ForesightTest, words: Vocabulary) -> str:
    foreseen = test.p_value <= 0.05
    shock = "the shock" if test.identification != "recursive" else "a shock identified by timing"
    return (
        f"Following Ramey (2011), we ask whether {shock} was foreseen. "
        f"{capitalised(counted(test.lags, 'lag'))} of {listed(test.predictors)} explain "
        f"{percent(test.r_squared, 1)} of its variance, which is {'' if foreseen else 'not '}"
        f"significant ({p_clause(test.p_value)})."
        + (f" Such a shock is in part old news by the {words.period} it is measured in." * foreseen)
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
        panels.append(LinePanel(country_name(country), pd.DataFrame(lines), "", unit, faint=faint))
    more = len(history.index.unique(0)) > len(panels)
    note = f"The first {counted(len(panels), 'country', 'countries')}; svar/history.csv has all."
    return [
        Paragraph(see("history"), f" shows what the {words.kind} shocks have done to output."),
        Figure(
            "history", f"The contribution of {words.kind} shocks to output", panels, note * more
        ),
    ]


def on_every_period(table: pd.DataFrame) -> pd.DataFrame:
    """So that a line stops at a gap."""
    return table.reindex(pd.period_range(table.index.min(), table.index.max()))
