"""The VAR's responses: the paper's Figure 1."""

import pandas as pd

from reports.document.blocks import Block, Column, Figure, Paragraph, Section, Table, code, see
from reports.document.numbers import decimals_for, fixed, listed, with_error
from reports.document.vocabulary import Vocabulary, amount, economy_name
from reports.results import Results
from reports.sections.evidence import Evidence, shown_horizons
from svar import PanelVar, Responses, half_life

_TWO_ERRORS = (
    "The mean-group estimate has two standard errors. The first says how well we know the average "
    "response of these countries. The second, from the dispersion of their own responses, says how "
    "well that average stands for other countries like them (Pesaran and Smith, 1995); with few "
    "countries it is itself rough."
)


def responses_section(results: Results) -> Section:
    words = results.words
    evidence = Evidence.of(words, results.var.responses, results.bands)
    blocks: list[Block] = [
        Paragraph(
            see("responses"),
            f" shows the responses to {words.shock}, and ",
            see("response_values"),
            f" their values. {persistence(words, evidence.responses)} {_stability(results.var)}",
        ),
        _figure(results, evidence),
        Paragraph(
            " ".join(_peak(evidence, name) for name in evidence.responses.values.columns[1:])
        ),
        _table(evidence, dispersion := results.var.dispersion_se),
    ]
    if dispersion is not None:
        blocks.append(Paragraph(_TWO_ERRORS))
    if not results.var.bias_corrected and results.var.specification.detrend != "none":
        blocks.append(
            Paragraph(
                "These bands do not allow for the bias that comes from estimating a trend, which "
                "makes the responses die out too fast. They therefore miss the true response more "
                "often than their width suggests, above all beyond two years. ",
                *(
                    (see("other_bands"), " corrects for it.")
                    if results.robustness and results.robustness.var.bands
                    else ("The setting ", code("bias_correct"), " corrects for it.")
                ),
            )
        )
    return Section("effects", "The effects of a spending shock", blocks)


def persistence(words: Vocabulary, responses: Responses) -> str:
    quarters, last = half_life(responses, "g"), responses.values.index[-1]
    if quarters is None:
        return f"Spending stays above half of its first rise through {words.period} {last}."
    return f"Spending falls to half of its first rise after {fixed(quarters, 1)} {words.period}s."


def _stability(var: PanelVar) -> str:
    root = fixed(var.largest_root, 3)
    if var.stable:
        return f"The VAR is stable: its largest root is {root}."
    return (
        f"The VAR is not stable: its largest root is {root}, so the responses do not die out and "
        "the usual theory of their bands does not hold."
    )


def _peak(evidence: Evidence, variable: str) -> str:
    words = evidence.words
    responses = evidence.responses
    path = responses.values[variable]
    horizon = int(path.abs().idxmax())
    value, _ = with_error(path[horizon], responses.se.at[horizon, variable])
    when = f"in {words.period} {horizon}" if horizon else "on impact"
    if horizon == path.index[-1] > 0:
        when += ", the last shown"
    significant = horizon in evidence.beyond_zero(variable, 1 if path[horizon] > 0 else -1)
    return (
        f"The response of {words.name(variable)} is largest {when}, at "
        f"{amount(value, responses.units[variable])}, where it is "
        f"{'' if significant else 'not '}significant."
    )


def _figure(results: Results, evidence: Evidence) -> Figure:
    words = results.words
    fit = results.fit
    note = f"The shaded area is {evidence.definition} of the estimate. "
    if fit is None or results.provenance.own_target:
        title, lines = "Estimated responses", {}
    else:
        title, lines = "Estimated and predicted responses", {"Model": fit.responses.values}
        note += (
            f"The model is the {economy_name(fit.economy)} at the estimated parameters, fitted up "
            f"to {words.period} {fit.options.horizons - 1}. "
        )
    return Figure(
        "responses",
        f"{title} to {words.shock}",
        evidence.panels(**lines),
        f"{note}The counterpart of the paper’s Figure 1.",
    )


def _table(evidence: Evidence, dispersion: pd.DataFrame | None) -> Table:
    words = evidence.words
    responses = evidence.responses
    values, se = responses.values, responses.se
    horizons = shown_horizons(values.index)
    rows = []
    for name in values:
        decimals = min(decimals_for(error) for error in se.loc[horizons, name])
        starred = evidence.beyond_zero(name, 1) + evidence.beyond_zero(name, -1)
        estimates = [
            fixed(values.at[h, name], decimals) + ("*" if h in starred and se.at[h, name] else "")
            for h in horizons
        ]
        rows.append((words.title(name), *estimates))
        for label, table in (("s.e.", se), ("s.e. from dispersion", dispersion)):
            if table is not None:
                errors = (f"({fixed(table.at[h, name], decimals)})" for h in horizons)
                cells = (x if se.at[h, name] else "" for h, x in zip(horizons, errors, strict=True))
                rows.append((f"\N{EM SPACE}{label}", *cells))
    columns = [Column("Variable"), *(Column(str(h), words.after_shock) for h in horizons)]
    return Table(
        "response_values",
        f"Estimated responses to {words.shock}",
        columns,
        rows,
        f"{units_note(words, responses)} Standard errors are by the delta method. An asterisk "
        f"means that {evidence.definition} excludes zero.",
    )


def units_note(words: Vocabulary, responses: Responses) -> str:
    others = [
        f"{words.name(name)} ({unit})"
        for name, unit in responses.units.items()
        if unit != "percent" and name in responses.values
    ]
    return f"Responses are in percent{', except for ' + listed(others) if others else ''}."
