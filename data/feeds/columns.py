"""One country's columns: choosing a primary source for each, and extending it backwards."""

import functools
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import pandas as pd

from data.feeds import series
from data.feeds.series import Absent, SourceError
from data.feeds.supply import Quarterly, Supply
from data.variables.checks import largest_move


class Rule(NamedTuple):
    unit: float = 1e6  # the panel holds millions
    flow: bool = True
    share: tuple[float, float] | None = None  # the usual share of GDP lies well inside this
    drift: float = 0.10  # see `series.splice_factor`


RULES = {
    "gdp_nominal": Rule(),
    "gdp_real": Rule(),
    "government_nominal": Rule(share=(0.07, 0.32)),
    "consumption_real": Rule(),
    "investment_nominal": Rule(share=(0.10, 0.48), drift=0.25),
    "exports_nominal": Rule(share=(0.03, 2.5)),
    "imports_nominal": Rule(share=(0.03, 2.5)),
    "population": Rule(unit=1e3, flow=False),
    "reer": Rule(unit=1.0, flow=False, drift=0.25),  # publishers weight partners differently
}
_MONEY = [column for column in RULES if column.endswith("_nominal")]


class Stretch(NamedTuple):
    first: pd.Period
    last: pd.Period
    source: str
    series: str
    role: str
    factor: float


@dataclass
class SplicedSeries:
    """Values, the source of each stretch, and why each source that was passed over failed."""

    values: pd.Series = field(default_factory=lambda: pd.Series(dtype=float))
    stretches: list[Stretch] = field(default_factory=list)
    failures: dict[str, SourceError] = field(default_factory=dict)
    remarks: list[str] = field(default_factory=list)
    primary: str = ""

    def prepend(self, earlier: pd.Series, source: str, label: str, role: str, by: float) -> None:
        added = earlier.loc[: self.values.index[0] - 1]
        self.stretches.insert(0, Stretch(added.index[0], added.index[-1], source, label, role, by))
        self.values = pd.concat([added * by, self.values])


