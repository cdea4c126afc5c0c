"""Figures, tables and the PDF. Nothing here estimates anything."""

from reports._report import build_report
from reports._response_charts import draw_responses
from reports._results import PreviousVintage, Provenance, Results

__all__ = ["PreviousVintage", "Provenance", "Results", "build_report", "draw_responses"]
