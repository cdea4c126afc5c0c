"""Rebuild the bundled files: python -m data.sample.rebuild [GRETL_FOLDER]

The series are US federal statistics, as FRED held them in October 2022 and as Debian's gretl-data
2022c carries them: national accounts from the Bureau of Economic Analysis; hours, pay,
productivity, consumer prices and unemployment from the Bureau of Labor Statistics; population from
the Census Bureau; the dollar index and the bill rate from the Federal Reserve Board; potential GDP
from the Congressional Budget Office. Recession dates are the NBER's.
"""

import re
import sys
from pathlib import Path

import numpy as np
import pandas as pd

from data.sample import SAMPLE_PATH, SERIES_PATH

GRETL = Path("/usr/share/gretl")
BUSINESS_CYCLE_IDS = (
    *("GDP", "GDPC1", "GCEC1", "PCND", "PCESV", "PCECTPI", "FPI", "GPDI", "GPDIC1", "AWHI"),
    *("OPHNFB", "COMPRNFB", "COMPNFB", "OUTNFB", "HOANBS", "CPIAUCSL", "PRS85006173"),
    *("EXPGS", "IMPGS", "EXPGSC1", "IMPGSC1", "POP"),
)
_SAMPLE_IDS = ("GCE", "TWEXMMTH", "GRECPT", "UNRATE", "GDPPOT", "TB3MS")
_ENTRY = re.compile(r"^(\S+) .*\n([AQM]) +(\d{4})\.?(\d*) - \S+ +n = (\d+)", re.MULTILINE)


def read_database(gretl: Path) -> dict[str, pd.Series]:
    """The series that are bundled, by FRED id, as quarterly means of whole quarters."""
    entries = _ENTRY.findall((gretl / "db/fedstl.idx").read_text(encoding="latin-1"))
    numbers = np.fromfile(gretl / "db/fedstl.bin", dtype="<f4")
    ends = np.cumsum([int(entry[-1]) for entry in entries])
    if ends[-1] != len(numbers):
        raise ValueError("fedstl.idx does not describe fedstl.bin")
    series = {}
    for (name, frequency, year, part, count), end in zip(entries, ends, strict=True):
        if name.upper() not in (*BUSINESS_CYCLE_IDS, *_SAMPLE_IDS):
            continue
        # By way of the shortest decimal, which is the figure that the agency published.
        values = numbers[end - int(count) : end].astype(str).astype(float)
        first = f"{year}Q{part}" if frequency == "Q" else f"{year}-{part}"
        periods = pd.period_range(first, periods=len(values), freq=frequency)
        quarters = pd.Series(values, periods).replace(-999.0, np.nan).groupby(periods.asfreq("Q"))
        series[name.upper()] = quarters.mean()[quarters.count() == (3 if frequency == "M" else 1)]
    return series


def read_recessions(gretl: Path) -> pd.Series:
    """The share of each quarter's months in recession: after a peak, up to the trough."""
    text = (gretl / "data/plotbars/nber.txt").read_text(encoding="latin-1")
    text = text.replace("1975:04", "1975:03")  # the NBER's trough; the file is a month late
    months = pd.period_range("1947-01", "2022-06", freq="M")
    in_recession = np.zeros(len(months))
    for dates in re.findall(r"^(\d{4}:\d\d)\s+(\d{4}:\d\d)", text, re.MULTILINE):
        first, last = (pd.Period(date.replace(":", "-"), freq="M") for date in dates)
        in_recession[(months >= first) & (months <= last)] = 1
    return pd.Series(in_recession).groupby(months.asfreq("Q")).mean()


def build(gretl: Path) -> dict[Path, str]:
    """The text of each bundled file."""
    fred = read_database(gretl)
    sample = pd.DataFrame(
        {
            "gdp_nominal": fred["GDP"],
            "gdp_real": fred["GDPC1"],
            "government_nominal": fred["GCE"],
            "consumption_real": 100 * (fred["PCND"] + fred["PCESV"]) / fred["PCECTPI"],
            "investment_nominal": fred["FPI"],
            "exports_nominal": fred["EXPGS"],
            "imports_nominal": fred["IMPGS"],
            "population": fred["POP"],
            "reer": fred["TWEXMMTH"],
            "receipts_nominal": fred["GRECPT"],
            "unemployment_rate": fred["UNRATE"],
            "potential_gdp_real": fred["GDPPOT"],
            "bill_rate": fred["TB3MS"],
        }
    ).dropna()
    cycle = pd.DataFrame({name: fred[name] for name in BUSINESS_CYCLE_IDS})
    cycle = cycle.assign(USREC=read_recessions(gretl)).loc["1947Q1":"2022Q2"]
    frames = {
        SAMPLE_PATH: pd.concat({"USA": sample}, names=["country", "quarter"]),
        SERIES_PATH: cycle.rename_axis("quarter"),
    }
    return {
        path: frame.to_csv(float_format="%.9g", lineterminator="\n")
        for path, frame in frames.items()
    }


if __name__ == "__main__":
    for path, text in build(Path(sys.argv[1]) if sys.argv[1:] else GRETL).items():
        path.write_text(text, encoding="utf-8", newline="\n")
        print(path)
