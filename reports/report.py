"""The report, from its parts."""

from collections.abc import Callable

from reports.document.blocks import Document
from reports.document.typeset import document_files
from reports.results import Results
from reports.sections.changes import changes_section
from reports.sections.estimates import model_section
from reports.sections.front_page import front_page
from reports.sections.methods import methods_section, references_section
from reports.sections.nickell import nickell_section
from reports.sections.provenance import provenance_section
from reports.sections.responses import responses_section
from reports.sections.robustness import robustness_sections
from reports.sections.sample import countries, sample_section, sample_span
from reports.sections.scorecard import scorecard_appendix, scorecard_section
from reports.sections.simulation import simulation_section

_TITLE = "The effects of a government spending shock"


def build_report(
    results: Results,
    *,
    title: str | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> dict[str, bytes]:
    """The contents of `report.pdf`, `figures/*` and `tables/*`, by relative path.

    The same results give the same bytes. `progress(done, total)` counts the figures drawn.
    """
    return document_files(compose(results, title), progress)


def compose(results: Results, title: str | None = None) -> Document:
    sections = [sample_section(results), responses_section(results)]
    if results.fit:
        sections.append(model_section(results, results.fit))
    if results.simulation:
        sections.append(simulation_section(results, results.simulation))
    if results.nickell:
        sections.append(nickell_section(results, results.nickell))
    appendices = [methods_section(results), references_section(), provenance_section(results)]
    if results.previous:
        sections.append(changes_section(results, results.previous))
    if results.robustness:
        sections += robustness_sections(results, results.robustness)
    if results.scorecard:
        sections.append(scorecard_section(results.scorecard))
        appendices.append(scorecard_appendix(results.scorecard))
    variables = results.variables
    subtitle = f"Evidence from {countries(variables, most=4)}, {sample_span(variables)}"
    return Document(title or _TITLE, subtitle, front_page(results), sections, appendices)
