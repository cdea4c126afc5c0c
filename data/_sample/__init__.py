"""The US statistics that ship with the product; `rebuild.py` makes them and names the sources."""

from pathlib import Path

import pandas as pd

SAMPLE_PATH = Path(__file__).with_name("us_sample.csv")
SERIES_PATH = Path(__file__).with_name("us_series.csv")
SAMPLE_NOTE = (
    "This is the bundled sample: the United States alone, with government spending that includes "
    "public investment, and a nominal dollar index standing in for the real exchange rate. "
    "For the four-country panel, run: deephabits run --refresh"
)


def us_series() -> pd.DataFrame:
    """Quarterly US business-cycle series from 1947Q1 to 2022Q2, a column per FRED id.

    Monthly series are quarterly means, so USREC is the share of the quarter spent in recession.
    AWHI is missing before 1964, and POP before 1952.
    """
    frame = pd.read_csv(SERIES_PATH, index_col="quarter", encoding="utf-8")
    return frame.set_axis(pd.PeriodIndex(frame.index, freq="Q", name="quarter"))
