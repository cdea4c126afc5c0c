"""Results in a notebook: as a Matplotlib figure, and as HTML."""

import io
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from html import escape
from typing import TYPE_CHECKING, Any, get_args

import pandas as pd

from model import Comparison, FiscalPlan, Fit, PlanResults, assess_plan
from reports.charts.drawing import Panels, chart_of
from reports.charts.editable import as_figure
from reports.charts.lines import ESTIMATE
from reports.charts.responses import estimate_panels, response_panels
from reports.document.blocks import Figure, Notice, Paragraph, Table
from reports.document.vocabulary import Vocabulary
from reports.results import BaseFindings, Findings
from reports.sections.comparison import comparison_panels
from reports.sections.estimates import fit_panels
from reports.sections.front_page import front_page
from reports.sections.headline import band_name
from reports.sections.own_projection import path_panels, words_for
from reports.sections.plan import plan_panels
from reports.sections.projections import method_panels, state_panels
from svar import (
    Bands,
    Headline,
    InputError,
    Multipliers,
    MultiplierTable,
    PanelVar,
    Projections,
    Responses,
)

if TYPE_CHECKING:
    import matplotlib.figure


@dataclass(frozen=True, kw_only=True)
class Results(Findings):
    """One run's results, as `Findings` describes them. In a notebook they show as page 1."""

    @property
    def multipliers(self) -> pd.DataFrame:
        """Cumulative multipliers on impact and over one, two and four years, as on page 1."""
        if self.projections_lead:
            return _by_span(self.projected, words_for(self))
        return _by_span(self.estimates, self.words)

    def plan(self, spending: Sequence[float] | None = None, **settings: Any) -> PlanResults:
        """What a plan would do, given as under [plan]: `plan([1, 0.5], per="year")`.

        Nothing is estimated or drawn again, and no file is written.
        """
        plan = FiscalPlan.of(self.var, spending=spending, **settings)
        evidence = (self.var, self.headline, self.government_share)
        return assess_plan(
            plan, *evidence, countries=self.countries, economy=self.economy, fit=self.fit
        )

    def _repr_html_(self) -> str:
        return _html(self)


@dataclass(frozen=True, kw_only=True)
class ProjectionResults(BaseFindings):
    """The results of a study that is a user's own projection, and has no VAR."""

    @property
    def multipliers(self) -> pd.DataFrame:
        return _by_span(self.projected, words_for(self))

    def _repr_html_(self) -> str:
        return _html(self)


def _by_span(estimates: dict[str, Multipliers], words: Vocabulary) -> pd.DataFrame:
    rows = {
        (label, span): each.to_frame().loc[horizon]
        for label, each in estimates.items()
        for horizon, span in words.years.items()
        if horizon in each.table.index
    }
    index = pd.MultiIndex.from_tuples(rows, names=["estimate", "over"])
    columns = ["multiplier", "lower", "upper", "marks"]
    return pd.DataFrame(list(rows.values()), index, columns).infer_objects()


Drawable = (
    Results
    | ProjectionResults
    | PanelVar
    | Responses
    | Bands
    | Headline
    | Projections
    | MultiplierTable
    | Fit
    | Comparison
    | PlanResults
)
_UNDATED = Vocabulary("period")  # For results that do not say whether their data is annual.


def figure(result: Drawable) -> "matplotlib.figure.Figure":
    """A result in the report's style, as a Matplotlib figure to restyle, show or save.

    The figure is not pyplot's, so it needs no closing, and Matplotlib's settings stay as they are.
    """
    drawn = as_figure(chart_of(_panels(result)))
    # Jupyter shows a Figure by itself only once pyplot has been used.
    drawn._repr_png_ = partial(_png, drawn)  # type: ignore[attr-defined]
    return drawn


def _png(drawn: "matplotlib.figure.Figure") -> bytes:
    buffer = io.BytesIO()
    drawn.savefig(buffer, format="png", dpi=130)
    return buffer.getvalue()


def _panels(result: Drawable) -> Panels:
    match result:
        case BaseFindings():
            return next(block.panels for block in front_page(result) if isinstance(block, Figure))
        case PanelVar():
            period = "year" if result.periods_per_year == 1 else "quarter"
            return estimate_panels(Vocabulary(period), result.responses)
        case Responses():
            return estimate_panels(_UNDATED, result)
        case Headline():
            return _panels(result.bands)
        case Bands():
            bands = {band_name(result): (result.lower, result.upper)}
            return response_panels(_UNDATED, {ESTIMATE: result.values}, {}, bands)
        case Projections() if result.outcome:
            return path_panels(_UNDATED, result)
        case Projections():
            states, names = ["1", "0"] if result.state else ["all"], result.irf["variable"].unique()
            return state_panels(_UNDATED, result, states, list(names))
        case MultiplierTable():
            annual = result.table["horizon"].max() < 4 <= result.table["years"].max()
            return method_panels(Vocabulary("year" if annual else "quarter"), result)
        case Fit():
            return fit_panels(_UNDATED, result)
        case PlanResults():
            return plan_panels(_UNDATED, result, ["y"])
        case Comparison():
            return comparison_panels(_UNDATED, result)
    kinds = ", ".join(kind.__name__ for kind in get_args(Drawable))
    raise InputError(f"A {type(result).__name__} cannot be drawn. Give one of: {kinds}.")


def _html(results: BaseFindings) -> str:
    """Page 1 without its figure."""
    parts = []
    for block in front_page(results):
        if isinstance(block, Paragraph):
            parts.append(f"<p>{_text(block)}</p>")
        elif isinstance(block, Notice):
            items = "".join(f"<li>{_text(item)}</li>" for item in block.items)
            parts.append(f"<p><b>{escape(block.title)}</b></p><ul>{items}</ul>")
        elif isinstance(block, Table):
            header = pd.MultiIndex.from_tuples([(x.group, x.title) for x in block.columns])
            parts.append(pd.DataFrame(list(block.rows), columns=header).to_html(index=False))
    return "\n".join(parts)


def _text(paragraph: Paragraph) -> str:
    words = (
        span if isinstance(span, str) else "the report" if span.style == "reference" else span.text
        for span in paragraph.spans
    )
    return escape("".join(words))
