"""The small-sample bias of the VAR."""

import pandas as pd

from reports.document.blocks import Block, Figure, Paragraph, Section, see
from reports.document.numbers import counted, fixed, how_many
from reports.results import Findings
from reports.sections.evidence import Evidence, as_fitted, by_horizon
from reports.sections.simulation import explosive_sentence
from svar import NickellCheck


def nickell_section(results: Findings, check: NickellCheck) -> Section:
    words = results.words
    var = results.var
    median, bias = (_wide(results, check, column) for column in ("median", "bias_in_se"))
    cause = "An estimated constant"
    if len(var.coverage) > 1:
        cause = f"A constant for each {words.country}"
    scope = (
        "Each draw is detrended and corrected as the estimate was, so this is the bias that "
        "remains."
        if var.bias_corrected
        else "The draws are not detrended again, so any bias from detrending is not included."
    )
    note = "The median over the draws less the estimate, divided by the estimate’s standard error."
    blocks: list[Block] = [
        Paragraph(
            f"{cause} beside lagged variables biases the coefficients in a finite sample (Nickell, "
            f"1981). We rebuild the data {counted(check.draws, 'time')} from the estimated VAR and "
            "resampled residuals, estimate it again, and set the median response beside the "
            "estimate (",
            see("nickell"),
            " and ",
            see("nickell_bias"),
            f"). {explosive_sentence(check.explosive, check.draws)} {scope}",
        ),
        Paragraph(" ".join(bias_verdict(results, check))),
        Figure(
            "nickell",
            "The estimated responses and their median over rebuilt samples",
            Evidence.of(words, var.responses).panels(
                as_fitted(results), **{"Median of the draws": median}
            ),
            f"Responses to {words.shock}. The gap between the lines is the bias.",
        ),
        by_horizon(
            words, "nickell_bias", "The bias of the responses, in standard errors", bias, 2, note
        ),
    ]
    return Section("bias", "Small-sample bias: the Nickell check", blocks)


def _wide(results: Findings, check: NickellCheck, column: str) -> pd.DataFrame:
    table = check.table.pivot(index="horizon", columns="variable", values=column)
    return table[results.var.responses.values.columns]


def bias_verdict(results: Findings, check: NickellCheck) -> tuple[str, str]:
    """The judgement, and where the bias lies."""
    words, bias = results.words, _wide(results, check, "bias_in_se")
    sizes = bias.where(results.var.responses.se > 0).stack().dropna().abs()
    horizon, name = sizes.idxmax()
    largest = sizes.max()
    if largest < 0.5:
        judgement = "small beside the sampling error"
    elif largest < 1:
        judgement = "below one standard error throughout, but not negligible"
    else:
        judgement = "large enough to matter"
    return f"The bias is {judgement}.", (
        f"It is greatest for {words.name(name)} in {words.period} "
        f"{horizon}, where the median is {fixed(largest, 2)} standard errors "
        f"{'below' if bias.at[horizon, name] < 0 else 'above'} the estimate, and it exceeds half a "
        f"standard error for {how_many(int((sizes > 0.5).sum()), len(sizes))} responses."
    )
