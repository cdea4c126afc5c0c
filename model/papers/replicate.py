"""The scorecard of all five papers."""

import pandas as pd

from model.papers import (
    appendix,
    lifestyle,
    lifestyle_figures,
    spending_evidence,
    spending_model,
    technical_notes,
    thesis_facts,
    thesis_figures,
    thesis_models,
)
from model.papers.scorecard import Scorecard
from model.papers.spending_evidence import SpendingEvidence


def replicate(
    evidence: SpendingEvidence,
    *,
    us_series: pd.DataFrame,
    us_origin: str,
    shiller: pd.DataFrame | None = None,
) -> Scorecard:
    """Every number that the papers print as a result, beside ours, and their main figures.

    `evidence` stands against the 2012 paper's estimates. `us_series` and `shiller` are as
    `data.us_series` and `data.read_shiller` give them, and `us_origin` names the former in notes.
    """
    solutions = thesis_models.solve_variants()
    return (
        spending_evidence.scorecard(evidence)
        + spending_model.scorecard()
        + appendix.scorecard(us_series, us_origin=us_origin)
        + technical_notes.scorecard()
        + thesis_facts.business_cycle(us_series, us_origin)
        + thesis_facts.asset_markets(shiller)
        + Scorecard(thesis_models.rows(solutions), thesis_figures.figures(solutions))
        + lifestyle.scorecard(us_series, us_origin=us_origin)
        + Scorecard((), lifestyle_figures.figures())
    )
