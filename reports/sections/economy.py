"""The fitted economy in full, from the statement that is solved."""

from model import Economy, Fit, equation_lines, under_rule
from reports.document.blocks import Block, Column, Paragraph, Section, Table, see
from reports.document.numbers import capitalised, plain
from reports.document.vocabulary import economy_name


def economy_section(economy: Economy, fit: Fit) -> Section:
    solved = under_rule(economy, fit.rule)
    blocks: list[Block] = [
        Paragraph(
            f"{capitalised(economy.description)} ".lstrip(),
            see("equations"),
            " has the equations as they are solved, and ",
            see("calibration"),
            " the parameters’ values.",
        ),
        Table(
            "equations",
            "The equations",
            [Column("Name", width=1), Column("Equation", width=3.4)],
            [*equation_lines(solved, fit.parameters).items()],
            "x(−1) is last period’s value, and x(+1) is next period’s as expected now.",
        ),
        _calibration(economy, fit),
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
