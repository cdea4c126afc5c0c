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


def test_a_unit_root_in_everything_leaves_no_unfiltered_moments():
    with pytest.raises(InputError, match="unit root"):
        moments(solve(GROWTH, {"rho": 1}), smoothing=None)


def summed(v, p, e):
    return {
        "g": (v.g, 0.9 * v.g(-1) + e.u),
        "once": (v.once, v.once(-1) + v.g),
        "twice": (v.twice, 2 * v.twice(-1) - v.twice(-2) + v.g),
        "thrice": (v.thrice, v.thrice(-1) + v.twice),
        "gap": (v.gap, v.twice - v.twice(-1) - v.once(-1)),
    }


SUMMED = linear(summed, ["g", "once", "twice", "thrice", "gap"])


def test_repeated_unit_roots_leave_the_stationary_variables_their_moments():
    solution = solve(SUMMED)
    found = solution.responses("u", horizons=30).values
    np.testing.assert_allclose(found["thrice"], found["g"].cumsum().cumsum().cumsum(), rtol=1e-8)
    sd = moments(solution, smoothing=None).sd
    np.testing.assert_allclose(sd[["g", "gap"]], 1 / np.sqrt(1 - 0.81), rtol=1e-6)
    assert sd[["once", "twice", "thrice"]].isna().all()


def test_the_filter_gives_integrated_variables_the_integral_of_their_spectrum():
    angles = (np.arange(4000) + 0.5) * np.pi / 4000
    lag, cycle = np.exp(-1j * angles), 6400 * (1 - np.cos(angles)) ** 2
    transfer = cycle / (1 + cycle) / (1 - 0.9 * lag) / (1 - lag) ** np.arange(4)[:, None]
    covariance = (transfer @ transfer.conj().T).real / len(angles)
    sd, found = np.sqrt(covariance.diagonal()), moments(solve(SUMMED))
    np.testing.assert_allclose(found.sd[:4], sd, rtol=1e-6)
    np.testing.assert_allclose(
        found.correlation.iloc[:4, :4], covariance / np.outer(sd, sd), atol=1e-6
    )


def test_perfectly_correlated_shocks_are_one_and_more_than_that_is_refused():
    two = linear(lambda v, p, e: {"x": (v.x, e.u), "z": (v.z, e.w)}, ["x", "z"], shocks=("u", "w"))
    found = moments(solve(replace(two, correlations={("u", "w"): 1})))
    assert found.variance_shares.loc["z"].tolist() == pytest.approx([1, 0])
    with pytest.raises(InputError, match="not positive definite"):
        moments(solve(replace(two, correlations={("u", "w"): 1.01})))


def test_states_that_nearly_cancel_keep_their_variance():
    def equations(v, p, e):
        gap = 8000 * (v.x(-1) - v.z(-1))
        return {"x": (v.x, 0.5 * v.x(-1) + gap + e.u), "z": (v.z, 0.5 * v.z(-1) + gap + 0.9 * e.u)}

    solution = solve(linear(equations, ["x", "z"]))
    summed_squares = (solution.responses("u", horizons=200).values ** 2).sum()
    np.testing.assert_allclose(moments(solution, smoothing=None).sd ** 2, summed_squares, rtol=1e-6)
