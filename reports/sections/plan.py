"""A plan: page 1 for an adviser, and a section with every variable and the shocks that it takes."""

from dataclasses import replace

import pandas as pd

from model import FiscalPlan, LinePanel, PlanResults
from reports.charts.ranges import RangePanel
from reports.charts.responses import response_panels
from reports.document.blocks import Block, Column, Figure, Paragraph, Section, Table, see, strong
from reports.document.numbers import capitalised, counted, fixed, in_words, listed, percent, plain
from reports.document.vocabulary import Vocabulary, country_name, economy_name
from reports.results import Findings
from reports.sections.answer import doubt
from reports.sections.headline import NO_BAND, band_name, band_of, mark_notes, quoted, signs
from reports.sections.identification import assumption
from reports.sections.model_verdict import model_verdict
from reports.sections.plain_words import in_plain_words, too_wide
from reports.sections.self_check import self_check_warning
from svar import PlanEffect

_LABELS = {
    "var": "VAR",
    "mean-group": "Average of the {}",
    "economy": "Economy",
    "recession": "Economy, in its recession",
}
_PANELS_ON_PAGE_ONE, _MOST_PANELS, _MOST_STEPS_NAMED = 3, 9, 3


def plan_answer(results: Findings, found: PlanResults, pooling: str) -> list[Block]:
    """`pooling` is page 1's sentence on countries that do not respond alike, if it has one."""
    words, plan = results.words, found.plan
    source, first = next(iter(found.effects.items()))
    by = "By the VAR" if source == "var" else f"In the fitted {_economy(results)}"
    page_1 = results.headline.bands.origin if results.headline else results.var
    lead = f"{by}, {_finding(words, plan, first)} "
    whole = {"over that span": first.multipliers.table.loc[len(plan.path) - 1]}
    if wide := too_wide(whole):
        lead += f"{wide} "
    if doubts := doubt(results, (*page_1.warnings, *found.warnings)):
        lead += f"{doubts} "
    sentences = [*found.unanswered.values(), *_in_recession(words, found), _assumed(words, plan)]
    if source == "var" and first.lower["y"].notna().all():
        course = in_plain_words(words, first.lower[["y"]], first.upper[["y"]])
        sentences.insert(0, f"Under the plan, {course}")
    if pooling and source == "var":
        sentences.append(pooling)
    answer = Paragraph(
        strong(lead),
        " ".join(sentences),
        *(self_check_warning(results) if source == "var" else ()),
        " What one shock does is in ",
        see("one_shock"),
        ". ",
        *(
            model_verdict(results, results.fit)
            if results.fit and "economy" in found.effects
            else ()
        ),
    )
    note = (
        f"Differences from the path without the plan. From {results.provenance.data}. "
        f"{assumption(words, results.var)}"
    )
    alone = replace(found, effects={source: first})
    panels = plan_panels(words, alone, _variables(results, alone))[:_PANELS_ON_PAGE_ONE]
    return [
        answer,
        Figure("plan_paths", "What the plan does", panels, note),
        _table(results, found),
    ]


def plan_section(results: Findings, found: PlanResults) -> Section:
    words, variables = results.words, _variables(results, found)
    panels = plan_panels(words, found, variables)[:_MOST_PANELS]
    text = " gives the path of each variable."
    if (by_var := found.effects.get("var")) and by_var.shocks is not None:
        text += (
            f" The VAR reaches the plan by a run of surprises, each of which makes up the gap that "
            f"the earlier ones leave. The largest is of {fixed(by_var.shocks.abs().max(), 1)} "
            "standard deviations. Each draw of the responses has its own run, and the band is "
            "their percentiles."
        )
        lines, unit = by_var.shocks.to_frame(_LABELS["var"]), "Standard deviations"
        panels.append(LinePanel("The surprises needed", lines, panels[0].x_label, unit))
    if by_economy := found.effects.get("economy"):
        origin = "its parameters’ covariance by the delta method"
        if by_economy.multipliers.credible:
            origin = "the draws of its parameters’ posterior"
        text += (
            " The economy follows the plan by its own shock. Its band, where it has one, comes "
            f"from {origin}, and takes its equations and any spending rule as known."
        )
    note = "Differences from the path without the plan."
    figure = Figure("plan_variables", "The plan, variable by variable", panels, note)
    blocks = [Paragraph(see("plan_variables"), text), figure, *_by_country(results, found)]
    return Section("plan", "The plan in detail", blocks)


