"""The bundled US business-cycle series."""

import pandas as pd

from data.sample import SERIES_PATH


def us_series() -> pd.DataFrame:
    """Quarterly US business-cycle series from 1947Q1 to 2022Q2, a column per FRED id.

    Monthly series are quarterly means, so USREC is the share of the quarter spent in recession.
    AWHI is missing before 1964, and POP before 1952.
    """
    frame = pd.read_csv(SERIES_PATH, index_col="quarter", encoding="utf-8")
    return frame.set_axis(pd.PeriodIndex(frame.index, freq="Q", name="quarter"))
