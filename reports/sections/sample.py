"""The data: which countries and quarters, and how the variables are defined."""

from collections.abc import Mapping

from data import Noun
from reports.document.blocks import Block, Column, Paragraph, Section, Table, see
from reports.document.numbers import capitalised, counted, listed
from reports.document.vocabulary import country_name, trend_and_lags
from reports.results import BaseFindings, Findings
from svar import Origin

_BUILT_IN = {
    "g": "100 × log of government spending over the GDP deflator, per head",
    "y": "100 × log of real GDP per head",
    "c": "100 × log of real consumption per head",
    "nxy": "100 × exports less imports, over GDP",
    "e": "−100 × log of the effective exchange rate, so that a rise is a depreciation",
    "i": "100 × log of investment over the GDP deflator, per head",
}
_WITH_ARTICLE = ("USA", "GBR", "NLD", "PHL", "ARE")
_MOST_ROWS = 40
_MOST_SPANS = 15


def countries(results: BaseFindings, *, most: int) -> str:
    """Their names, or their number if there are more than `most`."""
    codes, noun = results.origin.units, results.variables.noun
    if len(codes) > most:
        return counted(len(codes), noun.one, noun.many)
    if not noun.is_country:
        return listed(codes)
    return listed(
        ("the " if code in _WITH_ARTICLE else "") + country_name(code, noun) for code in codes
    )


def sample_span(origin: Origin) -> str:
    return "–".join(origin.span)


def sample_section(results: Findings) -> Section:
    words = results.words
    var = results.var
    several, balanced = (
        len(results.variables.coverage) > 1,
        len(var.coverage.drop_duplicates()) == 1,
    )
    terms = trend_and_lags(var.specification, results.variables.noun)
    blocks: list[Block] = [
        Paragraph(
            f"The sample covers {countries(results, most=6)} over {sample_span(var.origin)}",
            "" if balanced else f", though not every {words.country} has every {words.period}",
            *((" (", see("coverage"), ")") if several else ()),
            f". {_left_out(results)}With {terms}, the VAR has {var.observations:,} observations. ",
            see("definitions"),
            " defines the variables, and ",
            see("all_series"),
            " shows them.",
        ),
        _definitions(results),
    ]
    if several:
        blocks.append(_coverage(results))
    return Section("data", "The data", blocks)


def _left_out(results: Findings) -> str:
    codes, noun = results.variables.without, results.variables.noun
    if not codes:
        return ""
    names = listed(country_name(code, noun) for code in codes)
    return f"The study leaves out {names if len(codes) <= 6 else f'{len(codes)} others'}. "


def _definitions(results: Findings) -> Table:
    words, variables, var = results.words, results.variables, results.var
    chosen, state = var.specification, results.projections and results.projections.state
    roles = dict.fromkeys(variables.formulas, "A step towards another series")
    roles |= {
        name: words.title(name) if words.title(name) != name else "In the VAR"
        for name in variables.frame
    }
    roles |= dict.fromkeys(chosen.exogenous, "Exogenous")
    roles |= dict.fromkeys(chosen.identification.instruments, "Instrument")
    if state:
        roles[state] = "State"
    rows = []
    for name, role in roles.items():
        formula = variables.formulas.get(name) or _BUILT_IN.get(name, "A column of the data")
        rows.append((name, role, formula))
    ready = results.variables.ready_built
    note = "Variables that the file gives ready-built are used as they are." if ready else ""
    columns = [
        Column("Name"),
        Column("Role", width=1),
        Column("Definition", width=2.2, code=bool(variables.formulas)),
    ]
    return Table("definitions", "The variables", columns, rows, note)


def _coverage(results: Findings) -> Table:
    words, noun = results.words, results.variables.noun
    used = results.var.coverage["observations"]
    spans = {
        code: (str(first), str(last), f"{count:,}", f"{used.get(code, 0):,}")
        for code, first, last, count, *_ in results.variables.coverage.itertuples(index=False)
    }
    note = (
        f"Observations are the {words.period}s that enter the regression, each with all its lags."
    )
    if len(spans) > _MOST_ROWS:
        labels, rows = [capitalised(noun.many)], _by_span(spans, noun)
        note += f" Figures are for each {noun.one} of a row. prepare/coverage.csv lists them all."
    elif noun.is_country:
        labels = [capitalised(noun.one), "Code"]
        rows = [(country_name(code, noun), code, *span) for code, span in spans.items()]
    else:
        labels, rows = [capitalised(noun.one)], [(code, *span) for code, span in spans.items()]
    titles = (*labels, "First", "Last", f"{words.period.capitalize()}s", "Observations")
    title, columns = f"The sample, by {noun.one}", [*map(Column, titles)]
    return Table("coverage", title, columns, rows, note, place="checks" if rows[8:] else "here")


def _by_span(spans: Mapping[str, tuple[str, ...]], noun: Noun) -> list[tuple[str, ...]]:
    """A row for each of the commonest spans."""
    groups: dict[tuple[str, ...], list[str]] = {}
    for code, span in spans.items():
        groups.setdefault(span, []).append(code)
    ranked = sorted(groups.items(), key=lambda group: (-len(group[1]), group[0]))
    rows = [
        (listed(codes) if len(codes) <= 3 else f"{len(codes):,} {noun.many}", *span)
        for span, codes in ranked[:_MOST_SPANS]
    ]
    if others := sum(len(codes) for _, codes in ranked[_MOST_SPANS:]):
        rows.append((f"{others:,} more", "Other spans"))
    return rows
