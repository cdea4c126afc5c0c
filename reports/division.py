"""What goes into report.pdf, which is short, and what into checks.pdf."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from typing import cast

from reports.document.blocks import Block, Document, Figure, Paragraph, Section, Table, walk
from reports.document.typeset import page_count, to_pdf
from reports.sections.references import references_sections

MOST_PAGES = 12
# While the report is too long, its sections go to the checks in this order.
_FIRST_TO_GO = (
    *("provenance", "methods", "ranking", "rivals", "shock", "data", "warnings", "projected"),
    *("all_methods", "set", "changes", "effects", "model", "var", "plan"),
)
_ABOUT_THE_CHECKS = (
    "This goes with report.pdf, which has the answer. Here are the checks behind it, and the "
    "tables and figures that are too long for it."
)


def both_pdfs(
    whole: Document, files: Mapping[str, bytes], works: Mapping[str, str]
) -> dict[str, bytes]:
    """`files` has the figures, and `works` are those that the study's methods cite."""
    present = {section.name for section in (*whole.sections, *whole.appendices)}
    movable = [name for name in _FIRST_TO_GO if name in present]
    for count in range(len(movable) + 1):
        report, checks = divided(whole, works, movable[:count])
        pdfs = {"report.pdf": to_pdf(report, files, {"checks.pdf": checks})}
        if page_count(pdfs["report.pdf"]) <= MOST_PAGES:
            break
    if checks.sections:
        pdfs["checks.pdf"] = to_pdf(checks, files, {"the report": report})
    return pdfs


def divided(
    whole: Document, works: Mapping[str, str], moved: Collection[str] = ()
) -> tuple[Document, Document]:
    """The report and the checks, each with its own references."""
    given = [*whole.sections, *whole.appendices]
    apart = _printed([*whole.checks, *(x for x in given if x.name in moved)])
    if further := [x for x in walk(given) if isinstance(x, Figure | Table) and x.place == "checks"]:
        apart.append(Section("further", "Further tables and figures", further))
    sections, appendices = (
        _printed([x for x in part if x.name not in moved])
        for part in (whole.sections, whole.appendices)
    )
    appendices += references_sections([*whole.front_page, *sections, *appendices], works)
    lead, cited = [Paragraph(_ABOUT_THE_CHECKS)], references_sections(apart, works)
    return (
        Document(whole.title, whole.subtitle, whole.front_page, sections, appendices),
        Document(
            "Checks and further tables",
            f"{whole.title}. {whole.subtitle}",
            lead,
            apart,
            cited,
            flowing=True,
        ),
    )


def _printed(blocks: Sequence[Block]) -> list[Section]:
    """Without the figures and tables whose place is elsewhere."""
    kept = [
        replace(block, blocks=_printed(block.blocks)) if isinstance(block, Section) else block
        for block in blocks
        if getattr(block, "place", "here") == "here"
    ]
    return cast(list[Section], kept)
