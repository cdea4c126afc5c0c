"""Local projections, the multiplier in each state, and the multiplier by every method."""

import math
from dataclasses import replace

import pandas as pd

from model import LinePanel
from reports.charts.ranges import RangePanel
from reports.charts.responses import response_panels
from reports.document.blocks import (
    Block,
    Bullets,
    Column,
    Figure,
    Notice,
    Paragraph,
    Section,
    Table,
    see,
)
from reports.document.numbers import capitalised, counted, listed, percent, sentence
from reports.document.vocabulary import Vocabulary
from reports.results import Findings
from reports.sections.evidence import Evidence
from reports.sections.headline import (
    NO_BAND,
    definition,
    has_set,
    mark_notes,
    span_columns,
    spans,
    two_rows,
)
from reports.sections.own_projection import regression_table
from svar import Multipliers, MultiplierTable, Projections


def projections_section(results: Findings, found: Projections) -> Section:
    evidence = Evidence.best(results)
    words = evidence.words
    on = f"the instrument {found.instrument}" if found.instrument else "the shock"
    band = "Bands are normal"
    if found.bootstrap == "wild":
        band = f"Bands come from {counted(found.draws, 'draw')} of a wild bootstrap"
    elif found.draws:
        band = (
            f"Bands are percentile-t, from {counted(found.draws, 'draw')}. They allow for the "
            "estimate’s bias, and so need not be centred on it"
        )
    title = f"{'Multipliers, and local' if results.methods else 'Local'} projections"
    panels = state_panels(words, found, ["all"], evidence.variables)
    if not found.instrument or found.normalised == results.var.normalised:
        values = evidence.responses.values
        panels = [
            replace(panel, lines=panel.lines.assign(**{"The VAR’s estimate": values[name]}))
            for name, panel in zip(evidence.variables, panels, strict=True)
        ]
    shock = f"one unit of {found.instrument}" if found.instrument else words.shock
    blocks: list[Block] = [
        Paragraph(
            f"Local projections regress each horizon on {on} directly, and so do not impose the "
            "VAR’s dynamics (Jordà, 2005). They are less precise, and less open to a wrong number "
            "of lags (",
            see("local_projections"),
            ").",
        ),
        Figure("local_projections", "Local projections", panels, f"Responses to {shock}. {band}."),
    ]
    if found.state:
        panels = state_panels(words, found, ["1", "0"], evidence.variables)
        note = f"Responses to {shock}. The shaded band belongs to {found.state} = 1."
        blocks += [
            Paragraph(
                see("states"),
                f" lets every coefficient depend on the state, {found.state}, as Ramey and Zubairy "
                "(2018) do.",
            ),
            Figure("states", "Local projections in each state", panels, note),
        ]
    if found.estimates:
        repeated = results.methods and not (found.state or found.instrument)
        blocks += [
            Paragraph(
                see("projected_multipliers"),
                f" gives the multiplier in one step: output summed over the span, regressed on "
                f"{words.name(found.shocked)} summed likewise, instrumented by "
                f"{found.instrument or 'the shock'} (Ramey and Zubairy, 2018).",
            ),
            replace(regression_table(words, found), place="checks" if repeated else "here"),
        ]
    if (found.instrument or found.state) and found.warnings:
        texts = (words.noun.reword(sentence(text)) for text in found.warnings)
        blocks.append(Notice("Read with care", [*map(Paragraph, texts)]))
    if results.methods and results.methods.estimates:
        blocks.append(every_method(results, results.methods))
    return Section("projected", title, blocks)


def state_panels(
    words: Vocabulary, found: Projections, states: list[str], variables: list[str]
) -> list[LinePanel]:
    lines, bands = {}, {}
    for state in states:
        part = found.irf[found.irf["state"] == state].pivot(index="horizon", columns="variable")
        label = "Local projections" if state == "all" else f"{found.state} = {state}"
        lines[label] = part["response"]
        whose = "" if state == "all" else f", {label}"
        bands[f"{percent(found.level)} band{whose}"] = part["lower"], part["upper"]
    return response_panels(words, lines, found.units, bands, variables)


def method_panels(words: Vocabulary, methods: MultiplierTable) -> list[RangePanel]:
    panels = []
    for horizon, span in words.years.items():
        rows = {
            f"{path.origin.identification}, {path.origin.estimator}": _drawn(
                path.table.loc[horizon]
            )
            for path in methods.estimates
            if horizon in path.table.index
        }
        if rows:
            table = pd.DataFrame(rows.values(), list(rows), ["value", "lower", "upper"])
            panels.append(RangePanel(capitalised(span), table))
    return panels


def _drawn(row: pd.Series) -> tuple[float, float, float]:
    ends = ("ar_lower", "ar_upper") if has_set(row) else ("lower", "upper")
    value = math.nan if "unbounded" in row["marks"].split() else row["multiplier"]
    return value, row[ends[0]], row[ends[1]]


def every_method(results: Findings, methods: MultiplierTable) -> Section:
    rivals = results.comparison.multipliers if results.comparison else ()
    words, economies = results.words, [*results.fitted_multipliers, *rivals]
    horizons = spans(words, methods.estimates)
    methods = replace(methods, estimates=(*methods.estimates, *economies))
    rows = [
        (path.origin.identification, *row)
        for path in methods.estimates
        for row in two_rows(_label(path, economies), path, horizons)
        if set(row[1:]) != {NO_BAND}
    ]
    columns = [Column("Identification"), Column("Estimator"), *span_columns(words, horizons)]
    note = (
        f"{definition(words, methods.estimates[0])} A credible band lies around a posterior’s "
        "median. Every other VAR is corrected for bias as far as it stays stable. Bands that are "
        "not on page 1 may rest on a few hundred draws, so that their ends are rough. "
        f"{_of_economies(methods.estimates[0], economies)}{mark_notes(rows)}"
    )
    blocks: list[Block] = [
        Paragraph(
            see("every_method"),
            " and ",
            see("methods_compared"),
            " give the multiplier under each identification and estimator that the data allows.",
        ),
        Table(
            "every_method",
            "The multiplier by every method",
            columns,
            rows,
            note.strip(),
            grouped=True,
        ),
        Figure(
            "methods_compared",
            "The multiplier by every method",
            method_panels(words, methods),
            f"Estimates and {percent(methods.estimates[0].level)} bands. An arrow marks a band "
            "that runs off the scale.",
        ),
    ]
    if methods.failures:
        items = [f"Not estimated ({how}): {sentence(why)}" for how, why in methods.failures.items()]
        blocks.append(Bullets([Paragraph(words.noun.reword(item)) for item in items]))
    return Section("all_methods", "Does the method matter?", blocks)


def _of_economies(measured: Multipliers, economies: list[Multipliers]) -> str:
    if not economies:
        return ""
    text = (
        "An economy’s multiplier follows its own shock. Only the fitted one can have a band, from "
        "its parameters’ standard errors or their posterior. "
    )
    own = {percent(each.share, 1) for each in economies if each.share != measured.share}
    if own:
        text += f"An economy that states its own share of GDP takes that: {listed(sorted(own))}. "
    return text


def _label(path: Multipliers, economies: list[Multipliers]) -> str:
    """An economy's name is the user's, and stays as it is spelt."""
    return path.origin.estimator if path in economies else capitalised(path.origin.estimator)
