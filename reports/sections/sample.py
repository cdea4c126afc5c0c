"""The data: which countries and quarters, and how the variables are defined."""

from data import Variables
from reports.document.blocks import Block, Column, Paragraph, Section, Table, see
from reports.document.numbers import counted, listed
from reports.document.vocabulary import country_name, trend_and_lags
from reports.results import Results

_WITH_ARTICLE = ("USA", "GBR", "NLD", "PHL", "ARE")


def countries(variables: Variables, *, most: int) -> str:
    """Their names, or their number if there are more than `most`."""
    codes = list(variables.coverage["country"])
    if len(codes) > most:
        return counted(len(codes), "country", "countries")
    return listed(("the " if code in _WITH_ARTICLE else "") + country_name(code) for code in codes)


def sample_span(variables: Variables) -> str:
    coverage = variables.coverage
    return f"{min(coverage['first'])}–{max(coverage['last'])}"


def sample_section(results: Results) -> Section:
    words = results.words
    variables, var = results.variables, results.var
    several = len(variables.coverage) > 1
    balanced = len(variables.coverage.drop_duplicates(["first", "last"])) == 1
    blocks: list[Block] = [
        Paragraph(
            f"The sample covers {countries(variables, most=6)} over {sample_span(variables)}",
            "" if balanced else f", though not every country has every {words.period}",
            *((" (", see("coverage"), ")") if several else ()),
            f". With {trend_and_lags(var.specification)}, the regression has "
            f"{var.observations:,} observations. Government spending, output and consumption are "
            "real and per head, the trade balance is a share of GDP, and the exchange rate is "
            "turned so that a rise is a depreciation. ",
            see("methods"),
            " gives the definitions.",
        )
    ]
    return Section("data", "The data", [*blocks, _coverage(results)] if several else blocks)


def _coverage(results: Results) -> Table:
    words = results.words
    used = results.var.coverage["observations"]
    rows = [
        (country_name(code), code, str(first), str(last), f"{count:,}", f"{used.get(code, 0):,}")
        for code, first, last, count, *_ in results.variables.coverage.itertuples(index=False)
    ]
    titles = ("Country", "Code", "First", "Last", "Quarters", "Observations")
    note = (
        f"Observations are the {words.period}s that enter the regression, each with all its lags."
    )
    return Table("coverage", "The sample, by country", [*map(Column, titles)], rows, note)
