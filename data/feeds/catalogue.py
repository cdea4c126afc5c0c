"""The catalogue of sources, and the settings that mend it."""

import re
import tomllib
from collections.abc import Iterable, Mapping
from importlib import resources
from typing import Any, Literal, Self

from pydantic import BaseModel, ConfigDict, Field, JsonValue, ValidationError, model_validator

from data.sample import SERIES_PATH
from data.wording import closest

_CODES = r"[A-Za-z0-9_@.,+-]*"  # all that may go into an address


class _CatalogueTable(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)


class Dataset(_CatalogueTable):
    """A family of series in the same units: an OECD dataflow or, without a flow, part of FRED."""

    flow: str = Field(default="", pattern=f"^{_CODES}$")
    dimensions: tuple[str, ...] = ()
    multiplier: float = Field(default=1.0, gt=0)
    annual_rate: bool = False
    forecasts: bool = False
    countries: tuple[str, ...] = ()


class Source(_CatalogueTable):
    """One series for each country, or a chain aggregate of (value, volume) pairs of sources."""

    dataset: str = ""
    key: str = ""
    parts: tuple[tuple[str, str], ...] = ()


class Catalogue(_CatalogueTable):
    datasets: dict[str, Dataset]
    sources: dict[str, Source]
    columns: dict[str, dict[str, tuple[str, ...]]]

    def choices(self, column: str, country: str) -> list[str]:
        """The sources of a column that cover a country, best first."""
        lists = self.columns[column]
        return [
            name
            for name in lists.get(country, lists["default"])
            if all(
                country in (self.dataset(part).countries or [country]) for part in self.parts(name)
            )
        ]

    def parts(self, name: str) -> list[str]:
        """The single series that a source is made of."""
        return [part for pair in self.sources[name].parts for part in pair] or [name]

    def dataset(self, name: str) -> Dataset:
        return self.datasets[self.sources[name].dataset]

    def key(self, name: str, country: str) -> str:
        key = self.sources[name].key.replace("{country}", country)
        if "{cc}" in key:
            import pycountry

            known = pycountry.countries.get(alpha_3=country)
            key = key.replace("{cc}", known.alpha_2 if known else country)
        return key

    def describe(self, name: str, country: str) -> str:
        """The entry to mend. An OECD key keeps its placeholder, so countries share a message."""
        if self.sources[name].parts:
            return name
        return f"{name} ({self.label(name, '{country}' if self.dataset(name).flow else country)})"

    def label(self, name: str, country: str) -> str:
        """The series as its provider knows it."""
        return ", ".join(
            f"{'OECD' if self.dataset(part).flow else 'FRED'} {self.key(part, country)}"
            for part in self.parts(name)
        )


class FeedSettings(_CatalogueTable):
    """The [feeds] table of the settings file."""

    consumption: Literal["total", "nondurables-services"] = Field(
        default="total", description='"total" or "nondurables-services"'
    )
    timeout: float = Field(
        default=60.0, gt=0, le=600, description="Seconds to wait for a silent server"
    )
    attempts: int = Field(default=4, ge=1, le=10, description="Tries for each download")
    pause: float = Field(
        default=1.0,
        ge=0,
        le=60,
        description="Seconds before the first retry; each later one doubles it",
    )
    accept_shorter: bool = Field(
        default=False, description="Store a vintage even if it lacks much that the last one held"
    )
    datasets: dict[str, dict[str, JsonValue]] = Field(
        default={}, description="Dataflows and their units"
    )
    sources: dict[str, dict[str, JsonValue]] = Field(
        default={}, description="Keys and ids of series"
    )
    columns: dict[str, dict[str, tuple[str, ...]]] = Field(
        default={}, description="The sources of each column, best first"
    )

    @model_validator(mode="after")
    def _overrides_fit(self) -> Self:
        if self.datasets or self.sources or self.columns:
            load_catalogue(self)
        return self


def us_sources() -> dict[str, str]:
    """The source of each bundled US business-cycle series, whose columns are FRED's ids."""
    with SERIES_PATH.open(encoding="utf-8") as file:
        return {column: f"us_{column}" for column in file.readline().strip().split(",")[1:]}


def load_catalogue(settings: FeedSettings) -> Catalogue:
    """The shipped catalogue with the user's entries laid over it, field by field."""
    text = resources.files(__package__).joinpath("catalogue.toml").read_text(encoding="utf-8")
    tables: dict[str, Any] = tomllib.loads(text)
    for column, name in us_sources().items():
        tables["sources"][name] = {"dataset": "fred", "key": column}
    for column in settings.columns:
        _require("feeds.columns", "column", column, tables["columns"])
    _overlay(tables["datasets"], settings.datasets, "feeds.datasets", Dataset)
    _overlay(tables["sources"], settings.sources, "feeds.sources", Source)
    for column, lists in settings.columns.items():
        tables["columns"][column].update(lists)
    catalogue = Catalogue(**tables)
    for name in catalogue.sources:
        _check_source(catalogue, name)
    for column, lists in catalogue.columns.items():
        for country, names in lists.items():
            where = f"feeds.columns.{column}"
            if not re.fullmatch("default|[A-Z]{3}", country):
                raise ValueError(f"[{where}]: {country!r} must be default or a code such as USA.")
            for name in names:
                _require(where, "source", name, catalogue.sources)
    return catalogue


def _overlay(
    entries: dict[str, Any], changes: Mapping[str, Any], table: str, kind: type[_CatalogueTable]
) -> None:
    for name, fields in changes.items():
        for field in fields:
            _require(f"{table}.{name}", "setting", field, kind.model_fields)
        if name not in entries and kind is Source and not {"dataset", "parts"} & set(fields):
            _require(table, "source", name, entries)
        try:
            entries[name] = kind(**entries.get(name, {}) | fields)
        except ValidationError as error:
            first = error.errors()[0]
            raise ValueError(f"[{table}.{name}] {first['loc'][0]}: {first['msg']}.") from None


def _check_source(catalogue: Catalogue, name: str) -> None:
    source, where = catalogue.sources[name], f"feeds.sources.{name}"
    if source.parts:
        if source.key:
            raise ValueError(f"[{where}] is made of parts, so mend the key of one of those.")
        single = [other for other, entry in catalogue.sources.items() if not entry.parts]
        for part in catalogue.parts(name):
            _require(where, "single series", part, single)
        return
    _require(where, "dataset", source.dataset, catalogue.datasets)
    dataset = catalogue.dataset(name)
    key = source.key.replace("{country}", "USA").replace("{cc}", "US")
    if not re.fullmatch(_CODES if dataset.flow else r"\w+", key, re.ASCII):
        raise ValueError(
            f"[{where}]: {source.key!r} is not a series key. Give codes only, with {{country}} "
            "or {cc} where the country goes."
        )
    if dataset.flow and len(key.split(".")) != len(dataset.dimensions):
        raise ValueError(
            f"[{where}]: the key has {len(key.split('.'))} positions, but "
            f"[feeds.datasets.{source.dataset}] lists {len(dataset.dimensions)} dimensions."
        )


def _require(where: str, kind: str, name: str, known: Iterable[str]) -> None:
    known = list(known)
    if name not in known:
        close = closest(name, known)
        hint = f"Did you mean {close}?" if close else f"Choose from {', '.join(known)}."
        raise ValueError(f"[{where}]: there is no {kind} {name!r}. {hint}")
