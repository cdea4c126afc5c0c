"""How often a study's own band would hold the multiplier, were its own estimate the truth."""

from functools import partial

import numpy as np
import pandas as pd

from svar.errors import EstimationError, SvarError
from svar.estimation.estimate import PanelVar, estimate
from svar.inference.bands import recommended_bands
from svar.inference.bootstrap import Bootstrap, correct_bias
from svar.inference.draws import Draws
from svar.multipliers import cumulative_ratios, yearly_horizons
from svar.registry import OUTPUT

_BAND_DRAWS, _CHUNK = 99, 10


def self_check(
    var: PanelVar, draws: Draws, panels: int, *, level: float, discount: float
) -> pd.DataFrame:
    """horizon, held, panels: the share of drawn panels whose recommended band held the truth.

    The panels come from `var` as the recommended band corrects it with these `draws`. Each goes
    through the whole chain: the trend, the VAR, its correction and its band. One that has no
    estimate is not counted.
    """
    process = var if var.bias_corrected else correct_bias(var, draws)
    values = process.responses.values
    spans = set(yearly_horizons(var.periods_per_year).values())
    horizons = sorted(horizon for horizon in spans if horizon < len(values))
    ratios = cumulative_ratios(values.to_numpy(), values.columns.get_loc(var.shocked), discount)
    truth = pd.Series(ratios[horizons, values.columns.get_loc(OUTPUT)], horizons)
    work = partial(_held, var, Bootstrap(process), truth, level, discount)
    chunks = Draws(panels, draws.seed, draws.workers).map(work, stream="self-check", chunk=_CHUNK)
    if not (held := [row for chunk in chunks for row in chunk]):
        raise EstimationError("None of the panels drawn from the estimate could be estimated.")
    return pd.DataFrame({"horizon": horizons, "held": np.mean(held, axis=0), "panels": len(held)})


def _held(
    var: PanelVar,
    bootstrap: Bootstrap,
    truth: pd.Series,
    level: float,
    discount: float,
    rng: np.random.Generator,
    count: int,
) -> list[np.ndarray]:
    rows, names = [], list(var.panel.columns)
    for panel in bootstrap.panels(rng, count):
        draws, auxiliary = Draws(_BAND_DRAWS, int(rng.integers(2**32))), var.auxiliary
        if auxiliary is not None:  # Instruments are drawn too.
            auxiliary = auxiliary.assign(**panel.drop(columns=names))
        try:
            each = estimate(
                panel[names], var.specification, horizons=truth.index[-1] + 1, auxiliary=auxiliary
            )
            band = recommended_bands(each, draws, level=level, discount=discount)
        except SvarError:
            continue
        lower, upper = (
            end.loc[truth.index, OUTPUT] for end in (band.ratio_lower, band.ratio_upper)
        )
        rows.append(truth.between(lower, upper).to_numpy())
    return rows
