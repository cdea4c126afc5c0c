"""Whether the VAR's lags are right: tests of their number, and local projections."""

from reports.charts.responses import error_band, response_panels
from reports.document.blocks import Block, Column, Figure, Paragraph, Section, Table, see
from reports.document.numbers import counted, fixed, in_words, p_value
from reports.document.vocabulary import Vocabulary
from reports.sections.evidence import Evidence
from svar import LagTest, PanelVar, VarChecks


def dynamics_sections(words: Vocabulary, var: PanelVar, checks: VarChecks) -> list[Section]:
    blocks: list[Block] = []
    if test := checks.lag_test:
        blocks += [
            Paragraph(
                f"The VAR has {counted(var.specification.lags, 'lag')}. Of up to "
                f"{in_words(len(test.table))}, Sims’ likelihood-ratio test chooses "
                f"{in_words(test.by_test)}, the Akaike criterion {in_words(test.by_aic)} and the "
                f"Schwarz criterion {in_words(test.by_bic)} (",
                see("lags"),
                ").",
            ),
            _lag_table(test),
        ]
    if projections := checks.projections:
        evidence = Evidence.of(words, projections)
        lines = {"Local projections": projections.values, "VAR": var.responses.values}
        blocks += [
            Paragraph(
                "If the lags are enough, local projections on the VAR’s own shock agree with it (",
                see("projections"),
                "). ",
                evidence.containment(var.responses.values, "The VAR’s responses"),
            ),
            Figure(
                "projections",
                "Local projections beside the VAR",
                response_panels(words, lines, projections.units, error_band(projections)),
                f"Responses to {words.shock}. The band is the projections’, "
                "from Driscoll–Kraay standard errors.",
            ),
        ]
    return [Section("dynamics", "Lags and local projections", blocks)] if blocks else []


def _lag_table(test: LagTest) -> Table:
    table = test.table
    rows = [
        ("Likelihood ratio", *(fixed(x, 1) for x in table["statistic"])),
        ("p-value", *map(p_value, table["p_value"])),
        ("Akaike", *(fixed(x, 3) for x in table["aic"])),
        ("Schwarz", *(fixed(x, 3) for x in table["bic"])),
    ]
    note = (
        f"Each test is of one lag fewer, with {table['df'].iloc[0]} degrees of freedom. All orders "
        f"use the same {test.observations:,} observations."
    )
    columns = [Column("Statistic"), *(Column(str(lags), "Lags") for lags in table.index)]
    return Table("lags", "Choosing the number of lags", columns, rows, note)
