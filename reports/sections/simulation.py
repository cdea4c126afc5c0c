"""The economy with capital, and the VAR on its simulated data: the paper's Figure 4."""

import math

from model import DEFAULT_STUDY, SimulationCheck, Study
from reports.charts.responses import error_band, response_panels
from reports.document.blocks import Block, Column, Figure, Paragraph, Section, Span, Table, see
from reports.document.numbers import (
    MISSING,
    capitalised,
    counted,
    decimals_for,
    fixed,
    how_many,
    listed,
    percent,
    with_error,
)
from reports.document.vocabulary import Vocabulary, amount, economy_name, parameter_symbol
from reports.results import Findings
from reports.sections.estimates import estimate_list, mark_notes, marked_cells
from reports.sections.evidence import Evidence, as_fitted, shown_horizons
from reports.sections.responses import units_note

_PAIR = ("Estimate", "s.e.")


def has_capital(check: SimulationCheck) -> bool:
    """Whether the paper's economy with capital stands in for the fitted one."""
    design = DEFAULT_STUDY.simulation
    return design is not None and list(check.shocks.index) == list(design.shocks)


def simulation_section(results: Findings, check: SimulationCheck) -> Section:
    words = results.words
    experiment: list[Block] = [
        Paragraph(*_experiment(words, check)),
        Paragraph(" ".join(simulation_verdict(words, check))),
        _table(words, check),
    ]
    if not has_capital(check):
        blocks = [*experiment, _figure(results, check)]
        return Section("simulation", "The VAR on the model’s own data", blocks)
    blocks = [Paragraph(*_economy(words, check)), _figure(results, check)]
    if check.fit:
        blocks.append(_estimates(check, results.study))
    return Section("simulation", "Capital, and the VAR on simulated data", blocks + experiment)


def _estimates(check: SimulationCheck, study: Study) -> Table:
    fits = [fit for fit in (check.fit, check.diagonal) if fit]
    published = study.published_estimates(check.economy)
    columns = [Column("Parameter")]
    for fit in fits:
        columns += [Column(x, f"{fit.estimate.weights} weights".capitalize()) for x in _PAIR]
    rows = []
    for name in check.estimates.index:
        cells = [cell for fit in fits for cell in marked_cells(fit, name)]
        rows.append((parameter_symbol(name), *cells, published.get(name, MISSING)))
    note = " ".join(dict.fromkeys(note for fit in fits for note in mark_notes(fit)))
    title = "The estimates with capital"
    return Table("capital_estimates", title, [*columns, Column("The paper")], rows, note)


def _economy(words: Vocabulary, check: SimulationCheck) -> list[str | Span]:
    values = estimate_list(check.estimates)
    if check.fit is None:
        return [
            see("capital"),
            " adds capital to the model. Without investment in the data that economy cannot be "
            f"estimated, so it takes the paper’s spending rule and {values}.",
        ]
    evidence = Evidence.of(words, check.fit.target)
    size, se = with_error(abs(evidence.impact("i")), evidence.responses.se.at[0, "i"])
    return [
        see("capital"),
        " adds investment, from a second VAR in which it replaces consumption. On impact "
        f"{words.movement('i', evidence.sign('i'))} by {size}% (s.e. {se}). "
        "The economy with capital is fitted to both VARs (",
        see("capital_estimates"),
        "); estimates that move much with the weights are weakly identified. ",
        evidence.containment(check.true.values, "The model’s responses"),
    ]


def _experiment(words: Vocabulary, check: SimulationCheck) -> list[str | Span]:
    shares, simulated = check.shocks["variance_share"], check.simulated
    if has_capital(check):
        source = (
            "add foreign spending, productivity and preference shocks, sized so that "
            f"{listed(shares.index)} explain {listed(map(percent, shares))} of the variance of "
            "output"
        )
    else:
        source = f"simulate the fitted {economy_name(check.economy)} with all its shocks"
    return [
        "A model need not have a finite VAR representation, so the VAR might miss its responses "
        f"even if the model were true. To check, we {source}. We draw "
        f"{counted(simulated.draws, 'sample')} of {check.periods} {words.period}s and estimate a "
        f"VAR with {counted(check.lags, 'lag')} on each (",
        see("simulated_values"),
        f"). {explosive_sentence(simulated.explosive, simulated.draws)}",
    ]


