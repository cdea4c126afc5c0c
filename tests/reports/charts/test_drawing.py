import io
from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from matplotlib.backends.backend_agg import FigureCanvasAgg
from PIL import Image

from model import LinePanel, RegionPanel
from reports import draw_responses
from reports.charts.chart import INK, ticks
from reports.charts.drawing import chart_of, render
from reports.charts.editable import as_figure
from reports.charts.lines import ESTIMATE, LINE_LOOKS
from svar import InputError, Responses
from tests.reports.reading import pages

PATH = pd.Series(0.8 ** np.arange(21))


def plot(lines, **more):
    return LinePanel("", pd.DataFrame(lines), "Quarters after the shock", "", **more)


def painted(panels):
    """The PNG's colour at a point of the first plot, in the units of the data."""
    first = chart_of(panels).plots[0]
    image = Image.open(io.BytesIO(render(panels, ["png"])["png"])).convert("RGB")
    left, top, wide, tall = first.box

    def colour(x, y):
        across = left + wide * (x - first.x_limits[0]) / np.ptp(first.x_limits)
        down = top + tall * (first.y_limits[1] - y) / np.ptp(first.y_limits)
        return "#{:02x}{:02x}{:02x}".format(*image.getpixel((across * 200 / 72, down * 200 / 72)))

    return colour


def test_lines_bands_and_gaps_are_painted_at_their_values():
    upper = (PATH + 0.5).mask(PATH.index == 15, np.inf)
    colour = painted([plot({ESTIMATE: PATH}, bands={"Band": (PATH - 0.5, upper)})])
    assert colour(3, PATH[3]) == colour(10, PATH[10]) == INK
    assert colour(3, PATH[3] + 0.45) == colour(13, PATH[13] - 0.45) == "#d5dfeb"
    assert colour(3, PATH[3] + 0.56) == colour(15, 0.3) == "#ffffff"


def test_one_horizon_still_shows_its_estimate_and_band():
    colour = painted([plot({"": PATH[:1]}, bands={"Band": (PATH[:1] - 1, PATH[:1] + 1)})])
    assert (colour(0, 1), colour(0, 1.7)) == (INK, "#d5dfeb")


def test_regions_land_on_their_coordinates():
    grid = pd.DataFrame([["unique", "explosive"], ["unique", "unique"]], [1.0, 2.0], [0.1, 0.3])
    panels = [RegionPanel("", grid, "", "")]
    colour, key = painted(panels), chart_of(panels).legend
    assert colour(0.3, 1) == key["explosive"].fill != key["unique"].fill
    assert colour(0.1, 1) == colour(0.3, 2) == key["unique"].fill


def test_dates_and_shading_land_on_their_coordinates():
    dated = pd.Series([1.0, 2.0], pd.period_range("1975Q3", periods=2, freq="Q"))
    colour = painted([LinePanel("", dated.to_frame(""), "", "", shaded=((1975.5, 1975.6),))])
    assert (colour(1975.625, 1.5), colour(1975.55, 1.8)) == (INK, "#e3e3e3")
    assert colour(1975.65, 1.1) == "#ffffff"


@given(st.floats(-3, 3), st.floats(0.05, 5), st.integers(-7, 9))
def test_ticks_are_few_and_say_where_they_are(low, span, power):
    low, high = low * 10.0**power, (low + span) * 10.0**power
    found = ticks((low, high), 5)
    assert 2 <= len(found) <= 8
    for at, label in found.items():
        assert low - 1e-6 * (high - low) <= at <= high + 1e-6 * (high - low)
        assert float(label.replace("−", "-")) == pytest.approx(at, abs=1e-6 * (high - low))


@pytest.mark.parametrize(("count", "scale"), [(1, 1), (5, -0.0004)])
def test_a_notebooks_labels_never_overlap(count, scale):
    lines = pd.DataFrame(
        {f"A rather long label, number {k}": scale * PATH / k for k in range(1, 5)}
    )
    bands = {"Two standard errors": (-scale * PATH, scale * PATH)}
    title = "A title that is too long for one line of a panel"
    panel = LinePanel(title, lines, "Quarters after the shock", "Points of GDP", bands=bands)
    figure = as_figure(chart_of([panel] * count))
    FigureCanvasAgg(figure).draw()
    labels = list(figure.legends)
    for axes in figure.axes:
        labels += [*axes.texts, axes.xaxis.label]
        for axis in (axes.xaxis, axes.yaxis):
            low, high = axis.get_view_interval()
            labels += [t.label1 for t in axis.get_major_ticks() if low <= t.get_loc() <= high]
    boxes = [box for label in labels if (box := label.get_window_extent()).width > 1]
    assert all(figure.bbox.contains(*at) for box in boxes for at in box.corners())
    assert not any(one.overlaps(two) for one, two in combinations(boxes, 2))


def test_no_two_lines_differ_by_colour_alone():
    assert len({(look.dash, look.marker) for look in LINE_LOOKS}) == len(LINE_LOOKS)


def test_a_label_keeps_its_look_and_the_estimate_takes_the_first():
    left, right = chart_of([plot({"Model": PATH}), plot({ESTIMATE: PATH, "Model": PATH})]).plots
    assert [line.look.marker for line in (left.traces[0], *right.traces[:2])] == ["x", "", "x"]


def test_rounding_error_is_not_drawn_as_a_response():
    assert chart_of([plot({"": 1e-16 * PATH})]).plots[0].y_limits == (-0.1, 0.1)


def test_responses_are_drawn_with_their_names_and_units():
    responses = Responses(pd.DataFrame({"nxy": PATH, "$tax$": PATH}), {"nxy": "points of GDP"})
    (text,) = pages(draw_responses(responses))
    assert all(words in text for words in ("Trade balance", "Points of GDP", "$tax$"))
    assert Image.open(io.BytesIO(draw_responses(responses, file_format="png"))).width == 1260
    with pytest.raises(InputError, match="Choose pdf or png"):
        draw_responses(responses, file_format="gif")
