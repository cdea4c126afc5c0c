"""Every setting: its type, default, limits and the one line that `--help` and `init` show.

Outside this module a setting goes by its dotted name, such as `lags` or `fit.economy`.
"""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field, model_validator
from pydantic.fields import FieldInfo

from data import DataError, FeedSettings, FileOptions, Store, period_label
from svar import BAND_METHODS

MAX_LAGS = 40
MAX_HORIZONS = 200
MAX_DRAWS = 1_000_000
PANDEMIC = "2020Q1:2021Q4"


def _quarter(text: Any) -> str:
    try:
        return period_label(str(text))
    except DataError as error:
        raise ValueError(str(error)) from error


def _names(value: Any) -> Any:
    """A list, or text with commas, without repeats."""
    items = value.split(",") if isinstance(value, str) else value
    if not isinstance(items, list | tuple) or not all(isinstance(item, str) for item in items):
        raise ValueError('give a list of names, such as ["a", "b"]')
    return tuple(dict.fromkeys(item.strip() for item in items if item.strip()))


def _windows(value: Any) -> Any:
    """`2020Q1:2021Q4`, a single quarter, several of either, or `none`."""
    windows = []
    for text in _names(value):
        if text.lower() == "none":
            continue
        # The colon also occurs inside a quarter written as 2020:1.
        ends = [_quarter(end) for end in re.split(r":\s*(?=\d{4}|[Qq])", text, maxsplit=1)]
        if ends[0] > ends[-1]:
            raise ValueError(f"{text} ends before it starts")
        windows.append(f"{ends[0]}:{ends[-1]}")
    return tuple(sorted(windows))


def _not_boolean(value: Any) -> Any:
    if isinstance(value, bool):
        raise ValueError("give a number")
    return value


def _any_case(value: Any) -> Any:
    return value.strip().lower() if isinstance(value, str) else value


def _band_method(name: str) -> str:
    if name not in BAND_METHODS:
        raise ValueError(f"it should be one of {', '.join(BAND_METHODS)}")
    return name


AnyCase = BeforeValidator(_any_case)
Count = Annotated[int, BeforeValidator(_not_boolean)]
Number = Annotated[float, BeforeValidator(_not_boolean), Field(allow_inf_nan=False)]
Quarter = Annotated[str, BeforeValidator(_quarter)]
Names = Annotated[tuple[str, ...], BeforeValidator(_names)]
SomeNames = Annotated[Names, Field(min_length=1)]
Windows = Annotated[tuple[str, ...], BeforeValidator(_windows)]


def _setting(
    default: Any, description: str, value: str | None = None, *, example: Any = None, **limits: Any
) -> Any:
    """A setting has a flag if it says what `--help` is to call the flag's `value`."""
    examples = None if example is None else [example]
    return Field(default, title=value, description=description, examples=examples, **limits)


