"""Estimates with their bands, a row for each, in panels side by side."""

import textwrap
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from reports.charts.chart import GREY, WIDTH, Chart, Limits, Look, Plot, Trace, ticks

_ROW, _ABOVE, _BELOW, _GAP, _CHARACTER = 10, 18, 16, 10, 3.9  # points
MOST_NAMED = 35  # More rows share the height of these, and only some have a label.


@dataclass(frozen=True)
class RangePanel:
    """`ranges` has `value`, `lower` and `upper`, by label. An end may be infinite."""

    title: str
    ranges: pd.DataFrame


def side_by_side(panels: Sequence[RangePanel]) -> Chart:
    labels = list(dict.fromkeys(label for panel in panels for label in panel.ranges.index))
    named = np.linspace(0, len(labels) - 1, min(len(labels), MOST_NAMED)).round()
    names = {row: textwrap.shorten(labels[int(row)], 56, placeholder="…") for row in named}
    left, tall = 12 + _CHARACTER * max(map(len, names.values())), _ROW * (len(names) + 0.5)
    cell, plots = (WIDTH - left) / len(panels), list[Plot]()
    for position, panel in enumerate(panels):
        traces, across = _rows(panel.ranges.reindex(labels))
        box, down = (left + position * cell, _ABOVE, cell - _GAP, tall), (len(labels) - 0.5, -0.7)
        traces += [
            Trace(Look("#000000", 0.4, layer=1), (0, 0), down),
            Trace(Look(GREY, 0.5, (3, 2), layer=1), (1, 1), down),
        ]
        scales = (across, down, ticks(across, 4), {} if plots else names)
        plots.append(Plot(box, panel.title, traces, *scales, of_rows=True))
    return Chart(_ABOVE + tall + _BELOW, plots)


def _rows(ranges: pd.DataFrame) -> tuple[list[Trace], Limits]:
    # One weak instrument's band must not flatten all the others.
    cells = ranges.to_numpy(float)
    finite = np.append(cells[np.isfinite(cells)], [0, 1])
    centre = ranges["value"].median() if ranges["value"].notna().any() else 0.5
    reach = max(1.0, 3 * float(np.median(np.abs(finite - centre))))
    low = min(max(finite.min(), centre - 2 * reach), 0)
    high = max(min(finite.max(), centre + 2 * reach), 1)
    thin = min(1, (MOST_NAMED / len(cells)) ** 0.4)
    line, traces = Look(width=thin**1.5, size=3.5 * thin), []
    for row, (value, lower, upper) in enumerate(cells):
        traces.append(Trace(line, np.clip([lower, upper], low, high), (row, row)))
        marks = ((low <= value <= high, value, "o"), (lower < low, low, "<"))
        for shown, x, marker in (*marks, (upper > high, high, ">")):
            if shown:
                traces.append(Trace(replace(line, marker=marker), [x], [row]))
    margin = 0.06 * (high - low)
    return traces, (low - margin, high + margin)