def _by_country(results: Findings, found: PlanResults) -> list[Block]:
    if found.countries is None:
        return []
    span = results.words.span(len(found.plan.path))
    rows = found.countries[found.countries["horizon"] == len(found.plan.path) - 1]
    rows = rows.sort_values("multiplier", ascending=False, kind="stable")
    labels = [
        country_name(code, results.variables.noun) + (f" ({marks})" if marks else "")
        for code, marks in zip(rows["country"], rows["marks"], strict=True)
    ]
    shown = {
        f"Multiplier over {span}": ["multiplier", "lower", "upper"],
        f"Output after {span}, percent": ["output", "output_lower", "output_upper"],
    }
    panels = [
        RangePanel(title, pd.DataFrame(rows[names].to_numpy(), labels, ["value", "lower", "upper"]))
        for title, names in shown.items()
    ]
    one = results.words.country
    text = f" gives the same plan to each {one}, with its own responses and share of GDP."
    note = f"Estimates and {band_name(found.effects['var'].multipliers)}s."
    figure = Figure("plan_countries", f"The plan, {one} by {one}", panels, note)
    return [Paragraph(see("plan_countries"), text), figure]


def _label(words: Vocabulary, source: str) -> str:
    return _LABELS[source].format(words.countries)


def _in_recession(words: Vocabulary, found: PlanResults) -> list[str]:
    if "recession" not in found.effects:
        return []
    normal, bound = (
        band_of(found.effects[source].multipliers.table.loc[len(found.plan.path) - 1])[0]
        for source in ("economy", "recession")
    )
    spells = listed(
        f"{name} binds for {counted(during, words.period)} with the plan and {in_words(without)} "
        "without"
        for name, (during, without) in found.effects["recession"].spells.items()
    )
    return [
        f"The economy’s multiplier is {normal} in normal times, and {bound} on top of its file’s "
        f"own shocks, where {spells}."
    ]


def plan_panels(words: Vocabulary, found: PlanResults, variables: list[str]) -> list[LinePanel]:
    """The plan itself, and then the `variables`, with the first source's band."""
    lines = {_label(words, source): each.values for source, each in found.effects.items()}
    source, first = next(iter(found.effects.items()))
    band = f"{band_name(first.multipliers)}, {_label(words, source)}"
    bands = {band: (first.lower, first.upper)} if first.lower.notna().any(axis=None) else {}
    units = {k: x for each in reversed(found.effects.values()) for k, x in each.units.items()}
    path = pd.Series(found.plan.path).reindex(first.values.index, fill_value=0.0)
    title = "Planned spending" if found.plan.variable == "g" else "Planned revenue"
    panels = [
        LinePanel(title, path.to_frame(_label(words, source)), "", "Percent of GDP"),
        *response_panels(words, lines, units, bands, variables),
    ]
    x_label = f"{capitalised(words.period)}s since the plan’s start"
    return [replace(panel, x_label=x_label) for panel in panels]


def _variables(results: Findings, found: PlanResults) -> list[str]:
    """Output, what is held, and then the study's others."""
    held = [found.plan.hold["variable"]] if found.plan.hold else []
    known = {name for each in found.effects.values() for name in each.values}
    names = dict.fromkeys(["y", *held, *results.var.panel])
    return [name for name in names if name in known and name != found.plan.variable]


def _economy(results: Findings) -> str:
    return economy_name(results.fit.economy) if results.fit else "economy"


def _finding(words: Vocabulary, plan: FiscalPlan, effect: PlanEffect) -> str:
    """Output in the last period in which the plan is at its largest, and the whole plan's ratio."""
    peak = max(range(len(plan.path)), key=lambda horizon: (abs(plan.path[horizon]), horizon))
    value, lower, upper = (x.at[peak, "y"] for x in (effect.values, effect.lower, effect.upper))
    when = f"after {words.span(peak + 1)}" if peak else f"in the first {words.period}"
    band = f"{band_name(effect.multipliers)} {fixed(lower, 2)} to {fixed(upper, 2)}"
    if lower < 0 < upper:
        band += ", so it may rise or fall"
    verb = "raises" if value > 0 and not lower < 0 else "changes"
    output = f"{verb} output by {fixed(value, 2)}% {when}"
    output += f" ({NO_BAND if pd.isna(lower) else band})"
    row, over = effect.multipliers.table.loc[len(plan.path) - 1], words.span(len(plan.path))
    ratio = "{} over the plan’s {over} ({})".format(*band_of(row), over=over)
    if "unbounded" in row["marks"].split():
        ratio = "not determined, since the plan sums to zero"
    return (
        f"{_described(words, plan)} {output}, and its multiplier, {words.multiplier}, is {ratio}."
    )


