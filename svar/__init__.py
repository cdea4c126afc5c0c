"""Panel VARs: detrending, estimation, identification, bands and Monte Carlo checks."""

from svar._draws import Draws, Workers
from svar._errors import EstimationError, InputError, SvarError
from svar._responses import Responses
from svar._specification import Specification
from svar._state_space import StateSpace

__all__ = [
    "Draws",
    "EstimationError",
    "InputError",
    "Responses",
    "Specification",
    "StateSpace",
    "SvarError",
    "Workers",
]
