"""Draws made as needed, and the Monte Carlo error that a band states."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pytest
from pandas.testing import assert_frame_equal
from scipy import stats

import svar
from svar import Draws, Specification, Workers, estimate
from svar.inference.precision import error_of_ends
from tests.svar.panels import simulate

AS_NEEDED = Draws(as_needed=True)


@pytest.mark.parametrize("level", [0.68, 0.95])
@pytest.mark.parametrize("shape", [stats.norm(), stats.t(5), stats.lognorm(0.5)])
def test_the_error_is_that_of_a_sample_quantile(shape, level):
    count, tail = 4000, (1 - level) / 2
    ends = shape.ppf([tail, 1 - tail])
    exact = np.sqrt(tail * (1 - tail) / count) / shape.pdf(ends).min() / np.ptp(ends)
    ordered = shape.ppf(np.arange(1, count + 1) / (count + 1))
    assert error_of_ends(ordered[None, None], level) == pytest.approx(exact, rel=0.04)


def test_the_stated_error_is_the_spread_over_seeds():
    var = svar.correct_bias(estimate(simulate(1, 120), Specification(1), horizons=5), Draws(200))
    made = [svar.recommended_bands(var, Draws(500, seed)) for seed in range(30)]
    ends = np.array([(band.lower, band.upper) for band in made])[:, :, 1:]
    spread = ends.std(axis=0, ddof=1).max(axis=0) / np.ptp(ends.mean(axis=0), axis=0)
    stated = np.mean([band.monte_carlo_error for band in made])
    assert 0.9 < stated / np.sqrt((spread**2).mean(axis=0)).max() < 1.4


def test_a_band_stops_once_it_is_precise_and_is_then_that_of_as_many_draws():
    var = svar.correct_bias(estimate(simulate(), Specification(1), horizons=5), Draws(200))
    band = svar.recommended_bands(var, AS_NEEDED)
    assert band.draws < AS_NEEDED.count and band.monte_carlo_error < 0.02
    assert_frame_equal(band.to_frame(), svar.recommended_bands(var, Draws(band.draws)).to_frame())
    with ThreadPoolExecutor(2) as threads:
        spread = svar.recommended_bands(var, replace(AS_NEEDED, workers=Workers(threads)))
    assert_frame_equal(band.to_frame(), spread.to_frame())


def test_a_given_number_is_obeyed_and_a_most_is_never_passed():
    var = estimate(simulate(), Specification(1), horizons=3)
    assert svar.nickell_check(var, Draws(1500)).draws == 1500
    assert svar.nickell_check(var, Draws(1500, as_needed=True)).draws == 1000
    assert svar.bands(var, Draws(120, as_needed=True)).draws == 120


def test_rounds_of_draws_are_one_stretch_of_progress():
    heard = []
    draws = Draws(100, workers=Workers(progress=lambda *x: heard.append(x)), as_needed=True)
    sizes = draws.map(lambda _, n: n, stream="", chunk=10, needed=lambda x: 45 if x else 20)
    assert sizes == [10] * 5
    assert heard == sorted(heard) and heard[-1] == (5, 5)


def test_the_test_of_pooling_goes_on_only_while_its_verdict_is_close():
    every = [estimate(simulate(3, 30, seed=seed), Specification(1)) for seed in range(60)]
    every.sort(key=lambda var: abs(svar.pooling_test(var, Draws(500)).p_value - 0.05))
    close, clear = (svar.pooling_test(every[k], AS_NEEDED) for k in (0, -1))
    assert clear.draws == 1000 < close.draws
    errors = abs(close.p_value - 0.05) / np.sqrt(0.05 * 0.95 / close.draws)
    assert errors > 2.8 or close.draws == AS_NEEDED.count
