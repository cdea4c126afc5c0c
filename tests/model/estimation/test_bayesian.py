"""Priors, and the posterior against closed forms, quadrature and its own prior."""

import math
import pickle
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest
from scipy import integrate, stats

import model
from model import Economy, FitOptions, Parameter, Prior, Shock
from model.estimation.bayesian import density_of
from model.estimation.sampler import Peak, sample
from model.language.priors import SHAPES
from model.plans import _by_the_economy
from svar import Draws, EstimationError, InputError, Responses, Workers

DECAY = 0.7 ** np.arange(4)
COVARIANCE = 0.04 * 0.6 ** np.abs(np.subtract.outer(range(4), range(4)))
MEASURED = np.array([0.9, 0.3, 0.5, 0.1])
OF_Y = FitOptions(horizons=4, variables=("y",), weights=None)


def linear_equations(v, p, e):
    return {"g": (v.g, 0.7 * v.g(-1) + e.g), "y": (v.y, p.a * v.g + p.b * v.g(-1))}


def root_equations(v, p, e):
    return {"g": (v.g, (p.a + p.b) * v.g(-1) - p.a * p.b * v.g(-2) + e.g), "y": (v.y, v.g)}


def observables(v, p):
    return {"g": v.g, "y": v.y}


def at_rest(p):
    return {"g": 0.0, "y": 0.0}


def economy(equations=linear_equations, **priors):
    return Economy(
        name="toy",
        parameters={"a": Parameter(0.5, lower=-9, upper=9), "b": 0.0, "idle": 1.0},
        shocks={"g": Shock(0.01)},
        equations=equations,
        steady_state=at_rest,
        observables=observables,
        estimated=tuple(priors),
    ).with_priors(priors)


def target(y=MEASURED, covariance=COVARIANCE):
    bare = Responses(pd.DataFrame({"g": DECAY, "y": y}), {"g": "percent", "y": "percent"})
    whole, labels = np.zeros((8, 8)), bare.stacked().index
    whole[1::2, 1::2] = covariance
    return Responses(bare.values, bare.units, pd.DataFrame(whole, labels, labels))


def kinds(fit):
    return {each.kind for each in fit.warnings}


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("ends", [{}, {"lower": -1}])
def test_a_prior_has_the_mean_and_sd_that_it_is_given(shape, ends):
    found = Prior(shape, 0.4, 0.15, **({} if shape == "uniform" else ends)).distribution()
    assert (found.mean(), found.std()) == pytest.approx((0.4, 0.15))


def test_the_square_of_an_inv_gamma_is_inverse_gamma_and_may_have_no_variance():
    found = Prior("inv_gamma", 0.1, math.inf).distribution()
    assert found.cdf(0.2) == pytest.approx(stats.invgamma(1, scale=0.01 / math.pi).cdf(0.04))


@pytest.mark.parametrize(
    ("stated", "remedy"),
    [
        (("beta", 0.5, 0.5), "sd below 0.5"),
        (("gamma", -1, 1), "mean between 0 and inf"),
        (("normal", 1), "positive sd"),
        (("uniform",), "Give its lower"),
        (("cauchy", 0, 1), "one of beta"),
    ],
)
def test_a_prior_that_does_not_exist_is_refused(stated, remedy):
    with pytest.raises(InputError, match=remedy):
        Prior(*stated)


def test_bounds_and_supports_limit_a_fit_and_not_what_may_be_set():
    narrow = economy(a=Prior("beta", 0.5, 0.2)).with_priors(bounds={"a": (-20, 0.4)})
    fit = model.fit_responses(narrow, target(), options=OF_Y)
    assert tuple(fit.estimate.table.loc["a", ["estimate", "flag"]]) == (0.4, "upper bound")
    assert model.solve(narrow, {"a": -3}).parameters["a"] == -3
    with pytest.raises(InputError, match="from -9 to 9"):
        model.solve(narrow, {"a": 10})
    freed = narrow.with_priors({"a": Prior("normal", 0, 1)}).parameter("a")
    assert (freed.lower, freed.upper) == (-9, 0.4)
    with pytest.raises(InputError, match="its bounds are 2 to 3, its prior covers 0 to 1"):
        narrow.with_priors(bounds={"a": (2, 3)})


