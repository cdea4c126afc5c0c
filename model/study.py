"""What is measured, what is expected of it, and what is done with the estimates."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import pandas as pd

from svar import Identification


@dataclass(frozen=True, kw_only=True, eq=False)
class Published:
    """A paper's results as printed, to be shown beside ours. No estimate starts from them.

    `estimates` go by economy and parameter. `errors`, `hp_estimates` and the spending `rule`, a
    row per lag, belong to the first economy.
    """

    citation: str
    sample: str
    countries: tuple[str, ...]
    span: tuple[str, str]
    multiplier: str
    government_share: float
    estimates: Mapping[str, Mapping[str, str]]
    errors: Mapping[str, str]
    hp_estimates: Mapping[str, str]
    rule: pd.DataFrame

    @property
    def economy(self) -> str:
        return next(iter(self.estimates))

    def values(self, economy: str) -> dict[str, float]:
        return {name: float(text) for name, text in self.estimates[economy].items()}


@dataclass(frozen=True, kw_only=True)
class SimulationDesign:
    """The economy whose data the VAR is tried on, and the VAR that measures its further variable.

    In that VAR `added` takes the place of `replaced`. `shocks` gives each kind of shock the
    parameter that sizes it and its share of the variance of output; the last keeps its size.
    """

    economy: str
    added: str
    replaced: str
    periods: int
    shocks: Mapping[str, tuple[str, float]]


@dataclass(frozen=True, kw_only=True, eq=False)
class Study:
    """`signs` are those expected on impact. The experiments are `simulation`, and `variants`:
    changes to the fitted parameters, whose effect on the `watched` variables is reported.
    `contenders` are the versions of the economy that are compared, with the values that each sets.
    """

    variables: tuple[str, ...]
    identification: Identification = field(default_factory=Identification)
    signs: Mapping[str, int] = field(default_factory=dict)
    published: Published | None = None
    variants: Mapping[str, Mapping[str, float]] = field(default_factory=dict)
    watched: tuple[str, ...] = ()
    simulation: SimulationDesign | None = None
    contenders: Mapping[str, Mapping[str, float]] = field(default_factory=dict)

    @property
    def findings(self) -> tuple[str, ...]:
        """The variables whose responses are the study's answer."""
        return tuple(self.signs) or self.variables[1:]

    def published_estimates(self, economy: str) -> Mapping[str, str]:
        return self.published.estimates.get(economy, {}) if self.published else {}
