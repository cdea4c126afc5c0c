"""The [file] table of the settings, and the columns that a panel file has."""

from typing import Literal

from pydantic import BaseModel, ConfigDict, field_validator

LEVELS = (
    *("gdp_nominal", "gdp_real", "government_nominal", "consumption_real", "investment_nominal"),
    *("exports_nominal", "imports_nominal", "population", "reer"),
)
READY_BUILT = ("g", "y", "c", "nxy", "e", "i")
INVESTMENT = ("investment_nominal", "i")
LABELS = ("country", "quarter", "year", "month")
KNOWN_COLUMNS = (*LABELS, *LEVELS, *READY_BUILT)

Transformation = Literal["none", "log", "per-capita", "real-per-capita", "gdp-share"]


class FileOptions(BaseModel):
    """How to read a panel file. The defaults detect what the file itself makes plain."""

    model_config = ConfigDict(frozen=True, extra="forbid", use_attribute_docstrings=True)

    columns: dict[str, str] = {}
    """The file's own header for a column, as in {gdp_real = "Real output"}."""
    ignore: tuple[str, ...] = ()
    """Headers of columns to treat as absent."""
    country: str | None = None
    """The country, for a file that has no country column."""
    sheet: str | None = None
    """The sheet of a workbook."""
    encoding: str | None = None
    """The encoding of a text file, such as "cp1250"."""
    decimal: Literal[".", ","] | None = None
    """The decimal mark."""
    date_order: Literal["day-first", "month-first"] | None = None
    """How to read a date such as 01/04/1975."""
    missing: tuple[str, ...] = ()
    """Further marks for a missing value, such as "-999"."""
    transform: dict[str, Transformation] = {}
    """How each extra variable enters the VAR; by default, as given."""
    accept: tuple[Literal["gaps", "jumps", "shares"], ...] = ()
    """Findings that give a warning instead of stopping the run."""

    @field_validator("encoding")
    @classmethod
    def _is_known_encoding(cls, name: str | None) -> str | None:
        try:
            "a".encode(name or "utf-8")
        except LookupError:
            raise ValueError(f'unknown encoding {name!r}; try "utf-8" or "cp1252"') from None
        return name

    @field_validator("columns")
    @classmethod
    def _is_the_right_way_round(cls, columns: dict[str, str]) -> dict[str, str]:
        for ours, theirs in columns.items():
            if theirs in LEVELS and ours not in KNOWN_COLUMNS:
                raise ValueError(f'the file\'s header goes on the right: {theirs} = "{ours}"')
        return columns
