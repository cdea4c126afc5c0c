"""The published numbers beside ours, and each paper's main figures."""

import math
from collections import Counter

from model import PaperFigure, Scorecard
from reports._charts import Line, Panel, Regions, Shading
from reports._document import Block, Column, Figure, Paragraph, Section, Table, see
from reports._numbers import capitalised, fixed, plain

_MARKS = {"reproduced": "reproduced", "differs": "differs", "not computed": "not computed"}


def scorecard_sentence(scorecard: Scorecard) -> str:
    counts = Counter(row.verdict for row in scorecard.rows)
    text = (
        f"Of {len(scorecard.rows):,} published numbers and claims, we reproduce "
        f"{counts['reproduced']:,}, differ on {counts['differs']:,} and do not compute "
        f"{counts['not computed']:,}."
    )
    if unexplained := len(scorecard.unexplained):
        return f"{text} For {unexplained:,} of them no reason is known."
    return (
        text
        if counts["reproduced"] == len(scorecard.rows)
        else f"{text} Each shortfall has a stated reason."
    )


def scorecard_section(scorecard: Scorecard) -> Section:
    reasons = _numbered_reasons(scorecard)
    blocks: list[Block] = [
        Paragraph(
            f"{scorecard_sentence(scorecard)} A number is reproduced if ours is within a tolerance "
            "fixed by its printed rounding or its stated sampling error. ",
            see("scorecard_counts"),
            " counts the verdicts, ",
            *((see("scorecard_reasons"), " gives the reasons, ") if reasons else ()),
            "and ",
            see("all_numbers"),
            " lists every number.",
        ),
        _counts(scorecard),
    ]
    if reasons:
        blocks.append(_reasons(scorecard, reasons))
    if scorecard.figures:
        figures = [_figure(figure) for figure in scorecard.figures]
        introduction = Paragraph(
            "Each figure is recomputed from our own statement of the economy, or from the data that its note names."
        )
        blocks.append(
            Section("paper_figures", "The papers’ main figures", [introduction, *figures])
        )
    return Section("replication", "Replication scorecard", blocks)


def scorecard_appendix(scorecard: Scorecard) -> Section:
    reasons = _numbered_reasons(scorecard)
    rows = []
    for row in scorecard.rows:
        decimals = max(0, -math.floor(math.log10(row.tolerance))) if row.tolerance else 0
        number = "" if row.verdict == "reproduced" else str(reasons[_cause(row)])
        rows.append(
            (
                row.source,
                row.item,
                plain(row.published, 6),
                fixed(row.computed, decimals),
                plain(row.tolerance, 2),
                row.verdict,
                number,
            )
        )
    columns = [Column("Paper"), Column("Item", width=1)]
    columns += map(Column, ("Published", "Ours", "Tolerance", "Verdict", "Reason"))
    note = "Reasons are numbered as in the table of reasons. The file replicate/scorecard.csv also says how each of our numbers was obtained."
    table = Table(
        "scorecard", "Every published number beside ours", columns, rows, note, grouped=True
    )
    return Section("all_numbers", "The full scorecard", [table])


def _cause(row) -> tuple[str, str, str]:
    return row.source, row.verdict, row.reason or "No reason is known."


def _numbered_reasons(scorecard: Scorecard) -> dict[tuple[str, str, str], int]:
    causes = dict.fromkeys(_cause(row) for row in scorecard.rows if row.verdict != "reproduced")
    return {cause: number for number, cause in enumerate(causes, start=1)}


def _counts(scorecard: Scorecard) -> Table:
    summary = scorecard.summary()
    summary["total"] = summary.sum(axis="columns")
    summary.loc["All"] = summary.sum()
    columns = [Column("Paper", width=1), *(Column(capitalised(name)) for name in summary)]
    rows = [(source, *(f"{count:,}" for count in counts)) for source, counts in summary.iterrows()]
    return Table("scorecard_counts", "Published numbers by verdict", columns, rows)


def _reasons(scorecard: Scorecard, reasons: dict[tuple[str, str, str], int]) -> Table:
    counts = Counter(map(_cause, scorecard.rows))
    rows = [
        (cause[0], str(number), cause[2], cause[1], str(counts[cause]))
        for cause, number in reasons.items()
    ]
    columns = [
        Column("Paper"),
        Column("No."),
        Column("Reason", width=1),
        Column("Verdict"),
        Column("Rows"),
    ]
    title = "Why numbers differ or are not computed"
    return Table("scorecard_reasons", title, columns, rows, grouped=True)


def _figure(figure: PaperFigure) -> Figure:
    panels = [
        Panel(
            panel.title,
            capitalised(panel.y_label),
            [
                *(Line(str(label), panel.lines[label]) for label in panel.lines),
                *([Shading(panel.shaded)] if panel.shaded else []),
            ],
            capitalised(panel.x_label),
        )
        for panel in figure.panels
    ]
    panels += [
        Panel(each.title, each.y_label, [Regions(each.regions)], each.x_label)
        for each in figure.maps
    ]
    return Figure(
        f"paper_{figure.name}",
        figure.title,
        panels,
        f"{figure.note} Source: our computation, after {figure.source}.".strip(),
    )
