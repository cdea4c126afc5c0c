"""What a report is made of. Every string is plain text: no format ever reads it as markup."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Literal

from reports.charts.drawing import Panels

# Where a figure or table is printed: where it is written, in checks.pdf, or only in its own files.
Place = Literal["here", "checks", "files"]


@dataclass(frozen=True)
class Span:
    """A stretch of a paragraph; a `reference` holds the name of a figure, table or section."""

    style: Literal["strong", "code", "reference"]
    text: str


def strong(text: str) -> Span:
    return Span("strong", text)


def code(text: str) -> Span:
    return Span("code", text)


def see(name: str) -> Span:
    """Prints as "Figure 2", "Table 1" or "Section 3", and links there or names the other PDF."""
    return Span("reference", name)


class Paragraph:
    def __init__(self, *spans: str | Span) -> None:
        self.spans = spans


@dataclass(frozen=True)
class Bullets:
    items: Sequence[Paragraph]


@dataclass(frozen=True)
class Notice:
    """Items set in a shaded box, for what a reader must not miss.

    On page 1, those after the first `kept` are only counted if there is no room for them.
    """

    title: str
    items: Sequence[Paragraph]
    kept: int | None = None


@dataclass(frozen=True)
class Equation:
    """One of the formulas that the template holds, by name."""

    name: str


@dataclass(frozen=True)
class Figure:
    name: str
    title: str
    panels: Panels
    note: str
    place: Place = "here"


@dataclass(frozen=True)
class Column:
    """`width` is a share of the room that the other columns leave; such a column holds prose."""

    title: str
    group: str = ""
    width: float | None = None
    centred: bool = False
    code: bool = False


@dataclass(frozen=True)
class Table:
    """Rows of formatted cells. If `grouped`, the first column is printed as subheadings.

    A row with fewer cells than columns stretches its last cell over the rest.
    """

    name: str
    title: str
    columns: Sequence[Column]
    rows: Sequence[Sequence[str]]
    note: str = ""
    grouped: bool = False
    place: Place = "here"

    @property
    def long(self) -> bool:
        """Whether it may run over pages."""
        return len(self.rows) > 24 or sum(len(cell) for row in self.rows for cell in row) > 2500


@dataclass(frozen=True)
class Section:
    name: str
    title: str
    blocks: Sequence["Block"]
    small: bool = False


Block = Paragraph | Bullets | Notice | Equation | Figure | Table | Section


@dataclass(frozen=True)
class Document:
    """Its `front_page` is held to one page, unless it is `flowing`. `checks` are set apart."""

    title: str
    subtitle: str
    front_page: Sequence[Block]
    sections: Sequence[Section]
    appendices: Sequence[Section] = ()
    checks: Sequence[Section] = ()
    flowing: bool = False

    def blocks(self) -> Iterator[Block]:
        """Every block in reading order, at any depth."""
        return walk([*self.front_page, *self.sections, *self.appendices, *self.checks])


def walk(blocks: Sequence[Block]) -> Iterator[Block]:
    for block in blocks:
        yield block
        if isinstance(block, Section):
            yield from walk(block.blocks)
