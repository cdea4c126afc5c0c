"""The cumulative multipliers that answer the study's question."""

import math
from collections.abc import Iterable, Mapping, Sequence

import pandas as pd

from reports.document.blocks import Column, Table
from reports.document.numbers import MISSING, capitalised, fixed, percent, plain
from reports.document.vocabulary import Vocabulary
from reports.results import Findings
from svar import Bands, Multipliers

NO_BAND = "no band"
_SIGNS = {
    "unbounded": "¶",
    "weak": "‡",
    "explosive": "°",
    "biased": "‖",
    "narrow": "◊",
    "runaway": "†",
}
_MARKS = {
    "§": "The instrument is weak at this horizon, so this is the set of Anderson and Rubin (1949), "
    "which allows for that.",
    "°": "The VAR is not stable, so the band cannot be relied on.",
    "‡": "The instrument is weak, and this band does not allow for that.",
    "¶": "The fiscal change may sum to zero over this span, so the ratio can take any value.",
    "‖": "Biased by an assumption on timing: see the warnings.",
    "◊": "A parameter on a bound, or not identified, is taken as known, so the band is too narrow.",
    "†": "The economy’s answer explodes under this plan: see the warnings.",
}


def band_name(found: Multipliers | Bands) -> str:
    return f"{percent(found.level)} {'credible band' if found.credible else 'band'}"


def has_set(row: pd.Series) -> bool:
    """Whether the instrument is weak, and the estimate has a set that allows for it."""
    return "weak" in row["marks"].split() and not math.isnan(row["ar_lower"])


def band_of(row: pd.Series) -> tuple[str, str]:
    """A row of `Multipliers`: its value, and its band or else its set."""
    decimals = 2 if row["upper"] - row["lower"] < 10 else 1
    unbounded = "unbounded" in row["marks"].split()
    if unbounded and not has_set(row):
        return MISSING, "unbounded"
    if math.isnan(row["lower"]) and not has_set(row):
        return fixed(row["multiplier"], 2), NO_BAND
    pieces = [(row["lower"], row["upper"])]
    if has_set(row):
        pieces = [(row["ar_lower"], row["ar_upper"])]
        if not math.isnan(row["ar_gap_lower"]):
            pieces = [(pieces[0][0], row["ar_gap_lower"]), (row["ar_gap_upper"], pieces[0][1])]
    value = MISSING if unbounded else fixed(row["multiplier"], decimals)
    return value, " or ".join(span_of(*x, decimals) for x in pieces)


def quoted(row: pd.Series) -> tuple[str, str]:
    """`band_of`, with a sign for each mark."""
    value, band = band_of(row)
    marked = signs(row["marks"])
    return value, band + (marked.replace("‡", "§") if has_set(row) else marked)


def signs(marks: str) -> str:
    return "".join(_SIGNS[mark] for mark in marks.split())


def span_of(lower: float, upper: float, decimals: int) -> str:
    if math.isinf(lower):
        return "any value" if math.isinf(upper) else f"≤ {fixed(upper, decimals)}"
    low = fixed(lower, decimals)
    return f"≥ {low}" if math.isinf(upper) else f"{low} to {fixed(upper, decimals)}"


def two_rows(label: str, path: Multipliers, horizons: Iterable[int]) -> list[tuple[str, ...]]:
    """The estimates at these horizons, over their bands."""
    pairs = [
        quoted(path.table.loc[h]) if h in path.table.index else (MISSING, "") for h in horizons
    ]
    values, bands = zip(*pairs, strict=True)
    return [(label, *values), (f"\N{EM SPACE}{band_name(path)}", *bands)]


def labelled_rows(
    words: Vocabulary, paths: Mapping[str, Multipliers], horizons: Sequence[int]
) -> list[tuple[str, ...]]:
    """The `two_rows` of each path, whose label may speak of countries."""
    pairs = (two_rows(words.noun.reword(label), path, horizons) for label, path in paths.items())
    return [row for pair in pairs for row in pair]


def span_columns(words: Vocabulary, horizons: Iterable[int]) -> list[Column]:
    return [Column(capitalised(words.years[horizon]), centred=True) for horizon in horizons]


def mark_notes(rows: Iterable[Iterable[str]]) -> str:
    cells = "".join(cell for row in rows for cell in row)
    return " ".join(f"{mark} {note}" for mark, note in _MARKS.items() if mark in cells)


def spans(words: Vocabulary, paths: Iterable[Multipliers]) -> list[int]:
    longest = max((len(path.table) for path in paths), default=0)
    return [horizon for horizon in words.years if horizon < longest]


def definition(words: Vocabulary, path: Multipliers) -> str:
    if not words.summed:
        return "A multiplier is the treatment’s coefficient, as it stands."
    text = f"A multiplier is {words.multiplier}, both summed over the span"
    if path.discount != 1:
        text += f" and discounted by a factor of {plain(path.discount)} a {words.period}"
    if path.share != 1:
        what = "taxes" if words.policy == "t" else "spending"
        text += f", with {what} at {percent(path.share, 1)} of GDP"
    return f"{text}."


def multiplier_table(results: Findings, name: str) -> Table | None:
    words, found = results.words, results.estimates
    if not (horizons := spans(words, found.values())):
        return None
    own = next(iter(found.values()))
    rows = labelled_rows(words, found, horizons)
    notes = [definition(words, own)]
    if own.credible:
        notes.append("Over a credible band stands the posterior’s median.")
    if first_cut := results.per_first_cut:
        rows += two_rows("VAR, not summed", first_cut, horizons)
        notes.append(
            f"“Not summed” is output in the span’s last {words.period}, for each unit of the "
            "first cut."
        )
    notes.append(mark_notes(rows))
    kind = "Present-value" if own.discount != 1 else "Cumulative"
    return Table(
        name,
        f"{kind} multipliers",
        [Column("Estimate"), *span_columns(words, horizons)],
        rows,
        " ".join(notes).strip(),
    )
