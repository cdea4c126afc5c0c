from .diagnostics.heterogeneity import (
    PoolingTest,
    Subsamples,
    leave_one_out,
    pooling_test,
    unit_by_unit,
)
from .diagnostics.lag_test import LagTest, lag_test
from .diagnostics.monte_carlo import SimulatedResponses, simulated_responses
from .diagnostics.nickell import NickellCheck, nickell_check
from .diagnostics.state_space import StateSpace
from .diagnostics.summaries import half_life, variance_shares
from .diagnostics.var_checks import VarChecks, check_var
from .errors import EstimationError, InputError, SvarError
from .estimation.estimate import PanelVar, estimate
from .estimation.joint import joint_responses
from .estimation.specification import Specification
from .estimation.trends import detrend
from .identification.choice import Identification
from .inference.bands import Bands, bands
from .inference.bootstrap import Bootstrap, Reestimate, correct_bias
from .inference.draws import Draws, Workers
from .inference.methods import BAND_METHODS
from .projections.regressions import local_projections
from .responses import Responses

__all__ = [
    "BAND_METHODS",
    "Bands",
    "Bootstrap",
    "Draws",
    "EstimationError",
    "Identification",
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
    "VarChecks",
    "Workers",
    "bands",
    "check_var",
    "correct_bias",
    "detrend",
    "estimate",
    "half_life",
    "joint_responses",
    "lag_test",
    "leave_one_out",
    "local_projections",
    "nickell_check",
    "pooling_test",
    "simulated_responses",
    "unit_by_unit",
    "variance_shares",
]
