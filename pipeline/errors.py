"""Errors in what the user asked for, as opposed to the data or the estimation."""


class UsageError(Exception):
    """A setting, a flag or the output folder cannot be used. The message gives the remedy."""

    exit_status = 2


class WorkersLost(Exception):
    """Worker processes kept dying, or the cluster went away."""

    exit_status = 4


class StagesFailed(Exception):
    """The report was written, but without the results of some stages."""

    exit_status = 4