class Country:
    """Builds a country's columns, nominal GDP first, since the others are checked against it."""

    def __init__(self, code: str, supply: Supply, *, start: pd.Period) -> None:
        self.code, self.supply, self.catalogue, self.start = code, supply, supply.catalogue, start
        self.columns: dict[str, SplicedSeries] = {}
        self._read = functools.cache(self._read_source)

    def newest(self) -> Iterator[pd.Period]:
        """The last quarter of each column's first working source."""
        for column in RULES:
            for name in self.catalogue.choices(column, self.code):
                with suppress(SourceError):
                    yield self._read(name, column).last
                    break

    def build(self, column: str, *, listed_as: str, frontier: pd.Period) -> SplicedSeries:
        """`listed_as` names the catalogue's list; `frontier` is the refresh's newest quarter."""
        built = self.columns[column] = SplicedSeries()
        names = self.catalogue.choices(listed_as, self.code)
        for name in names:
            try:
                found = self._read(name, column)
                self._check_current(name, found, frontier)
                if RULES[column].share:
                    self._check_units(name, column, found)
            except SourceError as error:
                built.failures[name] = error
            else:
                self._begin(built, name, found)
                break
        else:
            return built
        built.remarks += [
            f"{self._failure(failed, error)}; {built.primary} is used in its place"
            for failed, error in built.failures.items()
        ]
        for name in names:
            if name != built.primary and built.values.index[0] > self.start:
                self._back_fill(built, name, column)
        return built

    def reasons(self, column: str) -> list[str]:
        """Why each of the column's sources that failed did so."""
        return [self._failure(*failure) for failure in self.columns[column].failures.items()]

    def _failure(self, name: str, error: SourceError) -> str:
        return f"source {self.catalogue.describe(name, self.code)} failed: {error}"

    def _read_source(self, name: str, column: str) -> Quarterly:
        rule = RULES[column]
        found = self.supply.quarterly(name, self.code, start=self.start, flow=rule.flow)
        if found.frequency == "Y" and column != "population":
            raise SourceError("it is annual, and only population is interpolated from years")
        series.check_jumps(found.values, limit=largest_move(column))
        return replace(found, values=found.values / rule.unit)

    def _begin(self, built: SplicedSeries, name: str, found: Quarterly) -> None:
        label = self.catalogue.label(name, self.code)
        built.primary, built.values = name, found.values
        built.stretches.append(Stretch(found.first, found.last, name, label, "primary", 1.0))
        built.remarks += [f"source {name} {remark}" for remark in found.remarks]

    def _back_fill(self, built: SplicedSeries, name: str, column: str) -> None:
        try:
            found = self._read(name, column)
            if found.first >= built.values.index[0]:
                raise Absent(f"it starts in {found.first}")
            factor = series.splice_factor(built.values, found.values, drift=RULES[column].drift)
        except SourceError as error:
            if name not in built.failures and not isinstance(error, Absent):
                built.remarks.append(f"as a back-fill, {self._failure(name, error)}")
            built.failures.setdefault(name, error)
            return
        label = self.catalogue.label(name, self.code)
        built.prepend(found.values, name, label, "back-fill", factor)
        built.failures.pop(name, None)
        built.remarks += [f"source {name} {remark}" for remark in found.remarks]
        if column in _MONEY and not 0.8 < factor < 1.25:
            built.remarks.append(
                f"source {name} was scaled by {factor:.4g} to join {built.primary}, so the units "
                "stated for one of them may be wrong"
            )

    def _check_current(self, name: str, found: Quarterly, frontier: pd.Period) -> None:
        slow = found.frequency == "Y" or any(
            self.catalogue.dataset(part).forecasts for part in self.catalogue.parts(name)
        )
        if found.last < frontier - (12 if slow else 8):
            raise SourceError(f"it stops in {found.last}, while other series reach {frontier}")

    def _check_units(self, name: str, column: str, found: Quarterly) -> None:
        """A value that will be divided by GDP must be in GDP's units."""
        gdp = self.columns["gdp_nominal"]
        if gdp.values.empty:
            return
        currency = self._read(gdp.primary, "gdp_nominal").currency
        if currency and found.currency and currency != found.currency:
            raise SourceError(f"it is in {found.currency}, and GDP is in {currency}")
        ours, theirs = (self.catalogue.sources[n].dataset for n in (name, gdp.primary))
        mend = f"check `multiplier` and `annual_rate` under [feeds.datasets.{ours}]"
        low, high = RULES[column].share or (0, float("inf"))
        if not low < (share := (found.values / gdp.values).median()) < high:
            raise SourceError(f"it is {share:.3g} times GDP from {gdp.primary}; {mend}")
        exports = self.columns.get("exports_nominal", SplicedSeries()).values
        if column == "imports_nominal" and not exports.empty:
            cover = (found.values / exports).median()
            if not 0.45 < cover < 2.2:
                raise SourceError(f"it is {cover:.3g} times exports; {mend}")
        if ours == theirs:
            return
        ratio = self._compare_datasets(ours, theirs)
        if ratio is None:
            self.columns[column].remarks.append(
                f"datasets {ours} and {theirs} (GDP's) share no working series, so that their "
                "units agree rests on the catalogue alone"
            )
        elif not 0.8 < ratio < 1.25:
            raise SourceError(f"its dataset gives {ratio:.3g} times the values of {theirs}; {mend}")

    def _compare_datasets(self, ours: str, theirs: str) -> float | None:
        """The usual ratio of the first money value that both datasets hold."""
        for column in _MONEY:
            names = self.catalogue.choices(column, self.code)
            sources = {self.catalogue.sources[name].dataset: name for name in reversed(names)}
            if ours in sources and theirs in sources:
                with suppress(SourceError):
                    one, other = (self._read(sources[d], column).values for d in (ours, theirs))
                    if not (ratios := (one / other).dropna()).empty:
                        return float(ratios.median())
        return None
