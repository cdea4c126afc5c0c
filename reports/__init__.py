"""Figures, tables and the PDF. Nothing here estimates anything."""

from reports._response_charts import draw_responses

__all__ = ["draw_responses"]
