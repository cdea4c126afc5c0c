"""Tell the rows of data from the text around them, and give each its country and quarter."""

import re
from collections import Counter, defaultdict
from dataclasses import dataclass, field
from itertools import pairwise

from data.countries import name_countries
from data.errors import DataError
from data.files.faults import Fault, summary
from data.files.header import Header
from data.files.numbers import is_number
from data.files.options import FileOptions
from data.files.table import Row, Sheet, text_of
from data.quarters import FORMS, Reading, Stamp, is_year, period, quarter_number, read_quarters
from data.wording import fold, listing, quoted

_SUMMARIES = {"total", "totals", "grandtotal", "sum", "mean", "average"}
_NO_COUNTRY = {"", ".", "..", "#N/A", "N/A", "NA", "NaN", "nan", "NULL"}


@dataclass
class Labelled:
    """The rows of data, each under its own (country, quarter ordinal)."""

    rows: list[Row] = field(default_factory=list)
    keys: list[tuple[str, int]] = field(default_factory=list)
    faults: list[Fault] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


@dataclass
class _Entry:
    row: Row
    country: str
    label: str
    stamp: Stamp | None = None

    @property
    def number(self) -> int:
        return self.row[0]


def label_rows(table: Sheet, header: Header, options: FileOptions) -> Labelled:
    result = Labelled()
    entries = _entries(table, header, options, result.notes)
    reading = read_quarters((entry.label for entry in entries), options.date_order)
    for entry in entries:
        entry.stamp = reading.stamps.get(entry.label)
    entries = _without_text(entries, header, result.notes)
    _name_countries(entries, result.notes)
    _explain_dates(entries, reading, table, header, result)
    by_country: dict[str, list[_Entry]] = defaultdict(list)
    for entry in entries:
        fault = _row_fault(entry, table, header)
        result.faults += [fault] if fault else []
        if entry.country and entry.stamp:
            by_country[entry.country].append(entry)
    for country, own in by_country.items():
        _add_country(country, own, table, header, result)
    result.warnings += _stray_labels(by_country, table, header)
    result.warnings += _short_rows({entry.number for entry in entries}, table, header)
    result.faults.sort(key=lambda fault: fault.row)
    return result


def _entries(table: Sheet, header: Header, options: FileOptions, notes: list[str]) -> list[_Entry]:
    entries = []
    year, part, carried = "", 0, False
    for number, cells in table.rows[header.at + 1 :]:
        cells = cells + [""] * (len(header.titles) - len(cells))
        text = {name: text_of(cells[position]) for name, position in header.labels.items()}
        label = text.get("quarter", "")
        if "year" in text:
            before, part = part, quarter_number(label) or 0
            if not text["year"] and part == before + 1 > 1:  # the year is written once, at Q1
                carried = True
            else:
                year = re.sub(r"(-01-01|\.0)$", "", text["year"])  # Stata's years come as dates
            if "month" in text:
                label = f"{year} {'M' * text['month'].isdigit()}{text['month']}".strip()
            else:
                label = f"{year}Q{part}" if part else f"{year} {label}".strip()
        entries.append(_Entry((number, cells), text.get("country", options.country or ""), label))
    if carried:
        notes.append("An empty year was taken from the quarter just above it.")
    if options.country and "country" in header.labels:
        notes.append("[file] country was not used, since the file has a country column.")
    return entries


def _without_text(entries: list[_Entry], header: Header, notes: list[str]) -> list[_Entry]:
    """Drop units, notes, totals and repeated headers, but no row that may be a spoilt datum."""
    dated = Counter(entry.country for entry in entries if entry.stamp)
    kept: list[_Entry] = []
    passed: list[_Entry] = []
    for entry in entries:
        numbers = (is_number(entry.row[1][position]) for position in header.values.values())
        if entry.stamp:
            is_data = dated[entry.country] > 1 or any(numbers)
        elif {fold(entry.country), fold(entry.label)} & _SUMMARIES:
            is_data = False
        else:
            is_data = sum(numbers) >= len(header.values) / 2
        (kept if is_data else passed).append(entry)
    if passed:
        rows = [f"{e.number} ({quoted(next(c for c in e.row[1] if c != ''))})" for e in passed]
        notes.append(f"Rows that hold no data were passed over: {listing(rows, most=5)}.")
    return kept


def _name_countries(entries: list[_Entry], notes: list[str]) -> None:
    labels = Counter(entry.country for entry in entries)
    # Merged cells, as pandas writes them, name each country once at the head of its quarters.
    if labels[""] and all(count == 1 for label, count in labels.items() if label):
        for above, entry in pairwise(entries):
            if not entry.country and above.stamp and entry.stamp and above.stamp < entry.stamp:
                entry.country = above.country
        notes.append("Each country is named once, and was applied to the quarters below it.")
    two_letter_codes = all(len(label) <= 2 for label in labels)  # then NA is Namibia
    absent = _NO_COUNTRY - {"NA"} if two_letter_codes and labels["NA"] > 3 else _NO_COUNTRY
    names, changes = name_countries(label for label in labels if label not in absent)
    for entry in entries:
        entry.country = names.get(entry.country, "")
    notes += changes


