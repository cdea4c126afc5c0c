"""The regressions that a VAR's variables, lags and identification imply, horizon by horizon."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from svar.errors import InputError
from svar.estimation.prepare import SINGULAR, require_observations
from svar.estimation.sample import Sample
from svar.estimation.terms import FixedTerms
from svar.identification.combination import Combination
from svar.inference.long_run import bandwidth
from svar.projections.covariance import Covariance
from svar.projections.states import require_both_states, state_weights
from svar.projections.two_stage import Controls, Horizon, Regression, by_state


@dataclass(frozen=True, eq=False)
class Question:
    """The positions of the variable that responses are `scaled` to and of the multiplier's
    numerator, its `discount` factor, and the name of the `state`, if any. Several
    `instruments` are the first variables."""

    scaled: int
    numerator: int
    horizons: int
    discount: float = 1.0
    state: str | None = None
    clustered: bool = False
    instruments: int = 1


class Projector:
    """x_{t+h} on the scaled variable at t, and Σ β^j y_{t+j} on Σ β^j g_{t+j}, for each h.

    The instrument of both is the scheme's combination of the variables at t, unless there are
    several. The controls are its earlier variables, the VAR's lags and its fixed terms. A state s
    splits all but the period effects in two, times s and times 1 - s. A row needs each period up
    to t + h among those `ahead`.

    `terms` has the horizons that the sample can carry, and `limit` says why there are no more.
    """

    def __init__(self, sample: Sample, question: Question, ahead: np.ndarray) -> None:
        assert isinstance(sample.scheme, Combination)
        self.sample, self.scheme, self.question = sample, sample.scheme, question
        design, rows = sample.design, sample.design.usable
        self.bandwidth = bandwidth(rows)
        state = None if question.state is None else sample.grid.series(question.state, "state")
        self.weights = state_weights(state, rows)
        rows = self.weights.sum(axis=-1) > 0
        own, exogenous = self.split(design.own), self.split(design.exogenous)
        cycles = sample.trend.cycles[None]
        actual = np.concatenate([self.controls(cycles), self._instruments(cycles)], axis=-1)
        self.terms: list[FixedTerms] = []
        self.limit = ""
        for horizon in range(question.horizons):
            rows = rows & np.pad(ahead, ((0, 0), (0, horizon)))[:, horizon:]
            terms = FixedTerms(rows, own, exogenous, design.terms.period_effects)
            try:
                self._require_estimable(terms, actual, f" for a projection to horizon {horizon}")
            except InputError as error:
                self.limit = str(error)
                break
            self.terms.append(terms)

    def fit(self, cycles: np.ndarray) -> Iterator[Horizon]:
        draws, units, periods, variables = cycles.shape
        question, states = self.question, self.weights.shape[-1]
        lagged = self.controls(cycles)
        flat = lagged.reshape(draws, units * periods, -1)
        gram, rows = flat.mT @ flat, self.weights.any(axis=-1)
        # Each series as a row of cells, since a last axis of a few variables makes NumPy slow.
        fixed = [self._instruments(cycles), self.split(cycles[..., [question.scaled]])]
        owners = np.repeat(range(states), fixed[0].shape[-1] // states)
        fixed = [np.moveaxis(each, -1, 1).copy() for each in fixed]
        shares = np.moveaxis(self.weights, -1, 0).copy()
        padded = np.pad(np.moveaxis(cycles, -1, 1).copy(), [(0, 0)] * 3 + [(0, len(self.terms))])
        sums = np.zeros((draws, 2, units, periods))
        for horizon, terms in enumerate(self.terms):
            lost, rows = flat[:, (rows & ~terms.rows).ravel()], terms.rows
            gram = gram - lost.mT @ lost
            later = padded[..., horizon : horizon + periods]
            sums += question.discount**horizon * later[:, [self.scheme.shocked, question.numerator]]
            series = np.concatenate([*fixed, sums[:, :1] * shares, sums[:, 1:], later], axis=1)
            controls = Controls(terms, lagged, gram)
            instruments, scale, spent, earned, outcomes = np.split(
                controls.remove(series.reshape(draws, -1, rows.size)),
                np.cumsum([len(owners), states, states, 1]),
                axis=1,
            )
            covariance = Covariance(rows, self.bandwidth, question.clustered)
            regression = Regression(
                controls, covariance, self.weights * rows[..., None], instruments, owners
            )
            responses = regression.slopes(scale, outcomes)
            if not horizon:  # What is 0 or 1 by construction is so without rounding error.
                known = [question.scaled, *self.scheme.earlier]
                responses.values[..., known] = np.eye(variables)[question.scaled, known]
                responses.scores[:, :, known] = 0
            yield Horizon(regression, regression.slopes(spent, earned), responses)

    def controls(self, cycles: np.ndarray) -> np.ndarray:
        lags = self.sample.design.windows(cycles)[..., : -cycles.shape[-1]]
        return self.split(np.concatenate([lags, cycles[..., list(self.scheme.earlier)]], axis=-1))

    def _instruments(self, cycles: np.ndarray) -> np.ndarray:
        if self.question.instruments > 1:
            return self.split(cycles[..., : self.question.instruments])
        return self.split(cycles @ self.scheme.combination[:, None])

    def split(self, columns: np.ndarray) -> np.ndarray:
        return by_state(columns, self.weights)

    def _require_estimable(self, terms: FixedTerms, regressors: np.ndarray, where: str) -> None:
        design, state = self.sample.design, self.question.state
        # Period effects take a fixed share of the rows, however long the sample.
        effects = terms.periods.rank if terms.periods else 0
        others = terms.rank - effects
        if state is None:
            require_observations(int(terms.rows.sum()) - effects, others, design, where)
        else:
            needed = regressors.shape[-1] + others  # twice as many as one state's coefficients
            weights = self.weights * terms.rows[..., None]
            require_both_states(state, weights, needed + effects // 2, where)
        present = regressors[:, terms.rows]
        gram = present.mT @ present
        lengths = np.sqrt(gram[0].diagonal().clip(min=1e-300))
        net = Controls(terms, regressors, gram).net_gram[0] / lengths / lengths[:, None]
        if np.linalg.eigvalsh(net)[0] <= SINGULAR**1.2:
            shock = self.sample.grid.variables[self.scheme.normalised]
            within = "" if state is None else f" in one of the states of {state}"
            raise InputError(
                f"The regressors are collinear{where}: {shock}, or another variable, does not "
                f"vary{within}, or is predicted exactly. Use a longer sample or fewer lags."
            )
