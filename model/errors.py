"""The known ways in which solving or estimating an economy fails."""

import traceback
from pathlib import Path
from typing import Literal

from svar import EstimationError

Verdict = Literal["indeterminate", "explosive", "rank"]


class Unsolvable(EstimationError):
    """The economy has no usable solution at these parameter values; others may do."""


class NoSteadyState(Unsolvable):
    """No steady state exists, or the one given does not satisfy the equations."""


class NoDerivative(NoSteadyState):
    """The steady state holds, but an equation or an observable cannot be linearised there."""


class NoUniqueSolution(Unsolvable):
    """The Blanchard–Kahn conditions fail; `verdict` says how."""

    def __init__(self, message: str, verdict: Verdict) -> None:
        super().__init__(message)
        self.verdict = verdict

    def __reduce__(self) -> tuple[type, tuple[str, Verdict]]:
        return type(self), (str(self), self.verdict)


class NotConverged(EstimationError):
    """The search for the parameters stopped before it reached a minimum."""


def describe_fault(error: Exception) -> str:
    """An exception from an economy's own code, with the first line outside this package."""
    places = ((Path(f.filename), f.lineno) for f in traceback.extract_tb(error.__traceback__))
    outside = (
        f" ({file.name}, line {line})"
        for file, line in places
        if not (file.is_relative_to(Path(__file__).parent) or file.name.startswith("<"))
    )
    return f"{type(error).__name__}: {error}{next(outside, '')}"
