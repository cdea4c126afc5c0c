"""What the report is written from."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import pandas as pd

from data import Changes, Variables
from model import (
    DEFAULT_STUDY,
    Comparison,
    Economy,
    Fit,
    PlanResults,
    Robustness,
    Scorecard,
    SimulationCheck,
    Study,
)
from reports.document.vocabulary import Vocabulary
from svar import (
    Bands,
    ForesightTest,
    Headline,
    Multipliers,
    MultiplierTable,
    NickellCheck,
    Origin,
    PanelVar,
    Projections,
    UnitBands,
)


@dataclass(frozen=True, kw_only=True)
class Provenance:
    """Where the numbers come from.

    `data` names the data in a phrase, and `caveat` is what page 1 must say about it. `credit` names
    its publishers. `files` maps each input's name to its SHA-256. `sources` is a vintage's table of
    sources. `own_target` names the file of responses that the fit matched, if not the VAR's.
    """

    data: str
    caveat: str = ""
    credit: str = ""
    own_target: str = ""
    files: Mapping[str, str] = field(default_factory=dict)
    settings: Mapping[str, str] = field(default_factory=dict)
    versions: Mapping[str, str] = field(default_factory=dict)
    sources: pd.DataFrame | None = None


@dataclass(frozen=True, kw_only=True)
class PreviousVintage:
    """How the data changed, and the same estimates on the older data where they exist."""

    changes: Changes
    var: PanelVar | None = None
    fit: Fit | None = None
    bands: Bands | None = None


@dataclass(frozen=True, kw_only=True)
class BaseFindings:
    """What every study has. One that is only a user's own projection has no more."""

    variables: Variables
    provenance: Provenance
    projections: Projections | None = None
    failures: Sequence[str] = ()
    warnings: Sequence[str] = ()
    model_warnings: Sequence[str] = ()
    notes: Sequence[str] = ()

    @property
    def origin(self) -> Origin:
        """Of the estimate that page 1 rests on."""
        return self.projected["Local projections"].origin

    @property
    def projected(self) -> dict[str, Multipliers]:
        found, labelled = self.projections, {}
        for state, each in found.estimates.items() if found else ():
            where = f", {found.state} = {state}" if found and state != "all" else ""
            labelled[f"Local projections{where}"] = each
        return labelled

    @property
    def own_warnings(self) -> Sequence[str]:
        """The estimates' cautions, which are shown whether or not `warnings` has them."""
        return self.projections.warnings if self.projections else ()

    @property
    def all_warnings(self) -> list[str]:
        found: dict[str, str] = {}
        for text in (*self.own_warnings, *self.warnings, *self.model_warnings):
            found.setdefault(self.variables.noun.reword(text), text)
        return list(found.values())


@dataclass(frozen=True, kw_only=True)
class Findings(BaseFindings):
    """One run's results. The report has a part for each optional one that is given.

    Significance rests on the band of `headline`; without it on `bands`, or else on two standard
    errors. `government_share` turns responses into multipliers: the share of spending, that of
    taxes for a tax shock, 1 for variables that are shares already, or None for no multipliers.
    `descriptions` says what each of the fitted parameters means, if `economy` is not given.
    `intervals` has `lower` and `upper`, at `level`, for those whose standard errors are too small,
    or for all if `fit` is indirect; `by_responses` is then the paper's method's fit. `failures`
    has a sentence on each part that could not be made. `warnings` concern the evidence, and
    `model_warnings` the model; page 1 shows all that it has room for. If `projections_lead`,
    it rests on them, and the VAR's answer follows in a section of its own. What is `planned` comes
    before either.
    """

    var: PanelVar
    government_share: float | None
    headline: Headline | None = None
    bands: Bands | None = None
    discount: float = 1.0
    foresight: ForesightTest | None = None
    history: pd.DataFrame | None = None
    nickell: NickellCheck | None = None
    methods: MultiplierTable | None = None
    economy: Economy | None = None
    fit: Fit | None = None
    intervals: pd.DataFrame | None = None
    descriptions: Mapping[str, str] = field(default_factory=dict)
    simulation: SimulationCheck | None = None
    comparison: Comparison | None = None
    previous: PreviousVintage | None = None
    robustness: Robustness | None = None
    scorecard: Scorecard | None = None
    study: Study = DEFAULT_STUDY
    projections_lead: bool = False
    countries: UnitBands | None = None
    fitted_multipliers: Sequence[Multipliers] = ()
    planned: PlanResults | None = None
    by_responses: Fit | None = None
    level: float = 0.95

    @property
    def fit_by_responses(self) -> Fit | None:
        return self.by_responses if self.fit and self.fit.indirect else self.fit

    @property
    def indirect_fit(self) -> Fit | None:
        """The study's own fit if that is indirect, or else the one set beside it."""
        if self.fit and self.fit.indirect:
            return self.fit
        return self.robustness.indirect if self.robustness else None

    @property
    def indirect_ends(self) -> pd.DataFrame | None:
        if self.fit and self.fit.indirect:
            return self.intervals
        return self.robustness.indirect_ends if self.robustness else None

    @property
    def origin(self) -> Origin:
        return super().origin if self.projections_lead else self.var.origin

    @property
    def own_warnings(self) -> Sequence[str]:
        first = super().own_warnings if self.projections_lead else ()
        return [*first, *self.var.warnings, *(self.headline.warnings if self.headline else ())]

    @cached_property
    def words(self) -> Vocabulary:
        return Vocabulary.of(self.var, self.variables.formulas, self.variables.noun)

    @property
    def estimates(self) -> dict[str, Multipliers]:
        """The VAR's multipliers by label, and those that stand beside them."""
        share, headline, projections = self.government_share, self.headline, self.projections
        if share is None:
            return {}
        bands = headline.bands if headline else self.bands
        found = {"VAR": bands.cumulative(share) if bands else self.var.impact_multiplier(share)}
        if headline and headline.mean_group:
            average = headline.mean_group.cumulative(share)
            found = {"Countries pooled": found["VAR"], "Average of the countries": average}
        if (
            projections
            and (projections.instrument or projections.state)
            and not projections.outcome
        ):
            found |= self.projected
        if self.previous and self.previous.bands:
            found["Last vintage"] = self.previous.bands.cumulative(share)
        return found

    @property
    def per_first_cut(self) -> Multipliers | None:
        """For a tax shock. Revenue recovers with output, so its sum may soon mean little."""
        share, bands = self.government_share, self.headline.bands if self.headline else self.bands
        if share is None or bands is None or self.var.normalised != "t":
            return None
        return bands.per_first_change(share)
