"""What would pass for a spending shock is caught in a vintage as it is in a user's file."""

import numpy as np

import data
from tests.data.feeds.providers import make_panel
from tests.data.panels import says


def variables_of(refreshed):
    return data.build_variables(data.read_panel(refreshed.vintage.panel_path))


def by_year(values):
    return values.groupby(values.index.get_level_values("quarter").year).transform("mean")


def test_clean_feeds_are_quiet(britain, refresh):
    assert variables_of(refresh()).warnings == ()


def test_population_and_spending_that_are_published_in_annual_steps(providers, refresh):
    levels = make_panel(["GBR"])
    right = 100 * np.log(levels.gdp_real / levels.population)
    stepped = ["population", "government_nominal"]
    published = levels.assign(**{name: by_year(levels[name]) for name in stepped})
    published.loc[("GBR", slice("2025Q1", None)), "population"] = np.nan
    providers.publish(published)
    variables = variables_of(refresh())
    assert says(variables.warnings, "population moves in annual steps", "smoothed")
    assert says(variables.warnings, "spending moves in annual steps in GBR")
    # Neither the back-fill nor the extrapolation leaves a jump. A step is about 0.7%.
    assert (variables.frame.y - right).diff().abs().max() < 0.1
    assert str(variables.frame.index[-1][1]) == "2026Q2"
