"""Each series with its trend, exclusions and splices: where a reader sees a bad one."""

import pandas as pd

from model import LinePanel
from reports.charts.lines import TREND, positions
from reports.document.blocks import Figure, Paragraph, Section, see
from reports.document.vocabulary import TRENDS, country_name
from reports.results import Findings
from reports.sections.identification import on_every_period
from svar import Specification, detrend

_MOST_PANELS = 24
_MOST_COUNTRIES = 40  # beyond these, all share one panel for each series


def series_section(results: Findings) -> Section:
    words, figures = results.words, list[Figure]()
    if len(results.variables.coverage) > _MOST_COUNTRIES:
        figures = [_overview(results)]
    elif _in_one_figure(results):
        panels = [panel for own in _panels(results).values() for panel in own]
        figures = [Figure("series", "The data", panels, _note(results))]
    else:
        for name, panels in _panels(results).items():
            for start in range(0, len(panels), _MOST_PANELS):
                title = f"{words.title(name)}{', continued' if start else ''}"
                part = panels[start : start + _MOST_PANELS]
                figures.append(Figure(f"series_{len(figures) + 1}", title, part, _note(results)))
    onwards = " and those after it show" if figures[1:] else " shows"
    lead = Paragraph(
        see(figures[0].name), f"{onwards} the series. Look for a break or a bad value."
    )
    return Section("all_series", "The series", [lead, *figures])


def _in_one_figure(results: Findings) -> bool:
    return len(results.variables.coverage) * len(_series(results).columns) <= _MOST_PANELS


def _series(results: Findings) -> pd.DataFrame:
    frame, auxiliary = results.variables.frame, results.variables.auxiliary
    used = [name for name in frame if name in results.var.panel or results.simulation]
    if auxiliary is None:
        return frame[used]
    return frame[used].join(auxiliary[auxiliary.columns.difference(used, sort=False)])


def _trend(specification: Specification) -> str:
    """Terms inside the regression are drawn as the trend that they would fit on their own."""
    inside = specification.detrend == "none" and specification.deterministic != "constant"
    return specification.deterministic if inside else specification.detrend


def _cycles(results: Findings) -> pd.DataFrame:
    specification = results.var.specification
    trend = Specification(detrend=_trend(specification), exclude=specification.exclude)
    return detrend(results.variables.frame, trend)


def _overview(results: Findings) -> Figure:
    """Without its trend or mean, a bad series stands out from the others."""
    series, cycles, panels = _series(results).astype(float), _cycles(results), []
    country = results.words.country
    for name in series:
        lines = on_every_period((cycles if name in cycles else series)[name].unstack(0))
        if name in cycles:
            lines -= lines.mean()
        median, title = lines.median(axis=1).to_frame("Median"), results.words.title(name)
        panels.append(LinePanel(title, median, "", "", faint={f"One {country}": lines}))
    method = _trend(results.var.specification)
    removed = "its mean" if method == "none" else TRENDS[method][0]
    note = (
        f"Each {country}’s variables, each less {removed}, in the periods that are not excluded. "
        "prepare/variables.csv has the series themselves."
    )
    return Figure("series", "The data", panels, note)


def _panels(results: Findings) -> dict[str, list[LinePanel]]:
    words, variables, series = results.words, results.variables, _series(results)
    specification = results.var.specification
    method, exclude = _trend(specification), specification.exclude
    trends = variables.frame - _cycles(results)
    countries, together = list(series.index.unique(0)), _in_one_figure(results)
    found: dict[str, list[LinePanel]] = {}
    for name in series:
        for country in countries:
            lines = series.loc[country, [name]].set_axis(["Series"], axis=1).astype(float)
            drawn = method != "none" and name in trends
            lines[TREND] = trends.loc[country, name] if drawn else float("nan")
            if lines["Series"].isna().all():
                continue
            lines = on_every_period(lines)
            title, label = words.title(name), country_name(country, variables.noun)
            labels = (title, label) if together else (label, title)
            found.setdefault(name, []).append(
                LinePanel(
                    labels[0],
                    lines if method != "none" else lines[["Series"]].set_axis([""], axis=1),
                    "",
                    labels[1] if len(countries) > 1 else "",
                    shaded=tuple(
                        _window(lines.index, first, last)
                        for *whose, first, last in exclude
                        if whose in ([], [country])
                    ),
                    marks=_marks(results, country, name, lines.index),
                )
            )
    return found


def _window(periods: pd.PeriodIndex, first: str, last: str) -> tuple[float, float]:
    start, end = (pd.Period(text, periods.freq) for text in (first, last))
    ends = [min(max(end, periods[0]), periods[-1] + 1) for end in (start, end + 1)]
    left, right = positions(pd.PeriodIndex(ends))
    return left, right


def _marks(
    results: Findings, country: str, name: str, periods: pd.PeriodIndex
) -> tuple[float, ...]:
    """Where a column behind the series changes its source, and the ends of doubtful stretches."""
    sources, warned, dates = results.provenance.sources, results.variables.marks, []
    if sources is not None:
        behind = sources["column"].isin(results.variables.columns.get(name, ()))
        own = sources[behind & (sources["country"] == country)].sort_values("first")
        dates += list(own["first"][own["column"].duplicated()])
    if warned is not None:
        own = warned[(warned["country"] == country) & (warned["variable"] == name)]
        dates += [*own["first"], *own["last"]]
    marked = pd.PeriodIndex(sorted(set(map(str, dates))), freq=periods.freq)
    return tuple(positions(marked[(marked >= periods[0]) & (marked <= periods[-1])]))


def _note(results: Findings) -> str:
    specification = results.var.specification
    method = _trend(specification)
    parts = ["Each series as it enters the study"]
    if method != "none":
        parts[0] += f", with {TRENDS[method][0]}"
    if specification.exclude:
        parts.append("Grey stretches are left out")
    if results.provenance.sources is not None:
        parts.append("A dotted line marks a change of source")
    if results.variables.marks is not None and not results.variables.marks.empty:
        parts.append("Dotted lines enclose a stretch that a warning names")
    return ". ".join(parts) + "."
