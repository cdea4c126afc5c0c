"""How well the responses pin down the parameters."""

import math

import pandas as pd

from model import Fit, ParameterInference, Refits
from reports._charts import Line, Panel
from reports._document import Block, Column, Figure, Paragraph, Section, Table, see
from reports._evidence import how_many
from reports._numbers import (
    capitalised,
    counted,
    decimals_for,
    fixed,
    listed,
    p_clause,
    percent,
    sentence,
)
from reports._vocabulary import parameter_symbol, variable_name, variable_title


def parameter_sections(fit: Fit, inference: ParameterInference) -> list[Section]:
    blocks: list[Block] = []
    if not inference.intervals.empty:
        blocks += [
            Paragraph(
                "A standard error takes the distance to be a parabola and ignores the "
                "parameters’ bounds. ",
                see("intervals"),
                f" sets other {percent(inference.level)} intervals beside it. "
                f"{recommended_sentence(inference)}",
            ),
            _intervals(inference),
        ]
    if inference.refits:
        blocks.append(Paragraph(_refits(fit, inference.refits)))
    if not inference.profiles.empty:
        blocks += [
            Paragraph(
                see("profiles"),
                " traces the distance along each parameter, with the others estimated again. A "
                "flat stretch is one that the responses cannot tell apart.",
            ),
            _profiles(inference),
        ]
    if inference.precision.notna().any(axis=None):
        blocks += [
            Paragraph(
                see("precision"),
                " shows which responses pin down which parameter. ",
                _sources(inference.precision),
            ),
            _precision(inference.precision),
        ]
    return (
        [Section("identification", "How well are the parameters determined?", blocks)]
        if blocks
        else []
    )


def _set(inference: ParameterInference, parameter: str, method: str) -> str:
    table = inference.intervals
    pieces = table[(table["parameter"] == parameter) & (table["method"] == method)]
    found = pieces.dropna(subset=["lower", "upper"])
    if found.empty:
        return next((flag for flag in pieces["flag"] if flag), "none")
    return " or ".join(
        " to ".join(
            fixed(edge, min(4, decimals_for((row.upper - row.lower) / 2)))
            for edge in (row.lower, row.upper)
        )
        + ("†" if row.flag else "")
        for row in found.itertuples()
    )


def recommended_sentence(inference: ParameterInference) -> str:
    sets = listed(
        f"{_set(inference, name, inference.recommended).replace('†', '')} for "
        f"{parameter_symbol(name)}"
        for name in inference.intervals["parameter"].unique()
    )
    return f"The recommended {percent(inference.level)} interval is {sets}."


def _intervals(inference: ParameterInference) -> Table:
    table = inference.intervals
    parameters, methods = (list(table[column].unique()) for column in ("parameter", "method"))
    rows = [
        (
            capitalised(method) + (" (recommended)" if method == inference.recommended else ""),
            *(_set(inference, name, method) for name in parameters),
        )
        for method in methods
    ]
    notes = [f"{capitalised(method)}: {sentence(inference.methods[method])}" for method in methods]
    if flags := list(dict.fromkeys(flag for flag in table.dropna(subset="lower")["flag"] if flag)):
        notes.append(sentence(f"† {capitalised('; '.join(flags))}"))
    columns = [Column("Method"), *(Column(parameter_symbol(name), width=1) for name in parameters)]
    return Table(
        "intervals",
        f"{percent(inference.level)} intervals for the parameters",
        columns,
        rows,
        " ".join(notes),
    )


def _refits(fit: Fit, refits: Refits) -> str:
    what = (
        "resample the data and repeat the whole chain: the trend, the VAR, the spending rule and "
        "the fit"
        if refits.method == "whole chain"
        else "draw the target from its covariance and repeat the fit"
    )
    errors = listed(
        f"{fixed(se, decimals_for(se))} for {parameter_symbol(name)}"
        for name, se in refits.table["se"].items()
        if math.isfinite(se)
    )
    text = f"In {counted(refits.draws, 'draw')} we {what}."
    if refits.failed:
        text += f" The fit fails in {how_many(refits.failed, refits.draws)}, which are left out."
    if errors:
        text += f" The standard deviation of the estimates is {errors}."
    flagged = [
        f"{parameter_symbol(name)} in {counted(int(count), 'draw')}"
        for name, count in refits.table["flagged"].items()
        if count
    ]
    if flagged:
        text += f" A parameter ends on a bound, at the edge of determinacy or unidentified: {listed(flagged)}."
    if refits.p_value is not None:
        verdict = "rejects" if refits.p_value < 0.05 else "does not reject"
        text += f" Judged by these draws, the test of overidentification {verdict} the model at the 5% level ({p_clause(refits.p_value)})."
    return text


def _profiles(inference: ParameterInference) -> Figure:
    panels = []
    for name, part in inference.profiles.groupby("parameter", sort=False):
        distance = part.set_index("value")["distance"].sort_index()
        cutoffs = (
            inference.cutoffs.loc[name].dropna() if name in inference.cutoffs.index else pd.Series()
        )
        ends = distance.index[[0, -1]]
        marks = [Line("Least distance", distance)]
        marks += [
            Line(f"Cut-off: {method}", pd.Series(level, ends)) for method, level in cutoffs.items()
        ]
        lowest = distance.min()
        reach = max(cutoffs.max() - lowest, 0) if len(cutoffs) else 0
        limits = (lowest - 0.15 * reach, lowest + 1.8 * reach) if reach > 0 else None
        panels.append(Panel(parameter_symbol(name), "Distance", marks, "Value", limits))
    note = (
        "A confidence set is the stretch where the distance lies below its cut-off. The vertical "
        "axis is cut; the line also stops where the model has no unique stable solution."
    )
    return Figure("profiles", "The distance along each parameter", panels, note)


def _sources(precision: pd.DataFrame) -> str:
    clauses = listed(
        f"for {parameter_symbol(name)} without {variable_name(factors.idxmax())}"
        for name, factors in precision.items()
        if factors.notna().any()
    )
    return f"The standard error grows most {clauses}."


def _precision(precision: pd.DataFrame) -> Table:
    rows = [
        (
            capitalised(variable_title(group)),
            *("∞" if math.isinf(x) else fixed(x, 2) for x in factors),
        )
        for group, factors in precision.iterrows()
    ]
    return Table(
        "precision",
        "Which responses pin down which parameter",
        [Column("Responses left out"), *(Column(parameter_symbol(name)) for name in precision)],
        rows,
        "The factor by which a parameter’s standard error grows when those responses are not "
        "matched.",
    )
