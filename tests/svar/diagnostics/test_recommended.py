import numpy as np
import pandas as pd

import svar
from tests.svar.panels import SLOPES, simulate


def test_the_headline_of_a_panel_tests_pooling():
    specification, draws = svar.Specification(lags=1, detrend="none"), svar.Draws(60)
    alike = svar.headline(svar.estimate(simulate(3, 120), specification, horizons=4), draws)
    slopes = np.array([SLOPES, 0.2 * SLOPES, -SLOPES])
    var = svar.estimate(simulate(3, 120, slopes=slopes), specification, horizons=4)
    unlike = svar.headline(var, draws)
    assert not alike.pooling_rejected and alike.mean_group is None
    assert unlike.pooling_rejected
    own = svar.recommended_bands(var.reestimate(estimator="mean-group"), draws)
    pd.testing.assert_frame_equal(unlike.mean_group.lower, own.lower)
