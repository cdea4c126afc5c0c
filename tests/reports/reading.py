import io
import re
import unicodedata
from pathlib import Path

import pypdf


def pages(pdf, first=None):
    """The words on each page, or on the first few, with lines joined and hyphenation undone."""
    texts = [page.extract_text() for page in pypdf.PdfReader(io.BytesIO(pdf)).pages[:first]]
    return [" ".join(re.sub(r"\s*\xad\s*", "", text).split()) for text in texts]


def both(folder):
    """The pages of a run's report.pdf, and then of its checks.pdf."""
    pdfs = (Path(folder, name) for name in ("report.pdf", "checks.pdf"))
    return [page for pdf in pdfs if pdf.exists() for page in pages(pdf.read_bytes())]


def says(text, phrase):
    """Spaces and hyphens are ignored, because reading a PDF adds some and loses others."""

    def letters(words):
        return re.sub(r"[\s-]", "", unicodedata.normalize("NFKC", words))

    return letters(phrase) in letters(text)
