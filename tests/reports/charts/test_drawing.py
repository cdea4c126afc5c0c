import io
from itertools import combinations

import matplotlib.style
import numpy as np
import pandas as pd
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from PIL import Image

from model import LinePanel, RegionPanel
from reports import draw_responses
from reports.charts import drawing
from svar import InputError, Responses
from tests.reports.reading import pages

PATH = pd.Series(0.8 ** np.arange(21))


def plot(lines, **more):
    return LinePanel("", pd.DataFrame(lines), "Quarters after the shock", "", **more)


def overlaps(panels):
    """Pairs of labels that touch, and labels that leave the figure."""
    with matplotlib.style.context(drawing._STYLE):
        figure = drawing.draw(panels)
        FigureCanvasAgg(figure).draw()
        labels = list(figure.legends)
        for axes in figure.axes:
            labels += [*axes.texts, axes.xaxis.label, axes.yaxis.get_offset_text()]
            for axis in (axes.xaxis, axes.yaxis):
                low, high = axis.get_view_interval()
                labels += [t.label1 for t in axis.get_major_ticks() if low <= t.get_loc() <= high]
        boxes = [(label, label.get_window_extent()) for label in labels]
    boxes = [(label, box) for label, box in boxes if box.width > 1]
    outside = [a for a, box in boxes if not all(figure.bbox.contains(*at) for at in box.corners())]
    return outside + [(a, b) for (a, one), (b, two) in combinations(boxes, 2) if one.overlaps(two)]


@pytest.mark.parametrize(("count", "scale"), [(1, 1), (5, -0.0004), (6, -3e7)])
def test_labels_never_overlap(count, scale):
    lines = pd.DataFrame(
        {f"A rather long label, number {k}": scale * PATH / k for k in range(1, 5)}
    )
    bands = {"Two standard errors": (-scale * PATH, scale * PATH)}
    title = "A title that is too long for one line of a panel"
    panel = LinePanel(title, lines, "Quarters after the shock", "Points of GDP", bands=bands)
    assert overlaps([panel] * count) == []


def test_no_two_lines_differ_by_colour_alone():
    patterns = [(look.get("linestyle"), look.get("marker")) for look in drawing.LINE_LOOKS]
    assert len(set(patterns)) == len(patterns)


def test_a_label_keeps_its_look_and_the_estimate_takes_the_first():
    first = plot({"Model": PATH})
    second = plot({drawing.ESTIMATE: PATH, "Model": PATH})
    left, right = drawing.draw([first, second]).axes
    assert [line.get_marker() for line in (left.lines[0], *right.lines[:2])] == ["x", "None", "x"]


def test_rounding_error_is_not_drawn_as_a_response():
    (axes,) = drawing.draw([plot({"": 1e-16 * PATH})]).axes
    assert axes.get_ylim() == (-0.1, 0.1)


def test_dates_regions_and_shading_land_on_their_coordinates():
    dated = pd.Series([1.0, 2.0], pd.period_range("1975Q3", periods=2, freq="Q"))
    grid = pd.DataFrame([["unique", "explosive"], ["unique", "unique"]], [1.0, 2.0], [0.1, 0.3])
    figure = drawing.draw(
        [
            plot({"": dated}, shaded=((1975.5, 1975.6),)),
            RegionPanel("", grid, "", ""),
        ]
    )
    series, regions = figure.axes
    assert list(series.lines[0].get_xdata()) == [1975.5, 1975.75]
    assert series.patches[0].get_x() == 1975.5
    (legend,) = figure.legends
    key = {
        text.get_text(): patch.get_facecolor()
        for text, patch in zip(legend.texts, legend.get_patches(), strict=True)
    }
    mesh = regions.collections[0]
    assert tuple(mesh.to_rgba(mesh.get_array())[0, 1]) == key["explosive"] != key["unique"]


def test_responses_are_drawn_with_their_names_and_units():
    responses = Responses(pd.DataFrame({"nxy": PATH, "$tax$": PATH}), {"nxy": "points of GDP"})
    (text,) = pages(draw_responses(responses))
    assert all(words in text for words in ("Trade balance", "Points of GDP", "$tax$"))
    assert Image.open(io.BytesIO(draw_responses(responses, file_format="png"))).width == 1260
    with pytest.raises(InputError, match="Choose pdf or png"):
        draw_responses(responses, file_format="gif")
