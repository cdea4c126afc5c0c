"""Minimum-distance estimation: (51) and (52) of the 2012 paper, for any target and any weights."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Literal, get_args

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from model.errors import NotConverged
from model.estimation.descent import STEP, Box, Function, Minimum, Stop, attempt
from model.estimation.search import multistart, search, span, units_of
from svar import EstimationError, InputError

Weights = Literal["efficient", "diagonal", "identity"]

# Relative to the largest: eigenvalues of a correlation matrix, and singular values of a Jacobian.
_SINGULAR_BELOW = 1e-12
_UNIDENTIFIED_BELOW = 1e-7
# A search this close to a minimum already found, in each parameter's own size, is bound for it.
_SAME_WITHIN = 0.01
# A search that stalls at an edge, at this many times the best distance, is left there.
_HOPELESS = 10
# Past this condition number a VAR's covariance is too rough to invert: in simulated panels the
# test then rejects a true model in 20% of samples and more.
ILL_CONDITIONED = 3e7


@dataclass(frozen=True)
class Overidentification:
    """A χ² test that the model can produce the target, valid under any weights."""

    statistic: float
    degrees: int
    p_value: float


@dataclass(frozen=True, eq=False)
class Estimate:
    """The minimum of (target - prediction)' W (target - prediction).

    `table` has `estimate`, `se` and `flag` for each parameter. A flag is "lower bound", "upper
    bound", "edge" (next to values with no unique stable solution) or "not identified"; such a
    parameter has no standard error, and those of the others treat it as known.
    `starts` shows where each search began and ended. `weight_factor` is K such that W = K'K.
    `condition` is the condition number of the target's correlations.
    """

    table: pd.DataFrame
    covariance: pd.DataFrame
    distance: float
    weights: str
    target: pd.Series
    fitted: pd.Series
    jacobian: pd.DataFrame
    overidentification: Overidentification | None
    starts: pd.DataFrame
    weight_factor: np.ndarray
    condition: float = math.nan

    @property
    def testable(self) -> bool:
        """Whether χ² theory holds: not at an edge, nor on a nearly singular covariance."""
        return self.condition < ILL_CONDITIONED and "edge" not in set(self.table["flag"])

    @property
    def beside_a_bound(self) -> list[str]:
        """Parameters whose errors are too small, as they take another's bound or edge for known."""
        held = self.table["flag"].str.contains("bound|edge").any()
        return list(self.table.index[held & self.table["se"].notna()])

    def without_errors(self) -> "Estimate":
        """For a covariance that served as weights, but is not the target's whole covariance."""
        table, covariance = self.table.assign(se=math.nan), self.covariance * math.nan
        return replace(self, table=table, covariance=covariance, overidentification=None)


