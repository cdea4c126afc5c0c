"""How much the fixed effects bias the responses."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from svar.estimation.estimate import PanelVar, sample_of
from svar.inference.draws import Draws
from svar.inference.precision import CENTRE_DRAWS
from svar.inference.resampler import Resampler
from svar.inference.responses import draw_responses
from svar.responses import by_horizon, long_frame


@dataclass(frozen=True, eq=False)
class NickellCheck:
    """`table`: variable, horizon, estimate, median, bias_in_se. Explosive draws stay in."""

    table: pd.DataFrame
    explosive: int
    draws: int


def nickell_check(var: PanelVar, draws: Draws) -> NickellCheck:
    """Compare the responses with their median over panels rebuilt from resampled residuals.

    The rebuilt panels are not detrended again, so this is the bias of the fixed effects alone;
    `correct_bias` also covers the trend's. For a VAR so corrected, each draw is detrended and
    corrected too, and the check shows what bias remains. `bias_in_se` is (median - estimate) / se.
    """
    values, sample, draws = var.responses.values, sample_of(var), draws.needing(CENTRE_DRAWS)
    resampler = Resampler(sample, "residual", var.bias, detrend_again=var.bias_corrected)
    drawn = draw_responses(resampler, sample.scheme, len(values), draws, "nickell")
    median = by_horizon(np.median(drawn.values, axis=0), values.columns)
    se = var.responses.se
    bias = ((median - values) / se).where(se > 0, 0.0)
    table = long_frame(estimate=values, median=median, bias_in_se=bias)
    return NickellCheck(table, drawn.explosive, draws.count)
