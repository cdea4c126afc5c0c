"""The report, from its parts."""

from collections.abc import Callable

from reports._document import Document
from reports._results import Results
from reports._sections.changes import changes_section
from reports._sections.estimates import model_section
from reports._sections.front_page import front_page
from reports._sections.methods import methods_section, references_section
from reports._sections.nickell import nickell_section
from reports._sections.provenance import provenance_section
from reports._sections.responses import responses_section
from reports._sections.robustness import robustness_sections
from reports._sections.sample import countries, sample_section, sample_span
from reports._sections.scorecard import scorecard_appendix, scorecard_section
from reports._sections.simulation import simulation_section
from reports._typeset import document_files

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
    sections = [
        sample_section(results),
        responses_section(results),
        model_section(results),
        simulation_section(results),
        nickell_section(results),
    ]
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
