"""The report and the replication scorecard, from their parts."""

from collections.abc import Callable

from model import Scorecard
from reports.division import both_pdfs
from reports.document.blocks import Document, Paragraph, Section
from reports.document.typeset import exhibit_files, to_pdf
from reports.results import BaseFindings, Findings
from reports.sections.changes import changes_section
from reports.sections.comparison import comparison_section
from reports.sections.economy import economy_section
from reports.sections.estimates import model_section
from reports.sections.front_page import front_page, usual_answer, var_answer
from reports.sections.identification import shock_section
from reports.sections.identified_set import identified_set_section
from reports.sections.methods import methods_section
from reports.sections.nickell import nickell_section
from reports.sections.own_projection import own_projection_section
from reports.sections.plan import plan_section
from reports.sections.projections import every_method, projections_section
from reports.sections.provenance import provenance_sections
from reports.sections.ranking import ranking_section
from reports.sections.responses import responses_section
from reports.sections.robustness import robustness_sections
from reports.sections.sample import countries, sample_section, sample_span
from reports.sections.scorecard import scorecard_appendix, scorecard_front_page, scorecard_section
from reports.sections.series import series_section
from reports.sections.simulation import simulation_section
from reports.sections.verdicts import verdict_sections
from svar import Workers

_ABOUT_THE_SCORECARD = (
    "deephabits builds on five papers about deep habits. This document sets every number that they "
    "print as a result beside our own computation of it. The US series come from the Bureau of "
    "Economic Analysis, the Bureau of Labor Statistics, the Census Bureau and the Federal Reserve "
    "Board, with the NBER’s recession dates."
)


def build_report(
    results: BaseFindings,
    *,
    title: str | None = None,
    progress: Callable[[int, int], None] | None = None,
    workers: Workers | None = None,
) -> dict[str, bytes]:
    """The contents of `report.pdf`, `checks.pdf`, `figures/*` and `tables/*`, by relative path.

    A study with nothing to set apart has no `checks.pdf`. With a scorecard in the results, there
    are also the files of `build_replication`. The same results give the same bytes. `workers` draw
    the figures, and `progress(done, total)` counts them.
    """
    workers = workers or Workers()
    if progress:
        workers = Workers(
            workers.executor, lambda done, total: progress(done, total) if done else None
        )
    whole, works = compose(results, title), {}
    if isinstance(results, Findings):
        works = results.var.scheme.works | results.var.estimator.works
    files = exhibit_files(whole, workers)
    files |= both_pdfs(whole, files, works)
    if isinstance(results, Findings) and results.scorecard:
        files |= build_replication(results.scorecard, workers=workers)
    return files


def build_replication(scorecard: Scorecard, *, workers: Workers | None = None) -> dict[str, bytes]:
    """The contents of `replication.pdf`, and of its figures and tables, by relative path."""
    document = Document(
        "Replication scorecard",
        "Five papers’ published figures beside ours",
        [Paragraph(_ABOUT_THE_SCORECARD), *scorecard_front_page(scorecard)],
        [scorecard_section(scorecard)],
        [scorecard_appendix(scorecard)],
        flowing=True,
    )
    files = exhibit_files(document, workers or Workers())
    return files | {"replication.pdf": to_pdf(document, files)}


def compose(results: BaseFindings, title: str | None = None) -> Document:
    """All that is said of a run, before it is divided between the two PDFs."""
    usual, appendices = "The effects of fiscal policy, by local projections", []
    if isinstance(results, Findings):
        sections, checks, words = _sections(results), _checks(results), results.words
        appendices.append(methods_section(results))
        shock = {"g": "government spending shock", "t": "tax shock"}.get(words.policy)
        usual = f"The effects of a {shock or 'shock to ' + words.name(words.policy)}"
        if results.planned:
            usual = f"The effects of a {words.kind} plan"
    else:
        sections, checks = [own_projection_section(results)], []
    appendices += provenance_sections(results)
    subtitle = f"Evidence from {countries(results, most=4)}, {sample_span(results.origin)}"
    return Document(title or usual, subtitle, front_page(results), sections, appendices, checks)


def _sections(results: Findings) -> list[Section]:
    sections = [sample_section(results), shock_section(results)]
    if results.planned:
        text, exhibits = usual_answer(results)
        usual = Section("one_shock", "What one shock does", [*text, *exhibits])
        sections = [plan_section(results, results.planned), usual, *sections]
    if results.projections_lead:
        sections.append(Section("var", "The VAR’s answer", var_answer(results, "var_multipliers")))
    sections.append(responses_section(results))
    if (headline := results.headline) and headline.identified_set:
        sections.append(identified_set_section(results, headline.bands, headline.identified_set))
    if results.countries and results.countries.multipliers:
        sections.append(ranking_section(results.words, results.countries))
    if results.previous:
        sections.append(changes_section(results, results.previous))
    if results.projections and results.projections.outcome:
        sections.append(own_projection_section(results))
    elif results.projections:
        sections.append(projections_section(results, results.projections))
    elif results.methods and results.methods.estimates:
        sections.append(every_method(results, results.methods))
    if results.fit:
        sections.append(model_section(results, results.fit))
    if results.comparison:
        sections.append(comparison_section(results, results.comparison))
    return sections + verdict_sections(results)


def _checks(results: Findings) -> list[Section]:
    sections = robustness_sections(results, results.robustness) if results.robustness else []
    if results.nickell:
        sections.append(nickell_section(results, results.nickell))
    if results.simulation:
        sections.append(simulation_section(results, results.simulation))
    if results.fit and results.economy:
        sections.append(economy_section(results.economy, results.fit))
    return [*sections, series_section(results)]
