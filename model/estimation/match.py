"""Which responses a fit matches, the economy's prediction of them, and where to start looking."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from model.errors import Unsolvable
from model.estimation.distance import Weights, require_enough
from model.language.economy import Economy
from model.solution.solve import Solution, solve
from svar import EstimationError, InputError, Responses

_CANDIDATES = 150
_ROUNDS = 5
STRATA = 5


@dataclass(frozen=True, kw_only=True)
class FitOptions:
    """What to estimate and what to match.

    `parameters` defaults to the economy's own choice, and `variables` to all that the target and
    the economy share. `fixed` sets parameters that are not estimated.
    """

    parameters: tuple[str, ...] | None = None
    horizons: int = 9
    variables: tuple[str, ...] | None = None
    weights: Weights = "efficient"
    fixed: dict[str, float] = field(default_factory=dict)

    def __post_init__(self) -> None:
        for name in ("parameters", "variables"):
            if isinstance(given := getattr(self, name), str):
                object.__setattr__(self, name, (given,))


class Match:
    """The entries of a target that are matched, and the economy's prediction of them."""

    def __init__(self, economy: Economy, target: Responses, shock: str, options: FitOptions):
        self.economy, self.shock = economy, shock
        self._last: tuple[dict[str, float], Solution] | None = None
        self.options = options = _resolve(economy, target, options)
        economy._require(shock, economy.shocks, "shock")
        entries = [(h, name) for h in range(options.horizons) for name in options.variables or ()]
        self._shocked = _shocked_variable(target, shock)
        entries = [entry for entry in entries if entry != (0, self._shocked)]
        require_enough(len(entries), len(options.parameters or ()))
        observables = economy.variables
        self.labels = [f"{name}.{horizon}" for horizon, name in entries]
        self._positions = [h * len(observables) + observables.index(name) for h, name in entries]
        declared = {name: economy.parameter(name) for name in options.parameters or ()}
        self.bounds = {name: (each.lower, each.upper) for name, each in declared.items()}

    def predict(self, values: Mapping[str, float]) -> np.ndarray:
        return self._solve(values)._path(self.shock, self.options.horizons).take(self._positions)

    def jacobian(
        self, values: Mapping[str, float], names: Sequence[str] | None = None
    ) -> np.ndarray:
        """Derivatives of `predict`, a column for each of `names` (by default, of `values`)."""
        names = list(values) if names is None else names
        jacobian = self._solve(values)._path_jacobian(self.shock, self.options.horizons, names)
        return jacobian.reshape(len(names), -1).T[self._positions]

    def starts(self, goal: np.ndarray, whiten: np.ndarray) -> list[dict[str, float]]:
        """The closest solvable candidate in each stretch of each parameter's range.

        The distance has several local minima, and the closest candidates overall tend to lie
        around one of them. No published value is among them.
        """
        low, high = np.transpose([span(self.economy, name) for name in self.bounds])
        rng = np.random.default_rng(0)
        best: dict[tuple[int, int], tuple[float, tuple[float, ...]]] = {}
        # Further rounds are for spending rules that leave only a small region solvable.
        for _ in range(_ROUNDS):
            ranks = np.transpose([rng.permutation(_CANDIDATES) for _ in self.bounds])
            for shares in (ranks + rng.random(ranks.shape)) / _CANDIDATES:
                point = tuple(spread(low, high, shares).tolist())
                try:
                    miss = whiten @ (
                        self.predict(dict(zip(self.bounds, point, strict=True))) - goal
                    )
                except Unsolvable as error:
                    refusal = error
                    continue
                scored = (float(miss @ miss), point)
                for stretch in enumerate((shares * STRATA).astype(int).tolist()):
                    best[stretch] = min(scored, best.get(stretch, scored))
            if len(set(best.values())) >= STRATA:
                break
        if not best:
            raise EstimationError(
                f"{self.economy.name} cannot be solved at any of {_ROUNDS * _CANDIDATES} starting "
                "points, which happens when the spending rule is itself explosive. Try another "
                f"sample, detrending or number of lags. The last point: {refusal}"
            )
        return [dict(zip(self.bounds, at, strict=True)) for _, at in sorted(set(best.values()))]

    def require_same_shock(self, values: Mapping[str, float]) -> None:
        if self._shocked not in self.economy.variables or self._shocked == self.shock:
            return
        impact = self._solve(values).responses(self.shock, horizons=1).values.at[0, self._shocked]
        if abs(impact - 1) > 1e-6:
            raise InputError(
                f"The target is the response to a 1% rise in {self._shocked}, and the shock "
                f"{self.shock} of {self.economy.name} moves {self._shocked} by {impact:.2g}%. "
                "Fit the shock that the target measures."
            )

    def _solve(self, values: Mapping[str, float]) -> Solution:
        """A search asks for the jacobian where it has just asked for the prediction."""
        if self._last is None or self._last[0] != values:
            self._last = dict(values), solve(self.economy, {**self.options.fixed, **values})
        return self._last[1]


def _resolve(economy: Economy, target: Responses, options: FitOptions) -> FitOptions:
    default = tuple(name for name in economy.estimated if name not in options.fixed)
    parameters = tuple(dict.fromkeys(default if options.parameters is None else options.parameters))
    if not parameters:
        raise InputError(f"Name the parameters of {economy.name} to estimate.")
    economy._values(options.fixed)
    for name in parameters:
        if name in options.fixed:
            raise InputError(f"{name} is both set and estimated. Choose one.")
    shared = tuple(name for name in target.values.columns if name in economy.variables)
    variables = tuple(dict.fromkeys(shared if options.variables is None else options.variables))
    if not variables or not set(variables) <= set(shared):
        raise InputError(
            f"The variables to match ({', '.join(variables) or 'none'}) must be in both the "
            f"target ({', '.join(target.values.columns)}) and {economy.name} "
            f"({', '.join(economy.variables)}). Choose among those that they share."
        )
    if not 1 <= options.horizons <= len(target.values):
        raise InputError(
            f"The fit asks for {options.horizons} horizons and the target has "
            f"{len(target.values)}. Match from 1 to {len(target.values)}."
        )
    return replace(options, parameters=parameters, variables=variables, fixed=dict(options.fixed))


def _shocked_variable(target: Responses, shock: str) -> str | None:
    """The one whose impact is 1 by construction, and so says nothing."""
    impact = target.values.iloc[0]
    known = target.covariance is not None
    exact = impact[target.se.iloc[0] < 1e-10] if known else impact[impact.index == shock]
    if shock in exact and abs(exact[shock] - 1) > 1e-6:
        raise InputError(
            f"The target's {shock} is {exact[shock]:g} on impact. Give responses in percent to a "
            "1% shock: divide them by that number, and their covariance by its square."
        )
    return shock if shock in exact else next(iter(exact.index[(exact - 1).abs() <= 1e-6]), None)


def span(economy: Economy, name: str) -> tuple[float, float]:
    """Where to look for starts: the bounds, or a stretch around the default if they are wide."""
    declared = economy.parameter(name)
    if declared.upper - declared.lower <= 2:
        return declared.lower, declared.upper
    reach = 0.9 * abs(declared.value) or 1.0
    return max(declared.lower, declared.value - reach), min(declared.upper, declared.value + reach)


def spread(low: np.ndarray, high: np.ndarray, shares: np.ndarray) -> np.ndarray:
    """Shares from 0 to 1 as values, denser near the ends, where a persistence matters most."""
    return low + (high - low) * np.sin(shares * np.pi / 2) ** 2
