"""What we would report of one VAR: its recommended band and, if pooling fails, the mean group's."""

from dataclasses import dataclass

import pandas as pd

from svar.diagnostics.heterogeneity import PoolingTest, pooling_test
from svar.errors import SvarError
from svar.estimation.estimate import PanelVar
from svar.inference.bands import Bands, recommended_bands
from svar.inference.draws import Draws


@dataclass(frozen=True, eq=False)
class Headline:
    """`pooling` is the test of common slopes, where there are several units and it can be made.

    Where it rejects them at 5%, `mean_group` has the recommended band with each unit's own slopes.
    `warnings` say what could not be made.
    """

    bands: Bands
    pooling: PoolingTest | None = None
    mean_group: Bands | None = None
    warnings: tuple[str, ...] = ()

    @property
    def pooling_rejected(self) -> bool:
        return self.pooling is not None and self.pooling.p_value <= 0.05

    def multipliers(self, *, share: float) -> pd.DataFrame:
        """Cumulative multipliers: estimate ("baseline" or "mean-group"), horizon, and the band."""
        both = {"baseline": self.bands, "mean-group": self.mean_group}
        tables = {name: each.multipliers("y", share=share) for name, each in both.items() if each}
        return pd.concat(tables, names=["estimate"]).reset_index()

    def _repr_html_(self) -> str:
        return self.bands._repr_html_()


def headline(var: PanelVar, draws: Draws, *, discount: float = 1.0) -> Headline:
    """The recommended band, the test of pooling, and the mean group where that test rejects."""
    bands = recommended_bands(var, draws, discount=discount)
    if len(var.coverage) < 2:
        return Headline(bands)
    try:
        found = Headline(bands, pooling_test(var, draws))
    except SvarError as error:
        return Headline(bands, warnings=(f"Common slopes could not be tested. {error}",))
    if not found.pooling_rejected or var.specification.estimator == "mean-group":
        return found
    try:
        own = recommended_bands(var.reestimate(estimator="mean-group"), draws, discount=discount)
    except SvarError as error:
        return Headline(bands, found.pooling, warnings=(f"There is no mean-group result. {error}",))
    return Headline(bands, found.pooling, own)
