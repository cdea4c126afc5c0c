"""The recommended band: VARs that could have given the estimate."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from svar import Draws, Identification, Specification, bands, estimate, recommended_bands
from svar.estimation.dynamics import largest_roots, propagate
from svar.estimation.estimate import sample_of
from svar.estimation.recursion import Recursion, run_each
from svar.estimation.roots import damped, trimmed
from svar.inference.inversion import Inversion
from svar.inference.resampler import Resampler
from tests.svar import studies
from tests.svar.panels import ragged, simulate


@pytest.mark.parametrize("groups", [1, 3])
def test_each_draw_runs_as_it_would_alone(groups):
    rng = np.random.default_rng(0)
    usable = sample_of(estimate(ragged(), Specification(2))).design.usable
    slopes, inputs = rng.normal(0, 0.2, (4, groups, 6, 3)), rng.normal(size=(4, *usable.shape, 3))
    alone = [Recursion(slopes[k], usable).run(inputs[[k]])[0] for k in range(4)]
    assert_allclose(run_each(slopes, inputs, usable), alone, atol=1e-10)


def test_damping_stops_at_the_limit_and_discounts_the_responses():
    slopes = np.random.default_rng(0).normal(0, 0.35, (40, 2, 6, 3))
    limit, roots = np.array([1.01, 0.9]), largest_roots(slopes)
    assert 0.2 < (roots > limit).mean() < 0.8
    found, impulse = damped(slopes, limit), np.ones((40, 2, 1, 3))
    assert_allclose(largest_roots(found), np.minimum(roots, limit), rtol=2e-4)
    discount = (largest_roots(found) / roots)[..., None, None, None] ** np.arange(6)[:, None]
    assert_allclose(propagate(found, impulse, 6), discount * propagate(slopes, impulse, 6))


def _roots(slopes):
    """By size, from the companion matrix's eigenvalues."""
    lagged, variables = slopes.shape
    roots = np.linalg.eigvals(np.hstack([np.eye(lagged, lagged - variables, -variables), slopes]))
    return roots[np.argsort(-np.abs(roots))]


@pytest.mark.parametrize("variables", [1, 3])
def test_trimming_moves_a_largest_real_root_alone_and_otherwise_all_alike(variables):
    slopes = np.random.default_rng(0).normal(
        0, 0.6 / variables**0.5, (60, 2, 2 * variables, variables)
    )
    limits, kinds = np.array([1.01, 0.8]), set()
    for draw, changed in zip(slopes, trimmed(slopes, limits), strict=True):
        for before, after, limit in zip(draw, changed, limits, strict=True):
            roots, found = _roots(before), np.poly(_roots(after))
            alone = roots.copy()
            alone[0] *= min(max(limit, abs(roots[1])) / abs(roots[0]), 1)
            excess = [max(np.abs(each).max() / limit, 1) for each in (roots, alone)]
            alike, moved = (
                np.allclose(found, np.poly(each / over), atol=2e-3)
                for each, over in zip((roots, alone), excess, strict=True)
            )
            assert alike or moved
            kinds.add((alike, moved, excess[1] > 1))
    assert {(False, True, False), (False, True, True), (True, True, False)} <= kinds


def test_with_one_lag_trimming_changes_nothing_but_the_root():
    vectors = np.random.default_rng(0).normal(size=(3, 3))
    before, after = (
        vectors @ np.diag([root, 0.9, -0.5]) @ np.linalg.inv(vectors) for root in (1.2, 1)
    )
    assert_allclose(trimmed(before[None], np.ones(1))[0], after)


def test_trimming_does_not_depend_on_the_variables_units():
    slopes, sizes = np.random.default_rng(1).normal(0, 0.4, (40, 1, 6, 3)), np.array([1, 50, 0.01])
    rescaled, limit = sizes / np.tile(sizes, 2)[:, None], np.array([1.0])
    assert_allclose(trimmed(slopes * rescaled, limit) / rescaled, trimmed(slopes, limit), atol=1e-8)