@pytest.mark.parametrize("weights", ["efficient", "diagonal"])
def test_normal_priors_on_linear_responses_give_the_conjugate_posterior(weights):
    own = economy(a=Prior("normal", 0.2, 0.3), b=Prior("normal", 0, 1), idle=Prior("gamma", 2, 1))
    options = FitOptions(horizons=4, variables=("y",), weights=weights)
    fit = model.fit_posterior(own, target(), options=options, draws=Draws(1200), level=0.9)

    noise = COVARIANCE if weights == "efficient" else np.diag(COVARIANCE.diagonal())
    x, before, spread = np.c_[DECAY, [0, *DECAY[:3]]], np.array([0.2, 0]), np.diag([0.09, 1])
    predictive = x @ spread @ x.T + noise
    gain = spread @ x.T @ np.linalg.inv(predictive)
    mean, sd = before + gain @ (MEASURED - x @ before), np.diag(spread - gain @ x @ spread) ** 0.5
    found, table = fit.posterior, fit.posterior.table
    assert table["mode"].to_numpy() == pytest.approx([*mean, 1.5], abs=2e-4)
    assert ((table["mean"][:2] - mean).abs() < 0.15 * sd).all()
    assert ((table["upper"][:2] - mean - 1.645 * sd).abs() < 0.3 * sd).all()
    exact = stats.multivariate_normal(x @ before, predictive).logpdf(MEASURED)
    assert abs(found.log_marginal - exact) < 3 * found.log_marginal_se < 0.08
    assert list(table["moved"]) == [True, True, False]
    assert "unmoved" in kinds(fit) and ("uncalibrated" in kinds(fit)) == (weights == "diagonal")


@pytest.mark.parametrize("prior", [Prior("normal", 1, 1), Prior("gamma", 0.5, 0.5)])
def test_a_prior_is_scaled_to_its_bounds_and_a_mode_may_lie_on_one(prior):
    own = economy(a=prior).with_priors(bounds={"a": (0, 0.3)})
    fit = model.fit_posterior(own, target(), options=OF_Y, draws=Draws(600))
    stated, noise = prior.distribution(), stats.multivariate_normal(MEASURED, COVARIANCE)
    mass = integrate.quad(lambda a: noise.pdf(a * DECAY) * stated.pdf(a), 0, 0.3)[0]
    exact = math.log(mass / (stated.cdf(0.3) - stated.cdf(0)))
    assert abs(fit.posterior.log_marginal - exact) < 3 * fit.posterior.log_marginal_se < 0.08
    assert tuple(fit.estimate.table.loc["a", ["estimate", "flag"]]) == (0.3, "upper bound")
    assert fit.posterior.draws["a"].between(0, 0.3).all()


def test_the_marginal_density_counts_a_mirror_mode():
    def path(a, b):
        return np.stack([1 + 0 * a, a + b, a**2 + a * b + b**2, (a + b) * (a**2 + b**2)], axis=-1)

    measured, beta = path(np.array(0.9), np.array(0.2)), Prior("beta", 0.5, 0.2)
    own = economy(root_equations, a=beta, b=beta)
    fit = model.fit_posterior(
        own, target(measured, COVARIANCE / 400), options=OF_Y, draws=Draws(1200)
    )
    a, b = np.meshgrid(*[np.arange(0.5, 400) / 400] * 2)
    height = stats.multivariate_normal(measured, COVARIANCE / 400).pdf(path(a, b))
    exact = np.log((height * np.prod(stats.beta(2.625, 2.625).pdf([a, b]), axis=0)).mean())
    assert fit.posterior.log_marginal == pytest.approx(exact, abs=0.05)
    assert list(fit.posterior.modes.index) == pytest.approx([0.5, 0.5], abs=0.07)
    assert fit.parameters["a"] > fit.parameters["b"] and "several modes" in kinds(fit)


def test_the_truth_ranks_uniformly_among_the_draws():
    """Simulation-based calibration, with two modes of which the sampler is told only roughly."""
    rng, ranks = np.random.default_rng(1), []

    def predict(z):
        return np.stack([z[..., 0] ** 2, z[..., 1] + z[..., 0] / 3], axis=-1) / 0.4

    for seed in range(80):
        truth = rng.standard_normal(2)
        seen = predict(truth) + rng.standard_normal(2)

        def likelihood(z, seen=seen):
            return -np.square(predict(z) - seen).sum(axis=-1) / 2

        peaks = [Peak(np.array([side, 0.0]), np.eye(2) / 2, 1) for side in (1, -1)]
        points = sample(likelihood, peaks, lambda _: np.eye(2) / 9, Draws(200, seed)).points
        ranks.append(
            [*(points < truth).mean((0, 1)), (likelihood(points) < likelihood(truth)).mean()]
        )
    assert all(stats.kstest(each, "uniform").pvalue > 0.01 for each in np.transpose(ranks))


