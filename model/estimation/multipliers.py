"""A fitted economy's own multiplier, and the uncertainty that its parameters give any result."""

import math
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass

import numpy as np
import pandas as pd

from model.estimation.fit import Fit, require_fitted
from model.language.economy import Economy
from model.language.spending_rule import under_rule
from model.solution.solve import Solution, path_of, solve
from svar import Caution, InputError, Multipliers, Origin, SvarError

_STEP = 1e-4  # standard errors
# So many, if independent, put the ends of a 95% band within 2% of its width.
_DRAWS = 1200
_TOLERATED_FAILURES = 0.01


@dataclass(frozen=True, eq=False)
class EstimatedEconomy:
    """An economy at its estimates. `covariance` is of those that have a standard error, and
    `held` are the others. The spending rule is taken as known, as it is in the fit.

    With a posterior's `draws`, each result is its median over them, in a credible band.
    """

    economy: Economy
    values: Mapping[str, float]
    shock: str
    label: str
    covariance: pd.DataFrame | None = None
    held: tuple[str, ...] = ()
    draws: pd.DataFrame | None = None

    @classmethod
    def of(cls, economy: Economy, fit: Fit) -> "EstimatedEconomy":
        require_fitted(economy, fit)
        table = fit.estimate.table
        free = table.index[table["se"].notna()]
        return cls(
            under_rule(economy, fit.rule),
            fit.options.fixed | table["estimate"].to_dict(),
            fit.shock,
            economy.name,
            None if free.empty else fit.estimate.covariance.loc[free, free],
            tuple(table.index.drop(free)),
            fit.posterior.draws if fit.posterior else None,
        )

    def multipliers(
        self,
        fiscal: str,
        share: float | None,
        horizons: int,
        discount: float = 1.0,
        level: float = 0.95,
    ) -> Multipliers:
        """Of output y, after its own shock to `fiscal`. `share` is as `conversion` takes it."""

        names = self.economy.variables

        def ratios(solution: Solution) -> np.ndarray:
            factor, _ = self.conversion(solution, fiscal, share)
            paths = path_of(solution, self.shock, horizons).T[[*map(names.index, ("y", fiscal))]]
            output, spent = (paths * discount ** np.arange(horizons)).cumsum(axis=1)
            moved = np.abs(spent) > 1e-9 * np.abs(spent).max()
            return output / np.where(moved, factor * spent, np.nan)

        _, own = self.conversion(solve(self.economy, self.values), fiscal, share)
        banded = self.with_band(ratios, level)
        table = pd.DataFrame(own * banded.T)
        table.columns = ["multiplier", "lower", "upper"]
        table.loc[table["multiplier"].isna(), ["lower", "upper"]] = -np.inf, np.inf
        return Multipliers.of(table, self.origin(fiscal, banded), own, discount, level)

    def conversion(
        self, solution: Solution, fiscal: str, share: float | None
    ) -> tuple[float, float]:
        """The percent of GDP in a unit of the observable `fiscal`, and that variable's share.

        Where the observables show the levels behind them, both are the economy's own. Elsewhere
        it is taken to have the units of the study, and so that study's `share`.
        """
        for name in ("y", fiscal):
            if name not in self.economy.variables:
                raise InputError(f"{self.label} has no observable {name}.")
        output, policy = _level(solution, "y"), _level(solution, fiscal)
        if output and policy and (own := policy[0] / output[0]) < 1:
            return own * output[1] / policy[1], own
        if share is None:
            raise InputError(f"Neither it nor the study gives the share of {fiscal} in GDP.")
        return share, share

    def with_band(self, measure: Callable[[Solution], np.ndarray], level: float) -> np.ndarray:
        """A result over its band's ends, from the draws or the delta method; NaN if it has none."""
        from scipy.special import ndtri

        value = measure(solve(self.economy, self.values))
        if self.draws is not None and (drawn := self._in_draws(measure, self.draws)):
            return np.quantile(drawn, [0.5, (1 - level) / 2, (1 + level) / 2], axis=0)
        if self.draws is not None or self.covariance is None:
            return np.stack([value, *np.full((2, *value.shape), np.nan)])
        slopes = np.stack([self._slope(measure, value, name) for name in self.covariance], axis=-1)
        variance = np.vecdot(slopes @ self.covariance.to_numpy(), slopes)
        reach = ndtri((1 + level) / 2) * np.sqrt(variance.clip(min=0))
        return np.stack([value, value - reach, value + reach])

    def origin(self, fiscal: str, banded: np.ndarray, *warnings: Caution) -> Origin:
        """Of a result `with_band`."""
        credible = self.draws is not None and not np.isnan(banded[1]).all()
        said = warnings if credible else (*warnings, *self._cautions())
        return Origin("Economies", self.label, fiscal, warnings=said, credible=credible)

    def _in_draws(
        self, measure: Callable[[Solution], np.ndarray], draws: pd.DataFrame
    ) -> list[np.ndarray]:
        """Empty if so many have no answer that the others' band would mislead."""
        chosen, found = draws.iloc[:: max(len(draws) // _DRAWS, 1)], []
        for values in chosen.to_dict("records"):
            with suppress(SvarError):
                found.append(measure(solve(self.economy, {**self.values, **values})))
        return found if len(found) >= (1 - _TOLERATED_FAILURES) * len(chosen) else []

    def _slope(
        self, measure: Callable[[Solution], np.ndarray], value: np.ndarray, name: str
    ) -> np.ndarray:
        assert self.covariance is not None

        def towards(step: float) -> np.ndarray:
            there = solve(self.economy, {**self.values, name: self.values[name] + step})
            return (measure(there) - value) / step

        step = _STEP * math.sqrt(self.covariance.at[name, name])
        try:
            return towards(step)
        except SvarError:
            return towards(-step)

    def _cautions(self) -> Iterator[Caution]:
        if self.draws is not None:
            text = (
                f"In too many of its posterior's draws {self.label} has no answer, so this is "
                "the one at the mode, and has no band."
            )
            yield Caution(text, "no errors")
        elif self.covariance is None:
            text = f"The parameters of {self.label} have no standard errors, so it has no band."
            yield Caution(text, "no errors")
        elif self.held:
            yield Caution(
                f"The band of {self.label} takes {', '.join(self.held)} as known, for being on a "
                "bound or not identified, and can be far too narrow.",
                "beside a bound",
            )


def in_percent(solution: Solution, name: str) -> bool:
    """Whether an observable is seen to be in percent. A bare variable of a file may be, or not."""
    linear, level = solution._linear, _level(solution, name)
    row = linear.observation[linear.derivatives.observables.index(name)]
    return (level[1] if level else solution._reported * np.abs(row).max()) > 10


def _level(solution: Solution, name: str) -> tuple[float, float] | None:
    """If an observable measures relative changes of one variable: that variable's steady state,
    and the observable's change for a relative change of 1, which is 100 in percent.
    """
    linear = solution._linear
    row = linear.observation[linear.derivatives.observables.index(name)]
    if np.count_nonzero(row) != 1:
        return None
    column = int(np.flatnonzero(row)[0])
    level = linear.steady.get(linear.derivatives.variables[column], 0.0)
    scale = float(solution._reported * row[column] * level)
    logged = any(x.func.__name__ == "log" for x in linear.system.observables[name].args)
    return (level, scale) if level > 0 and (logged or math.isclose(scale, 100)) else None
