import io
import re
import unicodedata

import pypdf


def pages(pdf, first=None):
    """The words on each page, or on the first few, with lines joined and hyphenation undone."""
    texts = [page.extract_text() for page in pypdf.PdfReader(io.BytesIO(pdf)).pages[:first]]
    return [" ".join(re.sub(r"\s*\xad\s*", "", text).split()) for text in texts]


def says(text, phrase):
    """Spaces and hyphens are ignored, because reading a PDF adds some and loses others."""

    def letters(words):
        return re.sub(r"[\s-]", "", unicodedata.normalize("NFKC", words))

    return letters(phrase) in letters(text)