def _explain_dates(
    entries: list[_Entry], reading: Reading, table: Sheet, header: Header, result: Labelled
) -> None:
    def where(entry: _Entry) -> str:
        return f"{table.place(entry.number, header.date_title)}: {quoted(entry.label)}"

    if disputed := next((e for e in entries if e.label == reading.deduced_from), None):
        if reading.undecided:
            raise DataError(
                f"{where(disputed)} is ambiguous: the day or the month may come first. "
                'Set [file] date_order = "day-first" or "month-first".'
            )
        result.warnings.append(
            f"{where(disputed)} may have the day or the month first. Dates were read "
            f"{reading.convention}, the only order that gives a row per quarter; confirm it with "
            f'[file] date_order = "{reading.convention}".'
        )
    for entry in entries:
        if entry.stamp and entry.stamp.short_year:
            read = period(entry.stamp.quarter)
            result.notes.append(f"{where(entry)} was read as {read}: short years run 1945-2044.")
            break
    if reading.convention == "serial":
        result.notes.append("Five-digit numbers were read as a spreadsheet's dates.")


def _row_fault(entry: _Entry, table: Sheet, header: Header) -> Fault | None:
    span = (entry.stamp.quarter, entry.stamp.quarter) if entry.stamp else None
    if span is None and (year := re.search(r"(?<!\d)(19|20)\d\d(?!\d)", entry.label)):
        span = (4 * (int(year[0]) - 1970), 4 * (int(year[0]) - 1970) + 3)
    title = header.date_title
    if overflow := table.overflow(entry.row[1], len(header.titles)):
        title, problem = next(filter(None, reversed(header.titles))), overflow
    elif entry.stamp is None and is_year(entry.label):
        problem = f"{entry.label} is a year. Annual data cannot be used; give a row per quarter."
    elif entry.stamp is None:
        problem = f"{quoted(entry.label)} is not a quarter. Write it as {FORMS}."
        if re.match(r"\d\d?[-/.]\d\d?[-/.]", entry.label):
            problem += " All dates must have day and month in one order ([file] date_order)."
    elif not entry.country:
        title = header.country_title
        problem = "the country is missing. Fill it in, or delete the row."
    else:
        return None
    message = f"{table.place(entry.number, title)}: {problem}"
    return Fault(message, entry.number, entry.country or None, span)


def _stray_labels(by_country: dict[str, list[_Entry]], table: Sheet, header: Header) -> list[str]:
    """A slip in a country's first or last row leaves no gap: it only shortens the series."""
    longest = max(map(len, by_country.values()), default=0)
    strays = [
        f"{table.place(own[0].number, header.country_title)}: {quoted(country)} has only "
        f"{len(own)} row{'s' * (len(own) > 1)}. If it is a slip for another country, correct it."
        for country, own in by_country.items()
        if len(own) <= min(3, longest / 4)
    ]
    return [summary(strays)] if strays else []


def _short_rows(numbers: set[int], table: Sheet, header: Header) -> list[str]:
    """In text, a lost cell shifts those after it, and looks like a missing last value."""
    last_used = max(header.values.values())
    short = [
        f"{table.place(number, header.titles[len(cells)])}: the row ends before this column."
        for number, cells in table.rows
        if table.delimiter and number in numbers and len(cells) <= last_used
    ]
    return [summary(short, "Check that no cell was lost further left.")] if short else []


def _add_country(
    country: str, entries: list[_Entry], table: Sheet, header: Header, result: Labelled
) -> None:
    """Keep each quarter's first row; a second is a fault, and so is any other frequency."""

    def fault(entry: _Entry, problem: str, span: tuple[int, int]) -> None:
        message = f"{table.place(entry.number, header.date_title)}: {problem}"
        result.faults.append(Fault(message, entry.number, country, span))

    first: dict[int, _Entry] = {}
    repeats = []
    for entry in entries:
        assert entry.stamp
        if first.setdefault(entry.stamp.quarter, entry) is not entry:
            repeats.append((entry.stamp.quarter, entry))
    finer = [(quarter, entry) for quarter, entry in repeats if entry.stamp != first[quarter].stamp]
    finer = [(q, entry) for q, entry in finer if entry.stamp and entry.stamp.day]
    if len(finer) >= 4:
        quarter, entry = finer[0]
        fault(
            entry,
            f"{quoted(entry.label)} and {quoted(first[quarter].label)} (row "
            f"{first[quarter].number}) are both in {period(quarter)}, so the data of {country} "
            "are monthly or finer. Give a row per quarter or, if day and month were confused, "
            "set [file] date_order.",
            (min(q for q, _ in finer), max(q for q, _ in finer)),
        )
        repeats = [repeat for repeat in repeats if not (repeat[1].stamp and repeat[1].stamp.day)]
    for quarter, entry in repeats:
        same = all(entry.row[1][n] == first[quarter].row[1][n] for n in header.values.values())
        fault(
            entry,
            f"duplicate of {country} {period(quarter)} in row {first[quarter].number}, with "
            f"{'the same' if same else 'other'} numbers. Delete one of the two rows.",
            (quarter, quarter),
        )
    quarters = sorted(first)
    if len(quarters) > 2 and len({quarter % 4 for quarter in quarters}) == 1:
        fault(
            first[quarters[1]],
            f"{country} has one row a year. Annual data cannot be used; give a row per quarter.",
            (quarters[0], quarters[-1]),
        )
    result.rows += [entry.row for entry in first.values()]
    result.keys += [(country, quarter) for quarter in first]