def explosive_sentence(explosive: int, draws: int) -> str:
    if not explosive:
        return "No draw gives an explosive VAR."
    return f"The VAR is explosive in {how_many(explosive, draws)} draws; none is discarded."


def _decimals(check: SimulationCheck, variable: str) -> int:
    simulated = check.simulated
    return min(3, decimals_for(simulated.sd[variable].max() / math.sqrt(simulated.draws)))


def simulation_verdict(words: Vocabulary, check: SimulationCheck) -> tuple[str, str]:
    """How far the VAR is from the truth, and the detail."""
    true, mean, sd = check.true.values, check.simulated.mean.values, check.simulated.sd
    gaps = ((mean - true).abs() / sd.where(sd > 1e-12)).fillna(0)
    text = (
        "On impact the mean estimate is within "
        f"{fixed(math.ceil(100 * gaps.iloc[0].max()) / 100, 2)} standard deviations of the truth "
        "for every variable"
    )
    detail = "A standard deviation is that of one sample’s estimate."
    if len(gaps) == 1:
        return f"{text}.", detail
    horizon, name = gaps.iloc[1:].stack().idxmax()
    estimate, truth = (
        amount(fixed(table.at[horizon, name], _decimals(check, name)), check.true.units[name])
        for table in (mean, true)
    )
    short = (mean.abs() < true.abs()).iloc[1:].to_numpy()
    text += (
        f". Later the gap reaches {fixed(gaps.at[horizon, name], 2)}, for {words.name(name)} in "
        f"{words.period} {horizon}."
    )
    return text, (
        f"That is a mean of {estimate} against a true {truth}. {detail} "
        f"{capitalised(how_many(int(short.sum()), short.size))} later responses "
        f"{'are' if short.sum() > 1 else 'is'} estimated, on average, nearer to zero than the "
        "truth."
    )


def _figure(results: Findings, check: SimulationCheck) -> Figure:
    words, capital = results.words, has_capital(check)
    measured = check.fit.target if capital and check.fit else results.var.responses
    lines = {
        as_fitted(results): measured.values,
        "Model with capital" if capital else "Model": check.true.values,
        "VAR on simulated data": check.simulated.mean.values,
    }
    note = (
        f"Responses to {words.shock}. The circles are the mean over "
        f"{counted(check.simulated.draws, 'simulated sample')}."
    )
    if capital:
        note += (
            " Investment is deflated by the GDP deflator, in the model as in the data."
            if check.fit
            else " The model takes the paper’s estimates, and is not fitted to this data."
        )
        note += " The counterpart of the paper’s Figure 4."
    panels = response_panels(
        words, lines, check.true.units, error_band(measured), check.true.values.columns
    )
    title = "estimated, predicted and simulated responses"
    if capital:
        return Figure("capital", f"The model with capital: {title}", panels, note)
    return Figure("simulated", capitalised(title), panels, note)


def _table(words: Vocabulary, check: SimulationCheck) -> Table:
    true, mean = check.true.values, check.simulated.mean.values
    horizons = shown_horizons(true.index, (0, 4, 8))
    columns = [Column("Variable")]
    for horizon in horizons:
        columns += [
            Column("True", f"{words.period.capitalize()} {horizon}"),
            Column("Mean", f"{words.period.capitalize()} {horizon}"),
        ]
    rows = []
    for name in true:
        values = [table.at[h, name] for h in horizons for table in (true, mean)]
        rows.append((words.title(name), *(fixed(x, _decimals(check, name)) for x in values)))
    title = "The model’s true responses, and the VAR’s mean estimate of them"
    return Table("simulated_values", title, columns, rows, units_note(words, check.true))
