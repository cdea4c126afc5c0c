"""One set of projections with its critical values, as tables."""

import numpy as np
import pandas as pd

from svar.projections.percentile_t import Replicates
from svar.projections.regressions import Projector
from svar.projections.statistics import summarise
from svar.projections.weak_set import weak_instrument_set
from svar.responses import by_horizon, long_frame

# Beyond this F the regressor is its own instrument, but for rounding error.
_EXACT = 1e18


class Tabulator:
    """Critical values are the normal distribution's until `calibrate` replaces them."""

    def __init__(self, projector: Projector, level: float) -> None:
        from scipy.special import ndtr, ndtri

        self.names, self.level = projector.sample.grid.variables, level
        self.states = ["all"] if projector.question.state is None else ["1", "0"]
        self.counts = np.array([terms.rows.sum() for terms in projector.terms])
        self.found = summarise(projector.fit(projector.sample.trend.cycles[None]))
        self.values, self.se = self.found.values[0], self.found.se[0]
        self.tails = np.array([1 - level, 1 + level]) / 2
        self.quantiles = np.multiply.outer(ndtri(self.tails), np.ones(self.values.shape))
        self.cutoffs = np.full((len(self.values), len(self.states)), ndtri(self.tails[1]) ** 2)
        self.t = np.abs(self.found.studentised(np.zeros(1))[0])
        self.p_values = 2 * ndtr(-self.t)
        self.bias = np.zeros_like(self.values)

    def calibrate(self, drawn: Replicates | None, bias_correct: bool) -> list[str]:
        """Take critical values from the draws, and warn of the horizons that they do not reach."""
        reach = 0
        if drawn is not None:
            count, reach = drawn.t.shape[:2]
            self.quantiles[:, :reach] = np.quantile(drawn.t, self.tails, axis=0, method="weibull")
            self.cutoffs[:reach] = np.quantile(
                drawn.anderson_rubin, self.level, 0, method="weibull"
            )
            beyond = (np.abs(drawn.t) >= self.t[:reach]).sum(axis=0)
            self.p_values[:reach] = (beyond + 1) / (count + 1)
            if bias_correct:
                self.bias[:reach] = np.median(drawn.errors, axis=0)
        if reach == len(self.values):
            return []
        return [
            f"From horizon {reach} on, gaps in the instrument or the exogenous series leave too "
            "few rows to bootstrap: bands there are the normal distribution's, and not corrected."
        ]

    def responses(self, variables: list[str]) -> pd.DataFrame:
        lower, upper = self.values - self.quantiles[::-1] * self.se
        columns = {
            "response": self.values - self.bias,
            "se": self.se,
            "lower": lower,
            "upper": upper,
        }
        tables = {
            state: self._by_variable(columns, row, variables)
            for row, state in enumerate(self.states)
        }
        return pd.concat(tables, names=["state"]).reset_index("state").reset_index(drop=True)

    def multipliers(self, factor: float) -> pd.DataFrame:
        cells = np.s_[..., : len(self.states), -1]
        ratio, se = factor * self.values[cells], abs(factor) * self.se[cells]
        lower, upper = np.sort(ratio - factor * self.quantiles[cells] * self.se[cells], axis=0)
        variance = self.found.first_stage_variance[0]
        covariance = factor * self.found.first_stage_covariance[0]
        strength = np.divide(1, variance, np.full_like(se, np.inf), where=variance * _EXACT > 1)
        columns = {
            "state": np.array(self.states),
            "horizon": np.arange(len(ratio))[:, None],
            "multiplier": ratio,
            "se": se,
            "lower": lower,
            "upper": upper,
            "first_stage_f": strength,
            **weak_instrument_set(ratio, se, variance, covariance, self.cutoffs),
            "observations": self.counts[:, None],
        }
        return pd.DataFrame({k: np.broadcast_to(x, se.shape).T.ravel() for k, x in columns.items()})

    def response_differences(self, variables: list[str]) -> pd.DataFrame:
        columns = {"difference": self.values, "se": self.se, "p_value": self.p_values}
        return self._if_states(self._by_variable(columns, -1, variables))

    def multiplier_differences(self, factor: float) -> pd.DataFrame:
        columns = {
            "horizon": np.arange(len(self.values)),
            "difference": factor * self.values[:, -1, -1],
            "se": abs(factor) * self.se[:, -1, -1],
            "p_value": self.p_values[:, -1, -1],
        }
        return self._if_states(pd.DataFrame(columns))

    def _if_states(self, table: pd.DataFrame) -> pd.DataFrame:
        return table if len(self.states) == 2 else table.iloc[:0]

    def _by_variable(
        self, columns: dict[str, np.ndarray], row: int, variables: list[str]
    ) -> pd.DataFrame:
        tables = {
            key: by_horizon(x[:, row, :-1], self.names)[variables] for key, x in columns.items()
        }
        return long_frame(**tables)
