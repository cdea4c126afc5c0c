"""The two sections on robustness: of the evidence, and of the model."""

from model import Robustness
from reports.document.blocks import Block, Bullets, Paragraph, Section
from reports.document.numbers import capitalised, sentence
from reports.results import Findings
from reports.sections.bands import band_sections
from reports.sections.countries import country_sections
from reports.sections.dynamics import lag_sections, projections_figures
from reports.sections.mechanism import mechanism_sections
from reports.sections.multipliers import multiplier_section
from reports.sections.parameters import parameter_section
from reports.sections.self_check import self_check_sections
from reports.sections.specifications import hp_sections, specifications_section


def robustness_sections(results: Findings, robustness: Robustness) -> list[Section]:
    words = results.words
    checks, table, var = robustness.var, robustness.specifications, results.var
    blocks: list[Block] = [
        specifications_section(words, table, results.study, credible=var.credible),
        *hp_sections(words, table, results.study),
        *country_sections(words, var, table),
        *band_sections(words, var, checks, results.study),
        *self_check_sections(results),
        *lag_sections(var, checks.lag_test),
        *projections_figures(words, var, checks),
        multiplier_section(words, checks, var.responses.units.get(var.normalised, "")),
    ]
    if results.by_responses:
        lead = "Wherever this section estimates the model again, it is by the direct fit."
        blocks.insert(0, Paragraph(lead))
    if results.fit and results.fit.posterior:
        lead = "Wherever this section estimates the model again, it gives the posterior’s mode."
        blocks.insert(0, Paragraph(lead))
    if checks.failures:
        items = [
            Paragraph(words.noun.reword(f"{capitalised(name)}: {sentence(why)}"))
            for name, why in checks.failures.items()
        ]
        blocks.append(Section("not_made", "Checks that could not be made", [Bullets(items)]))
    sections = [Section("robustness", "How robust is the evidence?", blocks)]
    if robustness.mechanism:
        of_the_model = mechanism_sections(results, robustness.mechanism)
        if robustness.inference:
            of_the_model.append(
                parameter_section(words, robustness.inference, credible=var.credible)
            )
        sections.append(Section("model_robustness", "How robust is the model?", of_the_model))
    return sections
