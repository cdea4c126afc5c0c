"""Projections as the study's answer: on page 1, regression by regression, and a user's own."""

import math

import numpy as np
import pandas as pd

from model import LinePanel
from reports.document.blocks import (
    Block,
    Column,
    Figure,
    Paragraph,
    Section,
    Span,
    Table,
    code,
    see,
    strong,
)
from reports.document.numbers import MISSING, capitalised, counted, fixed, listed, p_value, percent
from reports.document.vocabulary import Vocabulary
from reports.results import BaseFindings, Findings
from reports.sections.answer import doubt, lead_sentence, state_sentence
from reports.sections.headline import (
    definition,
    has_set,
    labelled_rows,
    mark_notes,
    quoted,
    span_columns,
    spans,
)
from reports.sections.plain_words import in_plain_words
from svar import Multipliers, Projections

_MOST_HORIZONS = 9


def words_for(results: BaseFindings) -> Vocabulary:
    assert results.projections
    if isinstance(results, Findings) and not results.projections.outcome:
        return results.words
    period = "year" if results.variables.frequency == "Y" else "quarter"
    return Vocabulary(period, summed=False, noun=results.variables.noun)


def projected_answer(results: BaseFindings) -> list[Block]:
    """A paragraph, a figure and a table."""
    found, words, paths = results.projections, words_for(results), results.projected
    assert found
    own, meaning = found.estimates["all"], words.multiplier
    about: list[str | Span] = ["It comes from local projections, and not from the VAR."]
    if found.outcome:
        meaning = "the effect on the outcome of one unit of the treatment"
        if found.period_effects:
            meaning += f", relative to the other {words.countries}"
        about = [
            "The outcome is ",
            code(found.outcome),
            ", and the treatment ",
            code(found.shocked),
            ".",
        ]
    elif isinstance(results, Findings):
        paths |= results.estimates
    if found.instruments:
        about.append(f" {_instruments(found)}")
    lead = f"{lead_sentence(words, own, meaning)} {doubt(results, own.origin.warnings)}".strip()
    horizons = spans(words, paths.values())
    rows = labelled_rows(words, paths, horizons)
    note = (
        f"From {results.provenance.data}: a regression for each horizon, on "
        f"{own.origin.observations:,} observations at first. {errors_and_bands(words, found)} "
        "Where the instrument is weak, the band is the set that allows for that. An unbounded "
        "multiplier is left out."
    )
    return [
        Paragraph(
            strong(f"{lead} "),
            *about,
            _course(words, own),
            f" {state_sentence(words, found)}".rstrip(),
        ),
        Figure("projected_path", "The multiplier at each horizon", path_panels(words, found), note),
        Table(
            "multipliers",
            "Multipliers",
            [Column("Estimate"), *span_columns(words, horizons)],
            rows,
            f"{definition(words, own)} {mark_notes(rows)}".strip(),
        ),
    ]


def _course(words: Vocabulary, path: Multipliers) -> str:
    """Of a user's own outcome, whose path is not that of a ratio of sums."""
    if words.summed or len(path.table) < 2:
        return ""
    lower, upper = (_drawn(path)[[end]].set_axis(["the outcome"], axis=1) for end in (1, 2))
    return f" After a rise in the treatment, {in_plain_words(words, lower, upper)}"


def _instruments(found: Projections) -> str:
    names = listed(f"“{name}”" for name in found.instruments)
    if len(found.instruments) == 1:
        return f"The instrument is {names}."
    if any(caution.kind == "overidentification" for caution in found.warnings):
        return f"The instruments are {names}, which disagree at some horizons."
    return f"The instruments are {names}."


def path_panels(words: Vocabulary, found: Projections) -> list[LinePanel]:
    return [
        _panel(words, "Whole sample" if state == "all" else f"{found.state} = {state}", path)
        for state, path in found.estimates.items()
    ]


def _drawn(path: Multipliers) -> pd.DataFrame:
    """The estimate, and the ends of its band or else of its set."""
    table = path.table
    by_set = np.array([[has_set(row)] for _, row in table.iterrows()])
    ends = np.where(by_set, table[["ar_lower", "ar_upper"]], table[["lower", "upper"]])
    drawn = pd.DataFrame(np.column_stack([table["multiplier"], ends]), table.index)
    drawn.loc[table["marks"].str.contains("unbounded")] = math.nan
    return drawn


