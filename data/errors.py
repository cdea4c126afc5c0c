"""What can go wrong with data. The command line prints the message and exits with the status."""


class DataError(Exception):
    """A file, a setting or a choice of sample that cannot be used."""

    exit_status = 2


class FeedError(DataError):
    """A provider could not be reached, or did not send what was asked for."""

    exit_status = 3
