"""Which sheets of a workbook to read: one, or one for each country."""

from collections.abc import Callable
from dataclasses import replace

from data.countries import country_code, is_country
from data.files import header
from data.files.blocks import FileColumn, FileTable
from data.files.formats import Source, open_sheets
from data.files.layouts import read_layout
from data.files.names import Names, split_code
from data.files.table import several_tables, text_of
from data.wording import listing, quoted

_RIVAL = 3  # a sheet that shares this many of the study's columns may be the one that is meant


class Book:
    """The tables of one file that hold data or, if none does, the likeliest one."""

    def __init__(self, source: Source, names: Names) -> None:
        sheets = open_sheets(source, names.options, lambda rows: header.score(rows, names))
        self.name, self._sheet_names = sheets[0].file, [sheet.name for sheet in sheets]
        tables = [read_layout(sheet, names) for sheet in sheets if sheet.rows]
        self.tables = [table for table in tables if any(map(FileColumn.has_data, table.columns))]
        if not self.tables:
            likeliest = max(sheets, key=lambda s: (header.score(s.rows, names), len(s.rows)))
            self.tables = [read_layout(likeliest, names)]
        self.warnings = [warning for sheet in sheets for warning in sheet.warnings]
        self.by_country = self._take_countries_from_sheets(names.options.country)

    def choose(self, held: Callable[[FileTable], set[str]], required: set[str]) -> list[FileTable]:
        """The sheet with most of the study's columns, then those with the others required."""
        holds = {table: held(table) for table in self.tables}
        if self.by_country:
            return [table for table in self.tables if holds[table]] or self.tables[:1]
        best = max(holds, key=lambda table: (len(holds[table]), len(table.sheet.rows)))
        enough = max(1, min(_RIVAL, len(holds[best])))
        rivals = [table.sheet for table in holds if len(holds[table] & holds[best]) >= enough]
        if len(rivals) > 1:
            raise several_tables(rivals)
        return [best, *(table for table in holds if holds[table] & (required - holds[best]))]

    def notes(self, read: list[FileTable]) -> list[str]:
        if len(self._sheet_names) == 1:
            return []
        names = [quoted(table.sheet.name) for table in read]
        if self.by_country:
            others = [quoted(name) for name in self._sheet_names if quoted(name) not in names]
            passed = f" Sheets passed over: {listing(others)}." if others else ""
            return [f"{self.name} has a sheet for each of {len(read)} countries.{passed}"]
        return [
            f"{listing(names)} {'was' if len(read) == 1 else 'were'} read ([file] sheet), of the "
            f"sheets {listing([*map(quoted, self._sheet_names)], most=20)}."
        ]

    def lost_countries(self, read: list[FileTable]) -> list[str]:
        """Warn of sheets that are a country's, and give the study nothing."""
        countries = {table.sheet.name for table in self.tables}
        countries |= set(filter(is_country, self._sheet_names)) if self.by_country else set()
        lost = sorted(countries - {table.sheet.name for table in read})
        names = listing([*map(quoted, lost)])
        message = f"{self.name}: sheets without data for the study's columns are left out: {names}."
        return [message] if self.by_country and lost else []

    def _take_countries_from_sheets(self, stated: str | None) -> bool:
        own = {table: _sole_country(table) for table in self.tables}
        known = [country for country in own.values() if country]
        by_country = len(set(known)) > max(1, len(own) / 2)
        for table, country in own.items():
            table.country = (
                country if by_country or "country" in table.labels else stated or country
            )
            if not (by_country or stated or "country" in table.labels) and country:
                table.notes.append(f"The sheet's name or heading gives the country, {country}.")
            if by_country and not country and "country" not in table.labels:
                table.country = table.sheet.name
                self.warnings.append(
                    f"{table.sheet.source} is named after no country, but was read as one. If it "
                    "is none, leave it out with --without."
                )
        if by_country:
            _share_codes(self.tables)
        return by_country


def _sole_country(table: FileTable) -> str | None:
    if positions := table.labels.get("country"):
        if not table.noun.is_country:
            return None
        rows = [cells for column in table.columns[:1] for _, cells in column.block.rows]
        labels = {text_of(cells[positions[0]]) for cells in rows if len(cells) > positions[0]}
        countries = {country_code(label) for label in labels if is_country(label)}
        return countries.pop() if len(countries) == 1 else None
    name = table.sheet.name
    if table.country or not (name and is_country(name)):
        return table.country
    return country_code(name) if table.noun.is_country else name


def _share_codes(tables: list[FileTable]) -> None:
    """Where one sheet has "CG: Government consumption", CG also calls the others' plain label."""
    codes = {
        parts[1]: parts[0]
        for table in tables
        for column in table.columns
        if (parts := split_code(column.title))
    }
    for table in tables:
        table.columns = [
            replace(column, names=(codes[column.title], *column.names))
            if column.title in codes
            else column
            for column in table.columns
        ]
