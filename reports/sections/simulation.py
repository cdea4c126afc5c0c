"""The economy with capital, and the VAR on its simulated data: the paper's Figure 4."""

import math

from model import SimulationCheck, Study
from reports.charts.responses import error_band, response_panels
from reports.document.blocks import Block, Column, Figure, Paragraph, Section, Span, Table, see
from reports.document.numbers import (
    capitalised,
    counted,
    decimals_for,
    fixed,
    how_many,
    listed,
    percent,
    with_error,
)
from reports.document.vocabulary import amount, variable_name, variable_title
from reports.results import Results
from reports.sections.estimates import estimate_list, flag_note, printed_list
from reports.sections.evidence import Evidence, movement, shown_horizons
from reports.sections.responses import units_note


def simulation_section(results: Results) -> Section:
    check = results.simulation
    blocks: list[Block] = [
        Paragraph(*_economy(check, results.study)),
        _figure(results),
        Paragraph(*_experiment(check)),
        Paragraph(_verdict(check)),
        _table(check),
    ]
    return Section("simulation", "Capital, and the VAR on simulated data", blocks)


def _economy(check: SimulationCheck, study: Study) -> list[str | Span]:
    values = estimate_list(check.estimates)
    if check.fit is None:
        return [
            see("capital"),
            " adds capital to the model. Without investment in the data that economy cannot be "
            f"estimated, so it takes the paper’s spending rule and {values}.",
        ]
    theirs = printed_list(study.published_estimates(check.fit.economy))
    evidence = Evidence.of(check.fit.target)
    size, se = with_error(abs(evidence.impact("i")), evidence.responses.se.at[0, "i"])
    return [
        see("capital"),
        " adds investment, from a second VAR in which it replaces consumption. On impact "
        f"{movement('i', evidence.sign('i'))} by {size}% (s.e. {se}). "
        f"{evidence.band_sentence('i')} "
        f"The economy with capital, fitted to both VARs, has {values}; the paper has {theirs}. "
        + (f"{note} " if (note := flag_note(check.estimates)) else "")
        + evidence.containment(check.true.values, "The model’s responses"),
    ]


def _experiment(check: SimulationCheck) -> list[str | Span]:
    shares, simulated = check.shocks["variance_share"], check.simulated
    return [
        "A model need not have a finite VAR representation, so the VAR might miss its responses "
        "even if the model were true. To check, we add foreign spending, productivity and "
        f"preference shocks, sized so that {listed(shares.index)} explain "
        f"{listed(map(percent, shares))} of the variance of output. We draw "
        f"{counted(simulated.draws, 'sample')} of {check.periods} quarters and estimate a VAR with "
        f"{counted(check.lags, 'lag')} on each (",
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


def _verdict(check: SimulationCheck) -> str:
    true, mean, sd = check.true.values, check.simulated.mean.values, check.simulated.sd
    gaps = ((mean - true).abs() / sd.where(sd > 1e-12)).fillna(0)
    text = (
        "On impact the mean estimate is within "
        f"{fixed(math.ceil(100 * gaps.iloc[0].max()) / 100, 2)} standard deviations of the truth "
        "for every variable, where a standard deviation is that of one sample’s estimate."
    )
    if len(gaps) == 1:
        return text
    horizon, name = gaps.iloc[1:].stack().idxmax()
    estimate, truth = (
        amount(fixed(table.at[horizon, name], _decimals(check, name)), check.true.units[name])
        for table in (mean, true)
    )
    short = (mean.abs() < true.abs()).iloc[1:].to_numpy()
    return (
        f"{text} Later the gap reaches {fixed(gaps.at[horizon, name], 2)} standard deviations, for "
        f"{variable_name(name)} in quarter {horizon}: a mean of {estimate} against a true {truth}. "
        f"{capitalised(how_many(int(short.sum()), short.size))} later responses "
        f"{'are' if short.sum() > 1 else 'is'} estimated, on average, nearer to zero than the "
        "truth."
    )


def _figure(results: Results) -> Figure:
    check = results.simulation
    measured = results.var.responses if check.fit is None else check.fit.target
    lines = {
        "Estimate": measured.values,
        "Model with capital": check.true.values,
        "VAR on simulated data": check.simulated.mean.values,
    }
    note = (
        "The model takes the paper’s estimates, and is not fitted to this data. "
        if check.fit is None
        else "Investment is a volume in the model, and deflated by the GDP deflator in the data. "
    )
    return Figure(
        "capital",
        "The model with capital: estimated, predicted and simulated responses",
        response_panels(lines, check.true.units, error_band(measured), check.true.values.columns),
        f"Responses to a 1% rise in government spending. {note}The circles are the mean over "
        f"{counted(check.simulated.draws, 'simulated sample')}. The counterpart of the paper’s "
        "Figure 4.",
    )


def _table(check: SimulationCheck) -> Table:
    true, mean = check.true.values, check.simulated.mean.values
    horizons = shown_horizons(true.index, (0, 4, 8))
    columns = [Column("Variable")]
    for horizon in horizons:
        columns += [Column("True", f"Quarter {horizon}"), Column("Mean", f"Quarter {horizon}")]
    rows = []
    for name in true:
        values = [table.at[h, name] for h in horizons for table in (true, mean)]
        rows.append((variable_title(name), *(fixed(x, _decimals(check, name)) for x in values)))
    title = "The model’s true responses, and the VAR’s mean estimate of them"
    return Table("simulated_values", title, columns, rows, units_note(check.true))
