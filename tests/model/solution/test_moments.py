from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from model import ECONOMIES, moments, solve
from svar import InputError
from tests.model.toys import GROWTH, PRESENT_VALUE, linear


@given(rho=st.floats(-0.99, 0.99))
def test_unfiltered_moments_of_an_autoregression(rho):
    found = moments(solve(PRESENT_VALUE, {"rho": rho}), smoothing=None, lags=2)
    assert found.sd["z"] == pytest.approx(1 / np.sqrt(1 - rho**2))
    expected = rho ** np.array([2, 1, 0, 1, 2])
    np.testing.assert_allclose(found.cross_correlation("z", "x"), expected, atol=1e-9)


def test_cross_correlations_peak_where_the_second_variable_follows():
    economy = linear(lambda v, p, e: {"z": (v.z, e.u), "x": (v.x, v.z(-1))}, ["x", "z"])
    found = moments(solve(economy), smoothing=None, lags=1).cross_correlation("z", "x")
    assert found.to_dict() == pytest.approx({-1: 0, 0: 0, 1: 1})


@pytest.mark.parametrize("smoothing", [6.25, 1600, 129_600])
def test_filtered_moments_equal_the_integral_of_the_spectrum(smoothing):
    solution = solve(ECONOMIES["pricing-to-habits"])
    process = solution.state_space()
    angles = (np.arange(2000) + 0.5) * np.pi / 2000
    cycle = 4 * smoothing * (1 - np.cos(angles)) ** 2
    lag = np.exp(-1j * angles)[:, None, None]
    identity = np.eye(len(process.transition))
    transfer = process.observation @ np.linalg.solve(
        identity - lag * process.transition, process.loading
    )
    transfer *= (cycle / (1 + cycle))[:, None, None]
    spectrum = transfer @ transfer.conj().swapaxes(1, 2)
    covariance = spectrum.mean(axis=0).real
    sd = np.sqrt(covariance.diagonal())
    found = moments(solution, smoothing=smoothing, lags=1)
    np.testing.assert_allclose(found.sd, sd, rtol=1e-7)
    np.testing.assert_allclose(found.correlation, covariance / np.outer(sd, sd), atol=1e-7)
    first = (spectrum / lag).mean(axis=0).real / np.outer(sd, sd)
    np.testing.assert_allclose(found.autocorrelations[1], first, atol=1e-7)
    np.testing.assert_allclose(found.variance_shares.sum(axis=1), 1)


@given(correlation=st.floats(-0.9, 0.9))
def test_the_first_shock_is_credited_with_the_common_part(correlation):
    economy = linear(
        lambda v, p, e: {"x": (v.x, e.u), "z": (v.z, e.w)}, ["x", "z"], shocks=("u", "w")
    )
    found = moments(solve(replace(economy, correlations={("u", "w"): correlation})))
    assert found.correlation.at["x", "z"] == pytest.approx(correlation, abs=1e-9)
    assert found.variance_shares.at["z", "u"] == pytest.approx(correlation**2, abs=1e-9)


def test_a_constant_has_no_correlations():
    found = moments(solve(ECONOMIES["two-country"], {"deep": 0}))
    assert found.sd["e"] == 0
    assert found.correlation["e"].isna().all()


def test_a_unit_root_has_no_moments():
    with pytest.raises(InputError, match="unit root"):
        moments(solve(GROWTH, {"rho": 1}))
