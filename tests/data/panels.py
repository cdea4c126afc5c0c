"""A small panel made from the bundled sample, and ways to save and read it."""

import functools

import numpy as np
import pandas as pd
import pytest

import data

QUARTERS = pd.period_range("1975Q1", periods=12, freq="Q")


def levels():
    return _levels().copy()


@functools.cache
def _levels():
    """Three stretches of the sample under three names. In a CSV, line n holds label n − 2."""
    us = sample().loc[:, :"reer"]
    parts = [
        us.iloc[first : first + 12].assign(country=country, quarter=QUARTERS.astype(str))
        for country, first in (("AUS", 40), ("CIV", 80), ("USA", 8))
    ]
    return pd.concat(parts, ignore_index=True)


def changed(column, row, value):
    frame = levels().astype({column: object})
    frame.loc[row, column] = value
    return frame


def with_quarters(spell):
    return levels().assign(quarter=[spell(quarter) for quarter in QUARTERS] * 3)


def build(source, *, countries=None, start=None, end=None, extra=(), study=None, **options):
    both = {"extra": extra, "definitions": study}
    panel = data.read_panel(source, options=data.FileOptions(**options), **both)
    return data.build_variables(panel, countries=countries, start=start, end=end, **both)


def study(*, auxiliary=(), scale="log", endogenous=None, **series):
    """By default, all series but the auxiliary ones are endogenous."""
    endogenous = endogenous or [name for name in series if name not in auxiliary]
    return data.Definitions(series, endogenous, auxiliary, scale)


def sample():
    return pd.read_csv(data.SAMPLE_PATH, engine="pyarrow")


class Files:
    def __init__(self, folder):
        self.path = folder / "panel.csv"

    def build(self, content=None, **arguments):
        """The variables of a DataFrame, text or bytes; with no content, of the file as it is."""
        if isinstance(content, pd.DataFrame):
            content = content.to_csv(index=False, lineterminator="\n")
        if content is not None:
            self.path.write_bytes(content.encode() if isinstance(content, str) else content)
        return build(self.path, **arguments)

    def reads_as_clean(self, content=None, **arguments):
        variables = self.build(content, **arguments)
        assert variables.frame.equals(clean())
        return variables

    def refuses(self, content, *phrases, **arguments):
        with pytest.raises(data.DataError) as caught:
            self.build(content, **arguments)
        for phrase in phrases:
            assert phrase in str(caught.value)
        return str(caught.value)


@functools.cache
def clean():
    """The variables by their definitions, without the reader."""
    x = levels().assign(quarter=list(QUARTERS) * 3).set_index(["country", "quarter"])
    deflator = x.gdp_nominal / x.gdp_real
    return pd.DataFrame(
        {
            "g": 100 * np.log(x.government_nominal / deflator / x.population),
            "y": 100 * np.log(x.gdp_real / x.population),
            "c": 100 * np.log(x.consumption_real / x.population),
            "nxy": 100 * (x.exports_nominal - x.imports_nominal) / x.gdp_nominal,
            "e": -100 * np.log(x.reer),
            "i": 100 * np.log(x.investment_nominal / deflator / x.population),
        }
    )


def says(messages, *phrases):
    return any(all(phrase in message for phrase in phrases) for message in messages)
