"""The sentences and the warnings of page 1, whichever estimate it rests on."""

from collections.abc import Iterable

from reports.document.blocks import Block, Notice, Paragraph, code
from reports.document.numbers import capitalised, listed, p_clause, sentence
from reports.document.vocabulary import Vocabulary, with_symbols
from reports.results import BaseFindings
from reports.sections.headline import band_name, band_of, has_set
from reports.sections.plain_words import too_wide
from svar import Caution, Multipliers, Projections

# The kinds of caution that page 1's first lines must repeat, and how they do so.
_DOUBTS = {
    "explosive": "the VAR is not stable",
    "tax timing": "the timing assumption does not suit taxes",
    "common shocks": "the countries’ shocks move together",
    "clusters": "the clusters are few",
    "weak": "the shock is too weakly identified",
    "mixing": "the sampler has not mixed",
    "runaway": "the economy’s answer explodes",
    "plan units": "the plan may not be in the economy’s units",
    "unseen shocks": "the plan needs larger shocks than any in the sample",
}
_OF_THE_DATA = "the data may not be what the method takes it for"
_MOST_WARNINGS_KEPT = 4


def lead_sentence(
    words: Vocabulary, path: Multipliers, meaning: str, *, summed: bool = True
) -> str:
    impact, *_, two, four = words.years
    wanted = (two, four) if words.instruments else (impact, two)  # News moves little at once.
    rows = path.table.loc[sorted({min(horizon, len(path.table) - 1) for horizon in wanted})]
    clauses, named, weak, named_rows = [], f"{band_name(path)} ", "", {}
    for horizon, row in rows.iterrows():
        span = words.over(horizon) if summed else words.over(horizon).replace("over", "after")
        (value, band), named_rows[span] = band_of(row), row
        if "unbounded" in row["marks"].split():
            clauses.append(f"not determined {span}")
        elif has_set(row):
            clauses.append(f"{value} {span} ({band}, allowing for a weak instrument)")
        else:
            clauses.append(f"{value} {span} ({named}{band})")
            named = ""
            if "weak" in row["marks"].split():
                weak = ", though the instrument is too weak to trust these bands"
    if any(caution.kind == "weak" for caution in path.origin.warnings):
        weak = ""  # `doubt` says it.
    text = f"The multiplier, {meaning}, is {listed(clauses)}{weak}."
    # A user's own projection has units of its own, so no width is known to be large.
    return f"{text} {too_wide(named_rows)}".strip() if words.summed else text


def doubt(results: BaseFindings, warnings: Iterable[Caution]) -> str:
    kinds = {caution.kind for caution in warnings}
    reasons = [reason for kind, reason in _DOUBTS.items() if kind in kinds]
    if results.variables.doubts:
        reasons.append(_OF_THE_DATA)
    why = results.variables.noun.reword(listed(reasons))
    return f"These results are in doubt, since {why}: see the warnings." if why else ""


def state_sentence(words: Vocabulary, found: Projections) -> str:
    if any(caution.kind == "state timing" for caution in found.warnings):
        return (
            f"The shock predicts the state “{found.state}”, so the states’ estimates are biased "
            "and cannot be compared."
        )
    if found.multiplier_differences.empty:
        return ""
    tests = found.multiplier_differences.set_index("horizon")["p_value"]
    horizon = min(list(words.years)[-2], tests.index[-1])
    verdict = "differs" if tests[horizon] <= 0.05 else "does not differ"
    marks = " ".join(found.estimates[state].table.at[horizon, "marks"] for state in "10")
    weak = ", though the instrument is weak" if "weak" in marks.split() else ""
    return (
        f"{capitalised(words.over(horizon))} the multiplier {verdict} significantly with the "
        f"state “{found.state}” ({p_clause(tests[horizon])}{weak})."
    )


def cautions(results: BaseFindings) -> list[Block]:
    """The gravest first, since the page may have no room for the last."""
    texts = results.all_warnings
    grave = [
        text
        for text in texts
        if text in results.variables.doubts
        or getattr(text, "kind", "") in (*_DOUBTS, "state timing", "large shocks")
    ]
    ranked = map(results.variables.noun.reword, dict.fromkeys([*grave, *texts]))
    items = [Paragraph(with_symbols(sentence(text))) for text in ranked]
    kept = min(max(len(grave), 1), _MOST_WARNINGS_KEPT, len(items))
    if caveat := results.provenance.caveat:
        prose, program, arguments = caveat.partition("deephabits ")
        items, kept = [Paragraph(prose, code(program + arguments)), *items], kept + 1
    return [Notice("Read with care", items, kept)] if items else []
