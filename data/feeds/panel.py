"""The countries' columns as one panel, with its sources and warnings."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass

import numpy as np
import pandas as pd

from data.errors import FeedError
from data.feeds import series
from data.feeds.catalogue import us_sources
from data.feeds.columns import RULES, Country, SplicedSeries, Stretch
from data.feeds.series import Absent, SourceError
from data.feeds.supply import Supply, this_quarter
from data.vintages.store import Vintage
from data.vintages.tables import read_levels, read_us_series
from data.wording import listing

MEND = "Entries are mended under [feeds.sources.NAME] in the settings file."
_OPTIONAL = "investment_nominal"
_REQUIRED = [column for column in RULES if column != _OPTIONAL]
_LONGEST_EXTRAPOLATION = 8
_US_START = pd.Period("1947Q1")


@dataclass(frozen=True)
class Assembled:
    levels: pd.DataFrame
    sources: pd.DataFrame
    warnings: tuple[str, ...]


def assemble(
    supply: Supply,
    codes: Sequence[str],
    *,
    start: pd.Period,
    consumption: str,
    earlier: Mapping[str, Vintage],
) -> Assembled:
    """The panel from `start` on. `earlier` holds each country's last comparable vintage."""
    countries = [Country(code, supply, start=start) for code in codes]
    frontier = max((last for country in countries for last in country.newest()), default=start)
    for country in countries:
        for name in RULES:
            if name == "consumption_real" and consumption != "total":
                _build_nondurables(country, frontier, earlier.get(country.code))
            else:
                country.build(name, listed_as=name, frontier=frontier)
    _require_columns(countries)
    frames, stretches, remarks = {}, [], defaultdict(list)
    for country in countries:
        if country.code in earlier:
            _keep_lost_history(country, earlier[country.code])
        _extrapolate_population(country)
        frame = frames[country.code] = _common_span(country)
        for name, column in country.columns.items():
            for remark in dict.fromkeys(column.remarks):
                remarks[name, remark].append(country.code)
            for stretch in column.stretches:
                first, last = max(stretch.first, frame.index[0]), min(stretch.last, frame.index[-1])
                if first <= last:
                    stretches.append((country.code, name, first, last, *stretch[2:]))
    levels = pd.concat(frames, names=["country", "quarter"]).dropna(how="all", axis="columns")
    warnings = [f"{', '.join(where)} {name}: {text}." for (name, text), where in remarks.items()]
    if frontier < this_quarter() - 8:
        warnings.append(f"The newest data is for {frontier}: the sources seem to be frozen.")
    sources = pd.DataFrame(stretches, columns=["country", "column", *Stretch._fields])
    return Assembled(levels, sources, tuple(warnings))


def collect_us_series(supply: Supply, earlier: Vintage | None) -> tuple[pd.DataFrame, list[str]]:
    """The business-cycle series. One that fails is kept from the last vintage, or left empty."""
    before = read_us_series(earlier.path) if earlier else pd.DataFrame()
    found, failures = {}, defaultdict(list)
    for column, name in us_sources().items():
        old = before.get(column, pd.Series(dtype=float)).dropna()
        try:
            level = column != "USREC"
            new = supply.quarterly(name, "USA", start=_US_START, flow=False, level=level)
            if new.frequency == "Y":
                raise SourceError("it is annual")
            if level:
                series.check_jumps(new.values, limit=3)
            if len(old.index.difference(new.values.index)) > 4:
                raise SourceError("it is much shorter than before")
            found[column] = new.values
        except SourceError as error:
            outcome = "left out" if old.empty else "kept as they were"
            failures[outcome, str(error)].append(name)
            if not old.empty:
                found[column] = old
    frame = pd.DataFrame(found, columns=list(us_sources()), dtype=float).sort_index()
    return frame.rename_axis("quarter"), [
        f"Optional US business-cycle series are {outcome} ({listing(names)}): {reason}."
        for (outcome, reason), names in failures.items()
    ]


def _build_nondurables(country: Country, frontier: pd.Period, earlier: Vintage | None) -> None:
    """Total consumption stands in, for all quarters, only where the split was never found."""
    name = "consumption_real"
    split = country.build(name, listed_as="nondurables_services", frontier=frontier)
    if split.primary or not all(isinstance(error, Absent) for error in split.failures.values()):
        return
    if earlier:
        used = _stretches(earlier, country.code, name)["source"]
        if used.isin(list(split.failures)).any():
            return
    reasons = "; ".join(country.reasons(name))
    country.build(name, listed_as=name, frontier=frontier).remarks.append(
        f"this is TOTAL consumption, as nondurables and services were not found ({reasons})"
    )


