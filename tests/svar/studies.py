"""The series of the field's studies, built from the authors' files in ../shared."""

from functools import cache

import numpy as np
import pandas as pd


def by_quarter(frame, first):
    return frame.set_axis(pd.period_range(first, periods=len(frame), freq="Q"))


@cache
def blanchard_perotti(shared):
    sheet = pd.read_excel(shared / "data/studies/BP.xlsx", header=None)
    values = sheet.iloc[7:, 1::2].set_axis(sheet.iloc[0, ::2], axis=1).astype(float)
    raw = by_quarter(values, "1947Q1").loc["1954Q1":"2007Q4"]
    real = {
        "g": raw["GCE"] / raw["GDPDEF"],
        "y": raw["gdpc96"],
        "c": (raw["PCND"] + raw["PCESV"]) / raw["GDPDEF"],
    }
    return np.log(pd.DataFrame(real).div(raw["B230RC0Q173SBEA"], axis=0))
