"""The known ways in which solving or estimating an economy fails."""

from typing import Literal

from svar import EstimationError

Verdict = Literal["indeterminate", "explosive", "rank"]


class Unsolvable(EstimationError):
    """The economy has no usable solution at these parameter values; others may do."""


class NoSteadyState(Unsolvable):
    """No steady state exists, or the one given does not satisfy the equations."""


class NoUniqueSolution(Unsolvable):
    """The Blanchard–Kahn conditions fail; `verdict` says how."""

    def __init__(self, message: str, verdict: Verdict) -> None:
        super().__init__(message)
        self.verdict = verdict

    def __reduce__(self) -> tuple[type, tuple[str, Verdict]]:
        return type(self), (str(self), self.verdict)


class NotConverged(EstimationError):
    """The search for the parameters stopped before it reached a minimum."""
