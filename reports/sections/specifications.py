"""The same question asked in other ways: every specification, and the paper's Figure 3."""

import math

import pandas as pd

from model import SpecificationTable, Study
from reports.document.blocks import Block, Column, Figure, Paragraph, Section, Table, see
from reports.document.numbers import (
    MISSING,
    capitalised,
    counted,
    decimals_for,
    fixed,
    in_words,
    listed,
    sentence,
    short_of_one,
)
from reports.document.vocabulary import Vocabulary, parameter_symbol
from reports.sections.estimates import estimate_list, flag_note, printed_list
from reports.sections.evidence import Evidence
from reports.sections.headline import mark_notes, signs

_GROUPS = {"without": "One {} left out", "alone": "One {} alone"}
_WHOLE = "The whole sample"
_MOST_NAMED = 5
_MOST_COUNTRIES = 24  # of more, the table shows those at either end


def specifications_section(
    words: Vocabulary, table: SpecificationTable, study: Study, *, credible: bool = False
) -> Section:
    failed = int((table.rows["failure"].fillna("") != "").sum())
    count = capitalised(counted(failed, "row"))
    many = (table.rows["group"] == "alone").sum() > _MOST_COUNTRIES
    where = "robustness/specifications.csv" if many else "the table"
    failures = f" {count} could not be estimated in full; {where} says why." if failed else ""
    blocks: list[Block] = [
        Paragraph(
            see("specifications"),
            f" changes one choice at a time, and gives the responses on impact.{failures} ",
            *(
                (see("survival"), " counts how often each sign survives.")
                if not table.findings().empty
                else ()
            ),
        )
    ]
    blocks.append(_table(words, table, credible))
    if not table.findings().empty:
        blocks.append(_survival(words, table, study))
    if table.left_out:
        reasons = (f"{capitalised(name)}: {sentence(why)}" for name, why in table.left_out.items())
        blocks.append(
            Paragraph(f"Some checks do not apply. {words.noun.reword(' '.join(reasons))}")
        )
    return Section("every_specification", "Every specification", blocks)


def _survival(words: Vocabulary, table: SpecificationTable, study: Study) -> Table:
    def named(names: str) -> str:
        count = len(names.split("; "))
        return MISSING if not names else names if count <= _MOST_NAMED else f"{count} of them"

    rows = [
        (
            capitalised(words.movement(name, row["sign"])),
            f"{row['same_sign']} of {row['estimated']}",
            str(row["significant"]),
            named(row["opposite"]),
            named(row["insignificant"]),
        )
        for name, row in table.findings().iterrows()
    ]
    columns = [
        Column("On impact", width=1.2),
        Column("Found in"),
        Column("By the whole band", centred=True),
    ]
    columns += [Column("Opposite sign", width=1), Column("By the estimate only", width=1.2)]
    whose = "the paper’s" if study.published else "the baseline’s"
    note = (
        f"The signs are {whose}, and each specification has its own recommended band. Single "
        f"{words.countries} are not counted."
    )
    return Table("survival", "How often each sign survives", columns, rows, note)


def _table(words: Vocabulary, table: SpecificationTable, credible: bool) -> Table:
    frame, sides = table.to_frame(), table.sides().stack().dropna().to_dict()
    variables = [name for name in table.variables if name in frame][:_MOST_NAMED]
    parameters = list(table.estimates["parameter"].unique())
    multiplier = ["multiplier"] if frame["multiplier"].notna().any() else []
    shown = [*variables, *multiplier, *parameters]
    decimals = {name: min(3, decimals_for(frame[f"{name}_se"].median())) for name in shown}

    def cell(row: pd.Series, name: str) -> str:
        if name == "multiplier" and row["marks"]:
            return fixed(row[name], decimals[name]) + signs(row["marks"])
        if name not in parameters:
            clear = sides.get((row.name, "y" if name == "multiplier" else name), 0)
            return fixed(row[name], decimals[name]) + ("*" if clear and not credible else "")
        if isinstance(flag := row[f"{name}_flag"], str) and flag:
            return f"{short_of_one(row[name], 3)}†"
        return short_of_one(row[name], decimals[name])

    rows: list[tuple[str, ...]] = []
    kept, abridged = _abridged(words, frame, [*multiplier, *variables][:1])
    for label, row in kept.iterrows():
        start = (
            _GROUPS.get(row["group"], _WHOLE).format(words.country),
            f"{label}°" if row["largest_root"] >= 1 else label,
        )
        failure = row["failure"] and words.noun.reword(sentence(row["failure"]))
        if not math.isfinite(row["observations"]):
            rows.append((*start, f"Not estimated. {failure}"))
            continue
        rows.append((*start, f"{row['observations']:,.0f}", *(cell(row, name) for name in shown)))
        if failure:
            rows.append((start[0], "", f"No fit. {failure}"))
    order = [_WHOLE, *(title.format(words.country) for title in _GROUPS.values())]
    rows.sort(key=lambda row: order.index(row[0]))
    columns = [Column("Sample"), Column("Specification"), Column("Obs.")]
    columns += [Column(name, "Impact response") for name in variables]
    columns += [Column("Multiplier") for _ in multiplier]
    columns += [Column(parameter_symbol(name), "Estimates") for name in parameters]
    key = ", ".join(
        f"{name} is {words.name(name)}" for name in variables if words.name(name) != name
    )
    reading = "* Its recommended band excludes zero."
    if credible:
        reading = "A posterior gives its median, from other draws than the report’s."
    # Only the multiplier's signs: the dagger has another meaning here.
    marked = [*map(signs, frame["marks"].fillna("")), *(row[1] for row in rows)]
    note = (
        f"Responses to {words.shock}{key and ': '}{key}. {reading} "
        "† On a bound, at the edge of determinacy or not identified. "
        f"Standard errors are in robustness/specifications.csv.{abridged} {mark_notes([marked])}"
    )
    return Table("specifications", "Every specification", columns, rows, note, grouped=True)


def _abridged(words: Vocabulary, frame: pd.DataFrame, by: list[str]) -> tuple[pd.DataFrame, str]:
    """Of many countries, the rows that are lowest and highest `by` a column, and a note on it."""
    if (frame["group"] == "alone").sum() <= _MOST_COUNTRIES:
        return frame, ""
    parts = [frame[~frame["group"].isin(list(_GROUPS))]]
    for group in _GROUPS:
        ranked = frame[frame["group"] == group].dropna(subset=by).sort_values(by)
        parts += [ranked[:_MOST_NAMED], ranked[_MOST_NAMED:][-_MOST_NAMED:]]
    what = "multipliers" if by == ["multiplier"] else f"responses of {listed(by)}"
    return pd.concat(parts), (
        f" That file has all {len(frame):,} rows. Of the {words.countries} left out or alone, "
        f"the table shows those with the {in_words(_MOST_NAMED)} lowest and highest {what}."
    )


def hp_sections(words: Vocabulary, table: SpecificationTable, study: Study) -> list[Section]:
    if table.hp is None:
        return []
    evidence, fit = Evidence.of(words, table.hp), table.hp_fit
    moves = listed(
        words.movement(name, evidence.sign(name))
        + ("" if evidence.clear(name) else " (by under two standard errors)")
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
        evidence.panels(
            "VAR on HP-filtered data", **({} if fit is None else {"Model": fit.responses.values})
        ),
        "The counterpart of the paper’s Figure 3." if study.published else "",
    )
    return [Section("hp", "HP filtering", [Paragraph(see("hp_filter"), text), figure])]
