import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy.stats import norm

from svar import Draws, InputError, Specification, bands, estimate
from svar.inference.bands import _simultaneous
from svar.inference.precision import percentile
from tests.svar.panels import simulate


@pytest.fixture(scope="module")
def var():
    return estimate(simulate(2, 400), Specification(lags=1), horizons=5)


@pytest.mark.parametrize("method", ["delta", "parametric", "residual", "date", "wild", "block"])
def test_in_a_long_gaussian_sample_every_method_agrees_with_the_delta_method(var, method):
    result = bands(var, Draws(700), method=method)
    assert_allclose(result.se, var.responses.se, rtol=0.2)  # on impact too, the wild included
    assert_allclose(result.upper - result.lower, 3.92 * var.responses.se, rtol=0.2)
    nested = [result.joint_lower, result.lower, result.values, result.upper, result.joint_upper]
    assert (np.diff(nested, axis=0).reshape(4, -1)[:, 1:] > 0).all()
    assert result.to_frame().iloc[0].tolist() == ["g", 0, 1, 0, 1, 1, 1, 1]


def test_simultaneous_bands_are_sidaks_for_independent_horizons_and_pointwise_for_equal_ones():
    drawn = np.random.default_rng(0).standard_normal((40_000, 9, 2))
    drawn[:, :, 1] = drawn[:, :1, 1]
    drawn[:, 0] = 1  # a response fixed by construction takes no part
    paths = np.moveaxis(drawn, 0, -1)
    lower, upper = _simultaneous(paths, np.sort(paths), 0.9)
    expected = norm.ppf([(1 + 0.9 ** (1 / 8)) / 2, 0.95])
    assert_allclose((upper - lower)[1:].mean(axis=0) / 2, expected, atol=0.03)


@given(st.integers(1, 200), st.floats(0.5, 0.999))
def test_ranking_only_the_tails_gives_the_band_of_all_the_ranks(count, level):
    paths = np.random.default_rng(count).standard_normal((4, 1, count)).cumsum(axis=0)
    ordered, ranks = np.sort(paths), paths.argsort().argsort() + 1
    depth = np.minimum(ranks, count + 1 - ranks).min(axis=0)
    rank = max(np.quantile(depth, 1 - level, method="lower") - 2, 0)
    assert_allclose(_simultaneous(paths, ordered, level)[0], ordered[..., rank])
    assert_allclose(percentile(ordered, level), np.quantile(paths, level, -1, method="weibull"))


def test_multiplier_bands_transform_each_draw(var):
    table = bands(var, Draws(20_000), method="delta").multipliers("y", share=0.2)
    g, y = var.responses.values[["g", "y"]].sum()
    gradient = np.tile([-y / g**2, 1 / g, 0], 5) / 0.2
    se = np.sqrt(gradient @ var.responses.covariance @ gradient)
    assert table.loc[0, "multiplier"] == pytest.approx(var.responses.values.loc[0, "y"] / 0.2)
    assert table.loc[4, "multiplier"] == pytest.approx(y / g / 0.2)
    assert table.loc[4, "upper"] - table.loc[4, "lower"] == pytest.approx(3.92 * se, rel=0.03)


def test_a_band_holds_the_estimate_even_where_the_bias_dwarfs_the_error():
    result = bands(estimate(simulate(60, 30), Specification(lags=1), horizons=4), Draws(50))
    assert ((result.lower <= result.values) & (result.values <= result.upper)).all(axis=None)


def test_bad_options_are_refused(var):
    with pytest.raises(InputError, match="choose one of delta"):
        bands(var, Draws(5), method="jackknife")
    with pytest.raises(InputError, match="between 0 and 1"):
        bands(var, Draws(5), level=95)
    with pytest.raises(InputError, match="share must be positive"):
        bands(var, Draws(1)).multipliers("y", share=0)
