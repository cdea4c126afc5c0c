"""Checks on a chosen sample. Each stops with a DataError or returns its warnings."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from data._faults import stop, summary
from data._options import INVESTMENT
from data._panel import Panel
from data._wording import listing, quoted

_NARROW = "or leave it out with --countries, --start or --end"
# The factor by which a series may move in a quarter: room for a pandemic, a devaluation or a
# relocating multinational, but not for a factor of ten.
_LARGEST_MOVE = {
    "gdp_nominal": 1.9,
    "gdp_real": 1.8,
    "government_nominal": 1.9,
    "consumption_real": 1.8,
    "exports_nominal": 3.0,
    "imports_nominal": 3.0,
    "population": 1.5,
    "reer": 3.0,
}
_LARGEST_OTHER_MOVE = 7.0  # investment, and extra variables in logs
_GROWTH_IN_A_GAP = 0.05  # further room for each quarter that is missing
_TRADE_SHARES = (0.005, 4.0)
_GOVERNMENT_SHARES = (0.02, 0.8)
# The median quarterly move of a variable in percent; in plain logs it is a hundredth of that.
_USUAL_MOVES = (0.05, 25.0)


def largest_move(column: str) -> float:
    return _LARGEST_MOVE.get(column, _LARGEST_OTHER_MOVE)


def _series(frame: pd.DataFrame) -> Iterator[tuple[str, str, pd.Series]]:
    """Each country's series, without missing values, indexed by quarter."""
    for country, rows in frame.groupby("country"):
        for name, series in rows.droplevel("country").items():
            yield str(country), str(name), series.dropna()


def _stop_or_warn(panel: Panel, kind: str, problems: list[str], remedy: str) -> list[str]:
    if kind not in panel.options.accept:
        setting = listing([f'"{name}"' for name in (*panel.options.accept, kind)])
        stop(problems, f"{remedy} set [file] accept = [{setting}].")
    return [summary(problems, "Accepted by [file] accept.")] if problems else []


def _without_investment(panel: Panel, columns: list[str]) -> str:
    """The further remedy where an optional column is at fault."""
    for name in INVESTMENT:
        if name in columns:
            title = quoted(panel.title(name))
            return f" To do without investment, set [file] ignore = [{title}]."
    return ""


def gaps(panel: Panel, sample: pd.DataFrame, required: list[str]) -> list[str]:
    problems = []
    for country, _, series in _series(sample[required[:1]]):
        for n in np.flatnonzero(np.diff(series.index.asi8) > 1):
            first, last = series.index[n] + 1, series.index[n + 1] - 1
            span = first if first == last else f"{first} to {last}"
            if (country, first) in panel.frame.index:
                name = panel.frame.loc[(country, first), required].isna().idxmax()
                place = panel.place(country, first, name)
                problems.append(f"{place}: a missing value leaves a gap in {country}, {span}.")
            else:
                place = panel.place(country, last + 1, "quarter")
                problems.append(f"{place}: there is a gap before this row: {country} lacks {span}.")
    remedy = f"Fill the gap, {_NARROW}. To estimate around it, with no lag across it,"
    return _stop_or_warn(panel, "gaps", problems, remedy)


def positive(panel: Panel, levels: pd.DataFrame) -> None:
    rows, columns = np.nonzero(levels.to_numpy() <= 0)
    problems = [
        f"{panel.place(*levels.index[i], levels.columns[j])}: {levels.iat[i, j]:g} is not positive "
        f"({levels.index[i][0]} {levels.index[i][1]})."
        for i, j in zip(rows[:3], columns[:3], strict=True)
    ]
    stop(
        problems + [""] * (len(rows) - len(problems)),
        f"A level must be positive. Correct it, {_NARROW}; if the number marks a missing value, "
        "list it in [file] missing." + _without_investment(panel, list(levels.columns[columns])),
    )


def _is_constant(series: pd.Series) -> bool:
    # Two or three equal values are too short a sample, which the estimator reports.
    return len(series) > 3 and np.ptp(series.to_numpy()) <= 1e-10 * max(series.abs().max(), 1e-3)


def varying(panel: Panel, sample: pd.DataFrame) -> list[str]:
    constant = [found for found in _series(sample) if _is_constant(found[2])]
    totals = [country for country, name, _ in constant if name == "population"]
    constant = [found for found in constant if found[1] != "population"]
    stop(
        [
            f"{panel.place(country, series.index[0], name)}: {name} is constant for {country}, "
            f"at {series.iloc[0]:g} from {series.index[0]} to {series.index[-1]}."
            for country, name, series in constant
        ],
        "The VAR needs series that move. Correct the column, or leave the country out with "
        "--countries." + _without_investment(panel, [name for _, name, _ in constant]),
    )
    warning = f"population is constant for {listing(totals)}, so g, y and c move as totals do."
    return [f"{panel.source}: {warning}"] if totals else []


