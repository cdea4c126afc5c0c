"""What the checks found, in one table. checks.pdf has each in full."""

from collections.abc import Iterator

import pandas as pd

from model import Robustness, SpecificationTable
from reports.document.blocks import Column, Paragraph, Section, Table, see
from reports.document.numbers import capitalised, counted, fixed, listed, percent
from reports.document.vocabulary import parameter_symbol
from reports.results import Findings
from reports.sections.dynamics import chosen_lags
from reports.sections.nickell import bias_verdict
from reports.sections.parameters import interval_of
from reports.sections.simulation import simulation_verdict

_MOST_VARIABLES = 4
_Row = tuple[str, str]


def verdict_sections(results: Findings) -> list[Section]:
    words, rows, note = results.words, list[_Row](), ""
    if results.robustness:
        table = results.robustness.specifications
        rows += _specifications(results, table)
        rows += _others(results, results.robustness)
        note = (
            f"The first rows count {counted(len(table.counted), 'specification')}: the baseline, "
            "and others that each change one choice. A response is "
            f"undecided where its own recommended{' or credible' if results.var.credible else ''} "
            "band holds zero, or has died out. Those bands rest on few draws, so a close call may "
            "go either way."
        )
    if results.nickell:
        which = "Bias from the constants alone, not from trends"
        if results.var.bias_corrected:
            which = "Bias left after the correction"
        elif results.var.specification.detrend == "none":
            which = "Small-sample bias"
        rows.append((which, bias_verdict(results, results.nickell)[0]))
    if results.simulation:
        verdict = simulation_verdict(words, results.simulation)[0]
        rows.append(("The VAR on a model’s own data", verdict))
    if not rows:
        return []
    lead = Paragraph(see("verdicts"), " sums up the checks, and checks.pdf has each in full.")
    columns = [Column("Check", width=1), Column("Verdict", width=2.4)]
    verdicts = Table("verdicts", "What the checks find", columns, rows, note)
    return [Section("checked", "Does the answer hold up?", [lead, verdicts])]


def _specifications(results: Findings, table: SpecificationTable) -> Iterator[_Row]:
    words = results.words
    *_, two_years, _ = words.years
    horizons = dict.fromkeys((0, min(two_years, table.responses["horizon"].max())))
    sides = {horizon: table.sides(horizon) for horizon in horizons}

    def tallies(name: str, among: pd.Index) -> str:
        parts = []
        for horizon, found in sides.items():
            counts = found[name].reindex(among).value_counts()
            kinds = {1: words.state(name, 1), -1: words.state(name, -1), 0: "undecided"}
            each = listed(f"{kinds[side]} in {counts[side]}" for side in kinds if side in counts)
            if len(counts) == 1 and counts.iloc[0] > 1:
                each = each.replace(" in ", " in all ")
            when = f"After {words.span(horizon + 1)}" if horizon else "On impact"
            parts.append(f"{when} {each}.")
        return " ".join(parts)

    names = sorted(table.variables, key=lambda name: name != "y")[:_MOST_VARIABLES]
    for name in names:
        yield words.title(name), tallies(name, table.counted)
    rows = table.rows.loc[table.counted]
    sound = rows["multiplier"][rows["marks"].fillna("") == ""].dropna()
    if len(sound) > 1 and not results.var.scheme.by_set:  # A set's medians differ mostly by chance.
        low, high = (f"{fixed(sound[x], 2)} ({x})" for x in (sound.idxmin(), sound.idxmax()))
        yield "The multiplier on impact", f"From {low} to {high}."
    alone = table.rows.index[table.rows["group"] == "alone"].intersection(sides[0].index)
    for name in names[:1] if len(alone) else ():
        yield f"{words.title(name)}, each {words.country} alone", tallies(name, alone)


def _others(results: Findings, found: Robustness) -> Iterator[_Row]:
    checks, inference = found.var, found.inference
    if checks.lag_test:
        yield "The number of lags", f"{chosen_lags(results.var, checks.lag_test)}."
    if checks.self_check is not None:
        held, level = checks.self_check["held"], next(iter(checks.bands.values())).level
        shares = " to ".join(dict.fromkeys(map(percent, (held.min(), held.max()))))
        yield (
            f"The multiplier’s {percent(level)} band",
            f"It holds the truth in {shares} of the panels drawn from the estimate.",
        )
    if inference and (method := inference.recommended):
        names = inference.intervals.loc[inference.intervals["method"] == method, "parameter"]
        ends = (
            f"{parameter_symbol(x)}: {interval_of(inference, x, method)}" for x in names.unique()
        )
        text = f"{'; '.join(ends)}.".replace("†", " (it reaches a limit)")
        yield f"The parameters’ {percent(inference.level)} intervals", text
    if checks.failures:
        yield "Checks that could not be made", f"{capitalised(listed(checks.failures))}."
