"""Responses read against their band: what moved, which way, and when it is significant."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from model import LinePanel, Study
from reports.charts.lines import UNCORRECTED
from reports.charts.responses import BAND, response_panels
from reports.document.blocks import Column, Table
from reports.document.numbers import counted, fixed, listed, percent
from reports.document.vocabulary import Vocabulary
from reports.results import Findings
from reports.sections.headline import band_name
from svar import BAND_METHODS, Bands, PanelVar, Responses

_SHOWN_HORIZONS = (0, 1, 2, 4, 8, 12, 16, 20, 40, 80)


@dataclass(frozen=True)
class Evidence:
    """Responses and the band that decides what is significant. `band` is its label in a legend.

    A `credible` band decides no significance: it only lies on one side of zero, or holds it.
    """

    words: Vocabulary
    responses: Responses
    lower: pd.DataFrame
    upper: pd.DataFrame
    band: str
    definition: str
    credible: bool = False

    @classmethod
    def of(cls, words: Vocabulary, responses: Responses, bands: Bands | None = None) -> "Evidence":
        if bands is None:
            values, reach = responses.values, 2 * responses.se
            definition = "a band of two standard errors on each side"
            return cls(words, responses, values - reach, values + reach, BAND, definition)
        if bands.credible:
            name = band_name(bands)
            definition = f"a {name} from {counted(bands.draws, 'draw')} of the posterior"
            return cls(words, responses, bands.lower, bands.upper, name, definition, credible=True)
        level, method = percent(bands.level), BAND_METHODS[bands.method]
        definition = f"a {level} band from the {method}"
        if bands.bias_share > 0:
            definition = f"a {level} band from the bias-corrected {method}"
        if bands.method != "delta":
            definition += f" with {counted(bands.draws, 'draw')}"
        return cls(words, responses, bands.lower, bands.upper, f"{level} band", definition)

    @classmethod
    def of_var(cls, words: Vocabulary, var: PanelVar, bands: Bands | None = None) -> "Evidence":
        if bands or not var.credible:
            return cls.of(words, var.responses, bands)
        definition = "a band of two posterior standard deviations on each side"
        plain = cls.of(words, var.responses)
        return replace(plain, band="Two standard deviations", definition=definition, credible=True)

    @classmethod
    def corrected(cls, words: Vocabulary, responses: Responses, bands: Bands) -> "Evidence":
        """The band, around the responses that it belongs to."""
        return cls.of(words, replace(responses, values=bands.values), bands)

    @classmethod
    def best(cls, results: Findings) -> "Evidence":
        """What every statement of significance rests on."""
        words, responses = results.words, results.var.responses
        if results.headline:
            return cls.corrected(words, responses, results.headline.bands)
        return cls.of_var(words, results.var, results.bands)

    @property
    def variables(self) -> list[str]:
        """The shocked variable, output, then the rest; never an instrument."""
        names = [name for name in self.responses.values if name not in self.words.instruments]
        return sorted(names, key=lambda name: (name != self.words.policy, name != "y"))

    @property
    def last_trusted(self) -> int:
        """Five years: beyond them a response is mostly the VAR's extrapolation."""
        return 5 if self.words.period == "year" else 20

    def findings(self, study: Study) -> list[str]:
        others = (name for name in self.variables if name != self.words.policy)
        return [name for name in study.signs or others if name in self.responses.values]

    def impact(self, variable: str) -> float:
        return float(self.responses.values.at[0, variable])

    def sign(self, variable: str) -> int:
        return int(np.sign(self.impact(variable)))

    def clear(self, variable: str) -> bool:
        """Whether the band on impact lies wholly on the estimate's side of zero."""
        return 0 in self.beyond_zero(variable, self.sign(variable))

    def beyond_zero(self, variable: str, sign: int) -> list[int]:
        """The horizons at which the whole band has this sign."""
        nearer_edge = self.lower if sign > 0 else self.upper
        return list(nearer_edge.index[sign * nearer_edge[variable] > 0])

    def containment(self, other: pd.DataFrame, subject: str) -> str:
        """A sentence on where `subject`, a plural, lie inside the band."""
        # The shocked variable's band has no width on impact.
        within = other.ge(self.lower - 1e-9) & other.le(self.upper + 1e-9)
        outside = {x: list(within.index[~within[x]]) for x in self.variables if x in other}
        inside = [self.words.name(name) for name, horizons in outside.items() if not horizons]
        misses = [
            f"{self.words.name(name)} ({self.words.periods(horizons)})"
            for name, horizons in outside.items()
            if horizons
        ]
        if not misses:
            return f"{subject} lie inside the band for every variable and {self.words.period}."
        stay = f"stay inside the band for {listed(inside)}, and " if inside else ""
        return f"{subject} {stay}leave {'it' if inside else 'the band'} for {listed(misses)}."

    def panels(self, label: str, **others: pd.DataFrame) -> list[LinePanel]:
        lines = {label: self.responses.values, **others}
        return response_panels(
            self.words,
            lines,
            self.responses.units,
            {self.band: (self.lower, self.upper)},
            self.variables,
        )


def as_fitted(results: Findings) -> str:
    """The name of `var.responses`, which a model is fitted to, and which page 1 may correct."""
    return "VAR" if results.var.bias_corrected or results.var.credible else UNCORRECTED


def target_name(results: Findings) -> str:
    return "Target" if results.provenance.own_target else as_fitted(results)


def shown_horizons(horizons: Iterable[int], wanted: Iterable[int] = _SHOWN_HORIZONS) -> list[int]:
    """The horizons that a table prints: the usual ones that exist, and the last."""
    last = max(horizons)
    return [*(horizon for horizon in wanted if horizon < last), last]


def by_horizon(
    words: Vocabulary, name: str, title: str, values: pd.DataFrame, decimals: int, note: str
) -> Table:
    """A row per variable, and a column for each of the usual horizons."""
    horizons = shown_horizons(values.index)
    columns = [Column("Variable"), *(Column(str(h), words.after_shock) for h in horizons)]
    rows = [(words.title(x), *(fixed(values.at[h, x], decimals) for h in horizons)) for x in values]
    return Table(name, title, columns, rows, note)
