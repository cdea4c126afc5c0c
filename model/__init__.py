"""Economies, their first-order solution, and their estimation against measured responses."""

from model._asset_prices import AssetPrices, asset_prices
from model._determinacy import determinacy_map
from model._dynare import to_dynare
from model._economies import ECONOMIES
from model._economy import Economy, Equations, Parameter, Shock, Symbols, Values, exp, log
from model._errors import NoSteadyState, NotConverged, NoUniqueSolution, Unsolvable
from model._lookup import get_economy
from model._moments import Moments, moments
from model._solution import Solution, solve
from model._distance import Estimate,Overidentification,minimum_distance
from model._fit import Fit,FitOptions,fit_responses

__all__ = [
    "Fit",
    "FitOptions",
    "fit_responses",
    "Estimate",
    "Overidentification",
    "minimum_distance",
    "ECONOMIES",
    "AssetPrices",
    "Economy",
    "Equations",
    "Moments",
    "NoSteadyState",
    "NoUniqueSolution",
    "NotConverged",
    "Parameter",
    "Shock",
    "Solution",
    "Symbols",
    "Unsolvable",
    "Values",
    "asset_prices",
    "determinacy_map",
    "exp",
    "get_economy",
    "log",
    "moments",
    "solve",
    "to_dynare",
]
