"""The works that this report cites, and no others."""

import re
import tomllib
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

from reports.document.blocks import Block, Bullets, Figure, Paragraph, Section, Table, walk


def references_sections(blocks: Sequence[Block], own: Mapping[str, str]) -> list[Section]:
    """`own` are the works that the study's methods bring."""
    text = re.sub(r", (\d{4})\b", r" (\1)", " ".join(words_in(blocks)))
    works = tomllib.loads(Path(__file__).with_suffix(".toml").read_text(encoding="utf-8"))
    entries = sorted(entry for cited, entry in {**works, **own}.items() if cited[:-1] in text)
    listing = Section("references", "References", [*map(Paragraph, entries)], small=True)
    return [listing] if entries else []


def words_in(blocks: Sequence[Block]) -> Iterator[str]:
    for block in walk(blocks):
        if isinstance(block, Paragraph):
            yield "".join(span for span in block.spans if isinstance(span, str))
        elif isinstance(block, Bullets):
            yield from words_in(block.items)
        elif isinstance(block, Figure | Table):
            yield block.note
