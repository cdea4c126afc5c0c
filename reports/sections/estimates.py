"""The model's parameters, and how well it fits."""

import math
from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from model import Fit, LinePanel, Study
from reports.charts.lines import UNCORRECTED
from reports.charts.responses import error_band, response_panels
from reports.document.blocks import (
    Block,
    Column,
    Figure,
    Notice,
    Paragraph,
    Section,
    Span,
    Table,
    see,
)
from reports.document.numbers import (
    MISSING,
    capitalised,
    counted,
    fixed,
    how_many,
    interval,
    listed,
    p_clause,
    percent,
    plain,
    sentence,
    short_of_one,
    with_error,
)
from reports.document.vocabulary import (
    WEIGHTS,
    Vocabulary,
    economy_name,
    parameter_symbol,
    with_symbols,
)
from reports.results import Findings
from reports.sections.evidence import Evidence, target_name
from reports.sections.indirect import FAR, indirect_paragraph, methods_table
from reports.sections.posterior import posterior_blocks, posterior_sentences

_FLAGS = {
    "lower bound": "on its lower bound",
    "upper bound": "on its upper bound",
    "edge": "at the edge of the region with a unique stable solution",
    "not identified": "not identified",
}
_NOMINAL = (
    "The test is far from its level. It treats any estimated spending rule as known, and the VAR "
    "as exact, with independent errors of one size. In simulated panels it rejected a true economy "
    "up to an eighth of the time where the VAR was exact, and two times in five where it only "
    "approximated it."
)
_OF_A_POSTERIOR = (
    "The target is a posterior’s medians, and standard errors come from that posterior’s "
    "covariance. They therefore depend on its prior, and there is no test of the fit."
)


def estimate_cells(row: pd.Series) -> tuple[str, str]:
    """A row of an estimate's table. A dagger marks a value that is flagged."""
    if row["flag"]:
        return f"{plain(row['estimate'])}†", MISSING
    if math.isnan(row.get("se", math.nan)):
        return short_of_one(row["estimate"], 3), MISSING
    return with_error(row["estimate"], row["se"])


def marked_cells(fit: Fit, name: str) -> tuple[str, str]:
    value, error = estimate_cells(fit.estimate.table.loc[name])
    return value, f"{error}‡" if name in fit.estimate.beside_a_bound else error


def mark_notes(fit: Fit) -> list[str]:
    beside = "‡ This error takes the value marked † for known, and can be far too small."
    notes = [flag_note(fit.estimate.table), beside if fit.estimate.beside_a_bound else ""]
    return [note for note in notes if note]


def estimate_list(table: pd.DataFrame) -> str:
    return listed(
        f"{parameter_symbol(name)} = {estimate_cells(row)[0]}" for name, row in table.iterrows()
    )


def printed_list(values: Mapping[str, str]) -> str:
    return listed(f"{parameter_symbol(name)} = {text}" for name, text in values.items())


def flag_note(table: pd.DataFrame) -> str:
    flagged = [
        f"{parameter_symbol(name)} is {_FLAGS[flag]}"
        for name, flag in table["flag"].items()
        if flag
    ]
    return f"† {listed(flagged)}." if flagged else ""


def estimates_table(fit: Fit, descriptions: Mapping[str, str], study: Study) -> Table:
    table, published = fit.estimate.table, study.published_estimates(fit.economy)
    paper = study.published
    errors = paper.errors if paper and paper.economy == fit.economy else {}
    compared = any(name in published for name in table.index)
    columns = [Column("Parameter"), Column("Meaning", width=1)]
    for group in ("This report", "The paper") if compared else ("",):
        columns += [Column("Estimate", group), Column("s.e.", group)]
    rows = []
    for name in table.index:
        theirs = [each.get(name, MISSING) for each in (published, errors)] if compared else []
        meaning = capitalised(descriptions.get(name, ""))
        rows.append((parameter_symbol(name), meaning, *marked_cells(fit, name), *theirs))
    notes = mark_notes(fit)
    if fit.target.covariance is None:
        notes.append("The target has no covariance, so there are no standard errors.")
    if paper and compared:
        notes.append(f"The paper’s estimates are for {paper.sample}.")
    return Table("estimates", "Estimated parameters", columns, rows, " ".join(notes).strip())


