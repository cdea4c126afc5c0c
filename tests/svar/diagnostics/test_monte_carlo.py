import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy.linalg import solve_discrete_lyapunov
from statsmodels.tsa.api import VAR

from svar import Draws, EstimationError, InputError, StateSpace, simulated_responses
from svar.diagnostics.monte_carlo import Simulator
from svar.estimation.dynamics import impulse_responses
from tests.svar.panels import FACTOR, NAMES, SLOPES, responses_of


def test_samples_have_the_stationary_autocovariances_from_the_first_period():
    transition = np.array([[0.994, 0.0, 0.0], [0.02, 0.5, 0.3], [0.0, -0.6, 0.2]])
    loading, observation = FACTOR[:, :2] * [0.2, 1], np.array([[1.0, 0.5, 0], [0, 1, -1]])
    simulator = Simulator(StateSpace(transition, loading, observation, ("a", "b")), 19, 1)
    samples = simulator.samples(np.random.default_rng(0), 40_000)[:, 0]
    state = solve_discrete_lyapunov(transition, loading @ loading.T)
    for late, early in [(0, 0), (1, 0), (8, 7), (9, 6), (18, 18), (18, 2)]:
        moved = np.linalg.matrix_power(transition, late - early) @ state
        found = samples[:, late].T @ samples[:, early] / len(samples)
        assert_allclose(found, observation @ moved @ observation.T, atol=0.12)


def test_each_draw_is_what_statsmodels_estimates_on_its_sample():
    simulator = Simulator(StateSpace(SLOPES, FACTOR, np.eye(3), NAMES), 101, 4)
    ours = impulse_responses(next(simulator.fits(np.random.default_rng(0), 3)), simulator.scheme, 8)
    for found, sample in zip(ours, simulator.samples(np.random.default_rng(0), 3), strict=True):
        theirs = VAR(pd.DataFrame(sample[0])).fit(4).orth_ma_rep(7)[:, :, 0]
        assert_allclose(found, theirs / theirs[0, 0], atol=1e-10)


def test_long_samples_recover_the_true_responses():
    process = StateSpace(SLOPES, FACTOR, np.eye(3), NAMES)
    result = simulated_responses(process, periods=2000, lags=1, horizons=6, draws=Draws(600))
    assert_allclose(result.mean.values, responses_of(SLOPES.T, FACTOR[:, 0], 6), atol=0.006)
    assert result.sd.loc[0, "y"] == pytest.approx(2000**-0.5, rel=0.1)
    assert_allclose(result.upper - result.lower, 3.92 * result.sd, rtol=0.12)
    assert result.explosive == 0


@pytest.mark.parametrize(
    ("transition", "loading", "periods", "error", "message"),
    [
        (np.eye(3), FACTOR, 100, EstimationError, "no stationary distribution"),
        (SLOPES, FACTOR[:, :2], 100, InputError, "singular"),
        (SLOPES, FACTOR, 10, InputError, "too short"),
        (SLOPES, FACTOR[:2], 100, InputError, "states by shocks"),
    ],
)
def test_a_process_that_cannot_be_used_is_refused(transition, loading, periods, error, message):
    with pytest.raises(error, match=message):
        process = StateSpace(transition, loading, np.eye(3), NAMES)
        simulated_responses(process, periods=periods, lags=2, horizons=3, draws=Draws(5))
