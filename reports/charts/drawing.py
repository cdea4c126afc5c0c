"""Figures as PDF and PNG. Typst draws both in a twentieth of the time that Matplotlib takes."""

import importlib.util
import json
from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from pathlib import Path
from typing import Any, cast

import numpy as np

from model import LinePanel, RegionPanel
from reports.charts.chart import WIDTH, Chart, Plot, Trace
from reports.charts.lines import PanelGrid, grid_of
from reports.charts.ranges import RangePanel, side_by_side

FORMATS = ("pdf", "png")
Panels = Sequence[LinePanel | RegionPanel | RangePanel]
_TEMPLATE = Path(__file__).with_name("chart.typ")
_MOST_MARKERS = 21


def chart_of(panels: Panels) -> Chart:
    if ranges := [panel for panel in panels if isinstance(panel, RangePanel)]:
        return side_by_side(ranges)
    return grid_of([panel for panel in panels if not isinstance(panel, RangePanel)])


def extent(panels: Panels) -> tuple[float, list[float]]:
    """The figure's height in points, and where a page may end: after every second row of a grid."""
    if isinstance(panels[0], RangePanel):
        return chart_of(panels).height, []
    grid = PanelGrid.of(cast(Sequence[LinePanel], panels))
    return grid.height, [row * grid.pitch for row in range(2, grid.rows, 2)]


def render(panels: Panels, formats: Iterable[str] = FORMATS) -> dict[str, bytes]:
    """The figure's file contents by format, the same on every run."""
    chart = chart_of(panels)
    content = {
        "width": WIDTH,
        "height": chart.height,
        "plots": [*map(_in_points, chart.plots)],
        "legend": [(label, vars(look)) for label, look in chart.legend.items()],
        "spare": chart.spare,
    }
    source, text = _TEMPLATE.read_bytes(), as_json(content)
    return {kind: typeset(source, text, format=kind, ppi=200) for kind in formats}


def as_json(content: object) -> str:
    # A path that is not valid Unicode must not stop the report that names it.
    return json.dumps(content, ensure_ascii=False).encode(errors="replace").decode()


def typeset(template: bytes | str, content: str, **options: Any) -> bytes:
    """The template is ours. All else reaches it as JSON, and so is never markup."""
    import typst

    given = {"content": content}
    return cast(bytes, typst.compile(template, font_paths=_fonts(), sys_inputs=given, **options))


@cache
def _fonts() -> Any:
    """Matplotlib's cover the symbols that Typst's own lack. Importing it would take too long."""
    import typst

    package = importlib.util.find_spec("matplotlib")
    assert package and package.origin
    folder = Path(package.origin).parent / "mpl-data" / "fonts" / "ttf"
    return typst.Fonts(include_system_fonts=False, font_paths=[str(folder)])


def _in_points(plot: Plot) -> dict[str, Any]:
    """Measured from the plot's top left corner."""
    (left, right), (bottom, top) = plot.x_limits, plot.y_limits
    origin, scale = np.array([left, top]), np.array(plot.box[2:]) / [right - left, bottom - top]

    def placed(points: np.ndarray) -> np.ndarray:
        return ((points - origin) * scale).clip(-1e4, 1e4).round(2)

    def along(axis: int, ticks: Any) -> list[tuple[float, str]]:
        return [((at - origin[axis]) * scale[axis], label) for at, label in ticks.items()]

    shapes = []
    for trace in sorted(plot.traces, key=lambda trace: trace.look.layer):
        for points in map(placed, _pieces(trace)):
            look, marked = vars(trace.look), points[:: -(-len(points) // _MOST_MARKERS)]
            if len(points) == 1:
                look = look | {"marker": trace.look.marker or "o"}
            elif len(points) == 2 and trace.upper is not None:  # A lone band would have no width.
                points = points[[0, 0, 1, 1]] + [[-4, 0], [4, 0], [4, 0], [-4, 0]]
            shapes.append((look, points.tolist(), marked.tolist() if look["marker"] else []))
    ticks = {"x_ticks": along(0, plot.x_ticks), "y_ticks": along(1, plot.y_ticks)}
    return vars(plot) | ticks | {"traces": shapes}


def _pieces(trace: Trace) -> Iterator[np.ndarray]:
    """The points of each stretch between gaps; of an area, its outline."""
    columns = [trace.x, trace.y] if trace.upper is None else [trace.x, trace.y, trace.upper]
    rows = np.array(columns, dtype=float).T
    known = np.isfinite(rows).all(axis=1)
    for start, end in np.flatnonzero(np.diff(known, prepend=False, append=False)).reshape(-1, 2):
        part = rows[start:end]
        yield part if trace.upper is None else np.vstack([part[:, :2], part[::-1, ::2]])
