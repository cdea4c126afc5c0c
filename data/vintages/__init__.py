"""The store of downloaded data, and what changed between two downloads."""

from typing import Literal

PANEL, SOURCES, US_SERIES = "panel.csv", "sources.csv", "us_series.csv"

# What a column measures, which settles its units and how a revision to it is measured.
Kind = Literal["nominal-flow", "real-flow", "stock", "level", "rate"]
FLOWS = ("nominal-flow", "real-flow")
IN_MILLIONS = (*FLOWS, "stock")


def kind_by_name(column: str) -> Kind:
    """The kind of one of the catalogue's own columns."""
    if column.endswith("_nominal"):
        return "nominal-flow"
    return "real-flow" if column.endswith("_real") else "level"
