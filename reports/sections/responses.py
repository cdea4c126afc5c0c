"""The VAR's responses in numbers, and whether the countries may be pooled."""

import pandas as pd

from reports.charts.lines import ESTIMATE
from reports.charts.responses import response_panels
from reports.document.blocks import Block, Column, Figure, Paragraph, Section, Table, see
from reports.document.numbers import (
    MISSING,
    capitalised,
    counted,
    decimals_for,
    fixed,
    how_many,
    listed,
    p_clause,
    ranges,
)
from reports.document.vocabulary import Vocabulary, corrected
from reports.results import Findings
from reports.sections.evidence import Evidence, shown_horizons
from reports.sections.headline import band_name
from svar import Headline, PanelVar, Responses, half_life

PANELS_ON_PAGE_ONE = 6
_TWO_ERRORS = (
    "The mean-group estimate has two standard errors. The first says how well we know the average "
    "response of these {0}. The second, from the dispersion of their own responses, says how "
    "well that average stands for other {0} like them (Pesaran and Smith, 1995); with few "
    "{0} it is itself rough."
)
_CORRECTED = (
    "Estimating constants and trends makes a VAR’s responses die out too fast, and two standard "
    "errors around them miss the truth far more often than their width suggests. We therefore "
    "bootstrap the bias (Kilian, 1998), and draw the band from VARs that, each with its own bias, "
    "could have given our estimate. "
)
_CREDIBLE = (
    "Each response is the median of its own draws from the posterior, so together they need not "
    "be those of any one VAR. A credible band holds a response with its stated probability given "
    "the data and the prior. It is no test of significance, and in repeated samples it may hold "
    "the truth far less often: a prior pulls on it, and nothing corrects for the persistence that "
    "estimating constants and trends takes away."
)
_UNCORRECTED = (
    "These bands do not allow for the bias that comes from estimating constants and trends, and "
    "so miss the true response more often than their width suggests, above all beyond two years."
)


def responses_section(results: Findings) -> Section:
    evidence, var, headline = Evidence.best(results), results.var, results.headline
    words, dispersion = evidence.words, var.dispersion_se
    blocks: list[Block] = [
        Paragraph(
            see("findings"),
            " sums up the responses in ",
            see("responses"),
            ", and ",
            see("response_values"),
            f" gives their values. {persistence(words, evidence.responses)}{_stability(var)}",
            _beside_the_paper(results, evidence),
        ),
        _findings(evidence),
    ]
    if var.credible:
        blocks.append(Paragraph(_CREDIBLE))
    elif headline:
        outcome = f"The estimate is {corrected(headline.bands.bias_share)}."
        blocks.append(Paragraph(_CORRECTED, outcome))
    elif not var.bias_corrected:
        blocks.append(Paragraph(_UNCORRECTED))
    blocks.append(_values(evidence, var, dispersion, banded=bool(headline or results.bands)))
    if len(evidence.variables) > PANELS_ON_PAGE_ONE:
        note = f"The shaded area is {evidence.definition}."
        blocks.append(Figure("all_responses", "Every response", evidence.panels(ESTIMATE), note))
    if headline and headline.pooling:
        blocks.append(_pooling(evidence, headline))
    return Section("effects", "The responses", blocks)


def persistence(words: Vocabulary, responses: Responses) -> str:
    if words.instruments:
        return ""
    periods, last = half_life(responses, words.policy), responses.values.index[-1]
    name = capitalised(words.name(words.policy))
    if periods is None:
        return f"{name} stays above half of its first rise through {words.period} {last}. "
    return f"{name} falls to half of its first rise after {fixed(periods, 1)} {words.period}s. "


def _stability(var: PanelVar) -> str:
    root = fixed(var.largest_root, 3)
    if var.stable:
        before = "" if var.credible or var.bias_corrected else ", before any correction for bias"
        return f"The VAR is stable: its largest root is {root}{before}."
    if var.credible:
        return f"The VAR’s largest root is {root}, so the responses need not die out."
    return (
        f"The VAR is not stable: its largest root is {root}, so the responses do not die out and "
        "the usual theory of their bands does not hold."
    )


def _beside_the_paper(results: Findings, evidence: Evidence) -> str:
    study, words = results.study, evidence.words
    if study.published is None:
        return ""
    names = evidence.findings(study)
    contrary = [words.name(name) for name in names if evidence.sign(name) != study.signs[name]]
    agreeing = len(names) - len(contrary)
    verb = "agrees" if agreeing < 2 else "agree"
    text = (
        f" On impact {how_many(agreeing, len(names))} estimated signs {verb} "
        f"with {study.published.citation}, “the paper” below"
    )
    if contrary and agreeing:
        text += f"; the {'exceptions are' if contrary[1:] else 'exception is'} {listed(contrary)}"
    return f"{text}. The paper’s multiplier on impact is {study.published.multiplier}."


