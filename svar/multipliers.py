"""What a multiplier is, for the VAR and for local projections alike."""

import numpy as np

from svar.errors import InputError
from svar.identification.methods import TAXES


def conversion(shocked: str, share: float) -> float:
    """What turns a ratio of responses into a multiplier: for taxes, that of a cut."""
    if share is None or not 0 < share < np.inf:
        raise InputError(f"share must be positive, such as 0.19, not {share!r}.")
    return (-1 if shocked == TAXES else 1) / share


def require_discount(discount: float) -> None:
    if not 0.5 <= discount <= 1:
        raise InputError(
            "discount is a factor per period from 0.5 to 1, such as 0.99 for an interest rate of "
            f"1% a quarter, not {discount!r}."
        )


def cumulative_ratios(responses: np.ndarray, shocked: int, discount: float) -> np.ndarray:
    """Σ β^h r_h over the shocked variable's, up to each horizon of (horizons, K, ...)."""
    totals = responses.copy()
    for horizon in range(1, len(totals)):
        totals[horizon] *= discount**horizon
        totals[horizon] += totals[horizon - 1]
    totals /= totals[:, [shocked]]
    return totals
