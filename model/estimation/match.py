"""Which responses a fit matches, the economy's prediction of them, and where to start looking."""

import copy
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from model.errors import NoUniqueSolution, Unsolvable
from model.estimation.distance import Weights, require_enough
from model.estimation.margins import root_margins
from model.estimation.normalisation import Normalisation, Unmoved, exact_entries, shocked_variable
from model.estimation.search import span
from model.language.economy import Economy
from model.language.spending_rule import rule_values, rule_variables
from model.solution.solve import Solution, path_jacobian, path_of, solve
from svar import EstimationError, InputError, Responses, SvarError

_CANDIDATES = 150
_ROUNDS = 5
STRATA = 5


@dataclass(frozen=True, kw_only=True)
class FitOptions:
    """What to estimate and what to match.

    `parameters` defaults to the economy's own choice, and `variables` to all that the target and
    the economy share. `fixed` sets parameters that are not estimated. `weights` of None are
    efficient where that is reliable, and otherwise diagonal.

    The economy's responses are scaled so that the variable `shocked` moves as in the target: on
    impact or, if `cumulative`, in sum over the matched horizons. By default it is the shock's
    namesake, or else the variable whose impact the target sets.
    """

    parameters: tuple[str, ...] | None = None
    horizons: int = 9
    variables: tuple[str, ...] | None = None
    weights: Weights | None = "efficient"
    fixed: dict[str, float] = field(default_factory=dict)
    shocked: str | None = None
    cumulative: bool = False

    def __post_init__(self) -> None:
        for name in ("parameters", "variables"):
            if isinstance(given := getattr(self, name), str):
                object.__setattr__(self, name, (given,))


