"""Page 1: the answer."""

from model import Study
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
from reports.document.vocabulary import (
    amount,
    economy_name,
    estimator_name,
    trend_and_lags,
    variable_name,
)
from reports.results import Results
from reports.sections.bands import RECOMMENDED, corrected_sentence
from reports.sections.changes import response_changes
from reports.sections.estimates import (
    estimate_sentences,
    estimates_table,
    fixed_sentence,
    verdict_sentence,
)
from reports.sections.evidence import Evidence, movement
from reports.sections.parameters import bootstrap_verdict, recommended_sentence
from reports.sections.sample import countries, sample_span
from reports.sections.specifications import survival

# Characters of warnings that page 1 has room for; the rest are in the appendix.
_WARNING_ROOM = 900


def front_page(results: Results) -> list[Block]:
    evidence = Evidence.of(results.var.responses, results.bands)
    fit, study = results.fit, results.study
    return [
        Paragraph(strong("Summary. "), *_summary(results, evidence)),
        Paragraph(strong("Data. "), _data(results)),
        *_caveat(results.provenance.caveat),
        Paragraph(
            strong("Findings. "),
            "These are the responses on impact, in quarter 0, to a 1% rise in spending (",
            see("responses"),
            f"). One is significant if {evidence.definition} excludes zero.",
        ),
        Bullets(
            [
                *(_finding(evidence, name) for name in evidence.findings(study)),
                _multiplier(results, evidence),
            ]
        ),
        Paragraph(
            strong("Model. "),
            *_model(results),
            estimate_sentences(fit, study),
            " ",
            verdict_sentence(fit),
        ),
        estimates_table(fit, results.descriptions, study),
        *_further(results),
        *_warnings(results),
    ]


def _headline(evidence: Evidence, study: Study) -> str:
    """Only what is significant is stated as a finding."""
    names = evidence.findings(study)
    moves = [movement(name, evidence.sign(name)) for name in names if evidence.significant(name)]
    doubtful = [variable_name(name) for name in names if not evidence.significant(name)]
    text = "In the quarter of an unexpected rise in government spending, "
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
    contrary = [variable_name(name) for name in names if evidence.sign(name) != study.signs[name]]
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
        text += f" It also includes {listed(map(variable_name, extras))}."
    return text


def _caveat(text: str) -> list[Block]:
    words, program, arguments = text.partition("deephabits ")
    return (
        [Notice("About this data", [Paragraph(words, code(program + arguments))])] if text else []
    )


def _finding(evidence: Evidence, variable: str) -> Paragraph:
    responses = evidence.responses
    size, se = with_error(abs(evidence.impact(variable)), responses.se.at[0, variable])
    verdict = " significantly" if evidence.significant(variable) else ", but not significantly"
    return Paragraph(
        strong(f"{capitalised(movement(variable, evidence.sign(variable)))}{verdict}:"),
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


def _model(results: Results) -> list[str | Span]:
    fit, own_target = results.fit, results.provenance.own_target
    count = counted(len(fit.estimate.target), "response")
    target = f"{count} in {own_target}, not to the VAR’s" if own_target else f"{count} of the VAR"
    return [
        f"The {economy_name(fit.economy)} is fitted to {target} (",
        see("estimates"),
        f"). {fixed_sentence(fit)}",
    ]


def _further(results: Results) -> list[Block]:
    """A line on each optional part."""
    blocks: list[Block] = []
    if previous := results.previous:
        moved = (
            response_changes(results.var.responses, previous.var.responses, results.study)
            if previous.var
            else ""
        )
        blocks.append(
            Paragraph(
                strong("Since the last vintage. "), f"{moved} See ".lstrip(), see("changes"), "."
            )
        )
    if robustness := results.robustness:
        text = survival(robustness.specifications)
        if bands := robustness.var.bands.get(RECOMMENDED):
            text += f" {corrected_sentence(results.var, bands, results.study)}"
        blocks.append(Paragraph(strong("Robustness. "), text, " See ", see("robustness"), "."))
        if robustness.inference.recommended:
            inference = robustness.inference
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
