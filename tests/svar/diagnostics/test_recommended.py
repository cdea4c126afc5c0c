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


def test_the_checks_are_the_same_with_a_headline_made_before():
    var, draws = svar.estimate(simulate(2), svar.Specification(lags=1), horizons=4), svar.Draws(30)
    headline = svar.headline(var, draws, discount=0.9)
    anew, reused = (
        svar.check_var(var, draws, government_share=0.2, discount=0.9, headline=made)
        for made in (None, headline)
    )
    pd.testing.assert_frame_equal(anew.multipliers, reused.multipliers)
    assert anew.pooling.p_value == reused.pooling.p_value and reused.pooling is headline.pooling
