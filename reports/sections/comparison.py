"""Rival economies, fitted to the same responses."""

import math

from model import Comparison, LinePanel
from reports.charts.responses import error_band, response_panels
from reports.document.blocks import Block, Column, Figure, Paragraph, Section, Table, see
from reports.document.numbers import MISSING, capitalised, fixed, listed, p_value, sentence
from reports.document.vocabulary import Vocabulary, with_symbols
from reports.results import Findings
from reports.sections.estimates import estimate_list
from reports.sections.evidence import target_name
from reports.sections.posterior import odds_note, odds_paragraph

_TEST = (
    "The p-value tests whether an economy lies at least as close to the true responses as every "
    "other. None of them need be true, or a special case of another. The test is that of Rivers "
    "and Vuong (2002), less an allowance for what the best economy’s parameters gain by fitting "
    "noise, and corrected for the best’s having been chosen. It errs towards not rejecting, so a "
    "large p-value is no evidence of an equal fit."
)


def comparison_section(results: Findings, comparison: Comparison) -> Section:
    words, table = results.words, comparison.table
    tested = table.dropna(subset="p_value")
    verdicts = [
        f" The difference is {verdict} for {listed(f'“{name}”' for name in names)}."
        for verdict, names in (
            ("significant at 5%", list(tested["economy"][tested["p_value"] <= 0.05])),
            ("not significant", list(tested["economy"][tested["p_value"] > 0.05])),
        )
        if names
    ]
    blocks: list[Block] = [
        odds_paragraph(comparison)
        if comparison.bayesian
        else Paragraph(
            "Each economy is fitted to the same responses with the same weights",
            ", by the direct fit (" if results.indirect_fit else " (",
            see("economies"),
            " and ",
            see("economies_compared"),
            f"). “{capitalised(comparison.best)}” comes closest.",
            *verdicts,
        ),
        _table(comparison),
        Figure(
            "economies_compared",
            "The rival economies beside the measured responses",
            comparison_panels(words, comparison, target_name(results)),
            f"Each is fitted up to {words.period} {comparison.options.horizons - 1}.",
        ),
    ]
    return Section("rivals", "Which economy fits best?", blocks)


def comparison_panels(
    words: Vocabulary, comparison: Comparison, label: str = "Target"
) -> list[LinePanel]:
    target = comparison.target
    lines = {capitalised(name): each.values for name, each in comparison.responses.items()}
    return response_panels(
        words,
        {label: target.values, **lines},
        target.units,
        error_band(target),
        comparison.options.variables,
    )


def _table(comparison: Comparison) -> Table:
    rows: list[tuple[str, ...]] = []
    for row in comparison.table.itertuples():
        name = capitalised(row.economy)
        if row.failure:
            rows.append((name, f"Not fitted. {with_symbols(sentence(row.failure))}"))
            continue
        own = comparison.estimates[comparison.estimates["economy"] == row.economy]
        estimates = estimate_list(own.set_index("parameter")) or "none"
        if comparison.bayesian:
            figures = fixed(row.log_marginal, 2), fixed(row.probability, 2)
            rows.append((name, estimates, fixed(row.distance, 1), *figures))
            continue
        test = MISSING if math.isnan(row.p_value) else p_value(row.p_value)
        rows.append((name, estimates, fixed(row.distance, 1), fixed(row.difference, 1), test))
    titles, note = ("Estimates", "Distance", "Above the best", "p-value"), _TEST
    if comparison.table["p_value"].isna().all():
        note = "There is no test of the differences."
    if comparison.bayesian:
        titles, note = ("Mode", "Distance", "Log marginal", "Probability"), odds_note(comparison)
    columns = [Column("Economy"), Column(titles[0], width=1), *map(Column, titles[1:])]
    if any("†" in row[1] for row in rows):
        note += " † On a bound, at an edge or not identified."
    return Table("economies", "The rival economies", columns, rows, note)
