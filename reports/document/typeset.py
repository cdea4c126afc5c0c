"""A document as files. The template is fixed; the document reaches it as JSON."""

import re
import tempfile
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import compress, groupby
from pathlib import Path
from string import ascii_uppercase
from typing import Any

from reports.charts.drawing import as_json, extent, render, typeset
from reports.document.blocks import Block, Document, Figure, Paragraph, Section, Table
from reports.document.latex import to_latex
from reports.document.mathematics import Formula
from reports.document.numbers import MISSING
from reports.document.tables import to_csv
from svar import Workers

_TEMPLATE = Path(__file__).with_name("template.typ")
_Row = list[tuple[object, str]]
_MOST_UNBROKEN_ROWS = 12
_TALLEST_IN_PLACE = 270  # points, of a page's 711
_NUMERIC = re.compile(r"[<>≥≤]? ?[−+(]?\d[\d,]*(?P<tail>(\.\d+)?(e[−+]\d+)?[%)*†‡°‖]*)")


def exhibit_files(document: Document, workers: Workers) -> dict[str, bytes]:
    """Each figure and table, by path relative to the output folder."""
    figures = [block for block in document.blocks() if isinstance(block, Figure)]
    drawn = workers.map(render, [figure.panels for figure in figures])
    files = {
        f"figures/{figure.name}.{kind}": content
        for figure, formats in zip(figures, drawn, strict=True)
        for kind, content in formats.items()
    }
    for block in document.blocks():
        if isinstance(block, Table):
            files[f"tables/{block.name}.csv"] = to_csv(block)
            files[f"tables/{block.name}.tex"] = to_latex(block)
    return files


def to_pdf(
    document: Document, files: Mapping[str, bytes], others: Mapping[str, Document] | None = None
) -> bytes:
    """`files` has its figures. It may refer to the `others`, which go by their names in a text."""
    content = _encode(document) | {"numbers": numbers_in(document)}
    content["elsewhere"] = {
        name: f"{kind} {number} of {title}"
        for title, other in (others or {}).items()
        for name, (kind, number) in numbers_in(other).items()
    }
    with tempfile.TemporaryDirectory() as folder:
        template = Path(folder, "report.typ")
        template.write_bytes(_TEMPLATE.read_bytes())
        for block in document.blocks():
            if isinstance(block, Figure):
                Path(folder, f"{block.name}.pdf").write_bytes(files[f"figures/{block.name}.pdf"])
        return typeset(str(template), as_json(content), root=folder)


def page_count(pdf: bytes) -> int:
    """From the root of the page tree, which Typst does not compress."""
    return max(map(int, re.findall(rb"/Type\s*/Pages\s*/Count (\d+)", pdf)))


def numbers_in(document: Document) -> dict[str, tuple[str, str]]:
    """By name, as ("Table", "2") or ("Appendix", "B.1")."""

    def within(blocks: Sequence[Block], prefix: str) -> Iterator[tuple[str, str]]:
        for count, section in enumerate((x for x in blocks if isinstance(x, Section)), 1):
            number = f"{prefix}{count}" if prefix != "A" else ascii_uppercase[count - 1]
            yield section.name, number
            yield from within(section.blocks, f"{number}.")

    found = {name: ("Section", number) for name, number in within(document.sections, "")}
    found |= {name: ("Appendix", number) for name, number in within(document.appendices, "A")}
    counts = Counter[str]()
    for block in document.blocks():
        if isinstance(block, Figure | Table):
            counts[kind := type(block).__name__] += 1
            found[block.name] = (kind, str(counts[kind]))
    return found


def _encode_all(blocks: Sequence[Block]) -> list[dict[str, Any]]:
    return [{"kind": type(block).__name__.lower(), **_encode(block)} for block in blocks]


def _encode(block: Block | Document) -> dict[str, Any]:
    if isinstance(block, Paragraph):
        spans = [("plain", s) if isinstance(s, str) else (s.style, s.text) for s in block.spans]
        return {"spans": spans}
    if isinstance(block, Table):
        return _encode_table(block)
    if isinstance(block, Figure):
        return _encode_figure(block)
    fields = vars(block)
    return {key: _encode_all(x) if isinstance(x, list | tuple) else x for key, x in fields.items()}


def _encode_figure(figure: Figure) -> dict[str, Any]:
    height, cuts = extent(figure.panels)
    words = {"name": figure.name, "title": figure.title, "note": figure.note}
    floats = height > _TALLEST_IN_PLACE and not cuts
    return words | {"cuts": cuts, "breaks": bool(cuts), "floats": floats}


def _encode_table(table: Table) -> dict[str, Any]:
    table = _without_empty_prose(table)
    columns = table.columns[table.grouped :]
    rows = [row[table.grouped :] for row in table.rows]
    whole = [row for row in rows if len(row) == len(columns)]
    tails = [
        None if column.width or column.centred else _longest_tail([row[k] for row in whole])
        for k, column in enumerate(columns)
    ]
    parts = groupby(table.rows, lambda row: row[0] if table.grouped else "")
    return {
        "name": table.name,
        "title": table.title,
        "note": table.note,
        "length": len(rows),
        "breaks": table.long or len(rows) > _MOST_UNBROKEN_ROWS,
        "columns": [
            vars(column) | {"numeric": tail is not None}
            for column, tail in zip(columns, tails, strict=True)
        ],
        "groups": [(name, len(list(run))) for name, run in groupby(c.group for c in columns)],
        "parts": [
            (heading, _tied([list(map(_padded, row[table.grouped :], tails)) for row in run]))
            for heading, run in parts
        ],
    }


def _without_empty_prose(table: Table) -> Table:
    """A model file need not say what its parameters mean."""
    if any(len(row) < len(table.columns) for row in table.rows):
        return table
    kept = [not x.width or any(row[k] for row in table.rows) for k, x in enumerate(table.columns)]
    rows = [[*compress(row, kept)] for row in table.rows]
    return replace(table, columns=[*compress(table.columns, kept)], rows=rows)


def _tied(rows: list[_Row]) -> list[list[_Row]]:
    """A page ends neither before an indented row, nor within the first or the last three."""
    runs: list[list[_Row]] = []
    for k, row in enumerate(rows):
        if not k or (3 <= k <= len(rows) - 3 and not str(row[0][0]).startswith("\N{EM SPACE}")):
            runs.append([])
        runs[-1].append(row)
    return runs


def _longest_tail(cells: Sequence[str]) -> str | None:
    """What follows the whole part of the column's numbers, or None if it mostly holds words."""
    filled = [cell for cell in cells if cell not in ("", MISSING)]
    tails = [match["tail"] for match in map(_NUMERIC.fullmatch, filled) if match]
    return max(tails, key=len, default="") if 2 * len(tails) >= len(filled) else None


def _padded(cell: str, tail: str | None) -> tuple[object, str]:
    """The cell, and the invisible text after it that lines up the decimal points."""
    if isinstance(cell, Formula):
        return cell.tree, ""
    match = _NUMERIC.fullmatch(cell)
    return cell, tail[len(match["tail"]) :] if match and tail else ""
