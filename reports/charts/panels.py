"""What a figure shows, apart from how it is drawn."""

from collections.abc import Sequence
from dataclasses import dataclass

import pandas as pd

AFTER_SHOCK = "Quarters after the shock"
# The line of this label has the same look in every figure.
ESTIMATE = "Estimate"


@dataclass(frozen=True)
class Line:
    """Values over their index. A label keeps one look in all the panels of a figure.

    An empty label stays out of the legend. `faint` lines are a background of many.
    """

    label: str
    values: pd.Series
    faint: bool = False


@dataclass(frozen=True)
class Band:
    label: str
    lower: pd.Series
    upper: pd.Series


@dataclass(frozen=True)
class Shading:
    """Stretches of the horizontal axis, such as recessions."""

    spans: Sequence[tuple[float, float]]


@dataclass(frozen=True)
class Regions:
    """A grid of named outcomes: the index runs up the vertical axis, the columns along."""

    outcomes: pd.DataFrame


@dataclass(frozen=True)
class Panel:
    title: str
    unit: str
    marks: Sequence[Line | Band | Shading | Regions]
    x_label: str = AFTER_SHOCK
    y_limits: tuple[float, float] | None = None
