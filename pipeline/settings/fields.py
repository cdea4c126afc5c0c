"""Every setting: its type, default, limits and the one line that `--help` and `init` show.

Outside this module a setting goes by its dotted name, such as `lags` or `fit.economy`.
"""

from collections.abc import Iterator
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import BaseModel, model_validator
from pydantic.fields import FieldInfo

from data import FeedSettings, FileOptions
from pipeline.settings.fiscal_plan import PlanSettings
from pipeline.settings.tables import (
    MAX_DRAWS,
    MAX_HORIZONS,
    CompareSettings,
    FitSettings,
    IdentificationSettings,
    ProjectionSettings,
    ReplicateSettings,
    RobustnessSettings,
    SettingsTable,
    setting,
)
from pipeline.settings.values import (
    AnyCase,
    Count,
    Files,
    Names,
    Number,
    Quarter,
    Share,
    SomeNames,
    Windows,
    any_case,
    one_of,
)
from svar import BAND_METHODS, ESTIMATORS

MAX_LAGS = 40
PANDEMIC = "2020Q1:2021Q4"
ANNUAL_DEFAULTS = {"lags": 2, "horizons": 6}


class Settings(SettingsTable):
    data: Files | None = setting(
        None,
        "A data file, a vintage's id, latest or sample; in a settings file also a list of files. "
        "Default: the newest vintage, else the sample.",
        "SOURCE",
        example="panel.csv",
    )
    store: Path = setting(Path("vintages"), "The folder of downloaded vintages.", "DIR")
    countries: SomeNames | None = setting(
        None,
        "Countries, by code or name. Default: all that the data holds.",
        "A,B",
        example=["AUS", "CAN", "GBR", "USA"],
    )
    without: Names = setting((), "Countries to leave out, likewise.", "A,B", example=["DEU"])
    start: Quarter | None = setting(
        None, "First quarter or year. Default: the data's.", "QUARTER", example="1975Q1"
    )
    end: Quarter | None = setting(
        None, "Last quarter or year. Default: the data's.", "QUARTER", example="2005Q4"
    )
    exclude: Windows | None = setting(
        None,
        "Quarters kept out of the trend and the regression, or none. A window may name a country: "
        f'"AUT 1970Q1:1995Q4". Default: {PANDEMIC}.',
        "FIRST:LAST",
        example=[PANDEMIC],
    )
    endogenous: SomeNames | None = setting(
        None,
        "The VAR's variables: series, columns or built-in ones. g, y and t are spending, output "
        "and taxes. Default: g, y, c, nxy, e.",
        "A,B",
        example=["g", "y"],
    )
    exogenous: Names = setting(
        (), "Regressors that enter at their current value.", "A,B", example=["dummy"]
    )
    scale: Annotated[Literal["log", "share"], AnyCase] = setting(
        "log",
        "g, y and t are 100 times a log, or a share of trend GDP, in percent. y may stay a log.",
        "KIND",
    )
    deterministic: Annotated[Literal["constant", "linear", "quadratic"], AnyCase] = setting(
        "constant",
        "Each country's terms inside the regression: constant, linear or quadratic. With a "
        "trend here, detrend defaults to none.",
        "TERMS",
    )
    period_effects: bool = setting(
        False, "An effect for each period. Multipliers are then relative to other countries.", ""
    )
    detrend: Annotated[Literal["quadratic", "linear", "hp", "hamilton", "none"], AnyCase] = setting(
        "quadratic", "The trend removed: quadratic, linear, hp, hamilton or none.", "METHOD"
    )
    extra: Names = setting(
        (), "More columns of your file to add to the VAR.", "A,B", example=["tax"]
    )
    lags: Count = setting(4, "Lags of the VAR. Annual data takes 2.", "N", ge=1, le=MAX_LAGS)
    estimator: Annotated[str, AnyCase, one_of(ESTIMATORS)] = setting(
        "pooled", f"The VAR's estimator: {', '.join(ESTIMATORS)}.", "NAME"
    )
    horizons: Count = setting(
        21, "Horizons of the responses, from 0. Annual data takes 6.", "N", ge=1, le=MAX_HORIZONS
    )
    bands: Annotated[str, AnyCase, one_of(BAND_METHODS)] = setting(
        "delta", f"Bands: {', '.join(BAND_METHODS)}. All but delta are bootstraps.", "METHOD"
    )
    bias_correct: bool = setting(False, "Take the small-sample bias out of the VAR's slopes.", "")
    government_share: Share | None = setting(
        None,
        "Spending as a share of GDP, for multipliers. Default: the data's mean.",
        "SHARE",
        example=0.2,
    )
    tax_share: Share | None = setting(
        None, "Likewise taxes, for the multipliers of a tax shock.", "SHARE", example=0.18
    )
    discount: Number = setting(
        1.0, "A factor per period, such as 0.99, for present-value multipliers.", "X", ge=0.5, le=1
    )
    level: Number = setting(
        0.95, "The level of every band and interval, such as 0.68 or 0.9.", "X", ge=0.5, lt=1
    )
    draws: Count = setting(
        10_000,
        "Draws of each Monte Carlo figure. Unless this is set, one stops when it has enough.",
        "N",
        ge=2,
        le=MAX_DRAWS,
    )
    seed: Count = setting(0, "Seed of all random draws.", "N", ge=0)
    title: str | None = setting(
        None,
        "The report's title.",
        "TEXT",
        example="Spending shocks in four countries",
        max_length=300,
    )
    series: dict[str, str] = setting(
        {},
        "Your own variables: formulas in the data's columns and in earlier series.",
        example={"g": "100 * log(spending / prices)", "y": "100 * log(gdp / prices)"},
    )
    file: FileOptions = setting(FileOptions(), "How to read your panel file.")
    feeds: FeedSettings = setting(FeedSettings(), "What a refresh downloads.")
    identification: IdentificationSettings = setting(
        IdentificationSettings(), "Which shock is measured, and how."
    )
    projections: ProjectionSettings = setting(ProjectionSettings(), "Local projections.")
    fit: FitSettings = setting(FitSettings(), "Which economy is matched to which responses.")
    plan: PlanSettings = setting(PlanSettings(), "A path of spending or taxes, to lead page 1.")
    compare: CompareSettings = setting(CompareSettings(), "Economies that compete.")
    robustness: RobustnessSettings = setting(RobustnessSettings(), "The robustness checks.")
    replicate: ReplicateSettings = setting(ReplicateSettings(), "The replication scorecard.")

    @model_validator(mode="before")
    @classmethod
    def _one_trend(cls, given: Any) -> Any:
        inside = any_case(given.get("deterministic")) in ("linear", "quadratic")
        return {"detrend": "none", **given} if inside else given

    @model_validator(mode="after")
    def _start_before_end(self) -> Self:
        if self.start and self.end and self.start[: len(self.end)] > self.end:
            raise ValueError(f"start ({self.start}) is after end ({self.end})")
        return self

    @model_validator(mode="after")
    def _matched_horizons_exist(self) -> Self:
        if not self.fit.target and (self.fit.horizons or 0) > self.horizons:
            raise ValueError(
                f"the fit matches {self.fit.horizons} horizons (--fit-horizons), and the VAR "
                f"computes {self.horizons} (`svar --horizons`)"
            )
        return self

    @property
    def has_var(self) -> bool:
        return self.projections.outcome is None or self.endogenous is not None

    @property
    def projections_lead(self) -> bool:
        """Whether page 1 rests on the projections."""
        return self.projections.headline or not self.has_var

    @property
    def auxiliary(self) -> tuple[str, ...]:
        """The series that the study uses outside the VAR's own variables."""
        names = (*self.exogenous, *self.identification.instruments, self.projections.state)
        return tuple(dict.fromkeys(filter(None, names)))

    def is_open(self, name: str) -> bool:
        """Whether the study decides this setting, since the user has not."""
        table, _, key = name.rpartition(".")
        given = (getattr(self, table) if table else self).model_fields_set
        return name in (*ANNUAL_DEFAULTS, "draws", "fit.shock") and key not in given

    def for_annual_data(self) -> Self:
        return self.model_copy(update={k: x for k, x in ANNUAL_DEFAULTS.items() if self.is_open(k)})

    @property
    def fit_uses_estimated_rule(self) -> bool:
        """A user's own target is not paired with the rule of data that they never named."""
        if self.fit.rule is None:
            return self.fit.target is None or (self.data is not None and self.has_var)
        return self.fit.rule == "estimated"

    def value(self, name: str) -> Any:
        """A setting or a whole table, as plain JSON values."""
        found = self.model_dump(mode="json")
        for part in name.split("."):
            found = found[part]
        return found


TABLES: dict[str, type[BaseModel]] = {
    name: type(field.default)
    for name, field in Settings.model_fields.items()
    if isinstance(field.default, BaseModel)
}


def _fields() -> Iterator[tuple[str, FieldInfo]]:
    for name, field in Settings.model_fields.items():
        if name in TABLES:
            yield from ((f"{name}.{k}", inner) for k, inner in TABLES[name].model_fields.items())
        else:
            yield name, field


FIELDS = dict(_fields())
