"""The cumulative multipliers that answer the study's question."""

import math
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from reports.document.blocks import Column, Table
from reports.document.numbers import MISSING, capitalised, fixed, percent, plain
from reports.document.vocabulary import Vocabulary
from reports.results import Results
from reports.sections.evidence import Evidence
from svar import WEAK_F, Bands, PanelVar

_MARKS = {
    "§": "The instrument is weak at this horizon, so this is the set of Anderson and Rubin (1949), "
    "which allows for that.",
    "‡": "The instrument is weak, and this band does not allow for that.",
    "¶": "The fiscal change may sum to zero over this span, so the ratio says little.",
}
STATES = {"all": "whole sample", "1": "{} = 1", "0": "{} = 0"}


def paths(results: Results) -> dict[str, pd.DataFrame]:
    """By label, multiplier, lower and upper at each horizon. The study's own estimate is first."""
    share, var, headline = results.government_share, results.var, results.headline
    if share is None:
        return {}
    bands = headline.bands if headline else results.bands
    own = _of(bands, share) if bands else _on_impact(results, share)
    own = own.assign(unbounded=_may_not_move(var)[: len(own)], first_stage_f=_strength(results))
    found = {"VAR": own}
    if headline and headline.mean_group:
        found = {
            "Countries pooled": own,
            "Average of the countries": _of(headline.mean_group, share),
        }
    projections = results.projections
    if projections and (projections.instrument or projections.state):
        for state, part in projections.multipliers.groupby("state", sort=False):
            label = "" if state == "all" else f", {STATES[state].format(projections.state)}"
            found[f"Local projections{label}"] = part.set_index("horizon")
    if results.previous and results.previous.bands and var.shocked in results.previous.bands.values:
        found["Last vintage"] = _of(results.previous.bands, share)
    return found


def _strength(results: Results) -> pd.Series | float:
    """The first-stage F behind the VAR's own multipliers, at the horizons that have one."""
    chosen = results.var.specification
    if results.methods is None:
        return results.var.first_stage_f or math.inf
    table = results.methods.table
    own = (table["identification"] == chosen.identification.method) & (
        table["estimator"] == chosen.estimator
    )
    return table[own].drop_duplicates("horizon").set_index("horizon")["first_stage_f"]


def _may_not_move(var: PanelVar) -> np.ndarray:
    """By horizon, whether the fiscal variable's sum lies within two standard errors of zero.

    A ratio to it can then take any value (Fieller), whatever the percentiles of its draws say.
    """
    values, covariance = var.responses.values[var.shocked], var.responses.covariance
    assert covariance is not None
    labels = [f"{var.shocked}.{horizon}" for horizon in values.index]
    variances = covariance.loc[labels, labels].to_numpy().cumsum(axis=0).cumsum(axis=1).diagonal()
    return values.cumsum().to_numpy() ** 2 < 4 * variances


def per_first_cut(results: Results) -> pd.DataFrame | None:
    """For a tax shock: output in each period, for each unit by which taxes are cut at first.

    Revenue recovers with output, so its sum, and the cumulative multiplier, may soon mean little.
    """
    share, var, evidence = results.government_share, results.var, Evidence.best(results)
    if share is None or var.normalised != "t":
        return None
    ends = {
        "multiplier": evidence.responses.values,
        "lower": evidence.upper,
        "upper": evidence.lower,
    }
    return pd.DataFrame({name: -table["y"] / share for name, table in ends.items()}).assign(
        first_stage_f=var.first_stage_f or math.inf
    )


def _of(bands: Bands, share: float) -> pd.DataFrame:
    return bands.multipliers("y", share=share)


def _on_impact(results: Results, share: float) -> pd.DataFrame:
    """Without draws there is a band for the impact alone."""
    var = results.var
    if var.normalised != var.shocked:
        return pd.DataFrame(columns=["multiplier", "lower", "upper"])
    size = var.responses.values.at[0, "y"] / share * (-1 if var.shocked == "t" else 1)
    reach = 2 * var.responses.se.at[0, "y"] / share
    return pd.DataFrame({"multiplier": [size], "lower": size - reach, "upper": size + reach})