class Match:
    """The entries of a target that are matched, and the economy's prediction of them.

    `exact` are those left out because they have no sampling error, or are not among `labels`.
    """

    def __init__(
        self,
        economy: Economy,
        target: Responses,
        shock: str,
        options: FitOptions,
        labels: pd.Index | None = None,
    ):
        self.economy, self.shock = economy, shock
        self._last: tuple[dict[str, float], Solution] | None = None
        economy._require(shock, economy.shocks, "shock")
        self.options = options = _resolve(economy, target, shock, options)
        self._fixed = options.fixed
        observables, shocked = economy.variables, options.shocked
        self.normalisation = None
        if shocked is not None:
            if shocked not in observables:
                raise InputError(
                    f"The target is the response to a rise in {shocked}, and {economy.name} has no "
                    f"{shocked} to size its shock by. Give it an observable of that name: for a "
                    f'.mod file, a formula such as observables = {{{shocked} = "100 * log(X)"}}.'
                )
            horizons = options.horizons if options.cumulative else 1
            level = float(target.values[shocked].iloc[:horizons].sum())
            if not level:
                raise InputError(
                    f"The target's {shocked} does not move, so it cannot size the shock."
                )
            self.normalisation = Normalisation(shocked, horizons, level)
            self._shocked = observables.index(shocked)

        entries = [(h, name) for h in range(options.horizons) for name in options.variables or ()]
        entries, exact = [x for x in entries if x != (0, shocked)], exact_entries(target)
        self.exact = [(h, name) for h, name in entries if exact.at[h, name]]
        if labels is not None:
            self.exact = [(h, name) for h, name in entries if f"{name}.{h}" not in labels]
        entries = [entry for entry in entries if entry not in self.exact]
        declared = {name: economy.parameter(name) for name in options.parameters or ()}
        # Priors make up for too few responses. A fit that ignores them checks again.
        has_priors = all(each.prior for each in declared.values())
        require_enough(len(entries), 1 if has_priors else len(declared))
        self.labels = [f"{name}.{horizon}" for horizon, name in entries]
        self._index = pd.Index(self.labels)
        self.rows = target.stacked().index.get_indexer(self._index)
        self._positions = [h * len(observables) + observables.index(name) for h, name in entries]
        self.bounds = {name: (each.lower, each.upper) for name, each in declared.items()}
        self.spans = np.array([span(x.lower, x.upper, x.value) for x in declared.values()])

    def under(self, rule: pd.DataFrame | None) -> "Match":
        """The same under a draw of the spending rule, which has the same lags and variables."""
        if rule is None:
            return self
        other, known = copy.copy(self), self.economy.parameters
        drawn = {name: value for name, value in rule_values(rule).items() if name in known}
        other._fixed, other._last = drawn | self.options.fixed, None
        return other

    def unsolved(self) -> "Match":
        other = copy.copy(self)
        other._last = None
        return other

    def measured(self, responses: Responses) -> tuple[pd.Series, pd.DataFrame | None]:
        """The matched entries of the target, or of a draw of it, and their covariance."""
        values, spread = (
            self.normalisation.resized(responses)
            if self.normalisation
            else (responses.values.to_numpy().ravel(), responses.covariance)
        )
        rows, index = self.rows, self._index
        goal = pd.Series(values[rows], index, name="response")
        if spread is None:
            return goal, None
        return goal, pd.DataFrame(np.asarray(spread)[np.ix_(rows, rows)], index, index)

    def predict(self, values: Mapping[str, float]) -> np.ndarray:
        path = path_of(self.solved(values), self.shock, self.options.horizons)
        return self._scale(path) * path.take(self._positions)

    def jacobian(
        self, values: Mapping[str, float], names: Sequence[str] | None = None
    ) -> np.ndarray:
        """Derivatives of `predict`, a column for each of `names` (by default, of `values`)."""
        names, solution = list(values) if names is None else names, self.solved(values)
        path = path_of(solution, self.shock, self.options.horizons)
        jacobian, scale = path_jacobian(solution, self.shock, len(path), names), self._scale(path)
        if by := self.normalisation:
            growth = jacobian[:, : by.horizons, self._shocked].sum(axis=1) * scale / by.level
            jacobian = jacobian - growth[:, None, None] * path
        return scale * jacobian.reshape(len(names), -1).T[self._positions]

    def margins(self, values: Mapping[str, float]) -> np.ndarray:
        """Numbers of which one falls to zero where the solution ceases to be unique and stable."""
        return root_margins(self.solved(values))

    def responses(self, solution: Solution, horizons: int, announced: int = 0) -> Responses:
        """A solution's responses at the target's size, which is that of a shock not announced."""
        found = solution.responses(self.shock, horizons=horizons, announced=announced)
        scale = self._scale(path_of(solution, self.shock, self.options.horizons))
        return replace(found, values=scale * found.values)

    def _scale(self, path: np.ndarray) -> float:
        if self.normalisation is None:
            return 1.0
        largest = np.abs(path.take(self._positions)).max()
        return self.normalisation.scale(path[:, self._shocked], largest)

    def starts(
        self, goal: np.ndarray, whiten: np.ndarray, spans: np.ndarray | None = None
    ) -> list[dict[str, float]]:
        """The closest solvable candidate in each stretch of each parameter's range.

        The distance has several local minima, and the closest candidates overall tend to lie
        around one of them. No published value is among them.
        """
        low, high = (self.spans if spans is None else spans).T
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
            raise self._no_start(refusal)
        return [dict(zip(self.bounds, at, strict=True)) for _, at in sorted(set(best.values()))]

    def _no_start(self, refusal: Unsolvable) -> SvarError:
        name = self.economy.name
        if isinstance(refusal, Unmoved):
            return InputError(
                f"The target is the response to a rise in {self.options.shocked}, and the shock "
                f"{self.shock} of {name} {refusal}. Fit the shock that the target measures."
            )
        text = f"{refusal} It cannot be solved at any of {_ROUNDS * _CANDIDATES} starting points"
        if isinstance(refusal, NoUniqueSolution) and rule_variables(self.economy):
            text += (
                ", which happens when the spending rule is itself explosive. Try another sample, "
                "detrending or number of lags"
            )
        return EstimationError(f"{text}.")

    def solved(self, values: Mapping[str, float]) -> Solution:
        """A search asks for the jacobian where it has just asked for the prediction."""
        if self._last is None or self._last[0] != values:
            self._last = dict(values), solve(self.economy, {**self._fixed, **values})
        return self._last[1]


def _resolve(economy: Economy, target: Responses, shock: str, options: FitOptions) -> FitOptions:
    default = tuple(name for name in economy.estimated if name not in options.fixed)
    parameters = tuple(dict.fromkeys(default if options.parameters is None else options.parameters))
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
    shocked, fixed = shocked_variable(target, shock, options.shocked), dict(options.fixed)
    return replace(
        options, parameters=parameters, variables=variables, fixed=fixed, shocked=shocked
    )


def spread(low: np.ndarray, high: np.ndarray, shares: np.ndarray) -> np.ndarray:
    """Shares from 0 to 1 as values, denser near the ends, where a persistence matters most."""
    return low + (high - low) * np.sin(shares * np.pi / 2) ** 2
