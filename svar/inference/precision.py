"""How far a percentile band's ends would move with other random draws."""

from statistics import NormalDist

import numpy as np

# Of a band's width. The draws that measure the bias add a little, so that the whole is under 2%.
ERROR_WANTED = 0.018
CENTRE_DRAWS = 1000  # A mean's Monte Carlo error is then 0.03 standard errors, and a median's 0.04.
_REACH = 0.4  # in normal scores, on either side of an end


def percentile(ordered: np.ndarray, share: float) -> np.ndarray:
    """At rank p (n + 1), below which a further draw falls with probability p for any n."""
    count = ordered.shape[-1]
    rank = np.clip(share * (count + 1) - 1, 0, count - 1)
    below, above = ordered[..., int(rank)], ordered[..., int(np.ceil(rank))]
    return below + (rank % 1) * (above - below)


def error_of_ends(ordered: np.ndarray, level: float) -> float:
    """The standard error of a band's less precise end over its width, for `ordered` draws.

    They are (horizons, K, draws). It is the root mean square over the horizons, for the variable
    where that is largest.

    The p-quantile of n draws has the error √(p (1 − p) / n) / f, for the density f there. On the
    scale of normal scores quantiles are nearly straight, so their slope gives f with little noise.
    """
    normal, tail = NormalDist(), (1 - level) / 2
    score = normal.inv_cdf(tail)

    def between(low: float, high: float) -> np.ndarray:
        return percentile(ordered, normal.cdf(high)) - percentile(ordered, normal.cdf(low))

    width = between(score, -score)
    slope = np.maximum(*(between(end - _REACH, end + _REACH) for end in (score, -score)))
    # What is known by construction has a width of rounding error.
    varies = width > 1e-9 * np.abs(ordered[..., -1])
    squares = np.divide(slope, width, np.zeros_like(width), where=varies) ** 2
    steepest = np.sqrt(squares.sum(axis=0) / varies.sum(axis=0).clip(min=1)).max() / (2 * _REACH)
    return float(steepest * np.sqrt(tail * (1 - tail) / ordered.shape[-1]) / normal.pdf(score))
