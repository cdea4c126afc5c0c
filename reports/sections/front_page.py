"""Page 1: the answer."""

from model import Fit, Study
from reports.document.blocks import Block, Bullets, Notice, Paragraph, Span, code, see, strong
from reports.document.numbers import (
    capitalised,
    counted,
    decimals_for,
    fixed,
    how_many,
    listed,
    percent,
    sentence,
    with_error,
)
from reports.document.vocabulary import amount, economy_name, estimator_name, trend_and_lags
from reports.results import Results
from reports.sections.bands import RECOMMENDED, corrected_sentence
from reports.sections.changes import response_changes
from reports.sections.estimates import (
    estimate_sentences,
    estimates_table,
    fixed_sentence,
    verdict_sentence,
)
from reports.sections.evidence import Evidence
from reports.sections.parameters import bootstrap_verdict, recommended_sentence
from reports.sections.sample import countries, sample_span
from reports.sections.specifications import survival

# Characters of warnings that page 1 has room for; the rest are in the appendix.
_WARNING_ROOM = 900


def front_page(results: Results) -> list[Block]:
    words = results.words
    evidence = Evidence.of(words, results.var.responses, results.bands)
    study = results.study
    return [
        Paragraph(strong("Summary. "), *_summary(results, evidence)),
        *_failures(results),
        Paragraph(strong("Data. "), _data(results)),
        *_caveat(results.provenance.caveat),
        Paragraph(
            strong("Findings. "),
            f"These are the responses on impact, in {words.period} 0, to {words.shock} (",
            see("responses"),
            f"). One is significant if {evidence.definition} excludes zero.",
        ),
        Bullets(
            [
                *(_finding(evidence, name) for name in evidence.findings(study)),
                _multiplier(results, evidence),
            ]
        ),
        *(_model(results, results.fit) if results.fit else ()),
        *_further(results),
        *_warnings(results),
    ]


def _headline(evidence: Evidence, study: Study) -> str:
    """Only what is significant is stated as a finding."""
    words = evidence.words
    names = evidence.findings(study)
    moves = [
        words.movement(name, evidence.sign(name)) for name in names if evidence.significant(name)
    ]
    doubtful = [words.name(name) for name in names if not evidence.significant(name)]
    text = f"In the {words.period} of an unexpected rise in government spending, "
    if not moves:
        text += f"the responses of {listed(doubtful)} all fall short of significance."
    elif not doubtful:
        text += f"{listed(moves)}. Each of these responses is significant."
    elif len(doubtful) == 1:
        text += f"{listed(moves)}. The response of {doubtful[0]} is not significant."
    else:
        text += f"{listed(moves)}. The responses of {listed(doubtful)} are not significant."
    if study.published is None:
        return text
    contrary = [words.name(name) for name in names if evidence.sign(name) != study.signs[name]]
    agreeing = len(names) - len(contrary)
    text += (
        f" {capitalised(how_many(agreeing, len(names)))} estimated signs "
        f"agree{'s' * (agreeing < 2)} with {study.published.citation}, “the paper” below"
    )
    if contrary and agreeing:
        text += f"; the {'exceptions are' if contrary[1:] else 'exception is'} {listed(contrary)}"
    return f"{text}."


def _summary(results: Results, evidence: Evidence) -> list[str | Span]:
    spans: list[str | Span] = [_headline(evidence, results.study)]
    if not results.var.stable:
        root = fixed(results.var.largest_root, 3)
        caution = f"The VAR is not stable (largest root {root}), so its bands cannot be relied on."
        spans += [" ", strong(caution)]
    return spans


def _data(results: Results) -> str:
    words = results.words
    var, provenance = results.var, results.provenance
    extras = [
        name for name in var.responses.values.columns[1:] if name not in results.study.findings
    ]
    text = (
        f"{capitalised(countries(results.variables, most=6))}, {sample_span(results.variables)}, "
        f"from {provenance.data}: a VAR on {var.observations:,} observations with "
        f"{trend_and_lags(var.specification)}, by "
        f"{estimator_name(var.specification, len(var.coverage))}"
        f"{', corrected for bias' if var.bias_corrected else ''}."
    )
    if extras:
        text += f" It also includes {listed(map(words.name, extras))}."
    return text


