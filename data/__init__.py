"""From official statistics or a user's file to the variables of the VAR."""

from data._any_table import read_table
from data._changes import Changes, compare_vintages
from data._countries import country_code
from data._errors import DataError, FeedError
from data._feeds.catalogue import FeedSettings
from data._options import FileOptions
from data._panel import Panel, read_panel
from data._quarters import parse_quarter
from data._refresh import Refreshed, refresh, refresh_addresses
from data._sample import SAMPLE_NOTE, SAMPLE_PATH, us_series
from data._shiller import read_shiller
from data._variables import Variables, build_variables
from data._vintages import Store, Vintage

__all__ = [
    "SAMPLE_NOTE",
    "SAMPLE_PATH",
    "Changes",
    "DataError",
    "FeedError",
    "FeedSettings",
    "FileOptions",
    "Panel",
    "Refreshed",
    "Store",
    "Variables",
    "Vintage",
    "build_variables",
    "compare_vintages",
    "country_code",
    "parse_quarter",
    "read_panel",
    "read_shiller",
    "read_table",
    "refresh",
    "refresh_addresses",
    "us_series",
]