def minimum_distance(
    predict: Callable[[dict[str, float]], ArrayLike],
    target: pd.Series,
    covariance: pd.DataFrame | None,
    *,
    bounds: Mapping[str, tuple[float, float]],
    starts: Sequence[Mapping[str, float]],
    weights: Weights = "efficient",
    slopes: Callable[[dict[str, float]], ArrayLike] | None = None,
    margins: Callable[[dict[str, float]], ArrayLike] | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> Estimate:
    """Choose the parameters in `bounds` that bring `predict` closest to `target`.

    W is the inverse of `covariance`, of its diagonal, or the identity. Standard errors are the
    sandwich (J'WJ)⁻¹ J'W V W J (J'WJ)⁻¹, which is (52) under efficient weights; without a
    covariance there are none. `predict` raises `Unsolvable` where it has no answer.
    `slopes` gives its Jacobian, a column per parameter, and `margins` are numbers of which one
    falls to zero where it ceases to have an answer. Both only save time.
    `progress(done, total)` counts the starts.
    """
    names = list(bounds)
    require_enough(len(target), len(names))
    goal = target.to_numpy(dtype=float)
    if not np.isfinite(goal).all():
        raise InputError(f"The target has no value for {target.index[~np.isfinite(goal)][0]}.")
    if covariance is not None:
        covariance = covariance.reindex(index=target.index, columns=target.index)
    whiten = whitener(covariance, weights, len(goal))
    lower, upper = np.array([bounds[name] for name in names], dtype=float).T

    def on_arrays(function: Callable[[dict[str, float]], ArrayLike]) -> Function:
        return lambda point: np.asarray(function(dict(zip(names, point.tolist(), strict=True))))

    prediction, size = on_arrays(predict), math.hypot(*(whiten @ goal))
    usual = [max((abs(start[name]) for start in starts), default=0) for name in names]
    units = units_of(np.array(list(map(span, lower, upper, usual))))
    descend = partial(
        search,
        lambda point: whiten @ (prediction(point) - goal),
        lower=lower,
        upper=upper,
        units=units,
        size=size,
        jacobian=on_arrays(lambda values: whiten @ slopes(values)) if slopes else None,
        margins=on_arrays(margins) if margins else None,
    )
    best, record = _best_of(descend, names, starts, units, progress)
    fitted = prediction(best.point)
    jacobian = attempt(on_arrays(slopes), best.point) if slopes else None
    # One-sided differences cannot tell a direction that is nearly flat from one that is flat.
    if jacobian is None or not _is_well_conditioned(whiten @ jacobian * units, whiten @ fitted):
        box = Box(lambda at: prediction(at * units), lower / units, upper / units)
        sides = [
            box.differences(box.function, best.point / units, fitted, way * STEP)
            for way in (10, -10)
        ]
        jacobian = np.mean(sides, axis=0) / units
    flags = _flag_unidentified(
        whiten @ jacobian * units, best.flags, math.hypot(*(whiten @ fitted))
    )
    free = np.array([not flag for flag in flags])
    sampling, test = np.full((len(names), len(names)), np.nan), None
    if covariance is not None:
        influence = left_inverse(whiten @ jacobian[:, free]) @ whiten
        sampling[np.ix_(free, free)] = influence @ covariance.to_numpy() @ influence.T
        if "edge" not in flags:
            inside = [not flag.endswith("bound") for flag in flags]
            test = _overidentification(
                goal - fitted, (jacobian * units)[:, inside], covariance, fitted
            )
    index = pd.Index(names, name="parameter")
    return Estimate(
        table=pd.DataFrame(
            {"estimate": best.point, "se": np.sqrt(sampling.diagonal()), "flag": flags}, index=index
        ),
        covariance=pd.DataFrame(sampling, index=index, columns=names),
        distance=float(best.distance),
        weights=weights,
        target=target,
        fitted=pd.Series(fitted, index=target.index, name="fitted"),
        jacobian=pd.DataFrame(jacobian, index=target.index, columns=names),
        overidentification=test,
        starts=record,
        weight_factor=whiten,
        condition=math.nan if covariance is None else condition_number(covariance),
    )


def left_inverse(jacobian: np.ndarray, rcond: float = 1e-15) -> np.ndarray:
    """(J'J)⁻¹ J', with each column scaled first, so that the parameters' units do not count."""
    norms = np.linalg.norm(jacobian, axis=0)
    norms[norms == 0] = 1
    return np.linalg.pinv(jacobian / norms, rcond=rcond) / norms[:, None]


def require_enough(values: int, parameters: int) -> None:
    if not 0 < parameters <= values:
        raise InputError(
            f"{values} target values cannot determine {parameters} parameters. Estimate at least "
            "one parameter, and match at least as many values as parameters."
        )


def whitener(covariance: pd.DataFrame | None, weights: str, size: int) -> np.ndarray:
    """K such that W = K'K, by a factorisation of the correlations and never an inverse."""
    if weights not in get_args(Weights):
        raise InputError(f"Weights are {', '.join(get_args(Weights))}; not {weights!r}.")
    if covariance is None:
        if weights != "identity":
            raise InputError(f"{weights} weights need the target's covariance. Give one.")
        return np.eye(size)
    scale, eigenvalues, vectors = _factorise(covariance)
    if weights == "identity":
        return np.eye(size)
    if weights == "diagonal":
        return np.diag(1 / scale)
    rank = int((eigenvalues > _SINGULAR_BELOW * eigenvalues[-1]).sum())
    if rank < size:
        raise EstimationError(
            f"The target's covariance is singular (rank {rank} of {size}), so it cannot weight the "
            "distance: some responses are exact functions of the others, as they are when the "
            "horizons far exceed the VAR's lags. Match fewer horizons or use diagonal weights."
        )
    return (vectors / np.sqrt(eigenvalues)).T / scale


def condition_number(covariance: pd.DataFrame) -> float:
    """Of the correlations, so that units do not count."""
    eigenvalues = _factorise(covariance)[1]
    return float(eigenvalues[-1] / eigenvalues[0]) if eigenvalues[0] > 0 else math.inf


def _factorise(covariance: pd.DataFrame) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    matrix = covariance.to_numpy(dtype=float)
    if not np.isfinite(matrix).all():
        label = covariance.index[np.isfinite(matrix).sum(axis=1).argmin()]
        raise InputError(f"The target's covariance has no values for {label}. Add them.")
    if (matrix.diagonal() <= 0).any():
        raise EstimationError(
            f"The target's covariance is singular: {covariance.index[matrix.diagonal().argmin()]} "
            "has no positive variance. Leave that variable out of the fit."
        )
    scale = np.sqrt(matrix.diagonal())
    correlation = matrix / np.outer(scale, scale)
    eigenvalues, vectors = np.linalg.eigh(correlation)
    if np.abs(correlation - correlation.T).max() > 1e-6 or eigenvalues[0] < -1e-4:
        raise InputError(
            "The target's covariance is not symmetric and positive semidefinite, so it is not a "
            "covariance matrix. Check its labels, and save it with all its digits."
        )
    return scale, eigenvalues, vectors


def _best_of(
    descend: Callable[..., Minimum],
    names: list[str],
    starts: Sequence[Mapping[str, float]],
    units: np.ndarray,
    progress: Callable[[int, int], None] | None,
) -> tuple[Minimum, pd.DataFrame]:
    ends, rows, refusal = list[Minimum](), [], "No starting point was given."
    points = (np.array([start[name] for name in names], dtype=float) for start in starts)

    def beside_the_best(start: np.ndarray, stop: Stop) -> Minimum:
        best = min((end.distance for end in ends if end.converged), default=math.inf)
        return descend(start, stop=stop, hopeless=_HOPELESS * best)

    for start, end in multistart(beside_the_best, points, same=_SAME_WITHIN * units):
        if isinstance(end, Minimum):
            ends.append(end)
            outcome = "converged" if end.converged else "not converged"
            rows.append([*start, *end.point, end.distance, outcome])
        else:
            refusal = str(end)
            rows.append([*start, *[math.nan] * (len(names) + 1), "no solution"])
        if progress:
            progress(len(rows), len(starts))
    if not ends:
        raise EstimationError(f"None of the starting points can be solved. {refusal}")
    lowest = min(ends, key=lambda end: end.distance)
    # A search that was cut short just below a converged one has found the same minimum.
    close = [end for end in ends if end.converged and end.distance <= lowest.distance * 1.0001]
    if not close:
        where = ", ".join(f"{n} = {x:.4g}" for n, x in zip(names, lowest.point, strict=True))
        raise NotConverged(
            f"The search did not converge: its best point, {where}, is not a minimum of the "
            "distance. Estimate fewer parameters, or use other horizons or weights."
        )
    columns = [*(f"start_{name}" for name in names), *names, "distance", "outcome"]
    return min(close, key=lambda end: end.distance), pd.DataFrame(rows, columns=columns)


def _is_well_conditioned(jacobian: np.ndarray, level: np.ndarray) -> bool:
    sizes = np.linalg.svd(jacobian, compute_uv=False)
    return sizes[-1] > 1e4 * _UNIDENTIFIED_BELOW * max(sizes[0], math.hypot(*level))


def _flag_unidentified(jacobian: np.ndarray, flags: tuple[str, ...], size: float) -> list[str]:
    """Flag each free parameter that takes part in a direction along which nothing changes."""
    result, free = list(flags), [k for k, flag in enumerate(flags) if not flag]
    if free:
        _, sizes, directions = np.linalg.svd(jacobian[:, free], full_matrices=False)
        flat = directions[
            sizes <= _UNIDENTIFIED_BELOW * max(size, float(np.linalg.norm(jacobian, 2)))
        ]
        for k, part in zip(free, np.linalg.norm(flat, axis=0), strict=True):
            if part > 0.01:
                result[k] = "not identified"
    return result


def _overidentification(
    miss: np.ndarray, jacobian: np.ndarray, covariance: pd.DataFrame, level: np.ndarray
) -> Overidentification | None:
    """What is left of the efficiently weighted miss after the parameters' best linear move."""
    from scipy.special import chdtrc

    if condition_number(covariance) >= ILL_CONDITIONED:
        return None
    whiten = whitener(covariance, "efficient", len(miss))
    moves, sizes, _ = np.linalg.svd(whiten @ jacobian, full_matrices=False)
    moves = moves[:, sizes > _UNIDENTIFIED_BELOW * sizes.max(initial=math.hypot(*(whiten @ level)))]
    miss, degrees = whiten @ miss, len(miss) - moves.shape[1]
    statistic = float(np.square(miss - moves @ (moves.T @ miss)).sum())
    p_value = float(chdtrc(degrees, statistic))
    return Overidentification(statistic, degrees, p_value) if degrees else None