def varying_variables(panel: Panel, variables: pd.DataFrame) -> None:
    stop(
        [
            f"{panel.source}: the variable {name} is constant for {country}."
            for country, name, series in _series(variables)
            if _is_constant(series)
        ],
        "The columns that it is built from move in exact proportion. Correct them, or leave the "
        "country out with --countries.",
    )


def _jumps_in(logs: pd.Series, largest: float) -> np.ndarray:
    """Positions of the values that lie further than a factor `largest` from the one before."""
    room = np.log(largest) + _GROWTH_IN_A_GAP * (np.diff(logs.index.asi8) - 1)
    return np.flatnonzero(np.abs(np.diff(logs.to_numpy())) > room) + 1


def jumps(panel: Panel, levels: pd.DataFrame) -> list[str]:
    problems, columns = [], []
    for country, name, series in _series(levels):
        for n in _jumps_in(np.log(series), largest_move(name)):
            before, after = series.iloc[n - 1], series.iloc[n]
            columns.append(name)
            problems.append(
                f"{panel.place(country, series.index[n], name)}: {country} jumps from "
                f"{before:.7g} to {after:.7g} in {series.index[n]}, a factor of "
                f"{max(after / before, before / after):.4g}, which looks like a change of units."
            )
    remedy = f"Put the series in one unit, {_NARROW}.{_without_investment(panel, columns)}"
    return _stop_or_warn(panel, "jumps", problems, f"{remedy} If the move is real,")


def _odd_shares(
    panel: Panel, levels: pd.DataFrame, names: list[str], bounds: tuple[float, float]
) -> list[str]:
    shares = levels[names].div(levels["gdp_nominal"], axis=0)
    return [
        f"{panel.place(country, series.index[0], name)}: {name} of {country} is "
        f"{series.median():.3g} times gdp_nominal, so the two seem to be in different units."
        for country, name, series in _series(shares)
        if not bounds[0] <= series.median() <= bounds[1]
    ]


def trade_shares(panel: Panel, levels: pd.DataFrame) -> list[str]:
    problems = _odd_shares(panel, levels, ["exports_nominal", "imports_nominal"], _TRADE_SHARES)
    remedy = "The trade balance needs exports, imports and GDP in one unit. If they are,"
    return _stop_or_warn(panel, "shares", problems, remedy)


def government_shares(panel: Panel, levels: pd.DataFrame, warnings: list[str]) -> pd.Series | None:
    """Spending in other units than GDP leaves the responses right, but not the multiplier."""
    if problems := _odd_shares(panel, levels, ["government_nominal"], _GOVERNMENT_SHARES):
        accepted = "shares" in panel.options.accept
        remedy = "Its share of GDP is not taken from the file: set government_share."
        warnings.append(summary(problems, "Accepted by [file] accept." if accepted else remedy))
        if not accepted:
            return None
    return levels["government_nominal"] / levels["gdp_nominal"]


def scales(panel: Panel, variables: pd.DataFrame) -> list[str]:
    """Ready-built variables are never refused, but each should be in percent throughout."""
    odd: dict[tuple[str, bool], list[str]] = {}
    leaps = []
    for country, name, series in _series(variables):
        moves = series.diff().abs().dropna()
        move = moves[moves > 0].median()  # rounded figures often do not move at all
        if move < _USUAL_MOVES[0] or move > _USUAL_MOVES[1]:
            odd.setdefault((name, move < 1), []).append(country)
        if move <= _USUAL_MOVES[1]:
            logs = series if move < _USUAL_MOVES[0] else series / 100
            leaps += [
                f"{panel.place(country, series.index[n], name)}: {country} jumps from "
                f"{series.iloc[n - 1]:.5g} to {series.iloc[n]:.5g} in {series.index[n]}, "
                "which looks like a change of units."
                for n in _jumps_in(logs, _LARGEST_OTHER_MOVE if name == "i" else 3.0)
            ]
    warnings = [summary(leaps)] if leaps and "jumps" not in panel.options.accept else []
    for small, cause in ((True, "little: not times 100?"), (False, "much: levels, not logs?")):
        if found := [f"{name} ({listing(odd[name, s], most=4)})" for name, s in odd if s == small]:
            warnings.append(
                f"{panel.source}: the scale of {', '.join(found)} looks inconsistent. For percent, "
                f"the moves are too {cause} Responses are read as percent to a 1% rise in g, so "
                "all variables need one scale: 100 times a log, or percent of GDP for nxy."
            )
    return warnings


def seasonality(variables: pd.DataFrame) -> list[str]:
    """Warn where the quarter of the year explains most of a variable's changes."""
    found = []
    for country, name, series in _series(variables):
        consecutive = np.diff(series.index.asi8) == 1
        changes = np.diff(series.to_numpy())[consecutive]
        season = series.index.asi8[1:][consecutive] % 4
        if len(changes) >= 32:
            means = np.bincount(season, changes, 4) / np.maximum(np.bincount(season, None, 4), 1)
            if means[season].var() > 0.6 * changes.var() > 1e-20:
                found.append(f"{name} of {country}")
    message = f"These do not look seasonally adjusted, as the VAR assumes: {listing(found)}."
    return [message] if found else []
