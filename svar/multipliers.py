"""The multiplier: one result for the VAR and for projections, which carries its own meaning."""

from dataclasses import dataclass
from itertools import compress

import numpy as np
import pandas as pd

from svar.cautions import Caution
from svar.errors import InputError
from svar.registry import TAXES

# A set runs between the first two, less the stretch between the others.
SET_COLUMNS = ["ar_lower", "ar_upper", "ar_gap_lower", "ar_gap_upper"]
INSTRUMENT_COLUMNS = ["critical_f", "ar_pieces", "overid_j", "overid_p"]
_ENDS = [("lower", "upper"), SET_COLUMNS[:2], SET_COLUMNS[2:]]
_COLUMNS = ["multiplier", "lower", "upper", "se", "first_stage_f", *SET_COLUMNS]


@dataclass(frozen=True, eq=False)
class Origin:
    """How an estimate was made, by its methods' titles; from what; and what was said of it.

    If it is `credible`, it is a posterior's median, and its band holds that posterior's middle.
    """

    identification: str = ""
    estimator: str = ""
    shocked: str = ""
    units: tuple[str, ...] = ()
    span: tuple[str, str] = ("", "")
    observations: int = 0
    warnings: tuple[Caution, ...] = ()
    credible: bool = False


@dataclass(frozen=True, eq=False)
class Multipliers:
    """m_h = Σ β^j y_j / Σ β^j g_j / `share`, over j = 0 to h; for taxes, that of a cut.

    `table`, by horizon: multiplier, and its band from lower to upper. Then, where they exist, se,
    first_stage_f and the Anderson–Rubin set. Then come its `marks`, any of:

    - "unbounded": the fiscal change may sum to zero, so the ratio can take any value (Fieller);
    - "weak": the instrument is weak, which the set allows for and the band does not;
    - "explosive": the VAR is not stable;
    - "biased": an assumption on timing is false, as one of the origin's warnings says;
    - "narrow": an economy's band takes a parameter on a bound as known;
    - "runaway": an economy's answer to a plan explodes.

    Last, for projections: critical_f, below which the F is weak; ar_pieces, the number of the set's
    intervals, 0 if it is empty and NaN if there is none; and Hansen's test, overid_j and overid_p.
    """

    table: pd.DataFrame
    origin: Origin
    share: float
    discount: float
    level: float

    @classmethod
    def of(
        cls,
        ratios: pd.DataFrame,
        origin: Origin,
        share: float,
        discount: float = 1.0,
        level: float = 0.95,
    ) -> "Multipliers":
        """From a `table` of the responses' ratios, with infinite ends where they are unbounded."""
        factor, table = conversion(origin.shocked, share), ratios.reindex(columns=_COLUMNS)
        table[["multiplier", "se"]] *= [factor, abs(factor)]
        for ends in _ENDS:
            table[list(ends)] = np.sort(factor * table[list(ends)].to_numpy())
        more = ratios.reindex(columns=INSTRUMENT_COLUMNS)
        kinds = {caution.kind for caution in origin.warnings}
        weak = (table["first_stage_f"] < more["critical_f"]) | ("weak" in kinds)
        found = {
            "unbounded": np.isinf(table["upper"]) | (weak & np.isinf(table["ar_upper"])),
            "weak": weak,
            "explosive": "explosive" in kinds,
            "biased": bool(kinds & {"tax timing", "state timing"}),
            "narrow": "beside a bound" in kinds,
            "runaway": "runaway" in kinds,
        }
        flags = np.column_stack(np.broadcast_arrays(*found.values()))
        marks = [" ".join(compress(found, row)) for row in flags]
        table["marks"] = pd.Series(marks, table.index, dtype=str)
        return cls(table.join(more).rename_axis("horizon"), origin, share, discount, level)

    @property
    def credible(self) -> bool:
        return self.origin.credible

    def to_frame(self) -> pd.DataFrame:
        return self.table[["multiplier", "lower", "upper", "marks"]]

    def summary(self, horizon: int) -> str:
        row = self.table.loc[horizon]
        if "unbounded" in row["marks"].split():
            return f"not determined ({row['marks']})"
        marks = f"; {row['marks']}" if row["marks"] else ""
        band = f"{'credible ' if self.credible else ''}{row['lower']:.2f} to {row['upper']:.2f}"
        if np.isnan(row["lower"]):
            band = "no band"
        return f"{row['multiplier']:.2f} ({band}{marks})"

    def _repr_html_(self) -> str:
        return self.to_frame()._repr_html_()


def conversion(shocked: str, share: float) -> float:
    """What turns a ratio of responses into a multiplier."""
    if share is None or not 0 < share < np.inf:
        raise InputError(f"share must be positive, such as 0.19, not {share!r}.")
    return (-1 if shocked == TAXES else 1) / share


def yearly_horizons(periods_per_year: int) -> dict[int, int]:
    """The last horizon of each span that is reported, by its years; 0 is the impact."""
    return {years: max(years * periods_per_year - 1, 0) for years in (0, 1, 2, 4)}


def require_discount(discount: float) -> None:
    if not 0.5 <= discount <= 1:
        raise InputError(
            "discount is a factor per period from 0.5 to 1, such as 0.99 for an interest rate of "
            f"1% a quarter, not {discount!r}."
        )


def cumulative_sums(responses: np.ndarray, discount: float) -> np.ndarray:
    """Σ β^h r_h up to each horizon of (horizons, ...)."""
    totals = responses.copy()
    for horizon in range(1, len(totals)):
        totals[horizon] *= discount**horizon
        totals[horizon] += totals[horizon - 1]
    return totals


def cumulative_ratios(responses: np.ndarray, shocked: int, discount: float) -> np.ndarray:
    """Each variable's sum over the shocked variable's, for (horizons, K, ...)."""
    totals = cumulative_sums(responses, discount)
    totals /= totals[:, [shocked]]
    return totals
