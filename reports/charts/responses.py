"""Panels of impulse responses, a panel per variable."""

from collections.abc import Iterable, Mapping

import pandas as pd

from model import LinePanel
from reports.charts.drawing import FORMATS, render
from reports.charts.lines import ESTIMATE
from reports.document.numbers import capitalised
from reports.document.vocabulary import Vocabulary
from svar import InputError, Responses

BAND = "Two standard errors"


def draw_responses(responses: Responses, *, file_format: str = "pdf") -> bytes:
    """The contents of a "pdf" or "png" file with a panel for each variable.

    Responses that have a covariance are drawn with bands of two standard errors.
    """
    if file_format not in FORMATS:
        raise InputError(
            f"A figure cannot be saved as {file_format!r}. Choose {' or '.join(FORMATS)}."
        )
    return render(estimate_panels(Vocabulary(), responses), [file_format])[file_format]


def estimate_panels(words: Vocabulary, responses: Responses) -> list[LinePanel]:
    label = "" if responses.covariance is None else ESTIMATE
    return response_panels(words, {label: responses.values}, responses.units, error_band(responses))


def error_band(responses: Responses) -> dict[str, tuple[pd.DataFrame, pd.DataFrame]]:
    if responses.covariance is None:
        return {}
    return {BAND: (responses.values - 2 * responses.se, responses.values + 2 * responses.se)}


def response_panels(
    words: Vocabulary,
    lines: Mapping[str, pd.DataFrame],
    units: Mapping[str, str],
    bands: Mapping[str, tuple[pd.DataFrame, pd.DataFrame]] | None = None,
    variables: Iterable[str] | None = None,
) -> list[LinePanel]:
    """Each table is horizon by variable. The first line's variables are drawn by default."""
    return [
        LinePanel(
            words.title(name),
            pd.DataFrame({label: table[name] for label, table in lines.items() if name in table}),
            words.after_shock,
            unit_label(words, name, units),
            bands={
                k: (low[name], up[name]) for k, (low, up) in (bands or {}).items() if name in low
            },
        )
        for name in (next(iter(lines.values())) if variables is None else variables)
    ]


def unit_label(words: Vocabulary, variable: str, units: Mapping[str, str]) -> str:
    direction = "; up is a depreciation" if variable == "e" and variable not in words.own else ""
    unit = units.get(variable, "")
    return capitalised(unit + direction if unit == "percent" else unit)
