"""The published numbers beside ours, and each paper's main figures."""

import math
from collections import Counter
from dataclasses import replace

from model import PaperFigure, Scorecard
from reports.document.blocks import Block, Column, Figure, Paragraph, Section, Table, see
from reports.document.numbers import capitalised, fixed, plain

# Source, verdict and reason.
Cause = tuple[str, str, str]


def scorecard_section(scorecard: Scorecard) -> Section:
    blocks: list[Block] = [
        Paragraph(
            f"{_tally(scorecard)} A number is reproduced if ours is within a tolerance fixed by "
            "its printed rounding or its stated sampling error (",
            see("scorecard_counts"),
            "). ",
            see("papers"),
            " lists every number, with each paper’s main figures.",
        ),
        _counts(scorecard),
    ]
    if causes := Counter(filter(None, _causes(scorecard))):
        blocks += [
            Paragraph(
                see("scorecard_reasons"),
                " gives the reason for each number that is not reproduced.",
            ),
            _reasons(causes),
        ]
    return Section("replication", "Replication scorecard", blocks)


def scorecard_appendix(scorecard: Scorecard) -> Section:
    blocks: list[Block] = [
        Paragraph(
            "A reason goes by its number in the table of reasons (",
            see("replication"),
            "). The file replicate/scorecard.csv also says how each of our numbers was obtained.",
        )
    ]
    lines = _lines(scorecard)
    for number, source in enumerate(
        dict.fromkeys([*lines, *(f.source for f in scorecard.figures)]), 1
    ):
        parts: list[Block] = [_figure(f) for f in scorecard.figures if f.source == source]
        if source in lines:
            columns = [Column("Item", width=1)]
            columns += map(Column, ("Published", "Ours", "Tolerance", "Verdict", "Reason"))
            title = f"{source}: the published numbers beside ours"
            parts.insert(0, Table(f"scorecard_{number}", title, columns, lines[source]))
        blocks.append(Section(f"paper_{number}", source, parts))
    return Section("papers", "The papers, number by number", blocks)


def _tally(scorecard: Scorecard) -> str:
    counts = Counter(row.verdict for row in scorecard.rows)
    text = (
        f"Of {len(scorecard.rows):,} published numbers and claims, we reproduce "
        f"{counts['reproduced']:,}, differ on {counts['differs']:,} and do not compute "
        f"{counts['not computed']:,}."
    )
    if unexplained := len(scorecard.unexplained):
        text += f" For {unexplained:,} of them no reason is known."
    return text


def _causes(scorecard: Scorecard) -> list[Cause | None]:
    return [
        None
        if row.verdict == "reproduced"
        else (row.source, row.verdict, row.reason or "No reason is known.")
        for row in scorecard.rows
    ]


def _lines(scorecard: Scorecard) -> dict[str, list[tuple[str, ...]]]:
    causes = _causes(scorecard)
    numbers = {cause: str(k) for k, cause in enumerate(dict.fromkeys(filter(None, causes)), 1)}
    lines: dict[str, list[tuple[str, ...]]] = {}
    for row, cause in zip(scorecard.rows, causes, strict=True):
        decimals = min(math.ceil(-math.log10(row.tolerance / 4)), 6) if row.tolerance else 0
        values = plain(row.published, 6), fixed(row.computed, decimals), plain(row.tolerance, 2)
        lines.setdefault(row.source, []).append(
            (row.item, *values, row.verdict, numbers[cause] if cause else "")
        )
    return lines


def _counts(scorecard: Scorecard) -> Table:
    summary = scorecard.summary()
    summary["total"] = summary.sum(axis="columns")
    summary.loc["All"] = summary.sum()
    columns = [Column("Paper", width=1), *(Column(capitalised(name)) for name in summary)]
    rows = [(source, *(f"{count:,}" for count in counts)) for source, counts in summary.iterrows()]
    return Table("scorecard_counts", "Published numbers by verdict", columns, rows)


def _reasons(causes: Counter[Cause]) -> Table:
    rows = [
        (source, str(number), reason, verdict, str(count))
        for number, ((source, verdict, reason), count) in enumerate(causes.items(), start=1)
    ]
    titles = ("Paper", "No.", "Reason", "Verdict", "Rows")
    columns = [Column(title, width=1 if title == "Reason" else None) for title in titles]
    return Table(
        "scorecard_reasons", "Why numbers differ or are not computed", columns, rows, grouped=True
    )


def _figure(figure: PaperFigure) -> Figure:
    panels = [
        replace(
            panel,
            lines=panel.lines.rename(columns=lambda label: capitalised(str(label))),
            x_label=capitalised(panel.x_label),
            y_label=capitalised(panel.y_label),
        )
        for panel in figure.panels
    ]
    note = f"{figure.note} Our computation, after {figure.source}."
    return Figure(figure.name, figure.title, [*panels, *figure.maps], note.strip())
