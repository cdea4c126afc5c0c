"""The choices that define an estimate, repeated unchanged in every draw."""

from dataclasses import dataclass, field

from svar.errors import InputError, require_choice, require_count
from svar.identification.choice import Identification

TRENDS = ("quadratic", "linear", "hp", "hamilton", "none")
ESTIMATORS = ("pooled", "gls", "mean-group")


@dataclass(frozen=True)
class Specification:
    """Lags, each series' trend, periods left out, the estimator and the identification.

    `exclude` holds windows such as `(("2020Q1", "2021Q4"),)`, both ends included. They are
    kept out of the trend, and out of the regression both as outcome and as lag.
    """

    lags: int = 4
    detrend: str = "quadratic"
    exclude: tuple[tuple[str, str], ...] = ()
    estimator: str = "pooled"
    identification: Identification = field(default_factory=Identification)

    def __post_init__(self) -> None:
        require_count("lags", self.lags)
        require_choice("detrending method", self.detrend, TRENDS)
        require_choice("estimator", self.estimator, ESTIMATORS)
        if not all(isinstance(ends, tuple | list) and len(ends) == 2 for ends in self.exclude):
            raise InputError(
                "exclude must hold (first, last) pairs, such as (('2020Q1', '2021Q4'),), "
                f"not {self.exclude!r}."
            )
        windows = tuple((str(first), str(last)) for first, last in self.exclude)
        object.__setattr__(self, "exclude", windows)
