import pandas as pd

from model import LinePanel
from reports.document.blocks import (
    Column,
    Document,
    Figure,
    Notice,
    Paragraph,
    Section,
    Table,
    code,
    see,
)
from reports.document.typeset import exhibit_files, page_count, to_pdf
from svar import Workers
from tests.reports.reading import pages

MARKUP = r'R&D #pagebreak() $x^2$ *b* _i_ <l> @r "q" \ // ]'


def document_files(document):
    files = exhibit_files(document, Workers())
    return files | {"report.pdf": to_pdf(document, files)}


def document(text="Words", front_page=(), rows=1):
    figure = Figure(
        "f", text, [LinePanel(text, pd.DataFrame({text: [1.0, 2.0]}), "", "Unit")], text
    )
    cells = [(f"row{k}end", text) for k in range(rows)]
    table = Table("t", text, [Column("Heading"), Column(text, width=1)], cells, text)
    body = [Paragraph(text, code(text), " See ", see("f"), " and ", see("t"), "."), figure, table]
    return Document(text, text, front_page, [Section("s", text, body)])


def test_text_that_looks_like_markup_is_printed_as_typed():
    (body,) = pages(document_files(document(MARKUP))["report.pdf"])
    assert f"{MARKUP} {MARKUP} Contents" in body
    assert f"Figure 1. {MARKUP}" in body
    assert f"Table 1. {MARKUP}" in body
    assert "See Figure 1 and Table 1." in body


def test_the_same_document_gives_the_same_bytes():
    files = document_files(document())
    assert set(files) == {
        "report.pdf",
        "figures/f.pdf",
        "figures/f.png",
        "tables/t.csv",
        "tables/t.tex",
    }
    assert files == document_files(document())
    assert not any(b"CreationDate" in content for content in files.values())


def test_an_overfull_front_page_is_still_one_page():
    items = [Paragraph(f"Warning {k}. " + "Some more words. " * 20) for k in range(18)]
    front, second = pages(document_files(document(front_page=[Notice("W", items)]))["report.pdf"])
    assert "Warning 17." in front
    assert second.startswith("Contents")


def test_a_long_table_runs_over_pages_and_repeats_its_heading():
    pdf = document_files(document(rows=150))["report.pdf"]
    body = pages(pdf)
    assert page_count(pdf) == len(body) > 1
    assert all("Heading" in page for page in body)
    assert all(f"row{k}end" in " ".join(body) for k in range(150))
