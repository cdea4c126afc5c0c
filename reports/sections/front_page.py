"""Page 1, for a reader who wants the answer: a few sentences, one figure and one table."""

from reports.charts.lines import ESTIMATE
from reports.document.blocks import Block, Figure, Notice, Paragraph, see, strong
from reports.document.numbers import listed, p_clause, sentence
from reports.document.vocabulary import Vocabulary, corrected, trend_and_lags
from reports.results import BaseFindings, Findings
from reports.sections.answer import cautions, doubt, lead_sentence, state_sentence
from reports.sections.changes import what_moved
from reports.sections.evidence import Evidence
from reports.sections.headline import multiplier_table
from reports.sections.identification import assumption
from reports.sections.identified_set import set_sentence
from reports.sections.model_verdict import model_verdict
from reports.sections.own_projection import projected_answer
from reports.sections.plain_words import in_plain_words
from reports.sections.plan import plan_answer
from reports.sections.responses import PANELS_ON_PAGE_ONE
from reports.sections.self_check import self_check_warning

_MOST_FINDINGS = 4


def front_page(results: BaseFindings) -> list[Block]:
    if isinstance(results, Findings) and results.planned:
        lead, *exhibits = plan_answer(results, results.planned, _pooling(results))
        first = [lead]
    else:
        first, exhibits = usual_answer(results)
    if failures := [Paragraph(sentence(text)) for text in results.failures]:
        first.append(Notice("This report is incomplete", failures))
    return [*first, *exhibits, *cautions(results)]


def usual_answer(results: BaseFindings) -> tuple[list[Block], list[Block]]:
    """What one shock does: the words, and then the exhibits."""
    if isinstance(results, Findings) and not results.projections_lead:
        lead, *exhibits = var_answer(results, "multipliers")
        return [lead, *_moved(results)], exhibits
    lead, *exhibits = projected_answer(results)
    return [lead], exhibits


def var_answer(results: Findings, table_name: str) -> list[Block]:
    evidence, table = Evidence.best(results), multiplier_table(results, table_name)
    words, bands = evidence.words, results.headline.bands if results.headline else None
    warnings = (bands.origin if bands else results.var).warnings
    lead = f"{_multiplier(results, words)} {doubt(results, warnings)}".strip()
    sentences = [
        set_sentence(results),
        _responses(results, evidence),
        _averaged(results),
        _pooling(results),
    ]
    if results.projections and not results.projections_lead and not results.projections.outcome:
        sentences.append(state_sentence(words, results.projections))
    answer = Paragraph(
        strong(lead and f"{lead} "),
        " ".join(filter(None, sentences)),
        *self_check_warning(results),
    )
    verdict = [Paragraph(*model_verdict(results, results.fit))] if results.fit else []
    return [answer, *verdict, _figure(results, evidence), *([table] if table else [])]


def _multiplier(results: Findings, words: Vocabulary) -> str:
    path = next(iter(results.estimates.values()), None)
    if path is None or path.table.empty:
        return ""
    if first_cut := results.per_first_cut:
        meaning = words.multiplier.replace("are cut", "are cut at first")
        return lead_sentence(words, first_cut, meaning, summed=False)
    return lead_sentence(words, path, words.multiplier)


def _responses(results: Findings, evidence: Evidence) -> str:
    words, chosen = evidence.words, results.var.specification.identification
    names = evidence.findings(results.study)
    if words.instruments:
        names.insert(0, words.policy)
    if not (names := names[:_MOST_FINDINGS]):
        return ""
    lead = f"After {words.shock}, "
    if evidence.credible:
        lead += "going by the credible band, " if results.headline else "going by the band, "
    text = lead + in_plain_words(words, evidence.lower[names], evidence.upper[names])
    if assumed := listed(words.name(name) for name in names if name in chosen.signs):
        text += f" For {words.span(chosen.periods)} the sign of {assumed} is assumed, not found."
    return text


def _averaged(results: Findings) -> str:
    if results.countries and results.countries.borrowed:
        return f"Each response is the average of the {results.words.countries}’ own."
    return ""


def _pooling(results: Findings) -> str:
    headline = results.headline
    if not (headline and headline.pooling and headline.pooling_rejected):
        return ""
    chance = p_clause(headline.pooling.p_value)
    text = f"The {results.words.countries} do not respond alike ({chance})"
    if headline.mean_group:
        text += ", so the table also has the average of their own estimates"
    return f"{text}."


def _moved(results: Findings) -> list[Block]:
    if not results.previous:
        return []
    moved = what_moved(results, results.previous)
    return [Paragraph(strong("Since the last vintage. "), f"{moved} See ", see("changes"), ".")]


def _figure(results: Findings, evidence: Evidence) -> Figure:
    words, var = evidence.words, results.var
    note = (
        f"From {results.provenance.data}: a VAR on {var.observations:,} observations, with "
        f"{trend_and_lags(var.specification, words.noun)}. {assumption(words, var)} "
    )
    if evidence.credible:
        note += f"The line is the median, and the shaded area {evidence.definition}."
        if not var.scheme.by_set:
            note += " After the impact it may miss the truth far more often than its level says."
    else:
        note += (
            f"A response is significant where the shaded area, {evidence.definition}, excludes "
            "zero."
        )
        if results.headline:
            note += f" The estimate is {corrected(results.headline.bands.bias_share)}."
    panels = evidence.panels(ESTIMATE)[:PANELS_ON_PAGE_ONE]
    return Figure("responses", f"Responses to {words.shock}", panels, note)
