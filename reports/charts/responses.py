"""Panels of impulse responses, a panel per variable."""

from collections.abc import Iterable, Mapping

import pandas as pd

from reports.charts.drawing import FORMATS, render
from reports.charts.panels import Band, Line, Panel
from reports.document.numbers import capitalised
from reports.document.vocabulary import variable_title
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
    label = "" if responses.covariance is None else "Estimate"
    panels = response_panels({label: responses.values}, responses.units, error_band(responses))
    return render(panels, [file_format])[file_format]


def error_band(responses: Responses) -> dict[str, tuple[pd.DataFrame, pd.DataFrame]]:
    if responses.covariance is None:
        return {}
    return {BAND: (responses.values - 2 * responses.se, responses.values + 2 * responses.se)}


def response_panels(
    lines: Mapping[str, pd.DataFrame],
    units: Mapping[str, str],
    bands: Mapping[str, tuple[pd.DataFrame, pd.DataFrame]] | None = None,
    variables: Iterable[str] | None = None,
) -> list[Panel]:
    """Each table is horizon by variable. The first line's variables are drawn by default."""
    panels = []
    for name in next(iter(lines.values())) if variables is None else variables:
        marks: list[Line | Band] = [
            Line(label, values[name]) for label, values in lines.items() if name in values
        ]
        marks += [
            Band(label, lower[name], upper[name])
            for label, (lower, upper) in (bands or {}).items()
            if name in lower
        ]
        panels.append(Panel(variable_title(name), unit_label(name, units), marks))
    return panels


def unit_label(variable: str, units: Mapping[str, str]) -> str:
    direction = "; up is a depreciation" if variable == "e" else ""
    unit = units.get(variable, "")
    return capitalised(unit + direction if unit == "percent" else unit)
