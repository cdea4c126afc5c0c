"""The scorecard of Li (2005), "Deep Habits: Macroeconomic and Asset Pricing Implications"."""

import pandas as pd

from model.papers import thesis_facts, thesis_figures, thesis_models
from model.papers.scorecard import Scorecard


def scorecard(
    us_series: pd.DataFrame | None, shiller: pd.DataFrame | None, *, us_origin: str
) -> Scorecard:
    """`us_series` is quarterly with a column per FRED id, and `us_origin` says where it is from.

    `shiller` is annual. Rows that need data which is None or too short are not computed.
    """
    solutions = thesis_models.solve_variants()
    return (
        thesis_facts.business_cycle(us_series, us_origin)
        + thesis_facts.asset_markets(shiller)
        + Scorecard(thesis_models.rows(solutions), thesis_figures.figures(solutions))
    )
