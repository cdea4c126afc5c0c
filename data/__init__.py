"""From official statistics or a user's file to the variables of the VAR."""

from data._changes import Changes, compare_vintages
from data._errors import DataError, FeedError
from data._feeds.catalogue import FeedSettings
from data._vintages import Store, Vintage

__all__ = [
    "Changes",
    "DataError",
    "FeedError",
    "FeedSettings",
    "Store",
    "Vintage",
    "compare_vintages",
]