class _SettingsTable(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid")


class FitSettings(_SettingsTable):
    economy: str = _setting(
        "two-country", "The economy to estimate: a name, or your own .py file.", "MODEL"
    )
    parameters: SomeNames | None = _setting(
        None,
        "Parameters to estimate. Default: those the economy names.",
        "A,B",
        example=["theta_c", "theta_g", "rho"],
    )
    horizons: Count | None = _setting(
        None,
        "Horizons to match, from 0. Default: 9, or all if there are fewer.",
        "N",
        example=9,
        ge=1,
        le=MAX_HORIZONS,
    )
    variables: SomeNames | None = _setting(
        None,
        "Responses to match. Default: all that the target and the economy share.",
        "A,B",
        example=["g", "y", "c", "nxy", "e"],
    )
    shock: str = _setting("g", "The economy's shock whose responses are matched.", "S")
    weights: Annotated[Literal["efficient", "diagonal", "identity"], AnyCase] | None = _setting(
        None,
        "Weights of the distance: efficient, diagonal or identity. Default: efficient where that "
        "is reliable, else diagonal.",
        "KIND",
        example="efficient",
    )
    set: dict[str, Number] = _setting(
        {}, "Values for parameters that are not estimated.", "P=V", example={"omega": 0.7}
    )
    target: Path | None = _setting(
        None, "Your own responses to match, laid out like svar/irf.csv.", "FILE", example="irf.csv"
    )
    covariance: Path | None = _setting(
        None,
        "Their covariance, laid out like svar/irf_covariance.csv.",
        "FILE",
        example="covariance.csv",
    )
    rule: Annotated[Literal["estimated", "economy"], AnyCase] | None = _setting(
        None,
        "The spending rule: estimated (the VAR's) or economy (its own). Default: estimated, "
        "unless you give a target and name no data.",
        "SOURCE",
        example="estimated",
    )

    @model_validator(mode="after")
    def _covariance_has_a_target(self) -> Self:
        if self.covariance and not self.target:
            raise ValueError("a covariance is given without its responses: add --target")
        return self


class RobustnessSettings(_SettingsTable):
    refits: Count = _setting(
        199, "Draws of the bootstrap that refits the model.", "N", ge=0, le=MAX_DRAWS
    )


class ReplicateSettings(_SettingsTable):
    shiller: Path | None = _setting(
        None, "Shiller's annual workbook, for the equity premium.", "FILE", example="chapt26.xlsx"
    )


class Settings(_SettingsTable):
    data: str | None = _setting(
        None,
        "A panel file, a vintage's id, latest or sample. "
        "Default: the newest vintage, else the sample.",
        "SOURCE",
        example="panel.csv",
        min_length=1,
    )
    store: Path = _setting(Path("vintages"), "The folder of downloaded vintages.", "DIR")
    countries: SomeNames | None = _setting(
        None,
        "Countries, by code or name. Default: all that the data holds.",
        "A,B",
        example=["AUS", "CAN", "GBR", "USA"],
    )
    start: Quarter | None = _setting(
        None, "First quarter. Default: the data's.", "QUARTER", example="1975Q1"
    )
    end: Quarter | None = _setting(
        None, "Last quarter. Default: the data's.", "QUARTER", example="2005Q4"
    )
    exclude: Windows | None = _setting(
        None,
        f"Quarters kept out of the trend and the regression, or none. Default: {PANDEMIC}.",
        "FIRST:LAST",
        example=[PANDEMIC],
    )
    detrend: Annotated[Literal["quadratic", "linear", "hp", "hamilton", "none"], AnyCase] = (
        _setting(
            "quadratic", "The trend removed: quadratic, linear, hp, hamilton or none.", "METHOD"
        )
    )
    extra: Names = _setting(
        (), "More columns of your file to add to the VAR.", "A,B", example=["tax"]
    )
    lags: Count = _setting(4, "Lags of the VAR.", "N", ge=1, le=MAX_LAGS)
    estimator: Annotated[Literal["pooled", "gls", "mean-group"], AnyCase] = _setting(
        "pooled", "The VAR's estimator: pooled, gls or mean-group.", "NAME"
    )
    horizons: Count = _setting(21, "Horizons of the responses, from 0.", "N", ge=1, le=MAX_HORIZONS)
    bands: Annotated[str, AnyCase, AfterValidator(_band_method)] = _setting(
        "delta", f"Bands: {', '.join(BAND_METHODS)}. All but delta are bootstraps.", "METHOD"
    )
    bias_correct: bool = _setting(False, "Take the small-sample bias out of the VAR's slopes.", "")
    government_share: Number | None = _setting(
        None,
        "Spending as a share of GDP, for multipliers. Default: the data's mean.",
        "SHARE",
        example=0.2,
        gt=0,
        lt=1,
    )
    draws: Count = _setting(10_000, "Draws of each Monte Carlo check.", "N", ge=2, le=MAX_DRAWS)
    seed: Count = _setting(0, "Seed of all random draws.", "N", ge=0)
    title: str | None = _setting(
        None,
        "The report's title.",
        "TEXT",
        example="Spending shocks in four countries",
        max_length=300,
    )
    file: FileOptions = _setting(FileOptions(), "How to read your panel file.")
    feeds: FeedSettings = _setting(FeedSettings(), "What a refresh downloads.")
    fit: FitSettings = _setting(FitSettings(), "Which economy is matched to which responses.")
    robustness: RobustnessSettings = _setting(RobustnessSettings(), "The robustness checks.")
    replicate: ReplicateSettings = _setting(ReplicateSettings(), "The replication scorecard.")

    @model_validator(mode="after")
    def _start_before_end(self) -> Self:
        if self.start and self.end and self.start > self.end:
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
    def fit_uses_estimated_rule(self) -> bool:
        """A user's own target is not paired with the rule of data that they never named."""
        if self.fit.rule is None:
            return self.fit.target is None or self.data is not None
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
PATHS = ("data", "store", "fit.economy", "fit.target", "fit.covariance", "replicate.shiller")


def names_a_file(name: str, value: str) -> bool:
    """Whether a setting in `PATHS` holds a path: `data` and `fit.economy` also take names."""
    if name == "fit.economy":
        return value.lower().endswith(".py")
    if name == "data":
        return value not in ("", "sample", "latest") and not Store.is_id(value)
    return True
