"""The same figures in Matplotlib, for a notebook's user to restyle."""

import math
import textwrap
from typing import TYPE_CHECKING, Any

import numpy as np

from reports.charts.chart import WIDTH, Chart, Look, Plot

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_STYLE = {
    "font.family": ["STIXGeneral", "DejaVu Sans"],
    "font.size": 8.5,
    "text.parse_math": False,
    "axes.linewidth": 0.5,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.formatter.useoffset": False,
    "axes.formatter.limits": (-4, 6),
}
_LEGEND_CHARACTERS = 120  # Of a line. A key takes 11 besides its label.


def as_figure(chart: Chart) -> "Figure":
    import matplotlib.style
    from matplotlib.figure import Figure
    from matplotlib.lines import Line2D
    from matplotlib.patches import Patch

    across = max(1, _LEGEND_CHARACTERS // (11 + max(map(len, chart.legend), default=0)))
    rows = 0 if chart.spare else math.ceil(len(chart.legend) / across)
    height = chart.height + 6 + 13 * rows
    with matplotlib.style.context(["default", _STYLE]):
        figure = Figure(figsize=(WIDTH / 72, height / 72))
        for plot in chart.plots:
            left, top, wide, tall = plot.box
            box = (left / WIDTH, 1 - (top + tall) / height, wide / WIDTH, tall / height)
            _draw(figure.add_axes(box), plot)
        keys = [
            Patch(**_style(look)) if look.fill else Line2D([], [], **_style(look))
            for look in chart.legend.values()
        ]
        labels = list(chart.legend)
        place: dict[str, Any] = {"loc": "lower center", "ncols": across}
        if chart.spare:
            left, top, _, tall = chart.spare
            labels = [textwrap.fill(label, 26) for label in labels]
            corner = ((left - 27) / WIDTH, 1 - (top + tall / 2) / height)
            place = {"loc": "center left", "bbox_to_anchor": corner}
        if keys:
            figure.legend(keys, labels, frameon=False, handlelength=2.8, borderaxespad=0, **place)
    return figure


def _draw(axes: "Axes", plot: Plot) -> None:
    for trace in plot.traces:
        if trace.upper is None:
            lone: dict[str, Any] = (
                {"marker": trace.look.marker or "o"} if np.size(trace.x) == 1 else {}
            )
            axes.plot(trace.x, trace.y, **_style(trace.look) | lone)
        else:
            axes.fill_between(trace.x, trace.y, trace.upper, **_style(trace.look))
    axes.set(xlim=plot.x_limits, ylim=plot.y_limits)
    axes.set_xlabel(plot.x_label, labelpad=2)
    axes.tick_params(length=2.5, width=0.5, pad=2, labelsize=8)
    axes.locator_params("x", nbins=5, steps=[1, 2, 4, 5, 10])
    axes.locator_params("y", nbins=5, steps=[1, 2, 5, 10])
    title: dict[str, Any] = {"fontsize": 9, "fontweight": "bold", "linespacing": 1.05}
    if plot.of_rows:
        axes.set_title(plot.title, **title)
        axes.set_yticks(list(plot.y_ticks), list(plot.y_ticks.values()))
        axes.spines["left"].set_visible(False)
        return
    axes.yaxis.get_offset_text().set(x=1, horizontalalignment="right")  # Clear of the unit.
    corner: dict[str, Any] = {"xycoords": "axes fraction", "textcoords": "offset points"}
    axes.annotate(plot.title, (0, 1), (-16, 15), **title, **corner)
    axes.annotate(plot.unit, (0, 1), (-16, 5.5), fontsize=7.5, color="#444444", **corner)


def _style(look: Look) -> dict[str, Any]:
    dashes = (0, look.dash) if look.dash else "-"
    style: dict[str, Any] = {"linewidth": look.width, "linestyle": dashes, "zorder": look.layer}
    if look.fill:
        return style | {"facecolor": look.fill, "edgecolor": look.colour}
    style |= {"color": look.colour, "marker": look.marker or None, "markersize": look.size}
    return style | {"markerfacecolor": "white" if look.hollow else None, "markeredgewidth": 0.7}
