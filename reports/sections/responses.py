"""The VAR's responses: the paper's Figure 1."""

from reports.document.blocks import Block, Column, Figure, Paragraph, Section, Table, code, see
from reports.document.numbers import decimals_for, fixed, listed, with_error
from reports.document.vocabulary import amount, economy_name, variable_name, variable_title
from reports.results import Results
from reports.sections.evidence import Evidence, shown_horizons
from svar import PanelVar, Responses, half_life


def responses_section(results: Results) -> Section:
    evidence = Evidence.of(results.var.responses, results.bands)
    blocks: list[Block] = [
        Paragraph(
            see("responses"),
            " shows the responses to an unexpected 1% rise in government spending, and ",
            see("response_values"),
            f" their values. {persistence(evidence.responses)} {_stability(results.var)}",
        ),
        _figure(results, evidence),
        Paragraph(
            " ".join(_peak(evidence, name) for name in evidence.responses.values.columns[1:])
        ),
        _table(evidence),
    ]
    if not results.var.bias_corrected and results.var.specification.detrend != "none":
        blocks.append(
            Paragraph(
                "These bands do not allow for the bias that comes from estimating a trend, which "
                "makes the responses die out too fast. They therefore miss the true response more "
                "often than their width suggests, above all beyond two years. ",
                *(
                    (see("other_bands"), " corrects for it.")
                    if results.robustness and results.robustness.var.bands
                    else ("The setting ", code("bias_correct"), " corrects for it.")
                ),
            )
        )
    return Section("effects", "The effects of a spending shock", blocks)


def persistence(responses: Responses) -> str:
    quarters, last = half_life(responses, "g"), responses.values.index[-1]
    if quarters is None:
        return f"Spending stays above half of its first rise through quarter {last}."
    return f"Spending first falls to half of its initial rise after {fixed(quarters, 1)} quarters."


def _stability(var: PanelVar) -> str:
    root = fixed(var.largest_root, 3)
    if var.stable:
        return f"The VAR is stable: its largest root is {root}."
    return (
        f"The VAR is not stable: its largest root is {root}, so the responses do not die out and "
        "the usual theory of their bands does not hold."
    )


def _peak(evidence: Evidence, variable: str) -> str:
    responses = evidence.responses
    path = responses.values[variable]
    horizon = int(path.abs().idxmax())
    value, _ = with_error(path[horizon], responses.se.at[horizon, variable])
    when = f"in quarter {horizon}" if horizon else "on impact"
    if horizon == path.index[-1] > 0:
        when += ", the last shown"
    significant = horizon in evidence.beyond_zero(variable, 1 if path[horizon] > 0 else -1)
    return (
        f"The response of {variable_name(variable)} is largest {when}, at "
        f"{amount(value, responses.units[variable])}, where it is "
        f"{'' if significant else 'not '}significant."
    )


def _figure(results: Results, evidence: Evidence) -> Figure:
    fit = results.fit
    note = f"The shaded area is {evidence.definition} of the estimate. "
    if results.provenance.own_target:
        title, lines = "Estimated responses", {}
    else:
        title, lines = "Estimated and predicted responses", {"Model": fit.responses.values}
        note += (
            f"The model is the {economy_name(fit.economy)} at the estimated parameters, fitted up "
            f"to quarter {fit.options.horizons - 1}. "
        )
    return Figure(
        "responses",
        f"{title} to a 1% rise in government spending",
        evidence.panels(**lines),
        f"{note}The counterpart of the paper’s Figure 1.",
    )


def _table(evidence: Evidence) -> Table:
    responses = evidence.responses
    values, se = responses.values, responses.se
    horizons = shown_horizons(values.index)
    rows = []
    for name in values:
        decimals = min(decimals_for(error) for error in se.loc[horizons, name])
        starred = evidence.beyond_zero(name, 1) + evidence.beyond_zero(name, -1)
        estimates = [
            fixed(values.at[h, name], decimals) + ("*" if h in starred and se.at[h, name] else "")
            for h in horizons
        ]
        errors = [
            f"({fixed(se.at[h, name], decimals)})" if se.at[h, name] else "" for h in horizons
        ]
        rows += [(variable_title(name), *estimates), ("\N{EM SPACE}s.e.", *errors)]
    columns = [Column("Variable"), *(Column(str(h), "Quarters after the shock") for h in horizons)]
    return Table(
        "response_values",
        "Estimated responses to a 1% rise in government spending",
        columns,
        rows,
        f"{units_note(responses)} Standard errors are by the delta method. An asterisk means "
        f"that {evidence.definition} excludes zero.",
    )


def units_note(responses: Responses) -> str:
    others = [
        f"{variable_name(name)} ({unit})"
        for name, unit in responses.units.items()
        if unit != "percent" and name in responses.values
    ]
    return f"Responses are in percent{', except for ' + listed(others) if others else ''}."
