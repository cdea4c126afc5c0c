"""Panel VARs: detrending, estimation, identification, bands and Monte Carlo checks."""

from svar._bootstrap import Bootstrap, Reestimate, correct_bias
from svar._draws import Draws, Workers
from svar._errors import EstimationError, InputError, SvarError
from svar._estimate import PanelVar, estimate
from svar._monte_carlo import SimulatedResponses, simulated_responses
from svar._nickell import NickellCheck, nickell_check
from svar._responses import Responses
from svar._specification import Specification
from svar._state_space import StateSpace
from svar._trends import detrend

__all__ = [
    "Bootstrap",
    "Draws",
    "EstimationError",
    "InputError",
    "NickellCheck",
    "PanelVar",
    "Reestimate",
    "Responses",
    "SimulatedResponses",
    "Specification",
    "StateSpace",
    "SvarError",
    "Workers",
    "correct_bias",
    "detrend",
    "estimate",
    "nickell_check",
    "simulated_responses",
]
