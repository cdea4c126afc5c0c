"""The same question asked in other ways: every specification, and the paper's Figure 3."""

import math

import pandas as pd

from model import SpecificationTable, Study
from reports.document.blocks import (
    Block,
    Bullets,
    Column,
    Figure,
    Paragraph,
    Section,
    Table,
    see,
    strong,
)
from reports.document.numbers import (
    capitalised,
    counted,
    decimals_for,
    fixed,
    how_many,
    in_words,
    listed,
    sentence,
    short_of_one,
)
from reports.document.vocabulary import Vocabulary, parameter_symbol
from reports.sections.estimates import estimate_list, flag_note, printed_list
from reports.sections.evidence import Evidence

_GROUPS = {"without": "One country left out", "alone": "One country alone"}
_WHOLE = "The whole sample"
_MOST_NAMED = 5


def survival(words: Vocabulary, table: SpecificationTable) -> str:
    """The line on which findings survive."""
    findings = table.findings()
    kept = findings["same_sign"] == findings["estimated"]
    clear = findings["significant"] == findings["estimated"]
    verdicts = {
        "always found, and always significant,": clear,
        "always found, but not always significant,": kept & ~clear,
        "found in only some": ~kept & (findings["same_sign"] > 0),
        "never found": findings["same_sign"] == 0,
    }
    clauses = [
        f"{verdict} for {listed(map(words.name, findings.index[chosen]))}"
        for verdict, chosen in verdicts.items()
        if chosen.any()
    ]
    count = counted(findings["estimated"].max(), "specification")
    return f"Over {count} of the VAR, the paper’s sign on impact is {'; '.join(clauses)}."


def specifications_section(words: Vocabulary, table: SpecificationTable) -> Section:
    failed = int((table.rows["failure"].fillna("") != "").sum())
    count = capitalised(counted(failed, "row"))
    failures = f" {count} could not be estimated in full; the table says why." if failed else ""
    blocks: list[Block] = [
        Paragraph(
            see("specifications"),
            f" changes one choice at a time. {survival(words, table)}{failures}",
        ),
        Bullets([_finding(words, name, row) for name, row in table.findings().iterrows()]),
        _table(words, table),
    ]
    return Section("every_specification", "Every specification", blocks)


def _finding(words: Vocabulary, variable: str, row: pd.Series) -> Paragraph:
    significant = in_words(row["significant"]) if row["significant"] else "none"
    text = f" in {how_many(row['same_sign'], row['estimated'])}"
    text += f", significantly in {significant}." if row["same_sign"] else "."
    for lead, names in (
        ("The opposite sign", row["opposite"]),
        ("Not significant", row["insignificant"]),
    ):
        if names and names.count("; ") < _MOST_NAMED:
            text += f" {lead}: {names}."
    return Paragraph(strong(capitalised(words.movement(variable, row["sign"]))), text)


def _table(words: Vocabulary, table: SpecificationTable) -> Table:
    frame = table.to_frame()
    variables = [name for name in table.signs if name in frame]
    parameters = list(table.estimates["parameter"].unique())
    shown = [*variables, "multiplier", *parameters]
    decimals = {name: min(3, decimals_for(frame[f"{name}_se"].median())) for name in shown}

    def cell(row: pd.Series, name: str) -> str:
        if name not in parameters:
            return fixed(row[name], decimals[name]) + "*" * int(
                abs(row[name]) > 2 * row[f"{name}_se"]
            )
        if isinstance(flag := row[f"{name}_flag"], str) and flag:
            return f"{short_of_one(row[name], 3)}†"
        return short_of_one(row[name], decimals[name])

    rows: list[tuple[str, ...]] = []
    for label, row in frame.iterrows():
        start = _GROUPS.get(row["group"], _WHOLE), label + "‡" * int(row["largest_root"] >= 1)
        failure = row["failure"] and sentence(row["failure"])
        if not math.isfinite(row["observations"]):
            rows.append((*start, f"Not estimated. {failure}"))
            continue
        rows.append((*start, f"{row['observations']:,.0f}", *(cell(row, name) for name in shown)))
        if failure:
            rows.append((start[0], "", f"No fit. {failure}"))
    order = [_WHOLE, *_GROUPS.values()]
    rows.sort(key=lambda row: order.index(row[0]))
    columns = [Column("Sample"), Column("Specification"), Column("Obs.")]
    columns += [Column(name, "Impact response") for name in variables] + [Column("Multiplier")]
    columns += [Column(parameter_symbol(name), "Estimates") for name in parameters]
    key = ", ".join(f"{name} is {words.name(name)}" for name in variables)
    note = (
        f"Responses to {words.shock}, in percent or points of GDP: {key}. * More than two "
        "standard errors from zero. † On a bound, at the edge of determinacy or not identified. "
        "‡ The VAR is not stable. Standard errors are in robustness/specifications.csv."
    )
    return Table("specifications", "Every specification", columns, rows, note, grouped=True)


def hp_sections(words: Vocabulary, table: SpecificationTable, study: Study) -> list[Section]:
    if table.hp is None:
        return []
    evidence, fit = Evidence.of(words, table.hp), table.hp_fit
    moves = listed(
        words.movement(name, evidence.sign(name))
        + ("" if evidence.significant(name) else " (not significantly)")
        for name in evidence.findings(study)
    )
    text = f" repeats the exercise after the Hodrick–Prescott filter. On impact {moves}."
    if fit is not None:
        text += f" Estimated again, the model has {estimate_list(fit.estimate.table)}"
        paper = study.published
        compared = paper and fit.economy == paper.economy
        text += (
            f"; the paper has {printed_list(paper.hp_estimates)}. " if paper and compared else ". "
        )
        text += f"{flag_note(fit.estimate.table)} ".lstrip()
        text += evidence.containment(fit.responses.values, "Its responses")
    figure = Figure(
        "hp_filter",
        f"Responses to {words.shock}, on HP-filtered data",
        evidence.panels(**({} if fit is None else {"Model": fit.responses.values})),
        "The smoothing parameter is 1,600. The counterpart of the paper’s Figure 3.",
    )
    return [Section("hp", "HP filtering", [Paragraph(see("hp_filter"), text), figure])]
