"""All that is needed to get the same numbers again, and every warning and note of the run."""

from collections.abc import Sequence

import pandas as pd

from reports.document.blocks import Block, Bullets, Column, Paragraph, Section, Table, see
from reports.document.numbers import listed, sentence
from reports.document.vocabulary import with_symbols
from reports.results import BaseFindings, Provenance


def provenance_sections(results: BaseFindings) -> list[Section]:
    provenance = results.provenance
    blocks: list[Block] = [
        Paragraph(
            f"The data is from {provenance.data}. The same files, settings and seed give the same "
            f"numbers. {provenance.credit}"
        ),
    ]
    if provenance.versions:
        software = listed(f"{name} {version}" for name, version in provenance.versions.items())
        blocks.append(Paragraph(f"Computed with {software}."))
    if provenance.files or provenance.settings:
        blocks.append(_inputs(provenance))
    if provenance.sources is not None:
        blocks.append(Paragraph(see("sources"), " says where each series comes from."))
        blocks.append(_sources(provenance.sources))
    warnings = [*map(results.variables.noun.reword, results.all_warnings)]
    return [
        *_remarks("warnings", warnings),
        Section(
            "provenance", "Provenance", [*blocks, *_remarks("notes", results.notes)], small=True
        ),
    ]


def _remarks(name: str, texts: Sequence[str]) -> list[Section]:
    items = [Paragraph(with_symbols(sentence(text))) for text in texts]
    return [Section(name, name.capitalize(), [Bullets(items)], small=True)] if items else []


def _inputs(provenance: Provenance) -> Table:
    rows = [("Files, by SHA-256", *item) for item in provenance.files.items()]
    rows += [("Settings", *item) for item in provenance.settings.items()]
    columns = [Column("Kind"), Column("Name", width=1), Column("Value", width=2.6)]
    return Table("inputs", "Inputs and settings", columns, rows, grouped=True)


def _sources(sources: pd.DataFrame) -> Table:
    """Countries that share a series' chain of sources share a row."""
    stretches = sources["source"] + sources["role"].map(
        lambda role: "" if role == "primary" else f" ({role})"
    )
    chains = stretches.groupby([sources["column"], sources["country"]], sort=False).agg(
        lambda parts: ", ".join(dict.fromkeys(parts))
    )
    users = chains.rename("chain").reset_index().groupby(["column", "chain"], sort=False)["country"]
    order = list(sources["column"].unique())
    rows = sorted(
        ((*key, ", ".join(codes)) for key, codes in users), key=lambda row: order.index(row[0])
    )
    columns = [Column("Series"), Column("Sources", width=3), Column("Countries", width=2)]
    note = (
        "The vintage’s sources.csv gives each stretch’s quarters, provider key and splicing factor."
    )
    return Table("sources", "Where each series comes from", columns, rows, note, place="checks")
