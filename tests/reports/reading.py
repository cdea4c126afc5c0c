import io
import re
import unicodedata

import pypdf


def pages(pdf):
    """The words on each page, with lines joined and hyphenation undone."""
    texts = [page.extract_text() for page in pypdf.PdfReader(io.BytesIO(pdf)).pages]
    return [tidy(re.sub(r"\xad\s*", "", text)) for text in texts]


def tidy(text):
    return " ".join(unicodedata.normalize("NFKC", text).split())
