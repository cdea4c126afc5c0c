"""A study's variables, as its settings state them."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

from data.errors import DataError
from data.files.options import LABELS
from data.variables.formulas import PERIOD, parse
from data.wording import fold, quoted

MAX_SERIES = 200


@dataclass(frozen=True)
class Definitions:
    """Named formulas, and the series, columns or built-in variables that a study uses.

    `endogenous` are the VAR's variables; None is g, y, c, nxy, e, and i if there is investment.
    `auxiliary` are exogenous regressors, instruments and states, which never shorten the sample.
    Under the `scale` "share", g, y and t are percentages of one trend GDP rather than 100 logs.
    A bad formula or name raises DataError here; columns are looked for when a file is read.
    """

    series: Mapping[str, str] = field(default_factory=dict)
    endogenous: tuple[str, ...] | None = None
    auxiliary: tuple[str, ...] = ()
    scale: Literal["log", "share"] = "log"

    def __post_init__(self) -> None:
        object.__setattr__(self, "series", dict(self.series))
        object.__setattr__(self, "auxiliary", tuple(dict.fromkeys(_names(self.auxiliary))))
        if self.scale not in ("log", "share"):
            raise DataError(f'scale is "log" or "share", not {quoted(self.scale)}.')
        if len(self.series) > MAX_SERIES:
            raise DataError(f"[series] has {len(self.series):,} formulas: {MAX_SERIES} at most.")
        for name, formula in self.series.items():
            if not name.isidentifier() or name in (PERIOD, *LABELS):
                raise DataError(
                    f"[series] cannot have the name {quoted(name)}. Use letters, digits and "
                    f"underscores, begin with a letter, and avoid {', '.join((PERIOD, *LABELS))}."
                )
            if not isinstance(formula, str):
                raise DataError(f'[series] {name} must be a formula in quotes, such as "log(gdp)".')
            parse(name, formula)
        if self.endogenous is not None:
            names = _names(self.endogenous)
            object.__setattr__(self, "endogenous", names)
            if not names:
                raise DataError('endogenous is empty. Name the variables, as in ["g", "y"].')
            if twice := [name for name in names if names.count(name) > 1]:
                raise DataError(f"endogenous has {quoted(twice[0])} twice. Remove one.")

    def names(self) -> tuple[str, ...]:
        """Every name that a formula, `endogenous` or `auxiliary` mentions."""
        inside = (used for name, text in self.series.items() for used in parse(name, text).names())
        return tuple(dict.fromkeys((*inside, *(self.endogenous or ()), *self.auxiliary)))

    def __hash__(self) -> int:
        return hash((frozenset(self.series.items()), self.endogenous, self.auxiliary, self.scale))


def _names(given: tuple[str, ...]) -> tuple[str, ...]:
    names = (given,) if isinstance(given, str) else tuple(given)
    for name in names:
        if not fold(name) or name in (PERIOD, *LABELS):
            raise DataError(f"{quoted(name)} cannot be a variable. Name a series or a column.")
    return names
