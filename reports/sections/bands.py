"""Bands by every method, and the bias-corrected responses."""

from model import Study
from reports.charts.lines import ESTIMATE
from reports.charts.responses import response_panels
from reports.document.blocks import Block, Column, Figure, Paragraph, Section, Table, see
from reports.document.numbers import (
    capitalised,
    counted,
    decimals_for,
    fixed,
    in_words,
    listed,
    percent,
)
from reports.document.vocabulary import Vocabulary, corrected
from reports.sections.evidence import Evidence
from reports.sections.responses import units_note
from svar import BAND_METHODS, PanelVar, VarChecks

RECOMMENDED = "bias-corrected"
_MOST_VARIABLES = 4
_METHODS = (
    " compares ways to compute the band. The whole-date, wild and block bootstraps keep "
    "the correlation of errors across countries. Only the bias-corrected one also allows "
    "for the persistence that detrending and country constants take out of the estimate."
)


def band_sections(
    words: Vocabulary, var: PanelVar, checks: VarChecks, study: Study
) -> list[Section]:
    if var.credible or not checks.bands:
        return []
    blocks: list[Block] = [
        Paragraph(
            see("band_methods"),
            words.noun.reword(_METHODS),
        ),
    ]
    if best := checks.bands.get(RECOMMENDED):
        joint = Evidence(words, var.responses, best.joint_lower, best.joint_upper, "", "")
        moving = [
            words.name(name)
            for name in joint.findings(study)
            if joint.beyond_zero(name, 1) or joint.beyond_zero(name, -1)
        ]
        verdict = (
            f"It rules out a response of zero throughout for {listed(moving)}."
            if moving
            else "It does not rule out a response of zero throughout for any of the findings."
        )
        level = percent(best.level)
        lines = {ESTIMATE: best.values}
        bands = {
            f"{level} band": (best.lower, best.upper),
            f"{level} simultaneous band": (best.joint_lower, best.joint_upper),
        }
        blocks += [
            Paragraph(
                "The simultaneous band in ",
                see("bands"),
                f" holds a whole path at once. {verdict}",
            ),
            Figure(
                "bands",
                "Pointwise and simultaneous bands",
                response_panels(words, lines, var.responses.units, bands),
                f"Responses to {words.shock}. The estimate is {corrected(best.bias_share)}. "
                f"{capitalised(counted(best.draws, 'draw'))}, "
                "each detrended again; the VAR has a root of one or more in "
                f"{in_words(best.explosive) if best.explosive else 'none'} of them.",
            ),
        ]
    blocks.append(_band_table(words, var, checks, study))
    return [Section("other_bands", "Bootstrap bands and bias correction", blocks)]


def _band_table(words: Vocabulary, var: PanelVar, checks: VarChecks, study: Study) -> Table:
    responses = var.responses
    names = Evidence.of(words, responses).findings(study)[:_MOST_VARIABLES]
    rows = []
    for horizon in dict.fromkeys((0, min(2 * var.periods_per_year, len(responses.values) - 1))):
        for method, bands in checks.bands.items():
            edges = [
                fixed(edge.at[horizon, name], decimals_for(2 * responses.se.at[horizon, name]))
                for name in names
                for edge in (bands.lower, bands.upper)
            ]
            label = capitalised(BAND_METHODS.get(method, method))
            rows.append((f"{words.period.capitalize()} {horizon}", label, *edges))
    columns = [Column("Horizon"), Column("Method")]
    columns += [Column(edge, words.title(name)) for name in names for edge in ("From", "To")]
    level = percent(next(iter(checks.bands.values())).level)
    title = f"{level} bands by method"
    return Table("band_methods", title, columns, rows, units_note(words, responses), grouped=True)