def _require_columns(countries: Sequence[Country]) -> None:
    missing, details = defaultdict(list), defaultdict(list)
    for column in _REQUIRED:
        lacking = [country for country in countries if not country.columns[column].primary]
        if lacking:
            missing[listing([country.code for country in lacking])].append(column)
        for country in lacking:
            for name, error in country.columns[column].failures.items():
                details[str(error)].append(country.catalogue.describe(name, country.code))
    if not missing:
        return
    what = "; ".join(
        f"{'any column' if columns == _REQUIRED else ', '.join(columns)} of {codes}"
        for codes, columns in missing.items()
    )
    # By cause, so that an outage takes a line and not one for each source.
    lines = [
        f"  {listing(list(dict.fromkeys(sources)), most=3)}: {cause}"
        for cause, sources in details.items()
    ]
    raise FeedError(
        "\n".join([f"Refresh failed, nothing stored: no source works for {what}.", *lines])
        + f"\n{MEND} Behind a firewall, see `deephabits refresh --dry-run`."
    )


def _stretches(vintage: Vintage, country: str, column: str) -> pd.DataFrame:
    sources = vintage.sources()
    return sources[(sources["country"] == country) & (sources["column"] == column)]


def _keep_lost_history(country: Country, earlier: Vintage) -> None:
    """Where a back-fill that worked before fails now, splice on what it gave then."""
    for name, column in country.columns.items():
        if not column.primary or column.values.index[0] == country.start:
            continue
        before = read_levels(earlier.path).loc[country.code].loc[country.start :]
        if name not in before:
            continue
        old = before[name].dropna()
        for stretch in _stretches(earlier, country.code, name)[::-1].itertuples():
            lost = old.loc[stretch.first :]
            if lost.empty or lost.index[0] >= column.values.index[0]:
                continue
            # An entry that the user has since changed or removed must not live on.
            if (
                stretch.role == "primary"
                or stretch.source not in column.failures
                or stretch.series != country.catalogue.label(stretch.source, country.code)
            ):
                break
            with suppress(SourceError):
                factor = series.splice_factor(column.values, lost, drift=RULES[name].drift)
                column.remarks.append(
                    f"{lost.index[0]} to {column.values.index[0] - 1} is kept from vintage "
                    f"{earlier.id}, because {stretch.source} no longer gives it"
                )
                column.prepend(lost, stretch.source, stretch.series, "kept", factor)


def _extrapolate_population(country: Country) -> None:
    """Population is published late and moves slowly, so it should not hold back the accounts."""
    people = country.columns["population"]
    last = people.values.index[-1]
    end = min(country.columns[name].values.index[-1] for name in _REQUIRED if name != "population")
    if end <= last or len(people.values) < 5:
        return
    quarters = pd.period_range(last + 1, min(end, last + _LONGEST_EXTRAPOLATION))
    growth = (people.values[last] / people.values[last - 4]) ** 0.25
    added = people.values[last] * growth ** np.arange(1, len(quarters) + 1)
    people.values = pd.concat([people.values, pd.Series(added, index=quarters)])
    people.stretches.append(
        people.stretches[-1]._replace(first=quarters[0], last=quarters[-1], role="extrapolated")
    )
    people.remarks.append(f"after {last} it is extrapolated at the last year's growth rate")


def _common_span(country: Country) -> pd.DataFrame:
    """The quarters that have every required column. Those that cut the sample short say so."""
    columns = country.columns
    first = max(columns[name].values.index[0] for name in _REQUIRED)
    last = min(columns[name].values.index[-1] for name in _REQUIRED)
    if first > last:
        raise FeedError(
            f"Refresh failed, nothing stored: one column of {country.code} starts in {first} and "
            f"another ends in {last}. {MEND}"
        )
    newest = columns["gdp_real"].values.index[-1]
    for name in _REQUIRED:
        index = columns[name].values.index
        if index[0] == first > country.start:
            _remark(country, name, f"it shortens the sample to start in {first}")
        if index[-1] == last < newest - 1:
            columns[name].remarks.append(f"it ends the sample in {last}; GDP reaches {newest}")
    quarters = pd.period_range(first, last)
    frame = pd.DataFrame(
        {name: column.values.reindex(quarters) for name, column in columns.items()}
    )
    _check_optional(country, columns[_OPTIONAL], frame[_OPTIONAL].dropna().index, quarters)
    return frame


def _check_optional(
    country: Country, column: SplicedSeries, held: pd.Index, span: pd.Index
) -> None:
    if held.empty:
        _remark(country, _OPTIONAL, "this optional column is left empty")
    elif len(held) < len(span):
        column.remarks.append(f"this optional column covers only {held[0]} to {held[-1]}")


def _remark(country: Country, name: str, text: str) -> None:
    """Add a remark with the failures that no other remark has told of."""
    remarks = country.columns[name].remarks
    untold = [why for why in country.reasons(name) if not any(why in told for told in remarks)]
    remarks.append("; ".join([text, *untold]))
