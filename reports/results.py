"""What the report is written from."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import pandas as pd

from data import Changes, Variables
from model import DEFAULT_STUDY, Fit, Robustness, Scorecard, SimulationCheck, Study
from reports.document.vocabulary import Vocabulary
from svar import Bands, NickellCheck, PanelVar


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


@dataclass(frozen=True, kw_only=True)
class Results:
    """One run's results. The report has a part for each optional one that is given.

    `bands` replaces two standard errors as the test of significance. `descriptions` says what each
    of the fitted economy's parameters means. `intervals` has `lower` and `upper` for those whose
    standard errors are too small, and `failures` a sentence on each part that could not be made.
    """

    variables: Variables
    var: PanelVar
    government_share: float
    provenance: Provenance
    nickell: NickellCheck | None = None
    fit: Fit | None = None
    simulation: SimulationCheck | None = None
    bands: Bands | None = None
    descriptions: Mapping[str, str] = field(default_factory=dict)
    previous: PreviousVintage | None = None
    robustness: Robustness | None = None
    scorecard: Scorecard | None = None
    warnings: Sequence[str] = ()
    notes: Sequence[str] = ()
    study: Study = DEFAULT_STUDY
    intervals: pd.DataFrame | None = None
    failures: Sequence[str] = ()

    @property
    def words(self) -> Vocabulary:
        return Vocabulary()