def _findings(evidence: Evidence) -> Table:
    words, values, rows = evidence.words, evidence.responses.values, []
    for name in evidence.variables:
        peak = int(values[name].abs().idxmax())
        decimals = decimals_for((evidence.upper[name] - evidence.lower[name]).max() / 4)
        sizes = (fixed(values.at[horizon, name], decimals) for horizon in (0, peak))
        spans = (ranges(evidence.beyond_zero(name, sign)) or MISSING for sign in (1, -1))
        rows.append((words.title(name), *sizes, str(peak), *spans))
    where, basis = "it is significantly", "Significance is by"
    if evidence.credible:
        where, basis = "the band lies", "They are medians, in"
    significant = f"{words.period.capitalize()}s in which {where}"
    columns = [Column("Variable"), Column("Impact"), Column("Size", "Largest")]
    columns += [Column(words.period.capitalize(), "Largest")]
    columns += [Column(side, significant, centred=True) for side in ("above zero", "below zero")]
    note = f"{units_note(words, evidence.responses)} {basis} {evidence.definition}."
    if values.index[-1] > evidence.last_trusted:
        note += " Beyond five years the responses rest on the VAR’s form more than on the data."
    return Table("findings", "What moves, and when", columns, rows, note)


def _values(
    evidence: Evidence, var: PanelVar, dispersion: pd.DataFrame | None, *, banded: bool
) -> Table:
    words, values, se = evidence.words, evidence.responses.values, var.responses.se
    horizons, rows = shown_horizons(values.index), []
    errors = "by the delta method" if var.delta_method else "those of the draws"
    changed = not (var.credible or values.equals(var.responses.values))
    note = (
        f"Standard errors are {errors}. An asterisk means that {evidence.definition} excludes zero."
    )
    if var.credible:
        spread = "half the width of the draws’ middle 68%" if var.scheme.by_set else "the draws’"
        note = f"Medians, in {evidence.definition}. The standard deviation is {spread}."
    if dispersion is not None:
        note += f" {_TWO_ERRORS.format(words.countries)}"
    below = {
        "band, from": evidence.lower if banded else None,
        "band, to": evidence.upper if banded else None,
        "not corrected": var.responses.values if changed else None,
        "s.d." if var.credible else "s.e.": se,
        "s.e. from dispersion": dispersion,
    }
    for name in evidence.variables:
        decimals = min(decimals_for(error) for error in se.loc[horizons, name])
        clear = evidence.beyond_zero(name, 1) + evidence.beyond_zero(name, -1)
        starred = [] if var.credible else clear
        stars = ["*" if h in starred and se.at[h, name] else "" for h in horizons]
        estimates = (fixed(values.at[h, name], decimals) for h in horizons)
        rows.append((words.title(name), *map(str.__add__, estimates, stars)))
        for label, table in below.items():
            if table is not None:
                form = "({})" if label.startswith("s.") else "{}"
                cells = [
                    form.format(fixed(table.at[h, name], decimals)) if se.at[h, name] else ""
                    for h in horizons
                ]
                rows.append((f"\N{EM SPACE}{label}", *cells))
    return Table(
        "response_values",
        f"Estimated responses to {words.shock}",
        [Column("Variable"), *(Column(str(h), words.after_shock) for h in horizons)],
        rows,
        f"{units_note(words, evidence.responses)} {note}",
        place="checks",
    )


def _pooling(evidence: Evidence, headline: Headline) -> Section:
    assert headline.pooling
    words, test = evidence.words, headline.pooling
    verdict = "rejects" if headline.pooling_rejected else "does not reject"
    text = (
        f"A bootstrap likelihood-ratio test {verdict} "
        f"equal slopes in all {words.countries} at the 5% level ({p_clause(test.p_value)}, "
        f"{counted(test.draws, 'draw')})."
    )
    blocks: list[Block] = [Paragraph(text)]
    if own := headline.mean_group:
        label, units = f"Average of the {words.countries}", evidence.responses.units
        lines = {label: own.values, "Pooled": evidence.responses.values}
        bands = {f"{band_name(own)} of the average": (own.lower, own.upper)}
        made = "a posterior’s median" if own.credible else corrected(own.bias_share)
        blocks = [
            Paragraph(
                f"{text} A pooled response is then a summary that need not describe any one "
                f"{words.country}, and its band is somewhat too narrow. ",
                see("mean_group"),
                f" gives each {words.country} its own slopes and averages the responses (Pesaran "
                f"and Smith, 1995). Its band concerns the average of these {words.countries}, not "
                "of others.",
            ),
            Figure(
                "mean_group",
                "The mean-group responses beside the pooled ones",
                response_panels(words, lines, units, bands, evidence.variables),
                f"Responses to {words.shock}. The average is {made}.",
            ),
        ]
    return Section("pooling", f"Do the {words.countries} respond alike?", blocks)


def units_note(words: Vocabulary, responses: Responses) -> str:
    by_unit: dict[str, list[str]] = {}
    for name in responses.values:
        if name not in words.instruments:
            by_unit.setdefault(responses.units.get(name, "percent"), []).append(words.name(name))
    usual, *others = sorted(by_unit, key=lambda unit: -len(by_unit[unit]))
    exceptions = listed(f"{listed(by_unit[unit])} ({unit})" for unit in others)
    usual = "their own units" if usual.startswith("its ") else usual
    return f"Responses are in {usual}{', except for ' + exceptions if others else ''}."
