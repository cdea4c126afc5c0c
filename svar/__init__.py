"""Panel VARs: detrending, estimation, identification, bands and Monte Carlo checks."""

from svar._bands import Bands, bands
from svar._bootstrap import Bootstrap, Reestimate, correct_bias
from svar._draws import Draws, Workers
from svar._errors import EstimationError, InputError, SvarError
from svar._estimate import PanelVar, estimate
from svar._heterogeneity import PoolingTest, Subsamples, leave_one_out, pooling_test, unit_by_unit
from svar._lag_test import LagTest, lag_test
from svar._monte_carlo import SimulatedResponses, simulated_responses
from svar._nickell import NickellCheck, nickell_check
from svar._projections import local_projections
from svar._responses import Responses
from svar._specification import Specification
from svar._state_space import StateSpace
from svar._summaries import half_life, variance_shares
from svar._trends import detrend

__all__ = [
    "Bands",
    "Bootstrap",
    "Draws",
    "EstimationError",
    "InputError",
    "LagTest",
    "NickellCheck",
    "PanelVar",
    "PoolingTest",
    "Reestimate",
    "Responses",
    "SimulatedResponses",
    "Specification",
    "StateSpace",
    "Subsamples",
    "SvarError",
    "Workers",
    "bands",
    "correct_bias",
    "detrend",
    "estimate",
    "half_life",
    "lag_test",
    "leave_one_out",
    "local_projections",
    "nickell_check",
    "pooling_test",
    "simulated_responses",
    "unit_by_unit",
    "variance_shares",
]