def multiplier_frame(results: Results) -> pd.DataFrame:
    """A row per estimate and span."""
    years = Vocabulary.of(results).years
    rows = {
        (label, span): path.loc[horizon, ["multiplier", "lower", "upper"]].astype(float)
        for label, path in paths(results).items()
        for horizon, span in years.items()
        if horizon in path.index
    }
    index = pd.MultiIndex.from_tuples(rows, names=["estimate", "over"])
    return pd.DataFrame(list(rows.values()), index, ["multiplier", "lower", "upper"])


def is_weak(row: Mapping[str, Any]) -> bool:
    return row.get("first_stage_f", math.inf) < WEAK_F and not math.isnan(
        row.get("ar_lower", math.nan)
    )


def quoted(row: Mapping[str, Any]) -> tuple[str, str]:
    """A multiplier and its band, or under a weak instrument the set that allows for it."""
    decimals = 2 if row["upper"] - row["lower"] < 10 else 1
    value = fixed(row["multiplier"], decimals)
    if row.get("unbounded"):
        return value, "unbounded¶"
    if not is_weak(row):
        mark = "‡" * bool(row.get("first_stage_f", math.inf) < WEAK_F)
        return value, f"{fixed(row['lower'], decimals)} to {fixed(row['upper'], decimals)}{mark}"
    pieces = [(row["ar_lower"], row["ar_upper"])]
    if not math.isnan(row["ar_gap_lower"]):
        pieces = [(row["ar_lower"], row["ar_gap_lower"]), (row["ar_gap_upper"], row["ar_upper"])]
    return value, " or ".join(_piece(*piece, decimals) for piece in pieces) + "§"


def _piece(lower: float, upper: float, decimals: int) -> str:
    if math.isinf(lower):
        return "any value" if math.isinf(upper) else f"≤ {fixed(upper, decimals)}"
    low = fixed(lower, decimals)
    return f"≥ {low}" if math.isinf(upper) else f"{low} to {fixed(upper, decimals)}"


def two_rows(label: str, path: pd.DataFrame, horizons: Iterable[int]) -> list[tuple[str, ...]]:
    """The estimates at these horizons, over their bands."""
    pairs = [quoted(path.loc[h]) if h in path.index else (MISSING, "") for h in horizons]
    values, bands = zip(*pairs, strict=True)
    return [(label, *values), ("\N{EM SPACE}95% band", *bands)]


def span_columns(words: Vocabulary, horizons: Iterable[int]) -> list[Column]:
    return [Column(capitalised(words.years[horizon]), centred=True) for horizon in horizons]


def mark_notes(rows: Iterable[Iterable[str]]) -> str:
    cells = "".join(cell for row in rows for cell in row)
    return " ".join(f"{mark} {note}" for mark, note in _MARKS.items() if mark in cells)


def definition(results: Results) -> str:
    words, share = Vocabulary.of(results), results.government_share
    text = f"A multiplier is {words.multiplier}, both summed over the span"
    if results.discount != 1:
        text += f" and discounted by a factor of {plain(results.discount)} a {words.period}"
    if share and share != 1:
        text += (
            f", with {'taxes' if words.policy == 't' else 'spending'} at {percent(share, 1)} of GDP"
        )
    return f"{text}."


def multiplier_table(results: Results) -> Table | None:
    words, found = Vocabulary.of(results), paths(results)
    horizons = [h for h in words.years if any(h in path.index for path in found.values())]
    if not horizons:
        return None
    rows = [row for label, path in found.items() for row in two_rows(label, path, horizons)]
    notes = [definition(results)]
    if (first_cut := per_first_cut(results)) is not None:
        rows += two_rows("VAR, not summed", first_cut, horizons)
        notes.append(
            f"“Not summed” is output in the span’s last {words.period}, for each unit of the "
            "first cut."
        )
    notes.append(mark_notes(rows))
    kind = "Present-value" if results.discount != 1 else "Cumulative"
    return Table(
        "multipliers",
        f"{kind} multipliers",
        [Column("Estimate"), *span_columns(words, horizons)],
        rows,
        " ".join(notes).strip(),
    )
