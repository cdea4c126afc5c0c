"""The fitted economy in full, from the statement that is solved."""

import pandas as pd

from model import Economy, Fit, dated_names, equation_lines, solve, under_rule
from reports.document.blocks import Block, Column, Paragraph, Section, Table, see
from reports.document.mathematics import formula
from reports.document.numbers import capitalised, plain, sentence
from reports.document.vocabulary import economy_name

_ACROSS = 3


def economy_section(economy: Economy, fit: Fit) -> Section:
    solved = under_rule(economy, fit.rule)
    lines, dated = equation_lines(solved, fit.parameters), dated_names(solved, fit.parameters)
    blocks: list[Block] = [
        Paragraph(
            f"{sentence(capitalised(economy.description))} " if economy.description else "",
            see("equations"),
            " has the equations as they are solved, ",
            see("calibration"),
            " the parameters, and ",
            see("steady_state"),
            " what follows from them.",
        ),
        Table(
            "equations",
            "The equations",
            [Column("Name", width=1), Column("Equation", width=3.4, code=True)],
            [(label, formula(text, dated)) for label, text in lines.items()],
            "A value at t + 1 is as expected at t, and a bar marks a steady state. What follows an "
            "underscore in a name stands above it, or below if it is a last number. A star "
            "stands for “foreign”.",
        ),
        _calibration(economy, fit),
        _steady_state(solve(solved, fit.parameters).steady_state),
    ]
    return Section("economy", f"The {economy_name(fit.economy)}", blocks)


def _calibration(economy: Economy, fit: Fit) -> Table:
    rows = []
    for name in economy.parameters:
        if fit.rule is not None and name.startswith("rule_"):
            continue  # The model's section has these, as estimated.
        origin = "estimated" if name in fit.estimate.table.index else ""
        origin = "set" if name in fit.options.fixed else origin
        meaning = capitalised(economy.parameter(name).description)
        rows.append((name, meaning, plain(fit.parameters[name]), origin or "calibrated"))
    columns = [Column("Parameter"), Column("Meaning", width=1), Column("Value"), Column("Origin")]
    return Table("calibration", "The calibration", columns, rows)


def _steady_state(values: pd.Series) -> Table:
    # What is zero comes back as rounding error.
    pairs = [(str(name), plain(round(value, 12))) for name, value in values.items()]
    pairs += [("", "")] * (-len(pairs) % _ACROSS)
    depth = len(pairs) // _ACROSS
    rows = [[cell for pair in pairs[row::depth] for cell in pair] for row in range(depth)]
    columns = [Column("Name"), Column("Value", width=1)] * _ACROSS
    return Table("steady_state", "The steady state, and the constants set by it", columns, rows)
