"""Find the header of a table, and in it the columns of a panel."""

import re
from dataclasses import dataclass

from data.errors import DataError
from data.files.options import INVESTMENT, KNOWN_COLUMNS, LEVELS, READY_BUILT, FileOptions
from data.files.table import Cell, Row, Sheet, text_of
from data.quarters import quarter_number, read_quarters
from data.wording import closest, fold, listing, quoted

_ROWS_SEARCHED = 200
# In order of preference.
_OTHER_NAMES = {
    "country": "countrycode iso3 iso iso2 isocode refarea location geo countryname",
    "quarter": "date period time timeperiod yearquarter qtr qdate yq observationdate",
}
_REAL = r"\b(real|volumes?|vol|chained|constant|deflated|rgdp|rgov|rcons)\b"
_NOMINAL = r"\b(nominal|nom|current (prices?|lcu|us|dollars)|ngdp|ngov|ncons|neer)\b"


@dataclass(frozen=True)
class Header:
    at: int  # among the table's rows
    titles: list[str]
    labels: dict[str, int]  # the positions of country, quarter, year and month, where used
    values: dict[str, int]
    ready_built: bool
    notes: list[str]
    warnings: list[str]

    @property
    def country_title(self) -> str:
        return self.titles[self.labels.get("country", 0)]

    @property
    def date_title(self) -> str:
        return self.titles[self.labels["month" if "month" in self.labels else "quarter"]]


class HeaderFinder:
    def __init__(self, options: FileOptions, extra: tuple[str, ...]) -> None:
        self._options = options
        self._extra = extra
        self._ignored = {fold(title) for title in options.ignore}
        self._mapped = {fold(title) for title in options.columns.values()}
        self._known = {key: name for name in KNOWN_COLUMNS for key in self._spellings(name)}

    def score(self, rows: list[Row]) -> int:
        """The most columns of a panel that any one of the first rows names."""
        return max(map(self._count, rows[:_ROWS_SEARCHED]), default=0)

    def find(self, table: Sheet) -> Header:
        if not table.rows:
            raise DataError(f"{table.source} is empty.")
        head = table.rows[:_ROWS_SEARCHED]
        widths = [len(cells) - cells.count("") for _, cells in head]
        merits = [(self._count(row), width) for row, width in zip(head, widths, strict=True)]
        at = merits.index(max(merits))
        if merits[at][0] < 2:
            at = next(n for n, width in enumerate(widths) if width >= 0.7 * max(widths))
        titles = [text_of(cell) for cell in head[at][1]]
        body = [cells for _, cells in table.rows[at + 1 : at + 50]]
        # R writes no title above its row numbers.
        if body and all(len(cells) == len(titles) + 1 and cells[-1] != "" for cells in body):
            titles = ["", *titles] if text_of(body[0][0]).isdigit() else titles
        where = table.source + (f", row {head[at][0]}" if head[at][0] else "")
        found = {name: self._positions(name, titles) for name in (*KNOWN_COLUMNS, *self._extra)}
        ready_built = self._is_ready_built(found)
        own = READY_BUILT if ready_built else LEVELS
        labels = self._labels(found, titles, body)
        optional = () if "i" in self._extra else INVESTMENT
        wanted = [name for name in own if name not in optional or found[name]]
        wanted += [name for name in self._extra if name != "i" and name not in wanted]
        if "i" in self._extra and not ready_built and found["i"]:
            raise DataError(
                f'{where}: the variable i is investment, but the file has its own column "i". '
                'Give that another name, as in [file] columns.rate = "i" and --extra rate.'
            )
        used = labels | {name: found[name] for name in wanted}
        self._check_mapping(where, titles)
        self._check(used, where, titles, table)
        taken = {positions[0] for positions in used.values()}
        notes = [
            f"Column {quoted(titles[position])} was read as {name}."
            for name, (position,) in used.items()
            if fold(titles[position]) != fold(name) and name not in self._options.columns
        ]
        if unused := [quoted(t) for n, t in enumerate(titles) if t and n not in taken]:
            notes.append(f"Columns not used: {listing(unused)}.")
        if above := [number for number, _ in head[:at]]:
            notes.append(f"Rows above the header were passed over: {listing(above)}.")
        return Header(
            at,
            titles,
            {name: used[name][0] for name in labels},
            {name: used[name][0] for name in wanted},
            ready_built,
            notes,
            [
                f"{where}: column {quoted(titles[n])} is read as {name}, but its header says "
                "otherwise. A real series taken as nominal is deflated twice, and a nominal one "
                "taken as real not at all."
                for name, (n,) in used.items()
                if _contradicts(name, titles[n])
            ],
        )

    def _count(self, row: Row) -> int:
        titles = [cell for cell in row[1] if isinstance(cell, str) and not cell[:1].isdigit()]
        titles += [_without_units(title) for title in titles]
        titles += [text_of(cell) for cell in row[1]] if self._mapped else []
        return len({self._known.get(fold(title)) for title in titles} - {None})

    def _spellings(self, name: str) -> list[str]:
        if name in self._options.columns:
            return [fold(self._options.columns[name])]
        turned = ["".join(reversed(name.split("_")))] if name in LEVELS else []
        spellings = [fold(name), *turned, *_OTHER_NAMES.get(name, "").split()]
        return [spelling for spelling in spellings if spelling not in self._mapped]

    def _positions(self, name: str, titles: list[str]) -> list[int]:
        """Where the best spelling of `name` stands: more than one place is a fault."""
        usable = {n: t for n, t in enumerate(titles) if t and fold(t) not in self._ignored}
        stated = self._options.columns.get(name)
        if exact := [n for n, title in usable.items() if title == stated]:
            return exact
        if stated is None:
            usable = {n: title for n, title in usable.items() if fold(title) not in self._mapped}
        spellings = self._spellings(name)
        for simplify in (str, _without_units):
            keys = {n: fold(simplify(title)) for n, title in usable.items()}
            for spelling in spellings:
                if positions := [n for n, key in keys.items() if key == spelling]:
                    return positions
        return []

    def _is_ready_built(self, found: dict[str, list[int]]) -> bool:
        def merit(names: tuple[str, ...]) -> tuple[bool, float]:
            required = [name for name in names if name not in INVESTMENT]
            stated = any(name in self._options.columns for name in required)
            return stated, sum(bool(found[name]) for name in required) / len(required)

        return merit(READY_BUILT) > merit(LEVELS)

    def _labels(
        self, found: dict[str, list[int]], titles: list[str], body: list[list[Cell]]
    ) -> dict[str, list[int]]:
        def cells(position: int) -> list[str]:
            return [text_of(row[position]) for row in body if position < len(row)]

        labels = {"quarter": found["quarter"]}
        if found["country"] or self._options.country is None:
            labels = {"country": found["country"]} | labels
        if not found["quarter"]:
            if found["year"] and found["month"]:
                del labels["quarter"]
                return labels | {"year": found["year"], "month": found["month"]}
            # pandas saves an unnamed index under an empty title.
            for n in (n for n, title in enumerate(titles) if title in ("", "index")):
                if len(read_quarters(cells(n), None).stamps) > len(body) / 2:
                    return labels | {"quarter": [n]}
        elif sum(bool(quarter_number(c)) for c in cells(found["quarter"][0])) > len(body) / 2:
            others = ["" if n in found["quarter"] else title for n, title in enumerate(titles)]
            if not found["year"] and (dates := self._positions("quarter", others)):
                return labels | {"quarter": dates}
            labels["year"] = found["year"]
        return labels

    def _check_mapping(self, where: str, titles: list[str]) -> None:
        for name, title in self._options.columns.items():
            if name in KNOWN_COLUMNS and not self._positions(name, titles):
                guess = closest(title, titles)
                raise DataError(
                    f"{where}: there is no column {quoted(title)}, which [file] columns gives "
                    f"for {name}." + (f" Did you mean {quoted(guess)}?" if guess else "")
                )
            unknown = name not in (*KNOWN_COLUMNS, *self._extra, *self._options.transform)
            guess = closest(name, (*LEVELS, "country", "quarter"))
            if unknown and guess and not self._positions(guess, titles):
                raise DataError(f"[file] columns has {quoted(name)}. Did you mean {guess}?")

    def _check(
        self, used: dict[str, list[int]], where: str, titles: list[str], table: Sheet
    ) -> None:
        if missing := [name for name, positions in used.items() if not positions]:
            taken = {n for positions in used.values() for n in positions}
            spare = [title for n, title in enumerate(titles) if title and n not in taken]
            raise DataError(
                f"{where}: missing column{'s' * (len(missing) > 1)} {', '.join(missing)}. "
                f"The header has {listing([quoted(t) for t in titles if t], most=15)}. "
                + " ".join([_remedy(missing, spare, titles), *table.notes])
            )
        owners: dict[int, str] = {}
        for name, positions in used.items():
            if len(positions) > 1:
                places = [f"{n + 1} ({quoted(titles[n])})" for n in positions]
                raise DataError(
                    f"{where}: columns {listing(places)} all stand for {name}. Rename or delete "
                    f"all but one, or give its exact header in [file] columns.{name}."
                )
            if owners.setdefault(positions[0], name) != name:
                raise DataError(
                    f"{where}: column {quoted(titles[positions[0]])} stands for both "
                    f"{owners[positions[0]]} and {name}. Correct [file] columns or --extra."
                )