def test_few_draws_are_the_same_on_any_workers_and_have_not_mixed():
    own = economy(a=Prior("beta", 0.5, 0.2))
    alone = model.fit_posterior(own, target(), options=OF_Y, draws=Draws(100))
    with ThreadPoolExecutor(3) as pool:
        draws = Draws(100, workers=Workers(pool))
        shared = model.fit_posterior(own, target(), options=OF_Y, draws=draws)
    assert alone.posterior.draws.equals(shared.posterior.draws) and "mixing" in kinds(alone)
    with pytest.raises(InputError, match="in its `posterior`"):
        model.infer_parameters(own, alone)

    density = density_of(own, target(), None, "g", OF_Y)
    height = density.log_posterior(np.array([0.5]))
    assert pickle.loads(pickle.dumps(density)).log_posterior(np.array([0.5])) == height


def test_what_gives_no_posterior_is_refused_with_the_remedy():
    own, bare = economy(a=Prior("normal", 0, 1)), Responses(target().values, target().units)
    for measured, changes, remedy in [
        (target(), {"parameters": ("a", "b")}, "needs a prior for b. Give"),
        (target(), {"weights": "identity"}, "efficient or diagonal"),
        (bare, {}, "Give its covariance"),
    ]:
        with pytest.raises(InputError, match=remedy):
            model.fit_posterior(own, measured, options=FitOptions(**vars(OF_Y) | changes))
    with pytest.raises(EstimationError, match="far outside its prior"):
        tight = economy(a=Prior("normal", 0, 0.001))
        model.fit_posterior(tight, target(covariance=COVARIANCE / 1e6), options=OF_Y)


def test_the_multiplier_and_a_plan_have_the_credible_band_of_the_parameter_that_they_equal():
    toy = economy(a=Prior("gamma", 0.5, 0.3))
    fit = model.fit_posterior(toy, target(), options=OF_Y, draws=Draws(200))
    estimated = model.EstimatedEconomy.of(toy, fit)
    expected = np.quantile(fit.posterior.draws["a"], [0.5, 0.05, 0.95]) / 0.2
    plan = model.FiscalPlan("g", (1.0, 0.5))
    planned = _by_the_economy("economy", plan, estimated, 0.2, 2, 1.0, 0.9)["economy"].multipliers
    for found in (estimated.multipliers("g", 0.2, 2, level=0.9), planned):
        assert found.credible and not found.origin.warnings
        np.testing.assert_allclose(found.table[["multiplier", "lower", "upper"]], [expected] * 2)


def test_draws_that_cannot_follow_a_plan_leave_it_without_a_band():
    draws = pd.DataFrame({"a": [0.5] * 9 + [1.5]})
    estimated = model.EstimatedEconomy(economy(root_equations), {}, "g", "toy", draws=draws)
    found = _by_the_economy("economy", model.FiscalPlan("g", (1.0,)), estimated, 0.2, 2, 1.0, 0.9)
    multipliers = found["economy"].multipliers
    assert not multipliers.credible and multipliers.summary(0) == "5.00 (no band)"
    assert "at the mode" in multipliers.origin.warnings[0]


def test_where_draws_fail_no_delta_band_passes_for_a_credible_one():
    draws = pd.DataFrame({"a": [0.5] * 9 + [1.5]})
    toy, covariance = economy(root_equations), pd.DataFrame(0.01, ["a"], ["a"])
    estimated = model.EstimatedEconomy(toy, {"a": 0.5}, "g", "toy", covariance, draws=draws)
    plan = model.FiscalPlan("g", (1.0,))
    planned = _by_the_economy("economy", plan, estimated, 0.2, 2, 1.0, 0.9)["economy"].multipliers
    for found in (estimated.multipliers("g", 0.2, 2), planned):
        assert not found.credible and found.summary(0) == "5.00 (no band)"
        assert "at the mode" in found.origin.warnings[0]
