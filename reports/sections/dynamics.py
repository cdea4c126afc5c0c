"""Whether the VAR's lags are right: tests of their number, and local projections."""

from reports.charts.responses import error_band, response_panels
from reports.document.blocks import Column, Figure, Paragraph, Section, Table, see
from reports.document.numbers import counted, fixed, in_words, p_value
from reports.document.vocabulary import Vocabulary
from svar import LagTest, PanelVar, VarChecks


def lag_sections(var: PanelVar, test: LagTest | None) -> list[Section]:
    if test is None:
        return []
    text = Paragraph(f"{chosen_lags(var, test)} (", see("lags"), ").")
    return [Section("dynamics", "The number of lags", [text, _lag_table(test)])]


def projections_figures(words: Vocabulary, var: PanelVar, checks: VarChecks) -> list[Figure]:
    """That of robustness/local_projections.csv. The report has its own, so this is only a file."""
    if not (found := checks.projections):
        return []
    lines = {"Local projections": found.values, "The VAR, as estimated": var.responses.values}
    panels = response_panels(words, lines, found.units, error_band(found))
    return [Figure("projections", "", panels, "", place="files")]


def chosen_lags(var: PanelVar, test: LagTest) -> str:
    return (
        f"The VAR has {counted(var.specification.lags, 'lag')}. Of up to "
        f"{in_words(len(test.table))}, Sims’ likelihood-ratio test chooses "
        f"{in_words(test.by_test)}, the Akaike criterion {in_words(test.by_aic)} and the "
        f"Schwarz criterion {in_words(test.by_bic)}"
    )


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
