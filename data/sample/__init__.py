"""The US statistics that ship with the product; `rebuild.py` makes them and names the sources."""

from pathlib import Path

SAMPLE_PATH = Path(__file__).with_name("us_sample.csv")
SERIES_PATH = Path(__file__).with_name("us_series.csv")
SAMPLE_NOTE = (
    "This is the bundled sample: the United States alone, with government spending that includes "
    "public investment, and a nominal dollar index standing in for the real exchange rate. "
    "For the four-country panel, run: deephabits run --refresh"
)
