"""From official statistics or a user's file to the variables of the VAR."""

from data._errors import DataError, FeedError

__all__ = [
    "DataError",
    "FeedError",
]