def estimate_sentences(
    fit: Fit, study: Study, intervals: pd.DataFrame | None, level: float = 0.95
) -> str:
    """Which estimates are near the paper's, and which have no ordinary standard error."""
    table, published = fit.estimate.table, study.published_estimates(fit.economy)
    known = table.loc[table.index.isin(list(published)) & table["se"].notna()]
    known = known.drop(fit.estimate.beside_a_bound, errors="ignore")
    near = (known["estimate"] - known.index.map(published).astype(float)).abs() <= 2 * known["se"]
    sentences = [
        f"The estimate{'s' if len(names) > 1 else ''} of {listed(map(parameter_symbol, names))} "
        f"{'are' if len(names) > 1 else 'is'} {relation} the paper’s."
        for relation, names in (
            ("within two standard errors of", known.index[near]),
            ("more than two standard errors from", known.index[~near]),
        )
        if len(names)
    ]
    sentences += [
        f"The estimate of {'each of ' if len(part) > 1 else ''}"
        f"{listed(map(parameter_symbol, part.index))} is {_FLAGS[flag]} and has no "
        "standard error."
        for flag, part in table.groupby("flag", sort=False)
        if flag
    ]
    beside = fit.estimate.beside_a_bound
    if intervals is not None and not (found := intervals.reindex(beside).dropna()).empty:
        ends = listed(
            f"{interval(row['lower'], row['upper'])} for {parameter_symbol(name)}"
            for name, row in found.iterrows()
        )
        sentences.append(
            f"The other errors are then too small; the {percent(level)} interval from the distance "
            f"is {ends}."
        )
    return " ".join(sentences)


def fixed_sentence(fit: Fit) -> str:
    changed = listed(f"{parameter_symbol(k)} = {plain(v)}" for k, v in fit.options.fixed.items())
    superficial = ", so habits are superficial" if fit.parameters.get("deep") == 0 else ""
    return f"The settings fix {changed}{superficial}. " if changed else ""


def fits_badly(fit: Fit) -> bool:
    """Whether the joint miss is far beyond the test's known faults, or any chance if none holds."""
    estimate, test = fit.estimate, fit.estimate.overidentification
    if test:
        return test.statistic > FAR * test.degrees and test.p_value < 1e-4
    return estimate.weights != "identity" and estimate.distance > FAR * len(estimate.target)


def verdict_sentence(fit: Fit) -> str:
    test = fit.estimate.overidentification
    if test is None:
        return "No test of the model’s fit is available at this estimate."
    return (
        "A test of its overidentifying restrictions "
        f"{'rejects' if test.p_value < 0.05 else 'does not reject'} "
        f"the model at the 5% level (χ² = {fixed(test.statistic, 1)} on "
        f"{test.degrees} degree{'s' if test.degrees > 1 else ''} of freedom, "
        f"{p_clause(test.p_value)}), but that p-value is only nominal."
    )


def model_section(results: Findings, fit: Fit) -> Section:
    words, own_target = results.words, results.provenance.own_target
    options, study, descriptions = fit.options, results.study, dict(results.descriptions)
    if economy := results.economy:
        descriptions |= {x: economy.parameter(x).description for x in fit.estimate.table.index}
    credible = results.var.credible and not own_target
    verdict = _OF_A_POSTERIOR if credible else verdict_sentence(fit)
    shock = "a spending shock" if fit.shock == "g" else f"the shock {fit.shock}"
    seen = ", as the same VAR finds them in simulated panels," if fit.indirect else ""
    if fit.posterior:
        aim, estimates = "the priors allow", posterior_blocks(fit, fit.posterior, descriptions)
        found = posterior_sentences(fit, fit.posterior)
    else:
        aim, estimates = "possible", [estimates_table(fit, descriptions, study)]
        found = f"The smallest distance is {plain(fit.estimate.distance)}. {_search(fit)} "
        found += estimate_sentences(fit, study, results.intervals, results.level)
    blocks: list[Block] = [
        Paragraph(
            f"We choose {listed(map(parameter_symbol, fit.estimate.table.index))} so that the "
            f"responses of the {economy_name(fit.economy)} to {shock}{seen} come as close as "
            f"{aim} to "
            f"{'those in ' + own_target + ', not to the VAR’s' if own_target else 'the VAR’s'} (",
            see("estimates"),
            f"). The fit covers {listed(map(words.name, options.variables or ()))} up to "
            f"{words.period} {options.horizons - 1}: "
            f"{counted(len(fit.estimate.target), 'response')}, "
            f"{WEIGHTS[fit.estimate.weights][0]}. {fixed_sentence(fit)}{found.strip()}",
            *((" ", see("economy"), " states the economy.") if results.economy else ()),
        ),
        *estimates,
        Paragraph(
            _signs(words, fit),
            *_closeness(results, fit),
            "" if fit.indirect or fit.posterior else verdict,
        ),
    ]
    if fit.estimate.overidentification and not credible:
        weight = "A rejection alone is therefore little evidence against the economy."
        if fits_badly(fit):
            weight = f"Here, though, χ² is over {FAR} times its expected value: the fit is bad."
        if not results.indirect_fit and not own_target and not results.var.scheme.instrumented:
            weight += (
                " The indirect fit, one of the robustness checks, has a test nearer its level."
            )
        blocks.append(Paragraph(f"{_NOMINAL} {weight}"))
    if indirect := results.indirect_fit:
        fits = [each for each in (results.fit_by_responses, indirect) if each]
        marks = ""
        if any(mark_notes(each) for each in fits):
            marks = "† On a bound, at an edge or not identified. An error marked ‡ is too small."
        blocks.append(indirect_paragraph(indirect, leads=indirect is fit))
        blocks.append(methods_table(results, fits, marked_cells, marks))
    note = (
        f"The target is {own_target}" if own_target else "The VAR’s responses as they were matched"
    )
    note += f", up to {words.period} {options.horizons - 1}."
    if results.headline and target_name(results) == UNCORRECTED:
        note += (
            " They are not corrected for bias, so after the impact they differ from the estimate, "
            "and their band is too narrow."
        )
    if fit.posterior:
        note += " The model is at the posterior’s mode."
    if study.published and not own_target:
        note += " The counterpart of the paper’s Figure 1."
    panels = fit_panels(words, fit, target_name(results))
    blocks.append(Figure("target", "The measured responses and the model’s", panels, note))
    if fit.rule is not None:
        treats = "The posterior treats" if fit.posterior else "Standard errors treat"
        blocks += [
            Paragraph(
                "Spending in the model follows the VAR’s first equation (",
                see("spending_rule"),
                "), but reacts to the model’s own variables, so its path need not be the VAR’s. ",
                "Each simulated panel has its own estimate of that rule."
                if fit.indirect
                else f"{treats} that rule as known.",
            ),
            _rule_table(words, fit.rule),
        ]
    elsewhere = results.simulation.warnings if results.simulation else ()
    if warnings := [text for text in results.model_warnings if text not in elsewhere]:
        items = [Paragraph(with_symbols(sentence(text))) for text in warnings]
        blocks.append(Notice("Read with care", items))
    return Section("model", "The estimated model", blocks)