def _panel(words: Vocabulary, title: str, path: Multipliers) -> LinePanel:
    drawn = _drawn(path)
    band = {f"{percent(path.level)} band": (drawn[1], drawn[2])}
    return LinePanel(
        title, drawn[0].to_frame("Local projections"), words.after_shock, "", bands=band
    )


def errors_and_bands(words: Vocabulary, found: Projections) -> str:
    errors = f"allow for correlation over time and across {words.countries}"
    errors += " (Driscoll and Kraay, 1998)"
    if found.errors == "cluster":
        errors = f"are clustered by {words.country}"
    bands = "the normal distribution"
    if found.bootstrap == "wild":
        bands = f"{counted(found.draws, 'draw')} of a wild bootstrap that imposes each value tested"
    elif found.draws:
        bands = f"{counted(found.draws, 'draw')} of the t statistic in panels drawn from the VAR"
    return f"Errors {errors}, and bands come from {bands}."


def regression_table(words: Vocabulary, found: Projections) -> Table:
    last = len(found.estimates["all"].table)
    shown = words.years
    if not words.summed and last <= _MOST_HORIZONS:
        shown = {horizon: f"{words.period} {horizon}" for horizon in range(last)}
    band, rows = f"{percent(found.level)} band", []
    for _, row in found.multipliers[found.multipliers["horizon"].isin(list(shown))].iterrows():
        value, ends = quoted(row)
        rows.append(
            {
                "State": "Whole sample"
                if row["state"] == "all"
                else f"{found.state} = {row['state']}",
                "Span": capitalised(shown[row["horizon"]]),
                "Multiplier": value,
                "s.e.": MISSING if value == MISSING else fixed(row["se"], 2),
                band: ends,
                "First-stage F": fixed(row["first_stage_f"], 1),
                "Rows": f"{row['observations']:,}",
            }
        )
        if len(found.instruments) > 1 or found.multipliers["critical_f"].nunique() > 1:
            test = MISSING if math.isnan(row["overid_p"]) else p_value(row["overid_p"])
            rows[-1] |= {"Weak below": fixed(row["critical_f"], 1), "Hansen’s p": test}
    tests = found.multiplier_differences
    for row in tests[tests["horizon"].isin(list(shown))].itertuples():
        numbers = {"Multiplier": fixed(row.difference, 2), "s.e.": fixed(row.se, 2)}
        span = capitalised(shown[row.horizon])
        rows.append(
            {"State": "Difference", "Span": span, **numbers, "p-value": p_value(row.p_value)}
        )
    table = pd.DataFrame(rows).fillna("").drop(columns=[] if found.state else "State")
    cells = table.to_numpy().tolist()
    note = f"{definition(words, found.estimates['all'])} {errors_and_bands(words, found)}"
    if (critical := found.multipliers["critical_f"].dropna()).size:
        note += " F is the effective one of Montiel Olea and Pflueger (2013)"
        note += (
            "." if "Weak below" in table else f", and is weak below {fixed(critical.iloc[0], 1)}."
        )
    return Table(
        "projected_multipliers",
        "Multipliers from local projections",
        [Column(title, centred=title == band) for title in table],
        cells,
        f"{note} {mark_notes(cells)}".strip(),
        grouped=bool(found.state),
    )


def own_projection_section(results: BaseFindings) -> Section:
    found, words, columns = results.projections, words_for(results), results.variables.projection
    assert found and columns
    equation = columns.equation
    roles = [("Outcome", equation.outcome), ("Treatment", equation.treatment)]
    roles += [("Instrument", name) for name in equation.instruments]
    roles += [("State", equation.state)] if equation.state else []
    roles += [("Control", formula) for formula in equation.controls]
    roles += [("Series", f"{name} = {text}") for name, text in results.variables.formulas.items()]
    origin = found.estimates["all"].origin
    method = "two-stage least squares" if found.instruments else "least squares"
    blocks: list[Block] = [
        Paragraph(
            "For each horizon h, the outcome in ",
            see("equation"),
            f" is regressed on the treatment by {method} (Jordà, 2005), with exactly the controls "
            f"listed and {words.noun.reword(found.terms)}. Nothing is detrended. At horizon 0 "
            f"there are {origin.observations:,} observations, over {'–'.join(origin.span)}. ",
            see("projected_multipliers"),
            " has each regression.",
        ),
        Table(
            "equation",
            "The projection",
            [Column("Role"), Column("Formula", width=1, code=True)],
            roles,
        ),
        regression_table(words, found),
    ]
    return Section("projected", "The projection", blocks)
