"""How well the responses pin down the parameters."""

import math

import pandas as pd

from model import LinePanel, ParameterInference, Refits
from reports.document import numbers
from reports.document.blocks import Block, Column, Figure, Paragraph, Section, Table, see
from reports.document.numbers import capitalised, fixed, interval, percent, sentence, with_error
from reports.document.vocabulary import Vocabulary, parameter_symbol

# Times the ordinary cut-off's height: drawing one above this would flatten the profile.
_HIGHEST_DRAWN = 5


def parameter_section(
    words: Vocabulary, inference: ParameterInference, *, credible: bool
) -> Section:
    blocks: list[Block] = []
    if not inference.intervals.empty:
        advice = "The recommended interval needs more refits or, in an indirect fit, more draws."
        if credible:
            advice = "The recommended interval needs a bootstrap, and this VAR has a posterior."
        if inference.recommended:
            advice = f"We recommend the one named “{inference.recommended}”."
        blocks += [
            Paragraph(
                "A standard error takes the distance to be a parabola and ignores the "
                "parameters’ bounds. ",
                see("intervals"),
                f" sets other {percent(inference.level)} intervals beside it. ",
                advice,
            ),
            _intervals(inference),
        ]
    if inference.refits:
        blocks += [Paragraph(_refits(inference.refits)), _refit_table(inference.refits)]
    blocks += [
        Paragraph(
            see("profiles"),
            " traces the distance along each parameter, with the others estimated again. A flat "
            "stretch is one that the responses cannot tell apart.",
        ),
        _profiles(inference),
    ]
    precision = inference.precision
    if precision is not None and precision.notna().any(axis=None):
        sources = numbers.listed(
            f"for {parameter_symbol(name)} without {words.name(factors.idxmax())}"
            for name, factors in precision.items()
            if factors.notna().any()
        )
        blocks += [
            Paragraph(
                see("precision"),
                " shows which responses pin down which parameter. "
                f"The standard error grows most {sources}.",
            ),
            _precision(words, precision),
        ]
    return Section("identification", "How well are the parameters determined?", blocks)


def interval_of(inference: ParameterInference, parameter: str, method: str) -> str:
    table = inference.intervals
    pieces = table[(table["parameter"] == parameter) & (table["method"] == method)]
    found = pieces.dropna(subset=["lower", "upper"])
    if found.empty:
        return pieces["flag"].iloc[0]
    return " or ".join(
        interval(row.lower, row.upper) + ("†" if row.flag else "") for row in found.itertuples()
    )


def _intervals(inference: ParameterInference) -> Table:
    parameters = list(inference.intervals["parameter"].unique())
    rows = [
        (
            capitalised(method) + (" (recommended)" if method == inference.recommended else ""),
            *(interval_of(inference, name, method) for name in parameters),
        )
        for method in inference.methods
    ]
    notes = [f"{capitalised(name)}: {sentence(text)}" for name, text in inference.methods.items()]
    if any("†" in cell for row in rows for cell in row):
        notes.append("† It reaches a bound, or values with no unique stable solution.")
    columns = [Column("Method"), *(Column(parameter_symbol(name), width=1) for name in parameters)]
    title = f"{percent(inference.level)} intervals for the parameters"
    return Table("intervals", title, columns, rows, " ".join(notes))


def _refits(refits: Refits) -> str:
    if refits.method == "simulated":
        return (
            f"The draws are the indirect fit’s own {numbers.counted(refits.draws, 'panel')}. Each "
            "is fitted under its own spending rule and weights, with the responses taken to be "
            "linear in the parameters."
        )
    what = (
        "rebuild the data from a VAR changed to have the model’s responses, and repeat "
        "the whole chain: the trend, the VAR, the spending rule and the fit"
        if refits.method == "whole chain"
        else "draw the target around the fitted responses and repeat the fit"
    )
    sentences = [f"In {numbers.counted(refits.draws, 'draw')} we {what}."]
    if refits.failed:
        failed = numbers.how_many(refits.failed, refits.draws)
        sentences.append(f"The fit fails in {failed}, which are left out.")
    sentences.append(
        f"The model is true in these draws, and in {percent(refits.p_value)} of them the "
        "distance is at least as large as ours. That describes the fit and is not a test: in "
        "simulated panels this share is too often small."
        if refits.p_value is not None
        else ""
    )
    return " ".join(sentences)


def _refit_table(refits: Refits) -> Table:
    rows = [
        (parameter_symbol(name), *with_error(row["median"], row["se"]), f"{row['flagged']:,.0f}")
        for name, row in refits.table.iterrows()
    ]
    columns = [*map(Column, ("Parameter", "Median", "Standard deviation", "Draws flagged"))]
    note = "A draw is flagged if it ends on a bound, at the edge of determinacy or unidentified."
    return Table("refits", "The estimates over the bootstrap’s draws", columns, rows, note)


def _profiles(inference: ParameterInference) -> Figure:
    panels = []
    for name, part in inference.profiles.groupby("parameter", sort=False):
        distance = part.set_index("value")["distance"]
        lowest, cutoffs = distance.min(), inference.cutoffs.loc[name]
        ordinary = cutoffs.get("distance", lowest) - lowest
        cutoffs = cutoffs[cutoffs.between(lowest, lowest + _HIGHEST_DRAWN * ordinary)]
        lines = distance.to_frame("Least distance").assign(**cutoffs.add_prefix("Cut-off: "))
        reach = cutoffs.max() - lowest
        limits = (lowest - 0.2 * reach, lowest + 3 * reach) if reach > 0 else None
        panels.append(
            LinePanel(parameter_symbol(name), lines, "Value", "Distance", y_limits=limits)
        )
    note = "The line stops where the model has no unique stable solution."
    if not inference.cutoffs.empty:
        note += " An interval is where it lies below a cut-off; those off the scale are left out."
    return Figure("profiles", "The distance along each parameter", panels, note)


def _precision(words: Vocabulary, precision: pd.DataFrame) -> Table:
    rows = [
        (capitalised(words.title(group)), *("∞" if math.isinf(x) else fixed(x, 2) for x in row))
        for group, row in precision.iterrows()
    ]
    return Table(
        "precision",
        "Which responses pin down which parameter",
        [Column("Responses left out"), *(Column(parameter_symbol(name)) for name in precision)],
        rows,
        "The factor by which a parameter’s standard error grows when those responses are not "
        "matched. A parameter without a standard error has none.",
    )
