"""The store of downloaded data, and what changed between two downloads."""

PANEL, SOURCES, US_SERIES = "panel.csv", "sources.csv", "us_series.csv"
