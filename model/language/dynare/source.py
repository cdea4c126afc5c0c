"""The text of a model file, and the places in it that a refusal names."""

import codecs
import re
from dataclasses import dataclass
from pathlib import Path

from svar import InputError

MAX_CHARACTERS = 5_000_000


@dataclass(frozen=True)
class FileLine:
    file: Path
    number: int

    def __str__(self) -> str:
        return f"{self.file.name}, line {self.number}"

    def refusal(self, fault: str) -> InputError:
        return InputError(f"{self}: {fault}")


def read_lines(path: Path) -> list[tuple[FileLine, str]]:
    """In UTF-8, in UTF-16 with its mark, or else in Latin-1 as Windows extends it."""
    try:
        with path.open("rb") as file:
            content = file.read(MAX_CHARACTERS + 1)
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}.") from error
    if len(content) > MAX_CHARACTERS:
        raise InputError(f"{path} is longer than the limit of {MAX_CHARACTERS:,} characters.")
    wide = content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    try:
        text = content.decode("utf-16" if wide else "utf-8-sig")
    except UnicodeDecodeError:
        text = content.removeprefix(codecs.BOM_UTF8).decode("cp1252", errors="replace")
    if "\0" in text:
        raise InputError(f"{path} is not a text file. Save it as plain text.")
    return [(FileLine(path, k), x) for k, x in enumerate(re.split(r"\r\n|\r|\n", text), start=1)]
