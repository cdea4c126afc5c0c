import numpy as np
import pytest
from linearmodels.datasets import mroz
from linearmodels.iv import IV2SLS

import svar
from svar.inference.effective_f import effective_f


@pytest.mark.parametrize(("count", "published"), [(1, 23.11), (2, 19.29), (3, 17.67), (10, 14.53)])
def test_critical_values_of_equally_precise_instruments_are_the_papers(count, published):
    """Montiel Olea and Pflueger's (2013) Table 1, for a bias of a tenth."""
    statistic, critical = effective_f(np.full(count, 2.0), np.eye(count), np.eye(count))
    assert statistic == pytest.approx(4)
    assert critical == round(published, 1)


def test_one_noisy_instrument_among_three_brings_back_the_critical_value_of_one():
    assert effective_f(np.ones(3), np.diag([1, 1e-9, 1e-9]), np.eye(3))[1] == svar.WEAK_F


def test_wives_schooling_has_the_f_that_stata_gives():
    """The example of Windmeijer's gfweakivtest, which prints 4.552."""
    data = mroz.load().dropna().assign(one=1)
    names, controls = ["age", "kidslt6", "kidsge6"], data[["one", "exper", "expersq"]]
    first = IV2SLS(data.educ, controls.join(data[names]), None, None).fit(debiased=True)
    net = data[names].to_numpy() - controls.to_numpy() @ np.linalg.lstsq(controls, data[names])[0]
    slopes, covariance = first.params[names].to_numpy(), first.cov.loc[names, names].to_numpy()
    statistic, critical = effective_f(slopes, covariance, net.T @ net)
    assert statistic == pytest.approx(4.552, abs=5e-4)
    assert 17.7 < critical < svar.WEAK_F
