"""Read the columns that a study needs, from one source or several."""

import functools
from collections.abc import Iterable, Sequence
from dataclasses import replace

from data.errors import DataError
from data.files import columns
from data.files.blocks import FileColumn, FileTable
from data.files.faults import Objections, stop
from data.files.formats import Source, sources_in
from data.files.join import give_to_all, join
from data.files.names import Names
from data.files.options import LABELS, FileOptions
from data.files.panel import Panel
from data.files.sheets import Book
from data.files.units import likely_units
from data.files.values import Series, read_series
from data.regions import Noun
from data.variables.definitions import Definitions
from data.variables.formulas import PERIOD, QUARTER, as_written
from data.variables.recipe import Recipe, extra_names, write_recipe
from data.wording import fold, listing, quoted

_EVERY_UNIT = "(all)"


def read_panel(
    path: Source | Sequence[Source],
    *,
    options: FileOptions | None = None,
    extra: Sequence[str] = (),
    definitions: Definitions | None = None,
) -> Panel:
    """Read a CSV, TSV, Excel, Stata, R or Parquet file in any accepted layout, or a DataFrame.

    Several are joined on country and period. Only the columns that `definitions` and the further
    variables in `extra` need are kept; without them, those of the built-in variables.
    """
    options, definitions = options or FileOptions(), definitions or Definitions()
    own = definitions.names()
    names = Names(options, (*own, *extra_names(extra)), own)
    books = [Book(source, names) for source in sources_in(path)]
    every = [table for book in books for table in book.tables]

    @functools.cache
    def holders(name: str) -> list[FileTable]:
        found = {table: columns.candidates(name, table, names) for table in every}
        if name == QUARTER:  # A column such as "time" may give the period, but is not this term.
            return [t for t in every if any(fold(c.title) == QUARTER for c in found[t])]
        return [table for table in every if found[table]]

    recipe = write_recipe(definitions, extra, options, lambda name: bool(holders(name)))
    _check_names(recipe, definitions, every, names)
    found = Objections()
    tables = _choose_tables(books, recipe, {n: holders(n) for n in recipe.columns}, found)
    columns.check_select(tables, names)
    faults = found.faults if any(book.by_country for book in books) else None
    matched = {table: columns.match(table, recipe.columns, names, faults) for table in tables}
    held = {name for own_columns in matched.values() for name in own_columns}
    columns.check_mapping(
        tables, names, {*held, *(n for t in tables for n in t.labels if t.labels[n])}
    )
    _mark_common(matched, names)
    _check_missing(books, recipe, definitions, matched, names, found.notes)

    series = _read_tables({t: own for t, own in matched.items() if own}, names, found)
    source = (
        tables[0].sheet.source if len(tables) == 1 else listing([b.name for b in books], most=3)
    )
    if not any(s.rows for s in series):
        stop(found.faults)
        raise DataError(
            f"{source} has a header but no numbers under it. If its cells are formulas, "
            "open and save it in a spreadsheet, so that it holds their values."
        )
    frame, frequency = join(series, found)
    noun = next((t.noun for t in tables if matched[t] and t.noun != Noun()), Noun())
    if not (noun.is_country or options.noun):
        found.notes.append(
            f"The units are taken for {noun.many}, and keep their labels ([file] noun)."
        )
    unused = [c.title for t, own in matched.items() for c in t.columns if c not in own.values()]
    note = f"Columns not used: {listing([*map(quoted, dict.fromkeys(unused))])}."
    return Panel(
        frame=frame.reindex(columns=recipe.columns),
        source=source,
        notes=tuple(dict.fromkeys([*found.notes, note] if unused else found.notes)),
        warnings=tuple(dict.fromkeys(found.warnings)),
        faults=tuple(sorted(dict.fromkeys(found.faults), key=lambda fault: fault.row)),
        ready_built=recipe.ready_built,
        options=options,
        frequency=frequency,
        _series=tuple(series),
        unused_note=note if unused else None,
        noun=noun.among(frame.index.unique("country")),
    )


def _choose_tables(
    books: list[Book], recipe: Recipe, holders: dict[str, list[FileTable]], found: Objections
) -> list[FileTable]:
    tables = []
    for book in books:
        chosen = book.choose(
            lambda table: {name for name in holders if table in holders[name]}, recipe.required
        )
        tables += chosen
        found.notes += book.notes(chosen)
        found.warnings += book.warnings + book.lost_countries(chosen)
        if len(books) > 1 and not any(t in own for t in chosen for own in holders.values()):
            found.notes.append(f"{book.name} holds none of the study's columns.")
    return tables


