"""What we would report of one VAR: its recommended band and, if pooling fails, the mean group's."""

from dataclasses import dataclass

import pandas as pd

from svar.cautions import Caution
from svar.diagnostics.heterogeneity import SIZE, PoolingTest, pooling_test
from svar.errors import SvarError
from svar.estimation.estimate import PanelVar
from svar.inference.bands import Bands, recommended_bands
from svar.inference.draws import Draws
from svar.inference.identified_set import IdentifiedSet, identified_set
from svar.registry import OUTPUT
from svar.responses import long_frame


@dataclass(frozen=True, eq=False)
class Headline:
    """`pooling` is the test of common slopes, where there are several units and it can be made.

    Where it rejects them at 5%, `mean_group` has the recommended band with each unit's own slopes.
    `warnings` are those of both estimates, and say what could not be made. A shock that is
    only bounded has an `identified_set`.
    """

    bands: Bands
    pooling: PoolingTest | None = None
    mean_group: Bands | None = None
    warnings: tuple[Caution, ...] = ()
    identified_set: IdentifiedSet | None = None

    @property
    def pooling_rejected(self) -> bool:
        return self.pooling is not None and self.pooling.p_value <= SIZE

    def multipliers(self, *, share: float) -> pd.DataFrame:
        """Cumulative multipliers: estimate ("baseline" or "mean-group"), horizon, band, marks."""
        both = {"baseline": self.bands, "mean-group": self.mean_group}
        tables = {name: each.cumulative(share).to_frame() for name, each in both.items() if each}
        return pd.concat(tables, names=["estimate"]).reset_index()

    def beside_the_set(self, *, share: float | None) -> pd.DataFrame:
        """kind ("response" or "multiplier"), variable, horizon, median, its band, and the set."""
        assert self.identified_set
        bands, found = self.bands, self.identified_set
        tables = {
            "response": long_frame(
                median=bands.values,
                lower=bands.lower,
                upper=bands.upper,
                set_lower=found.lower,
                set_upper=found.upper,
            )
        }
        if share:
            path = bands.multipliers(OUTPUT, share=share).rename(columns={"multiplier": "median"})
            ends = found.multipliers(share).add_prefix("set_")
            tables["multiplier"] = path.join(ends).reset_index().assign(variable=OUTPUT)
        return pd.concat(tables, names=["kind"]).reset_index(0).reset_index(drop=True)

    def _repr_html_(self) -> str:
        return self.bands._repr_html_()


def headline(
    var: PanelVar, draws: Draws, *, discount: float = 1.0, level: float = 0.95
) -> Headline:
    """The recommended band, the test of pooling, and the mean group where that test rejects."""
    bands = recommended_bands(var, draws, level=level, discount=discount)
    pooling, own, warnings = None, None, bands.origin.warnings
    try:
        pooling = pooling_test(var, draws) if len(var.coverage) > 1 else None
        if Headline(bands, pooling).pooling_rejected and not var.estimator.own_slopes:
            each = var.reestimate(estimator="mean-group")
            own = recommended_bands(each, draws, level=level, discount=discount)
            further = (caution for caution in own.origin.warnings if caution not in warnings)
            warnings += tuple(caution.about("Average of the countries") for caution in further)
    except SvarError as error:
        what = "There is no mean-group result" if pooling else "Common slopes could not be tested"
        warnings += (Caution(f"{what}. {error}", "not made"),)
    bounded = identified_set(var, discount=discount) if var.scheme.by_set else None
    return Headline(bands, pooling, own, warnings, bounded)
