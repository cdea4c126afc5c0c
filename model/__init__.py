"""Economies, their first-order solution, and their estimation against measured responses."""

from model._asset_prices import AssetPrices, asset_prices
from model._determinacy import determinacy_map
from model._distance import Estimate, Overidentification, minimum_distance
from model._dynare import to_dynare
from model._economies import ECONOMIES
from model._economy import Economy, Equations, Parameter, Shock, Symbols, Values, exp, log
from model._errors import NoSteadyState, NotConverged, NoUniqueSolution, Unsolvable
from model._fit import Fit, fit_responses
from model._lookup import get_economy
from model._match import FitOptions
from model._moments import Moments, moments
from model._replication.papers import replicate
from model._replication.scorecard import LinePanel, PaperFigure, RegionPanel, Scorecard
from model._replication.spending_evidence import SpendingEvidence
from model._robustness.inference import infer_parameters
from model._robustness.mechanism import trace_mechanism
from model._robustness.results import (
    Mechanism,
    ParameterInference,
    Refits,
    Robustness,
    SpecificationTable,
    VarChecks,
)
from model._robustness.specifications import compare_specifications
from model._robustness.var_checks import check_var
from model._sample_moments import sample_moments
from model._simulation import SimulationCheck, check_by_simulation
from model._solution import Solution, solve

__all__ = [
    "ECONOMIES",
    "AssetPrices",
    "Economy",
    "Equations",
    "Estimate",
    "Fit",
    "FitOptions",
    "LinePanel",
    "Mechanism",
    "Moments",
    "NoSteadyState",
    "NoUniqueSolution",
    "NotConverged",
    "Overidentification",
    "PaperFigure",
    "Parameter",
    "ParameterInference",
    "Refits",
    "RegionPanel",
    "Robustness",
    "Scorecard",
    "Shock",
    "SimulationCheck",
    "Solution",
    "SpecificationTable",
    "SpendingEvidence",
    "Symbols",
    "Unsolvable",
    "Values",
    "VarChecks",
    "asset_prices",
    "check_by_simulation",
    "check_var",
    "compare_specifications",
    "determinacy_map",
    "exp",
    "fit_responses",
    "get_economy",
    "infer_parameters",
    "log",
    "minimum_distance",
    "moments",
    "replicate",
    "sample_moments",
    "solve",
    "to_dynare",
    "trace_mechanism",
]
