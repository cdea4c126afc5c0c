"""A figure with everything decided: boxes in points, and marks in the units of the data."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from reports.document.numbers import MINUS

WIDTH = 453.6  # 16 cm
INK, RED, GREY = "#12355b", "#b23a2e", "#8c8c8c"
Box = tuple[float, float, float, float]  # Left, top, width and height.
Limits = tuple[float, float]


@dataclass(frozen=True)
class Look:
    """`dash` is in line widths, and `marker` is named as in Matplotlib. Higher layers lie on top.

    A look with a `fill`, which may be "none" or "hatch", is that of an area.
    """

    colour: str = INK
    width: float = 1.0
    dash: tuple[float, ...] = ()
    marker: str = ""
    size: float = 3.2
    hollow: bool = False
    fill: str = ""
    layer: float = 2


@dataclass(frozen=True)
class Trace:
    """A line, or the area from `y` to `upper`. What is not finite is a gap."""

    look: Look
    x: ArrayLike
    y: ArrayLike
    upper: ArrayLike | None = None


@dataclass(frozen=True)
class Plot:
    """A plot of rows has a name for some of them in `y_ticks`, and no vertical axis."""

    box: Box
    title: str
    traces: Sequence[Trace]
    x_limits: Limits
    y_limits: Limits
    x_ticks: Mapping[float, str]
    y_ticks: Mapping[float, str]
    unit: str = ""
    x_label: str = ""
    of_rows: bool = False


@dataclass(frozen=True)
class Chart:
    """The legend stands in the `spare` box, or else below `height`."""

    height: float
    plots: Sequence[Plot]
    legend: Mapping[str, Look] = field(default_factory=dict)
    spare: Box | None = None


def ticks(limits: Limits, most: int, *, whole: bool = False) -> dict[float, str]:
    """Round numbers that cut the range into at most about `most` steps, each with its label."""
    low, high = limits
    least = max((high - low) / most, 1 if whole else 0)
    power = 10.0 ** math.floor(math.log10(least))
    steps = [power * k for k in ((1, 2, 4, 5, 10) if whole else (1, 2, 5, 10))]
    for step in reversed(steps[: 1 + sum(x < least * (1 - 1e-9) for x in steps)]):
        found = step * np.arange(math.ceil(low / step - 1e-9), math.floor(high / step + 1e-9) + 1)
        if len(found) >= 3:
            break
    largest, place = max(abs(low), abs(high)), math.floor(math.log10(step) + 1e-9)
    form = f"z.{max(0, -place)}f" if 1e-4 < largest < 1e6 else "z.4g"
    labels = (format(x, form).replace("e+0", "e").replace("e-0", "e-") for x in found)
    return {float(x): text.replace("-", MINUS) for x, text in zip(found, labels, strict=True)}