def _caveat(text: str) -> list[Block]:
    prose, program, arguments = text.partition("deephabits ")
    return (
        [Notice("About this data", [Paragraph(prose, code(program + arguments))])] if text else []
    )


def _finding(evidence: Evidence, variable: str) -> Paragraph:
    words = evidence.words
    responses = evidence.responses
    size, se = with_error(abs(evidence.impact(variable)), responses.se.at[0, variable])
    verdict = " significantly" if evidence.significant(variable) else ", but not significantly"
    return Paragraph(
        strong(f"{capitalised(words.movement(variable, evidence.sign(variable)))}{verdict}:"),
        f" by {amount(size, responses.units[variable])} (s.e. {se}). "
        f"{evidence.band_sentence(variable)}",
    )


def _multiplier(results: Results, evidence: Evidence) -> Paragraph:
    share, paper = results.government_share, results.study.published
    decimals = decimals_for(evidence.responses.se.at[0, "y"] / share)
    value, lower, upper = (
        fixed(table.at[0, "y"] / share, decimals)
        for table in (evidence.responses.values, evidence.lower, evidence.upper)
    )
    return Paragraph(
        strong(f"The impact multiplier is {value}"),
        f" (band {lower} to {upper}), with spending at {percent(share, 1)} of GDP.",
        f" The paper’s is {paper.multiplier}." if paper else "",
    )


def _model(results: Results, fit: Fit) -> list[Block]:
    own_target, study = results.provenance.own_target, results.study
    count = counted(len(fit.estimate.target), "response")
    target = f"{count} in {own_target}, not to the VAR’s" if own_target else f"{count} of the VAR"
    return [
        Paragraph(
            strong("Model. "),
            f"The {economy_name(fit.economy)} is fitted to {target} (",
            see("estimates"),
            f"). {fixed_sentence(fit)}{estimate_sentences(fit, study, results.intervals)} ",
            verdict_sentence(fit),
        ),
        estimates_table(fit, results.descriptions, study),
    ]


def _failures(results: Results) -> list[Block]:
    items = [Paragraph(sentence(failure)) for failure in results.failures]
    return [Notice("This report is incomplete", items)] if items else []


def _further(results: Results) -> list[Block]:
    """A line on each optional part."""
    words = results.words
    blocks: list[Block] = []
    if previous := results.previous:
        moved = (
            response_changes(words, results.var.responses, previous.var.responses, results.study)
            if previous.var
            else ""
        )
        blocks.append(
            Paragraph(
                strong("Since the last vintage. "), f"{moved} See ".lstrip(), see("changes"), "."
            )
        )
    if robustness := results.robustness:
        text = survival(words, robustness.specifications)
        if bands := robustness.var.bands.get(RECOMMENDED):
            text += f" {corrected_sentence(words, results.var, bands, results.study)}"
        blocks.append(Paragraph(strong("Robustness. "), text, " See ", see("robustness"), "."))
        if (inference := robustness.inference) and inference.recommended:
            text = f"{recommended_sentence(inference)} {bootstrap_verdict(inference.refits)} See "
            blocks.append(Paragraph(strong("Inference. "), text, see("identification"), "."))
    return blocks


def _warnings(results: Results) -> list[Block]:
    items: list[Paragraph] = []
    used = 0
    for warning in results.warnings:
        used += max(len(warning), 100)
        if items and used > _WARNING_ROOM:
            break
        items.append(Paragraph(sentence(warning)))
    if left := len(results.warnings) - len(items):
        more = capitalised(counted(left, "more warning"))
        items.append(Paragraph(strong(f"{more}: see "), see("warnings"), "."))
    return [Notice("Warnings" if len(items) > 1 else "Warning", items)] if items else []
