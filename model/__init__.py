"""Economies, their first-order solution, and their estimation against measured responses."""

from model.charts import LinePanel, PaperFigure, RegionPanel
from model.economies import ECONOMIES
from model.economies.lookup import get_economy
from model.errors import NoSteadyState, NotConverged, NoUniqueSolution, Unsolvable
from model.estimation.bayesian import fit_mode, fit_posterior
from model.estimation.comparison import Comparison, Contender, compare_economies
from model.estimation.distance import Estimate, Overidentification, minimum_distance
from model.estimation.fit import Fit, fit_responses
from model.estimation.indirect import fit_indirectly
from model.estimation.inference import distance_intervals, infer_parameters
from model.estimation.inference_results import Indirect, ParameterInference, Refits
from model.estimation.match import FitOptions
from model.estimation.multipliers import EstimatedEconomy
from model.estimation.posterior import ParameterPosterior
from model.language.dynare.export import to_dynare
from model.language.economy import Economy, Parameter, Shock
from model.language.printing import dated_names, equation_lines
from model.language.priors import Prior
from model.language.spending_rule import under_rule
from model.language.terms import (
    Equations,
    Symbols,
    Values,
    exp,
    log,
    maximum,
    minimum,
    normcdf,
    sqrt,
)
from model.papers.replicate import replicate
from model.papers.scorecard import Scorecard
from model.papers.spending_capital import check_by_simulation
from model.papers.spending_evidence import SpendingEvidence
from model.papers.spending_study import DEFAULT_STUDY
from model.plans import FiscalPlan, PlanResults, assess_plan
from model.robustness.contenders import study_contenders
from model.robustness.mechanism import trace_mechanism
from model.robustness.results import Mechanism, Robustness, SpecificationTable
from model.robustness.simulation import SimulationCheck, simulate_fit
from model.robustness.specifications import compare_specifications
from model.solution.asset_prices import AssetPrices, asset_prices
from model.solution.determinacy import determinacy_map
from model.solution.moments import Moments, moments
from model.solution.plans import PlanOutcome, follow_plan
from model.solution.regimes import ScenarioPath, solve_scenario
from model.solution.sample_moments import sample_moments
from model.solution.solve import Solution, solve
from model.study import Study
from svar import VarChecks, check_var

__all__ = [
    "DEFAULT_STUDY",
    "ECONOMIES",
    "AssetPrices",
    "Comparison",
    "Contender",
    "Economy",
    "Equations",
    "Estimate",
    "EstimatedEconomy",
    "FiscalPlan",
    "Fit",
    "FitOptions",
    "Indirect",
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
    "ParameterPosterior",
    "PlanOutcome",
    "PlanResults",
    "Prior",
    "Refits",
    "RegionPanel",
    "Robustness",
    "ScenarioPath",
    "Scorecard",
    "Shock",
    "SimulationCheck",
    "Solution",
    "SpecificationTable",
    "SpendingEvidence",
    "Study",
    "Symbols",
    "Unsolvable",
    "Values",
    "VarChecks",
    "assess_plan",
    "asset_prices",
    "check_by_simulation",
    "check_var",
    "compare_economies",
    "compare_specifications",
    "dated_names",
    "determinacy_map",
    "distance_intervals",
    "equation_lines",
    "exp",
    "fit_indirectly",
    "fit_mode",
    "fit_posterior",
    "fit_responses",
    "follow_plan",
    "get_economy",
    "infer_parameters",
    "log",
    "maximum",
    "minimum",
    "minimum_distance",
    "moments",
    "normcdf",
    "replicate",
    "sample_moments",
    "simulate_fit",
    "solve",
    "solve_scenario",
    "sqrt",
    "study_contenders",
    "to_dynare",
    "trace_mechanism",
    "under_rule",
]
