"""Business-cycle moments of data, in the form in which `moments` gives an economy's."""

import numpy as np
import pandas as pd

from model.solution.moments import Moments
from svar import InputError, Specification, detrend


def hp_cycles(series: pd.DataFrame) -> pd.DataFrame:
    return detrend(series, Specification(detrend="hp"))


def sample_moments(series: pd.DataFrame, *, lags: int = 0) -> Moments:
    """Moments of quarterly series (100 times their logs) after an HP filter with λ = 1,600.

    Every series covers the same consecutive periods. A correlation at a lag divides by the whole
    sample's length and variances, as a correlogram does. Data has no `variance_shares`.
    """
    if not 0 <= lags < len(series):
        raise InputError(f"`lags` must be from 0 to less than the sample's {len(series)} periods.")
    cycles = hp_cycles(series).sort_index()
    if incomplete := [str(name) for name in cycles if cycles[name].isna().any()]:
        raise InputError(
            f"Values of {', '.join(incomplete)} are missing. Keep the periods common to all series."
        )
    periods = cycles.index
    if periods.nlevels > 1 or periods[0] + (len(periods) - 1) != periods[-1]:
        raise InputError("Moments need one unit's consecutive periods. Index the series by period.")
    names = pd.Index(cycles.columns, name="variable")
    # What the filter leaves of a constant or a straight line is rounding error.
    sd = cycles.std().where(cycles.std() > 1e-9 * series.abs().max())
    scaled = (cycles / sd).to_numpy() / np.sqrt(len(cycles) - 1)
    correlations = np.array([scaled[k:].T @ scaled[: len(scaled) - k] for k in range(lags + 1)])
    return Moments(
        sd=pd.Series(sd.fillna(0).to_numpy(), index=names, name="sd"),
        correlation=pd.DataFrame(correlations[0], index=names, columns=list(names)),
        variance_shares=pd.DataFrame(index=names),
        autocorrelations=correlations,
    )