def _described(words: Vocabulary, plan: FiscalPlan) -> str:
    """ "a plan to raise government spending by 1% of GDP for two years"."""
    name, path = words.name(plan.variable), pd.Series(plan.path)
    steps = [(run.iloc[0], len(run)) for _, run in path.groupby((path.diff() != 0).cumsum())]
    start = ""
    if not steps[0][0]:
        start = f", starting after {words.span(steps.pop(0)[1])},"
    verb = "raise" if path.min() >= 0 else "cut" if path.max() <= 0 else "change"
    if verb == "change" or len(steps) > _MOST_STEPS_NAMED or not all(size for size, _ in steps):
        largest, span = plain(path.abs().max(), 3), words.span(len(path))
        return f"a plan to {verb} {name} by up to {largest}% of GDP over {span}"
    (size, length), *later = steps
    sizes = [f"{plain(abs(size), 3)}% of GDP for {words.span(length)}"]
    sizes += [f"then {plain(abs(x), 3)}% for {words.span(periods)}" for x, periods in later]
    return f"a plan to {verb} {name} by {listed(sizes)}{start}"


def _assumed(words: Vocabulary, plan: FiscalPlan) -> str:
    text = (
        f"Each {words.period} of the plan is taken to come as a surprise, and so is its end: "
        "people expect what usually follows such a change."
    )
    if plan.announced:
        text = "The whole plan is taken to be known, and believed, from its start."
    if hold := plan.hold:
        text += (
            f" The variable {hold['variable']} is held still for {words.span(hold['periods'])}, "
            "which is known from the start."
        )
    if plan.variable == "t":
        text += " The plan is for revenue, and not for tax rates."
    return f"{text} Nothing is said of how the plan is financed."


def _table(results: Findings, found: PlanResults) -> Table:
    words, first = results.words, next(iter(found.effects.values()))
    last, horizons = len(found.plan.path) - 1, [h for h in words.years if h < len(first.values)]
    if last not in horizons and len(horizons) > 3:
        horizons.remove(min(horizons[1:], key=lambda horizon: abs(horizon - last)))
    horizons = sorted({*horizons, last})
    outputs, ratios = [], []
    for source, each in found.effects.items():
        label, table = _label(words, source), each.multipliers.table
        cells = (_output(each, horizon) for horizon in horizons)
        outputs.append(("Output at the span’s end, in percent", label, *cells))
        cells = (_ratio(table.loc[horizon]) for horizon in horizons)
        ratios.append(("Multiplier over the span", label, *cells))
    columns = [Column(capitalised(words.span(h + 1)), centred=True) for h in horizons]
    path = first.multipliers
    note = f"In brackets, {percent(path.level)} bands. "
    if credible := [_label(words, k) for k, x in found.effects.items() if x.multipliers.credible]:
        note += f"Credible bands, around the posterior’s median: {listed(credible)}. "
    note += "A multiplier divides output by the plan, both summed over the span"
    if path.discount != 1:
        note += f" and discounted by a factor of {plain(path.discount)} a {words.period}"
    shares = {
        f"{percent(each.multipliers.share, 1)} in the {'VAR' if source == 'var' else source}"
        for source, each in found.effects.items()
        if source in ("var", "economy") and each.multipliers.share != 1
    }
    if shares:
        note += f". The share of {words.name(words.policy)} in GDP is taken to be "
        note += listed(sorted(shares))
    if "economy" in found.effects:
        note += f". The {_economy(results)} is a model, whose band takes its equations as true"
    rows = outputs + ratios
    return Table(
        "plan_effects",
        "Output and the multiplier under the plan",
        [Column("Measure"), Column("Estimate"), *columns],
        rows,
        f"{note}. {mark_notes(rows)}".strip(),
        grouped=True,
    )


def _output(effect: PlanEffect, horizon: int) -> str:
    value, lower, upper = (x.at[horizon, "y"] for x in (effect.values, effect.lower, effect.upper))
    marks = effect.multipliers.table.at[horizon, "marks"].replace("unbounded", "")
    if pd.isna(lower):
        return f"{fixed(value, 2)} ({NO_BAND}{signs(marks)})"
    return f"{fixed(value, 2)} ({fixed(lower, 2)} to {fixed(upper, 2)}{signs(marks)})"


def _ratio(row: pd.Series) -> str:
    if "unbounded" in row["marks"].split():
        return "the plan sums to 0"
    return "{} ({})".format(*quoted(row))
