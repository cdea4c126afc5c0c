"""The coverage of the instruments' bands means something only if their truth is as stated."""

from dataclasses import replace

import numpy as np
import pytest

import svar
from benchmarks import coverage_identification as study

LONG = replace(study.STRONG, quarters=20_000, strength=1500, events=0.1)


@pytest.mark.parametrize(
    ("identification", "size"),
    [
        (svar.Identification("proxy", "g", "z"), None),
        (svar.Identification("internal", "g", "z"), LONG.signal),
        (svar.Identification("blanchard-perotti", "t", tax_elasticity=study.ELASTICITY), None),
    ],
)
def test_a_long_sample_has_the_stated_responses(identification, size):
    panel, auxiliary = LONG.sample(np.random.default_rng(0))
    specification = svar.Specification(2, "none", identification=identification)
    var = svar.estimate(panel, specification, horizons=study.HORIZONS, auxiliary=auxiliary)
    truth = study.true_responses(identification.shock, size)
    miss = (var.responses.values - truth)[study.NAMES].abs()
    assert (miss <= 4 * var.responses.se[study.NAMES] + 1e-12).all(axis=None)
    bands = var.responses.to_frame()
    held, missed = (study.response_scores("", bands, each)[1][3] for each in (truth, -truth))
    assert held > 0.6 and missed < 0.4
