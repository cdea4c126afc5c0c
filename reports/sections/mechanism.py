"""What drives the model's responses: the paper's Figure 2, and spending that is announced."""

from dataclasses import replace

import pandas as pd

from model import LinePanel, Mechanism
from reports.charts.responses import response_panels, unit_label
from reports.document.blocks import Block, Column, Figure, Paragraph, Section, Table, see
from reports.document.numbers import capitalised, counted, fixed, plain, sentence
from reports.document.vocabulary import Vocabulary, parameter_symbol
from reports.results import Findings
from reports.sections.evidence import target_name
from reports.sections.responses import units_note
from svar import Responses

_MODEL = "Estimated model"
_INSIDE = ("markup", "markup_foreign", "wage")


def mechanism_sections(results: Findings, mechanism: Mechanism) -> list[Section]:
    sections = []
    if panels := _panels(results, mechanism):
        blocks = _variants(results, mechanism, panels)
        sections.append(Section("markups", "Markups, habits and home bias", blocks))
    if not mechanism.announced.empty:
        sections.append(_announced(results, mechanism))
    return sections


def _label(mechanism: Mechanism, variant: str) -> str:
    changes = mechanism.changes.get(variant, {})
    values = [
        f"{parameter_symbol(k)} = {plain(v)}"
        for k, v in changes.items()
        if parameter_symbol(k) != k
    ]
    return f"{variant} ({', '.join(values)})" if values else variant


def _variants(results: Findings, mechanism: Mechanism, panels: list[LinePanel]) -> list[Block]:
    words, study, estimated = results.words, results.study, mechanism.responses["estimated"]
    names = [name for name in _INSIDE + study.watched if name in estimated.values]
    paths = {capitalised(_label(mechanism, k)): x.values for k, x in mechanism.responses.items()}
    impacts = _impacts(words, "Variant", paths, Responses(estimated.values[names], estimated.units))
    sentences = [
        f"With {_label(mechanism, variant)} the model cannot be solved. {sentence(why)}"
        for variant, why in mechanism.failures.items()
    ]
    note = (
        "Responses to a shock of the measured size. Each variant changes one thing and keeps the "
        "other parameters at their estimates."
    )
    if study.published:
        note += " The counterpart of the paper’s Figure 2."
    title = "The mechanism: markups, wages, and variants of the model"
    return [
        Paragraph(
            see("mechanism"),
            " looks inside the estimated model, and ",
            see("variants"),
            " gives the responses on impact.",
            *(f" {text}" for text in sentences),
        ),
        Table("variants", "The model’s impact responses, by variant", *impacts),
        Figure("mechanism", title, panels, note),
    ]


def _impacts(
    words: Vocabulary, heading: str, paths: dict[str, pd.DataFrame], shown: Responses
) -> tuple[list[Column], list[tuple[str, ...]], str]:
    """The columns, rows and note of a table of each path on impact, in the variables `shown`."""
    names = list(shown.values)
    columns = [Column(heading), *(Column(words.title(name)) for name in names)]
    rows = [(label, *(fixed(path.at[0, x], 3) for x in names)) for label, path in paths.items()]
    return columns, rows, units_note(words, shown) if names else ""


def _panels(results: Findings, mechanism: Mechanism) -> list[LinePanel]:
    assert results.fit
    words = results.words
    estimated, measured = mechanism.responses["estimated"], results.fit.target.values
    values, units = estimated.values, estimated.units
    panels = []
    if "markup" in values:
        labels = {"markup": _MODEL, "markup_foreign": "Estimated model, abroad"}
        markups = values.filter(list(labels)).rename(columns=labels)
        panels.append(
            LinePanel("Markups", markups, words.after_shock, unit_label(words, "markup", units))
        )
    if "wage" in values:
        panels += response_panels(words, {_MODEL: values}, units, variables=["wage"])
    names = list(results.study.variants)
    for variants in (names[:1], names[1:]):
        others = {
            capitalised(_label(mechanism, name)): mechanism.responses[name].values
            for name in variants
            if name in mechanism.responses
        }
        if others:
            label = target_name(results)
            lines = {label: measured, _MODEL: values, **others}
            panels += response_panels(
                words, lines, units, variables=[x for x in results.study.watched if x in values]
            )
    return [
        replace(panel, title=f"({letter}) {panel.title}")
        for letter, panel in zip("abcdef", panels, strict=False)
    ]


def _announced(results: Findings, mechanism: Mechanism) -> Section:
    words = results.words
    estimated = mechanism.responses["estimated"]
    paths = {
        int(ahead): part.pivot(index="horizon", columns="variable", values="response")
        for ahead, part in mechanism.announced.groupby("quarters_ahead")
    }
    usual = [name for name in (*results.study.variables, "wage") if name in estimated.values]
    lines = {"Unexpected": estimated.values}
    lines |= {
        f"{capitalised(counted(ahead, words.period))} ahead": path for ahead, path in paths.items()
    }
    names = list(usual or estimated.values.columns[:6])
    panels = response_panels(words, lines, estimated.units, variables=names)
    impacts = _impacts(words, "Known", lines, Responses(estimated.values[names], estimated.units))
    blocks: list[Block] = [
        Paragraph(
            "The VAR measures shocks that come as a surprise. ",
            see("announced"),
            " and ",
            see("announced_impacts"),
            " show what the model predicts when the shock is known in advance.",
        ),
        Table("announced_impacts", "The model’s responses when the news arrives", *impacts),
        Figure(
            "announced",
            "The model’s responses to an announced shock",
            panels,
            f"{words.period.capitalize()} 0 is that of the news; the shock itself follows "
            f"as many {words.period}s later as the legend says.",
        ),
    ]
    return Section("news", f"An announced {words.kind} shock", blocks)
