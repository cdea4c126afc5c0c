"""The works that this report cites, and no others."""

import re
import tomllib
from collections.abc import Iterator, Sequence
from pathlib import Path

from reports.document.blocks import Block, Bullets, Figure, Paragraph, Section, Table, walk


def references_section(blocks: Sequence[Block]) -> Section:
    text = " ".join(words_in(blocks))
    works = tomllib.loads(Path(__file__).with_suffix(".toml").read_text(encoding="utf-8"))["work"]
    entries = [
        "{authors} ({year}), “{title}”, {source}.".format(**work)
        for work in works
        if re.search(rf"{work['cited']}(, | \(){work['year']}", text)
    ]
    return Section("references", "References", [*map(Paragraph, entries)])


def words_in(blocks: Sequence[Block]) -> Iterator[str]:
    for block in walk(blocks):
        if isinstance(block, Paragraph):
            yield "".join(span for span in block.spans if isinstance(span, str))
        elif isinstance(block, Bullets):
            yield from words_in(block.items)
        elif isinstance(block, Figure | Table):
            yield block.note