def _without_units(title: str) -> str:
    return title.partition("(")[0].partition("[")[0]


def _contradicts(name: str, title: str) -> bool:
    """Whether a header says that its column is something else than the level `name`."""
    words = " ".join(re.findall("[a-z]+", re.sub("([a-z])([A-Z])", r"\1 \2", title).lower()))
    real, nominal = bool(re.search(_REAL, words)), bool(re.search(_NOMINAL, words))
    if name.endswith("_nominal"):
        other = {"exports_nominal": "import", "imports_nominal": "export"}.get(name)
        return (real and not nominal) or bool(other and other in words)
    return (name.endswith("_real") or name == "reer") and nominal and not real


def _guess(name: str, titles: list[str]) -> str | None:
    """A header that may be `name`: one with the same subject, and at the same prices."""
    if name in LEVELS:
        subject = name.partition("_")[0][:3]
        titles = [t for t in titles if subject in fold(t) and not _contradicts(name, t)]
    return closest(name, titles)


def _remedy(missing: list[str], spare: list[str], titles: list[str]) -> str:
    if len(read_quarters(titles, None).stamps) >= 4:
        return "Quarters run across this file; a panel has a row per country and quarter."
    if "quarter" in missing and "year" in map(fold, titles):
        return "A year alone is annual data; name the quarter's column in [file] columns.quarter."
    if missing == ["country"]:
        return 'Name it in [file] columns.country or, for one country, set [file] country = "USA".'
    guesses = {name: guess for name in missing if (guess := _guess(name, spare))}
    for name, guess in guesses.items():
        return f"If {quoted(guess)} is {name}, set [file] columns.{name} = {quoted(guess)}."
    return f'Add it, or name the file\'s own header, as in [file] columns.{missing[0]} = "...".'