def fit_panels(words: Vocabulary, fit: Fit, label: str = "Target") -> list[LinePanel]:
    lines = {label: fit.target.values, "Model": fit.responses.values}
    if fit.simulated is not None:
        lines["Model, through the VAR"] = fit.simulated
    units, shared = fit.responses.units | fit.target.units, fit.options.variables
    shown = [x for x in fit.target.values if x in (*(shared or ()), fit.options.shocked)]
    return response_panels(words, lines, units, error_band(fit.target), shown)


def _search(fit: Fit) -> str:
    starts = fit.estimate.starts
    ended = starts.loc[starts["outcome"] == "converged", "distance"]
    others = ended[ended > fit.estimate.distance * 1.001 + 1e-9]
    reached = capitalised(how_many(len(ended) - len(others), len(starts)))
    lead = "In all, " if reached[0].isdigit() else ""
    text = f"{lead}{reached} searches, each from its own start, reached it"
    if len(starts) == 1:
        return "Only one starting point could be solved, so a lower minimum may exist."
    if others.empty:
        return f"{text}."
    return f"{text}; the next best local minimum is {plain(others.min())}."


def _signs_matched(fit: Fit) -> tuple[list[str], list[str]]:
    """The matched variables whose impact the model gives the measured sign, and the others."""
    ours, theirs = fit.responses.values.iloc[0], fit.target.values.iloc[0]
    shared = [name for name in fit.options.variables or () if name != fit.options.shocked]
    # A response that the model rules out comes back as rounding error of either sign.
    ours = ours.mask(ours.abs() < 1e-9 * ours.abs().max(), 0)
    missed = [name for name in shared if np.sign(ours[name]) != np.sign(theirs[name])]
    return [name for name in shared if name not in missed], missed


def _signs(words: Vocabulary, fit: Fit) -> str:
    matched, missed = (listed(map(words.name, names)) for names in _signs_matched(fit))
    if not matched:
        return f"On impact the model misses the sign for {missed}. " if missed else ""
    return (
        f"On impact the model matches the sign for {matched}{missed and ', but not for '}{missed}. "
    )


def _closeness(results: Findings, fit: Fit) -> list[str | Span]:
    if fit.target.covariance is None:
        return [see("target"), " sets its responses beside the target. "]
    evidence = Evidence.of(results.words, fit.target)
    matched, subject = fit.responses.values[list(fit.options.variables or ())], " its responses"
    if fit.simulated is not None:
        matched, subject = fit.simulated, " its matched responses, through the VAR,"
        lower, upper = (edge.loc[matched.index] for edge in (evidence.lower, evidence.upper))
        evidence = replace(evidence, lower=lower, upper=upper)
    return ["In ", see("target"), evidence.containment(matched, subject), " "]


def _rule_table(words: Vocabulary, rule: pd.DataFrame) -> Table:
    return Table(
        "spending_rule",
        "The spending rule",
        [Column("Variable"), *(Column(str(lag), "Lag") for lag in rule.index)],
        [(words.title(name), *(fixed(x, 3) for x in rule[name])) for name in rule],
        "Coefficients of the VAR’s equation for government spending.",
        place="checks",
    )