def _mark_common(matched: dict[FileTable, dict[str, FileColumn]], names: Names) -> None:
    """A table with no units holds national or world series, if no unit has its own of them."""
    unlabelled = [t for t in matched if columns.missing_labels(t) == ["country"]]
    of_units = {name for t, own in matched.items() if t not in unlabelled for name in own}
    for table in unlabelled:
        if of_units and of_units.isdisjoint(matched[table]) and not likely_units(table, names):
            table.country = _EVERY_UNIT


def _check_names(
    recipe: Recipe, definitions: Definitions, tables: list[FileTable], names: Names
) -> None:
    """Stop where a name could mean either of two things, or none means a column."""
    if not recipe.columns:
        raise DataError("No variable uses a column of the data. Name one in a [series] formula.")
    titles = columns.titles_of(tables)
    investment = recipe.endogenous.get("i")
    asked_for = investment and investment.origin == "built-in" and not recipe.optional
    if asked_for and names.among_titles("i", titles):
        raise DataError(
            f'{tables[0].where}: the variable i is investment, but the file has its own column "i".'
            ' Give that another name, as in [file] columns.rate = "i" and --extra rate.'
        )
    for step in recipe.steps:
        for name, source in step.inputs.items():
            is_later = source == name != step.name and name in definitions.series
            if is_later and name not in (*titles, *names.options.columns):
                raise DataError(
                    f"{recipe.mention(name)}: {name} is defined further down. Move it above "
                    f"{step.name}."
                )


def _check_missing(
    books: list[Book],
    recipe: Recipe,
    definitions: Definitions,
    matched: dict[FileTable, dict[str, FileColumn]],
    names: Names,
    sheet_notes: list[str],
) -> None:
    tables = list(matched)
    taken = [column for own in matched.values() for column in own.values()]
    held = {name for own in matched.values() for name in own}
    missing = [name for name in recipe.columns if name in recipe.required - held]
    files = " --data ".join(book.name for book in books)
    init = f"`deephabits init --data {files}` lists the columns, and starts a study of your own."
    are_files = all(table.sheet.is_file for table in tables)
    init = _sentences([columns.if_long(tables[0], names), init if are_files else ""])
    every = [table for book in books for table in book.tables]
    on_encoding = [warning for table in every for warning in table.sheet.warnings]
    for name in missing:
        if mention := recipe.mention(name):
            others = (series for series in definitions.series if series != name)
            guess = columns.likely_header(name, [*columns.titles_of(every), *others])
            guess = PERIOD if name in LABELS[1:] else guess
            hint = (
                f"Did you mean {guess if guess == PERIOD else as_written(guess)}?" if guess else ""
            )
            source = listing([book.name for book in books])
            problem = f"{mention}: {source} has no column {quoted(name)}."
            raise DataError(_sentences([problem, hint, init, *on_encoding]))
    unlabelled = [t for t in tables if columns.missing_labels(t) and (matched[t] or missing)]
    labels = columns.missing_labels(unlabelled[0]) if unlabelled else []
    if labels or missing:
        error = columns.missing_error(
            labels + missing, tables if missing else unlabelled[:1], taken
        )
        remedy = init if any(name not in LABELS for name in missing) else ""
        if labels + missing == ["country"] and (title := likely_units(unlabelled[0], names)):
            remedy = f"With the period, {quoted(title)} tells the rows apart."
        raise DataError(_sentences([error, remedy, *sheet_notes, *on_encoding]))


def _sentences(parts: Iterable[str]) -> str:
    return " ".join(filter(None, parts))


def _read_tables(
    matched: dict[FileTable, dict[str, FileColumn]], names: Names, found: Objections
) -> list[Series]:
    series: list[Series] = []
    common: list[Series] = []
    notes: dict[str, dict[str, str]] = {}
    for table, own in matched.items():
        read, findings = read_series(table, own, names.options)
        on_headers, warnings = columns.remarks(table, own, names)
        if table.country == _EVERY_UNIT:
            common += read
            findings.faults = [replace(fault, country=None) for fault in findings.faults]
            found.notes.append(
                f"{table.sheet.source} names no country, so every country has its "
                f"{listing(list(own))}."
            )
        else:
            series += read
        found.faults += findings.faults
        found.warnings += table.warnings + warnings + findings.warnings
        if names.options.country and table.country != names.options.country:
            findings.notes.append("[file] country was not used: the file names its countries.")
        for note in (*table.sheet.notes, *on_headers, *table.notes, *findings.notes):
            kind = note if len(matched) == 1 else note.partition(": ")[0]
            notes.setdefault(kind, {}).setdefault(table.sheet.source, note)
    for by_source in notes.values():  # many sheets would give the same remarks many times
        (source, note), *others = by_source.items()
        likewise = f" Likewise in {len(others)} more." if others else ""
        found.notes.append(note if len(matched) == 1 else f"{source}: {note}{likewise}")
    give_to_all(common, series)
    return series + common
