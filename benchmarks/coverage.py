"""How often each 95% band and interval holds the truth, in panels of the paper's size."""

from collections.abc import Callable
from functools import partial

import numpy as np
import pandas as pd
from loky import ProcessPoolExecutor

import model
import svar
from benchmarks.known_economy import ECONOMY, PAPER, RAGGED, WEAK, Design
from model.estimation.inference import RECOMMENDED, critical_values
from model.estimation.surface import Held, Surface

PANELS, DRAWS, REFITS, SEED = 400, 499, 59, 2012
# The bootstrap of the fit is slow, so what needs it in every panel is measured on these first.
ALWAYS_REFITTED = 100
SPANS = {"impact": [0], "1–4": range(1, 5), "5–8": range(5, 9), "9–20": range(9, 21)}
_FINITE = np.finfo(float).max  # No interval holds a truth at which the model has no solution.

Score = tuple[str, str, str, float]  # table, row, column, and the share of hits in one panel
Scorer = Callable[[svar.PanelVar, Design, int], list[Score]]


def band_scores(var: svar.PanelVar, design: Design, seed: int) -> list[Score]:
    truth = design.var_responses(len(var.responses.values))
    draws = svar.Draws(DRAWS, seed)
    methods = ("delta", "parametric", "residual", "date", "wild", "block")
    bands = {method: svar.bands(var, draws, method=method) for method in methods}
    bands["bias-corrected"] = svar.bands(svar.correct_bias(var, draws), draws)
    edges = {name: (band.lower, band.upper) for name, band in bands.items()}
    projected = svar.local_projections(var)
    edges["local projections"] = tuple(projected.values + z * projected.se for z in (-1.96, 1.96))

    def hits(lower: pd.DataFrame, upper: pd.DataFrame) -> np.ndarray:
        inside = ((lower <= truth) & (truth <= upper)).to_numpy(dtype=float, copy=True)
        inside[0, 0] = np.nan  # Spending's own impact is 1 by construction.
        return inside

    scores = [
        ("Band", name, label, np.nanmean(hits(*pair)[span]))
        for name, pair in edges.items()
        for label, span in SPANS.items()
    ]
    for name, band in bands.items():
        whole = np.nanmin(hits(band.joint_lower, band.joint_upper), axis=0)
        scores.append(("Band", name, "simultaneous", whole.mean()))
        ratio = truth[:, 1].cumsum() / truth[:, 0].cumsum()
        held = (band.ratio_lower["y"] <= ratio) & (ratio <= band.ratio_upper["y"])
        scores.append(("Band", name, "multiplier", held.mean()))
    by_variable = np.nanmean(hits(*edges["bias-corrected"]), axis=0)
    scores += [
        ("By variable", "bias-corrected", name, share)
        for name, share in zip(var.responses.values, by_variable, strict=True)
    ]
    return scores


def interval_scores(var: svar.PanelVar, design: Design, seed: int) -> list[Score]:
    truth = pd.Series(design.truth)
    try:
        fit = model.fit_responses(ECONOMY, var.responses, rule=var.first_equation)
    except svar.EstimationError:
        return [("Outcome", "the fit fails", "share", 1)]
    surface = Surface(ECONOMY, fit)
    ends = [surface.least_at(Held(k, x), surface.estimate[None]) for k, x in enumerate(truth)]
    heights = pd.Series([end.distance if end else np.inf for end in ends], truth.index)
    found, always = critical_values(ECONOMY, fit, var, None), seed < ALWAYS_REFITTED
    # The bootstrap only raises a cut-off, so it cannot undo a hit.
    if always or (heights > found.cutoffs["distance"]).any():
        found = critical_values(ECONOMY, fit, var, svar.Draws(REFITS, seed))
    cutoffs = found.cutoffs.assign(
        **{RECOMMENDED: found.cutoffs.get(RECOMMENDED, found.cutoffs["distance"])}
    )
    scores: list[Score] = [
        ("Interval", method, name, lower <= truth[name] <= upper)
        for name, method, lower, upper, _ in found.intervals
        if always or method == "standard error"
    ]
    for name, row in fit.estimate.table.iterrows():
        if not row.flag:
            hit = abs(row.estimate - truth[name]) <= 1.96 * row.se
            scores.append(("Interval", "standard error, where there is one", name, hit))
    scores += [
        ("Interval", method, name, heights[name] <= min(cutoff, _FINITE))
        for (name, method), cutoff in cutoffs.stack().items()
    ]
    scores.append(("Outcome", "the fit fails", "share", 0))
    if test := fit.estimate.overidentification:
        scores.append(("Outcome", "the χ² test rejects at 5%", "share", test.p_value <= 0.05))
    if always and found.refits and found.refits.p_value:
        rejects = found.refits.p_value <= 0.05
        scores.append(("Outcome", "the bootstrap test rejects at 5%", "share", rejects))
        scores.append(("Outcome", "a refit fails", "share", found.refits.failed / REFITS))
    return scores


def one_panel(score: Scorer, design: Design, number: int) -> list[Score]:
    return score(svar.estimate(design.panel(np.random.default_rng([SEED, number]))), design, number)


def print_tables(scores: pd.DataFrame) -> None:
    for title, part in scores.groupby("table", sort=False):
        cells = part.groupby(["row", "column"], sort=False)["hit"]
        shares = (100 * cells.mean()).unstack(sort=False)
        errors = (100 * cells.sem()).groupby("row").max()
        print(f"\n| {title} | {' | '.join(shares)} | Largest s.e. |")
        print("|---|" + "--:|" * (shares.shape[1] + 1))
        for row, values in shares.iterrows():
            figures = " | ".join("" if np.isnan(x) else f"{x:.1f}" for x in values)
            print(f"| {row} | {figures} | {errors[row]:.1f} |", flush=True)


def study(score: Scorer, *designs: Design) -> None:
    with ProcessPoolExecutor() as pool:
        for design in designs:
            panels = svar.Workers(pool).map(partial(one_panel, score, design), range(PANELS))
            rows = [row for scores in panels for row in scores]
            scores = pd.DataFrame(rows, columns=["table", "row", "column", "hit"])
            print(f"\n## {design.name}: percent of {PANELS} panels")
            print_tables(scores.astype({"hit": float}))


if __name__ == "__main__":
    study(band_scores, PAPER, WEAK, RAGGED)
    study(interval_scores, PAPER, WEAK)
