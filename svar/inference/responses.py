"""Draws of the responses: an estimator draws VARs, and an identification gives their impact."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import asdict, dataclass, field
from functools import partial
from typing import Any

import numpy as np

from svar.errors import EstimationError
from svar.estimation.dynamics import impulse_responses, is_stable, propagate
from svar.estimation.sample import Posterior, Sampler
from svar.identification.scheme import Scheme
from svar.inference.draws import CHUNK, Draws
from svar.inference.mixing import Mixing, normal_scores
from svar.inference.precision import ERROR_WANTED

_FIRST_DRAWS = 2000
_MOST_TRIES = 200  # of the bootstrap, for each draw that is kept
# A posterior is given up if, after so many draws, it has kept less than this share.
_PATIENCE, _LEAST_KEPT = 20_000, 0.001


@dataclass(frozen=True, eq=False)
class DrawnResponses:
    """`values` is (draws, horizons, K). Those of `explosive` VARs stay in, and only a bootstrap
    counts them. `kept` is the share of a posterior's draws that the identification accepts."""

    values: np.ndarray
    explosive: int = 0
    kept: float = 1.0


@dataclass(frozen=True)
class PosteriorSummary:
    """How many `draws` the medians rest on, and what share of all they are (`kept`).

    `learned` has what the data chose for the prior, such as its "tightness". `mixing` is None
    where the draws are independent.
    """

    draws: int
    kept: float = 1.0
    learned: dict[str, float] = field(default_factory=dict)
    mixing: Mixing | None = None

    @property
    def figures(self) -> dict[str, float]:
        mixing = asdict(self.mixing) if self.mixing else {}
        return {"draws": self.draws, "kept": self.kept, **self.learned, **mixing}

    def __str__(self) -> str:
        parts = [f"{self.draws:,} draws"]
        if self.kept < 1:
            parts.append(f"{self.kept:.1%} of those tried")
        parts += [f"{name} {value:.3g}" for name, value in self.learned.items()]
        if self.mixing:
            parts.append(f"{self.mixing.effective_draws:,.0f} effective draws")
            parts.append(f"R-hat {self.mixing.r_hat:.3f}")
        return ", ".join(parts)


def draw_responses(
    sampler: Sampler,
    scheme: Scheme,
    horizons: int,
    draws: Draws,
    stream: str,
    error: Callable[[np.ndarray], float] | None = None,
) -> DrawnResponses:
    """A draw that the identification rejects is made again.

    `error` is the Monte Carlo error of what is made from some draws, and says how many are needed.
    """
    needed = partial(_needed, error) if error else None
    if isinstance(sampler, Posterior):
        work = partial(_posterior_chunk, sampler, scheme, horizons)
        found = draws.map(work, stream=stream, chunk=2 * CHUNK, needed=needed)
        paths, kept, tried = zip(*found, strict=True)
        return DrawnResponses(np.concatenate(paths), kept=sum(kept) / sum(tried))
    resampled = partial(_chunk, sampler, scheme, horizons)
    chunks = draws.map(resampled, stream=stream, chunk=CHUNK, needed=needed)
    values, stable = map(np.concatenate, zip(*chunks, strict=True))
    return DrawnResponses(values, int((~stable).sum()))


def _needed(error: Callable[[np.ndarray], float], chunks: Sequence[tuple[Any, ...]]) -> float:
    """In whole thousands. The error falls with the square root of the number of draws."""
    if not chunks:
        return _FIRST_DRAWS
    values = np.concatenate([chunk[0] for chunk in chunks])
    return 1000 * math.ceil(len(values) * (error(values) / ERROR_WANTED) ** 2 / 1000)


def posterior_paths(
    posterior: Posterior, scheme: Scheme, horizons: int, rng: np.random.Generator, count: int
) -> tuple[np.ndarray, float, int]:
    """Each group's responses (count, groups, horizons, K), and the draws kept and tried.

    A rejected draw is given up whole: to try only its rotation again would change the prior.
    Groups that are independent are kept or rejected each on its own, and others all together.
    """
    found: list[list[np.ndarray]] = []
    kept, tried = np.zeros(1, dtype=int), 0
    while kept.min() < count:
        for fit in posterior.fits(rng, _next_batch(count, int(kept.min()), tried)):
            impact = scheme.draw_impact(fit, rng)
            accepted = ~np.isnan(impact).any(axis=-1)
            if not posterior.independent_groups:
                accepted &= accepted.all(axis=1, keepdims=True)
            found.append(list(_by_group(fit.slopes, impact, accepted, horizons)))
            kept, tried = kept + accepted.sum(axis=0), tried + len(impact)
        if tried >= _PATIENCE and kept.min() < _LEAST_KEPT * tried:
            raise EstimationError(scheme.why_rejected(fit, rng))
    paths = [np.concatenate(group)[:count] for group in zip(*found, strict=True)]
    return np.stack(paths, axis=1), float(kept.mean()), tried


def covariance_of(values: np.ndarray, *, fat_tails: bool = False) -> np.ndarray:
    """Of draws (draws, horizons, K). Those with `fat_tails` have no variance, and get that of a
    normal with their rank correlations and the width of their middle 68%."""
    flat = values.reshape(len(values), -1)
    if fat_tails:
        low, high = np.quantile(flat, [0.1587, 0.8413], axis=0)
        flat = normal_scores(flat) * (high - low) / 2
    return np.atleast_2d(np.cov(flat, rowvar=False))


def _next_batch(count: int, kept: int, tried: int) -> int:
    """About as many as the rest will take."""
    if not tried:
        return count
    return min(int(1.1 * (count - kept) * tried / max(kept, 1)) + 10, _PATIENCE)


def _by_group(
    slopes: np.ndarray, impact: np.ndarray, accepted: np.ndarray, horizons: int
) -> Iterator[np.ndarray]:
    for group, rows in enumerate(accepted.T):
        yield propagate(slopes[rows, group], impact[rows, group, None], horizons)[:, 0]


def _posterior_chunk(
    posterior: Posterior, scheme: Scheme, horizons: int, rng: np.random.Generator, count: int
) -> tuple[np.ndarray, float, int]:
    paths, kept, tried = posterior_paths(posterior, scheme, horizons, rng, count)
    return paths.mean(axis=1), kept, tried


def _chunk(
    sampler: Sampler, scheme: Scheme, horizons: int, rng: np.random.Generator, count: int
) -> tuple[np.ndarray, np.ndarray]:
    values, stable = [], []
    for _ in range(_MOST_TRIES):
        for fit in sampler.fits(rng, count):
            drawn = impulse_responses(fit, scheme, horizons)
            kept = ~np.isnan(drawn[:, 0]).any(axis=-1)
            values.append(drawn[kept])
            stable.append(np.all(is_stable(fit.slopes)[kept], axis=1))
        if sum(map(len, values)) >= count:
            return np.concatenate(values)[:count], np.concatenate(stable)[:count]
    raise EstimationError(scheme.why_rejected(fit, rng))
