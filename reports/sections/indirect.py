"""The indirect fit: how it is made, its test, and its estimates beside the paper's method's."""

from collections.abc import Callable, Sequence

import numpy as np
import pandas as pd

from model import Fit
from reports.document.blocks import Column, Paragraph, Table, see
from reports.document.numbers import MISSING, counted, interval, p_clause, p_value, percent, plain
from reports.document.vocabulary import parameter_symbol
from reports.results import Findings

Printer = Callable[[Fit, str], tuple[str, str]]
# A miss of this many times its expected square is two standard errors in every direction.
FAR = 4
_MEASURED = (
    "In 200 trials on each of three economies, that test rejected the truth 6.5% to 7.5% of the "
    "time."
)


def is_far(fit: Fit) -> bool:
    """Whether the data fit worse than every simulated panel, and far worse than the usual one."""
    assert fit.indirect
    drawn = fit.indirect.distances
    return bool(fit.estimate.distance > max(drawn.max(), FAR * np.median(drawn)))


def indirect_paragraph(fit: Fit, *, leads: bool) -> Paragraph:
    """`leads` says that it is the study's own fit, and not one set beside it."""
    found = fit.indirect
    assert found
    shocks = "from the model’s own shocks"
    if found.filled:
        shocks = (
            f"from a VAR changed to have the model’s responses, since the model {found.filled}. "
            "That leaves out any bias from the VAR’s having too few lags"
        )
    others = " Rival economies, other specifications and the scorecard use the direct fit."
    return Paragraph(
        "The VAR’s responses are biased by detrending, by the short sample and by its few lags. "
        "The direct fit compares them with the model’s true responses. The indirect fit "
        "compares them with what the same VAR finds, on average, in panels like ours that are "
        "simulated from the model (",
        see("fit_methods"),
        f"). The {counted(found.draws, 'panel')} come {shocks}. {_test(fit)}",
        others if leads else "",
    )


def _test(fit: Fit) -> str:
    found = fit.indirect
    assert found
    if found.p_value is None:
        return "They give no test: too few could be fitted, or no response is left over."
    verdict = "rejects" if found.p_value <= 0.05 else "does not reject"
    return (
        f"The distance is {plain(fit.estimate.distance)} in the data and typically "
        f"{plain(float(np.median(found.distances)))} in those panels, so the indirect test "
        f"{verdict} the model at the 5% level ({p_clause(found.p_value)}). {_MEASURED}"
    )


def methods_table(results: Findings, fits: Sequence[Fit], printed: Printer, notes: str) -> Table:
    """The indirect fit is the last of `fits`. `printed` gives an estimate and its error."""
    ends = pd.DataFrame() if results.indirect_ends is None else results.indirect_ends.dropna()
    rows = [
        (
            parameter_symbol(name),
            *(cell for fit in fits for cell in printed(fit, name)),
            interval(*ends.loc[name]) if name in ends.index else MISSING,
        )
        for name in fits[-1].estimate.table.index
    ]
    distances, chances, columns = ["Distance"], ["The test’s p-value"], [Column("", width=1)]
    for fit in fits:
        test = fit.indirect or fit.estimate.overidentification
        distances += [plain(fit.estimate.distance), ""]
        chances += [MISSING if not test or test.p_value is None else p_value(test.p_value), ""]
        group = "Indirect" if fit.indirect else "The direct fit"
        columns += [Column("Estimate", group), Column("s.e.", group)]
    rows += [(*distances, ""), (*chances, "")]
    columns.append(Column(f"{percent(results.level)} interval", "Indirect"))
    note = f"The indirect fit’s errors, intervals and test come from its simulated panels. {notes}"
    return Table("fit_methods", "The estimates by method", columns, rows, note.strip())
