"""Economies, their first-order solution, and their estimation against measured responses."""

from model._dynare import to_dynare
from model._economies import ECONOMIES
from model._economy import Economy, Equations, Parameter, Shock, Symbols, Values, exp, log
from model._errors import NoSteadyState, NotConverged, NoUniqueSolution, Unsolvable
from model._lookup import get_economy
from model._moments import Moments, moments
from model._solution import Solution, solve

__all__ = [
    "ECONOMIES",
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
    "exp",
    "get_economy",
    "log",
    "moments",
    "solve",
    "to_dynare",
]
