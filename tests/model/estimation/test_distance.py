import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from hypothesis import given
from hypothesis import strategies as st

from model import NoSteadyState, NotConverged, minimum_distance
from svar import EstimationError, InputError

BOUNDS = {"a": (-10, 10), "b": (-10, 10)}
STARTS = [{"a": 0.1, "b": 0.1}]


def regression(seed, size=8):
    rng = np.random.default_rng(seed)
    design, factor = rng.normal(size=(size, 2)), rng.normal(size=(size, 2 * size)) / 10
    target = pd.Series(design @ [1, 2] + factor @ rng.normal(size=2 * size))
    return design, target, pd.DataFrame(factor @ factor.T)


def line(design):
    return lambda p: design @ [p["a"], p["b"]]


@given(seed=st.integers(0, 10_000))
def test_efficient_weights_are_generalised_least_squares(seed):
    design, target, covariance = regression(seed)
    found = minimum_distance(line(design), target, covariance, bounds=BOUNDS, starts=STARTS)
    oracle = sm.GLS(target, design, sigma=covariance).fit()
    np.testing.assert_allclose(found.table["estimate"], oracle.params, atol=1e-5)
    np.testing.assert_allclose(found.covariance, oracle.normalized_cov_params, rtol=1e-5)
    assert found.distance == pytest.approx(oracle.ssr)
    assert found.overidentification.statistic == pytest.approx(oracle.ssr)
    assert found.overidentification.degrees == 6


@pytest.mark.parametrize("weights", ["diagonal", "identity"])
def test_other_weights_get_sandwich_errors_and_the_same_test(weights):
    design, target, covariance = regression(1)
    found = minimum_distance(
        line(design), target, covariance, bounds=BOUNDS, starts=STARTS, weights=weights
    )
    weight = np.diag(1 / np.diag(covariance)) if weights == "diagonal" else np.eye(8)
    influence = np.linalg.solve(design.T @ weight @ design, design.T @ weight)
    np.testing.assert_allclose(found.table["estimate"], influence @ target, atol=1e-6)
    expected = influence @ covariance.to_numpy() @ influence.T
    np.testing.assert_allclose(found.covariance, expected, rtol=1e-6)
    efficient = sm.GLS(target, design, sigma=covariance).fit()
    assert found.overidentification.statistic == pytest.approx(efficient.ssr)


def test_a_parameter_on_its_bound_is_flagged_and_the_other_refitted():
    design, target, covariance = regression(2)
    bounds = BOUNDS | {"b": (0, 1)}
    found = minimum_distance(line(design), target, covariance, bounds=bounds, starts=STARTS).table
    oracle = sm.GLS(target - design[:, 1], design[:, :1], sigma=covariance).fit()
    assert found["flag"].tolist() == ["", "upper bound"]
    assert found.at["b", "estimate"] == 1
    assert np.isnan(found.at["b", "se"])
    assert found.at["a", "estimate"] == pytest.approx(oracle.params.iloc[0], abs=1e-5)
    assert found.at["a", "se"] ** 2 == pytest.approx(oracle.normalized_cov_params.iloc[0, 0])


def test_the_search_slides_along_unsolvable_points_to_the_constrained_minimum():
    def predict(p):
        if p["a"] + p["b"] > 1:
            raise NoSteadyState("too large")
        return [p["a"], p["b"]]

    starts = [{"a": 5, "b": 5}, {"a": -3, "b": 2}]
    found = minimum_distance(
        predict, pd.Series([1.0, 2.0]), pd.DataFrame(np.eye(2)), bounds=BOUNDS, starts=starts
    )
    np.testing.assert_allclose(found.table["estimate"], [0, 1], atol=1e-3)
    assert found.table["flag"].tolist() == ["edge", "edge"]
    assert found.overidentification is None
    assert found.table["se"].isna().all()
    assert found.starts["outcome"].tolist() == ["no solution", "converged"]


def test_the_lowest_of_several_minima_wins():
    found = minimum_distance(
        lambda p: [p["a"] ** 2, p["a"] / 10],
        pd.Series([4, 0.2]),
        None,
        bounds={"a": (-5, 5)},
        starts=[{"a": -1}, {"a": 1}, {"a": -3}],
        weights="identity",
    )
    assert found.table.at["a", "estimate"] == pytest.approx(2)
    assert found.starts.at[0, "a"] < 0


def test_parameters_that_act_only_together_are_not_identified():
    design, target, covariance = regression(3)
    found = minimum_distance(
        line(design[:, [0, 0]]), target, covariance, bounds=BOUNDS, starts=STARTS
    )
    assert set(found.table["flag"]) == {"not identified"}
    assert found.overidentification.degrees == len(target) - 1
    assert found.table["se"].isna().all()


def test_a_search_that_stalls_is_an_error():
    def cliff(p):
        return [p["a"] - 10 * (p["a"] > 1)]

    with pytest.raises(NotConverged, match="a = 1"):
        minimum_distance(
            cliff,
            pd.Series([2.0]),
            None,
            bounds={"a": (0, 5)},
            starts=[{"a": 0.5}],
            weights="identity",
        )


def test_a_bug_in_the_prediction_is_not_swallowed():
    def predict(p):
        return [p["a"], p["b"] if p["a"] < 0.5 else p["c"]]

    with pytest.raises(KeyError):
        minimum_distance(
            predict, pd.Series([1.0, 1.0]), None, bounds=BOUNDS, starts=STARTS, weights="identity"
        )


@pytest.mark.parametrize(
    ("matrix", "error", "message"),
    [
        ([[1, 1], [1, 1]], EstimationError, r"singular \(rank 1 of 2\)"),
        ([[1, 0], [0, 0]], EstimationError, "1 has no positive variance"),
        ([[1, 2], [2, 1]], InputError, "not a covariance matrix"),
        ([[1, 0.5], [0, 1]], InputError, "not a covariance matrix"),
        ([[1]], InputError, "no values for 1"),
    ],
)
def test_a_bad_covariance_is_named(matrix, error, message):
    with pytest.raises(error, match=message):
        minimum_distance(
            line(np.eye(2)), pd.Series([1, 2]), pd.DataFrame(matrix), bounds=BOUNDS, starts=STARTS
        )
