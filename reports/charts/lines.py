"""Panels of lines or of regions in a grid. Lines can be told apart in grey."""

import math
import textwrap
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from model import LinePanel, RegionPanel
from reports.charts.chart import GREY, INK, RED, WIDTH, Box, Chart, Limits, Look, Plot, Trace, ticks

# What page 1 shows. No other line has this name.
ESTIMATE = "Estimate"
# The responses that a model is fitted to, unless a setting corrects them too.
UNCORRECTED = "Uncorrected VAR"
TREND = "Trend"
IDENTIFIED_SET = "Identified set"

# In points. Margins are fixed, so that no text need be measured.
_LEFT, _RIGHT, _TICKS, _X_LABEL, _TITLE_LINE, _CHARACTER = 32, 8, 15, 11, 10, 4.5
# No two differ by colour alone.
LINE_LOOKS = (
    Look(INK, 1.5),
    Look(RED, marker="x"),
    Look("#1d7874", dash=(4, 1.5), marker="o", hollow=True),
    Look("#a86a00", 1.5, (1, 1.2)),
    Look("#5c3d8f", dash=(5, 1.5, 1, 1.5), marker="D", size=2.4),
    Look("#444444", dash=(6, 2)),
    Look("#2a6fb0", dash=(1, 1), marker="^"),
    Look("#7a4b2a", marker="s", hollow=True),
)
_BAND_LOOKS = (
    Look(width=0, fill="#d5dfeb", layer=1),
    Look("#555555", 0.7, (3, 2), fill="none", layer=1),
    Look(RED, 0.9, (1, 1.5), fill="none", layer=1),
    Look("#1d7874", 0.5, fill="none", layer=1),
)
_REGION_SHADES = (INK, "#d5dfeb", "#c9806f", "#f7f3e8", "#6b6b6b")


@dataclass(frozen=True)
class PanelGrid:
    """Each row has its `titles` in the space `above` the plots, and their ticks `below`."""

    rows: int
    columns: int
    titles: list[str]
    above: float
    below: float

    @classmethod
    def of(cls, panels: Sequence[LinePanel | RegionPanel]) -> "PanelGrid":
        columns = {1: 1, 2: 2, 4: 2}.get(len(panels), 3 if len(panels) <= 15 else 4)
        titles = [_wrapped(panel.title, columns, 3) for panel in panels]
        above = 28 + _TITLE_LINE * max(title.count("\n") for title in titles)
        # One label along the bottom serves when all the panels share it.
        shared_x = len({panel.x_label for panel in panels}) == 1
        below = _TICKS if shared_x else _TICKS + _X_LABEL
        return cls(math.ceil(len(panels) / columns), columns, titles, above, below)

    @property
    def pitch(self) -> float:
        return min(self.above + {1: 100, 2: 70}.get(self.rows, 64) + self.below, 547 / self.rows)

    @property
    def height(self) -> float:
        return self.rows * self.pitch + _TICKS + _X_LABEL - self.below

    def box(self, position: int) -> Box:
        (row, column), cell = divmod(position, self.columns), WIDTH / self.columns
        wide, tall = cell - _LEFT - _RIGHT, self.pitch - self.above - self.below
        return column * cell + _LEFT, row * self.pitch + self.above, wide, tall


def _wrapped(text: str, columns: int, lines: int, size: float = 1) -> str:
    room = (WIDTH / columns - _RIGHT - _LEFT / 2) / (_CHARACTER * size)
    return textwrap.fill(text, int(room), max_lines=lines, placeholder="…")


def grid_of(panels: Sequence[LinePanel | RegionPanel]) -> Chart:
    grid, looks, plots = PanelGrid.of(panels), _looks(panels), []
    for position, (panel, title) in enumerate(zip(panels, grid.titles, strict=True)):
        whole = isinstance(panel, LinePanel) and panel.lines.index.dtype.kind != "f"
        traces, across, up = (
            _lines(panel, looks) if isinstance(panel, LinePanel) else _regions(panel.regions, looks)
        )
        scales = (
            across,
            up,
            ticks(across, 3 if grid.columns > 3 else 5, whole=whole),
            ticks(up, 5 if grid.rows < 4 else 4),
        )
        labelled = grid.below > _TICKS or position + grid.columns >= len(panels)
        labels = _wrapped(panel.y_label, grid.columns, 1, 0.8), panel.x_label if labelled else ""
        plots.append(Plot(grid.box(position), title, traces, *scales, *labels))
    legend = {label: look for label, look in looks.items() if label}
    fits = sum(math.ceil(len(label) / 26) for label in legend) <= 6
    spare = grid.box(len(panels)) if len(panels) % grid.columns and fits else None
    return Chart(grid.height, plots, legend, spare)


