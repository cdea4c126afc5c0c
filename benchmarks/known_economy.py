"""Panels whose true responses and parameters are known."""

from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.linalg import solve_discrete_lyapunov

import data
import model
import svar
from model.papers.spending_capital import calibrate_shocks

REAL = Path(__file__).parents[2] / "shared" / "data" / "oecd_panel.csv"
ECONOMY = model.ECONOMIES["two-country"]
VARIABLES = ["g", "y", "c", "nxy", "e"]
LAGS, QUARTERS, BURN_IN = 4, 124, 400
BIAS_DRAWS = 10_000
# Round figures of the size found in the quarterly data of the paper's countries.
ERROR_SD = np.array([1.3, 0.7, 0.7, 0.6, 2.8])
OUTPUT_WITH_CONSUMPTION = 0.5
OWN_LAGS = {"y": [0.92], "c": [0.9], "nxy": [0.85], "e": [1.1, -0.18]}


@dataclass(frozen=True)
class Design:
    """A VAR whose responses and spending rule are exactly those of `two-country`.

    That holds for the first `horizons` quarters.
    `correlation` is between countries' errors, `scales` their sizes, and `tails` Student's
    degrees of freedom (None for normal errors). `late` countries lack the first half of the
    sample, and in the second half all errors are `calm` times their size. `memory` multiplies the
    spending rule and the other variables' own lags.
    """

    name: str
    theta_c: float
    theta_g: float
    rho: float
    scales: tuple[float, ...] = (1, 1, 1, 1)
    correlation: float = 0
    tails: int | None = None
    late: int = 0
    calm: float = 1
    memory: float = 1
    horizons: int = 9
    economy = ECONOMY

    @property
    def truth(self) -> dict[str, float]:
        return {name: getattr(self, name) for name in ECONOMY.estimated}

    @cached_property
    def responses(self) -> np.ndarray:
        rule = {k: self.memory * x for k, x in ECONOMY.defaults.items() if k.startswith("rule_")}
        solution = model.solve(ECONOMY, self.truth | rule)
        return solution.responses("g", horizons=self.horizons).values[VARIABLES].to_numpy()

    @cached_property
    def loading(self) -> np.ndarray:
        """The effect of five independent shocks on impact; the first is spending's."""
        correlation = np.eye(5)
        correlation[1, 2] = correlation[2, 1] = OUTPUT_WITH_CONSUMPTION
        loading = ERROR_SD[:, None] * np.linalg.cholesky(correlation)
        loading[:, 0] = ERROR_SD[0] * self.responses[0]
        return loading

    @cached_property
    def slopes(self) -> np.ndarray:
        """[A_1 ... A_4]: the paper's rule, over autoregressions changed as little as gives the
        model's responses. A change is measured by the variance that it adds to forecasts."""
        slopes = np.zeros((5, LAGS, 5))
        for column, name in enumerate(VARIABLES):
            slopes[0, :, column] = [ECONOMY.defaults[f"rule_{name}_{k + 1}"] for k in range(LAGS)]
            for lag, coefficient in enumerate(OWN_LAGS.get(name, [])):
                slopes[column, lag, column] = coefficient
        slopes = self.memory * slopes.reshape(5, -1)
        companion, errors = np.eye(5 * LAGS, k=-5), np.zeros((5 * LAGS, 5 * LAGS))
        companion[:5], errors[:5, :5] = slopes, self.loading @ self.loading.T
        factor = np.linalg.cholesky(solve_discrete_lyapunov(companion, errors))
        path = np.vstack([np.zeros((LAGS, 5)), self.responses])
        histories = np.array([path[h : h + LAGS][::-1].ravel() for h in range(1, self.horizons)])
        misses = self.responses[1:] - histories @ slopes.T
        change = np.linalg.lstsq(np.linalg.solve(factor, histories.T).T, misses)[0]
        return slopes + np.linalg.solve(factor.T, change).T

    def var_responses(self, horizons: int) -> np.ndarray:
        """The truth for the bands: `responses`, carried on by the VAR itself."""
        return _carried_on(self.responses[0], self.slopes, horizons)

    def panel(self, rng: np.random.Generator) -> pd.DataFrame:
        """No trend is added: removing a quadratic gives the same cycles with or without one."""
        return _frame(self.series(rng))

    def series(self, rng: np.random.Generator) -> np.ndarray:
        """Quarters by countries by variables."""
        countries, length = len(self.scales), BURN_IN + QUARTERS
        own = rng.standard_normal((length, countries, 5))
        common = rng.standard_normal((length, 1, 5))
        shocks = np.sqrt(1 - self.correlation) * own + np.sqrt(self.correlation) * common
        if self.tails:
            shocks *= np.sqrt((self.tails - 2) / rng.chisquare(self.tails, shocks.shape))
        shocks[-QUARTERS // 2 :] *= self.calm
        series = shocks @ self.loading.T * np.array(self.scales)[:, None]
        _add_lags(series, self.slopes)
        series[: -QUARTERS // 2, : self.late] = np.nan
        return series[BURN_IN:]


@dataclass(frozen=True, eq=False)
class KnownVar:
    """Any `slopes` [A_1 ... A_4], with normal errors of covariance `sigma`."""

    name: str
    slopes: np.ndarray
    sigma: np.ndarray
    countries: int = 4

    def var_responses(self, horizons: int) -> np.ndarray:
        return _carried_on(self.sigma[0] / self.sigma[0, 0], self.slopes, horizons)

    def panel(self, rng: np.random.Generator) -> pd.DataFrame:
        shocks = rng.standard_normal((BURN_IN + QUARTERS, self.countries, 5))
        series = shocks @ np.linalg.cholesky(self.sigma).T
        _add_lags(series, self.slopes)
        return _frame(series[BURN_IN:])


def persistent_designs() -> tuple[KnownVar, ...]:
    """From the paper's countries and years in the file `REAL`, which is not part of the project."""
    chosen = {"countries": ["AUS", "CAN", "GBR", "USA"], "start": "1975Q1", "end": "2005Q4"}
    panel = data.build_variables(data.read_panel(REAL), **chosen).frame[VARIABLES]
    var = svar.correct_bias(svar.estimate(panel), svar.Draws(BIAS_DRAWS))
    own = KnownVar("Persistent", var.coefficients.to_numpy().T, var.sigma.to_numpy())
    to_one = var.largest_root ** -np.repeat(np.arange(1, LAGS + 1), 5)
    return (
        own,
        replace(own, name="Unit root", slopes=own.slopes * to_one),
        replace(own, name="One country", countries=1),
        replace(own, name="22 countries", countries=22),
        replace(own, name="Random walks", slopes=np.eye(5, 5 * LAGS)),
    )


@dataclass(frozen=True)
class OwnSlopes:
    """A country from each of several designs. The truth is the mean of their responses."""

    name: str
    countries: tuple[Design, ...]

    def var_responses(self, horizons: int) -> np.ndarray:
        return np.mean([each.var_responses(horizons) for each in self.countries], axis=0)

    def panel(self, rng: np.random.Generator) -> pd.DataFrame:
        return _frame(np.stack([each.series(rng)[:, 0] for each in self.countries], axis=1))


class WithCapital:
    """Four independent samples from `two-country-capital`, whose data follow no finite VAR."""

    name = "The economy with capital"
    economy = model.ECONOMIES["two-country-capital"]

    @property
    def truth(self) -> dict[str, float]:
        return {name: self.economy.defaults[name] for name in self.economy.estimated}

    def var_responses(self, horizons: int) -> np.ndarray:
        values = model.solve(self.economy).responses("g", horizons=horizons).values
        return values[VARIABLES].to_numpy()

    def panel(self, rng: np.random.Generator) -> pd.DataFrame:
        process = calibrate_shocks(self.economy, {}).state_space(VARIABLES)
        step, loading = process.transition, process.loading
        spread = solve_discrete_lyapunov(step, loading @ loading.T)
        state = rng.multivariate_normal(np.zeros(len(step)), spread, 4, check_valid="ignore")
        series = []
        for shocks in rng.standard_normal((QUARTERS, 4, loading.shape[1])):
            state = state @ step.T + shocks @ loading.T
            series.append(state @ process.observation.T)
        return _frame(np.array(series))


def _carried_on(impact: np.ndarray, slopes: np.ndarray, horizons: int) -> np.ndarray:
    path = np.zeros((LAGS + horizons, 1, 5))
    path[LAGS] = impact
    _add_lags(path, slopes)
    return path[LAGS:, 0]


def _add_lags(series: np.ndarray, slopes: np.ndarray) -> None:
    for now in range(LAGS, len(series)):
        series[now] += np.hstack(series[now - LAGS : now][::-1]) @ slopes.T


def _frame(series: np.ndarray) -> pd.DataFrame:
    quarters = pd.period_range("1975Q1", periods=QUARTERS, freq="Q")
    index = pd.MultiIndex.from_product([range(series.shape[1]), quarters])
    return pd.DataFrame(series.swapaxes(0, 1).reshape(-1, 5), index, VARIABLES).dropna()


PAPER = Design("The paper's estimates", 0.52, 0.57, 0.9876)
WEAK = Design("Weak habits", 0.3, 0.3, 0.8, scales=(1, 1.5, 0.7, 1), correlation=0.3, tails=6)
RAGGED = replace(PAPER, name="Ragged and calming", correlation=0.5, late=2, calm=0.6)
OWN_SLOPES = OwnSlopes(
    "Each country's own slopes",
    (
        PAPER,
        Design("", 0.3, 0.3, 0.8, memory=0.8),
        Design("", 0.65, 0.4, 0.98, memory=0.9),
        Design("", 0.4, 0.6, 0.9, memory=0.65),
    ),
)
CAPITAL = WithCapital()