def test_for_one_coefficient_the_band_inverts_a_test_at_every_value():
    periods, rng = 60, np.random.default_rng(1)
    panel = simulate(4, periods, slopes=0.8 * np.eye(3))[["g"]]
    var = estimate(panel, Specification(1), horizons=2)
    grid, basis = np.linspace(0.5, 1, 11), np.linalg.qr(np.vander(np.arange(periods), 3))[0]
    series = np.tile(rng.standard_normal((periods + 50, 1, 1000, 4)), (1, len(grid), 1, 1))
    for now in range(1, len(series)):
        series[now] += grid[:, None, None] * series[now - 1]
    cycles = np.moveaxis(series[50:], 0, -1)
    cycles -= cycles @ basis @ basis.T
    lag = cycles[..., :-1] - cycles[..., :-1].mean(axis=-1, keepdims=True)
    slopes = np.vecdot(lag, cycles[..., 1:]).sum(axis=-1) / np.vecdot(lag, lag).sum(axis=-1)
    seen = var.responses.values.at[1, "g"]
    inverted = [np.interp(seen, np.quantile(slopes, p, axis=1), grid) for p in (0.975, 0.025)]
    band, plain = recommended_bands(var, Draws(1999)), bands(var, Draws(1999))
    assert_allclose([band.lower.at[1, "g"], band.upper.at[1, "g"]], inverted, atol=0.015)
    assert plain.upper.at[1, "g"] < inverted[1] - 0.08


@pytest.mark.parametrize("trend", ["linear", "quadratic"])
def test_a_trend_in_the_data_changes_nothing(trend):
    panel = simulate(slopes=0.95 * np.eye(3))
    time = np.tile(np.arange(70.0), 3)
    rising = panel.add(time if trend == "linear" else time + time**2 / 50, axis=0)
    flat, steep = (
        recommended_bands(estimate(each, Specification(2, trend)), Draws(40)).to_frame()
        for each in (panel, rising)
    )
    assert_allclose(steep[["lower", "upper"]], flat[["lower", "upper"]], atol=1e-7)


@pytest.mark.parametrize("method", ["recursive", "proxy"])
def test_in_a_long_sample_it_is_the_delta_band(method):
    panel, specification = simulate(2, 600), Specification(1, "none")
    shocks = estimate(panel, specification).shocks
    noisy = (shocks + np.random.default_rng(1).standard_normal(len(shocks))).to_frame("z")
    chosen = Identification(method, instrument="z" if method == "proxy" else None)
    var = estimate(panel, Specification(1, "none", identification=chosen), auxiliary=noisy)
    band, se = recommended_bands(var, Draws(400)), var.responses.se[:3]
    assert_allclose(band.se[:3], se, rtol=0.25, atol=1e-12)
    middle = (band.lower + band.upper)[:3] / 2
    assert ((middle - var.responses.values[:3]).abs() <= 0.5 * se + 1e-12).all(axis=None)


@pytest.mark.parametrize("root", [1, 1.04])
def test_roots_pass_one_or_the_estimates_by_one_over_the_periods(root):
    var = estimate(simulate(2, 51, slopes=root * np.eye(3)), Specification(1, "none"))
    (fit,) = Inversion(Resampler(sample_of(var), None)).fits(np.random.default_rng(0), 100)
    assert var.stable == (root == 1)
    assert largest_roots(fit.slopes).max() == pytest.approx(
        max(var.largest_root, 1) + 1 / 50, abs=2e-4
    )


def test_a_response_that_has_died_out_is_not_significant():
    for seed in range(3):
        var = estimate(simulate(1, 120, seed=seed, slopes=0.9 * np.eye(3)), horizons=80)
        band = recommended_bands(var, Draws(199))
        assert ((band.lower < 0) & (band.upper > 0))[40:].all(axis=None)


def test_nor_is_it_in_blanchard_and_perottis_data(shared):
    specification = Specification(deterministic="linear")
    var = estimate(studies.blanchard_perotti(shared), specification, horizons=80)
    band = recommended_bands(var, Draws(499))
    # Spending's own response is still 0.7 after eleven years.
    assert ((band.lower < 0) & (band.upper > 0)).loc[20:, ["y", "c"]].all(axis=None)