def _looks(panels: Sequence[LinePanel | RegionPanel]) -> dict[str, Look]:
    plots = [panel for panel in panels if isinstance(panel, LinePanel)]
    lines = dict.fromkeys(str(label) for panel in plots for label in panel.lines)
    ranked = sorted(lines, key=lambda label: label not in (ESTIMATE, UNCORRECTED, "VAR", "Target"))
    looks = {label: LINE_LOOKS[k % len(LINE_LOOKS)] for k, label in enumerate(ranked)}
    if TREND in looks:
        looks = dict.fromkeys(looks, Look(width=0.8)) | {TREND: Look(RED, 0.9, (4, 1.5))}
    looks |= {label: Look(GREY, 0.45, layer=1.5) for panel in plots for label in panel.faint}
    bands = dict.fromkeys(label for panel in plots for label in panel.bands)
    looks |= {label: _BAND_LOOKS[k] for k, label in enumerate(bands)}
    if IDENTIFIED_SET in looks:  # It often fills the whole panel, where an outline is not seen.
        looks[IDENTIFIED_SET] = Look(GREY, 0.6, fill="hatch", layer=1)
    grids = [panel.regions.to_numpy() for panel in panels if isinstance(panel, RegionPanel)]
    outcomes = sorted({str(outcome) for grid in grids for outcome in grid.flat})
    for label, shade in zip(outcomes, _REGION_SHADES, strict=False):
        looks[label] = Look(shade, 0.3, fill=shade, layer=1)
    return looks


def _lines(panel: LinePanel, looks: dict[str, Look]) -> tuple[list[Trace], Limits, Limits]:
    traces = []
    tables = [(panel.lines, [*map(str, panel.lines)])]
    tables += [(table, [label] * table.shape[1]) for label, table in panel.faint.items()]
    for table, labels in tables:
        x = positions(table.index)
        for label, y in zip(labels, table.to_numpy(float).T, strict=True):
            traces.append(Trace(looks[label], x, y))
    for label, (lower, upper) in panel.bands.items():
        edges = lower.to_numpy(float), upper.to_numpy(float)
        traces.append(Trace(looks[label], positions(lower.index), *edges))
    low, high = _extent([*(trace.x for trace in traces), *panel.shaded])
    across = (low, high) if high > low else (low - 0.9, high + 0.9)
    up = panel.y_limits or _scale(traces, with_zero=panel.x_label.endswith("after the shock"))
    if up[0] < 0 < up[1] and not panel.y_limits:
        traces.append(Trace(Look("#000000", 0.4, layer=1.2), across, (0, 0)))
    grey = replace(_BAND_LOOKS[0], fill="#e3e3e3", layer=0)
    traces += [Trace(grey, span, [up[0]] * 2, [up[1]] * 2) for span in panel.shaded]
    traces += [Trace(Look("#444444", 0.6, (1, 1.5)), (x, x), up) for x in panel.marks]
    return traces, across, up


def _extent(parts: Sequence[object]) -> Limits:
    values = np.concatenate([np.ravel(np.asarray(part, float)) for part in (*parts, ())])
    values = values[np.isfinite(values)]
    return (float(values.min()), float(values.max())) if values.size else (0, 0)


def _scale(traces: Sequence[Trace], *, with_zero: bool) -> Limits:
    low, high = _extent([y for trace in traces for y in (trace.y, trace.upper) if y is not None])
    largest = max(abs(low), abs(high))
    if largest < 1e-9:  # Rounding error must not be magnified into a response.
        return -0.1, 0.1
    margin = 0.08 * (high - low if high - low > 1e-9 * largest else largest)
    low, high = low - margin, high + margin
    return (min(low, -0.05 * largest), max(high, 0.05 * largest)) if with_zero else (low, high)


def positions(index: pd.Index) -> np.ndarray:
    if isinstance(index, pd.PeriodIndex):
        start = index.asfreq("M", "start").asi8
        return np.asarray(1970 + start / 12)
    return index.to_numpy(dtype=float)


def _regions(outcomes: pd.DataFrame, looks: dict[str, Look]) -> tuple[list[Trace], Limits, Limits]:
    """Each point's cell reaches halfway to the next. Like cells in a row make one area."""

    def edges(index: pd.Index) -> np.ndarray:
        at = np.pad(positions(index), 1, "reflect", reflect_type="odd")
        return (at[1:] + at[:-1]) / 2

    x, y, traces = edges(outcomes.columns), edges(outcomes.index), []
    for row, names in enumerate(outcomes.to_numpy(dtype=str)):
        starts = np.flatnonzero(np.append(True, names[1:] != names[:-1]))
        for start, end in zip(starts, [*starts[1:], len(names)], strict=True):
            traces.append(
                Trace(looks[names[start]], [x[start], x[end]], [y[row]] * 2, [y[row + 1]] * 2)
            )
    return traces, _extent([x]), _extent([y])
