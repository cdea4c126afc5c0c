"""How often each 95% band and interval holds the truth, in panels of the paper's size."""

import numpy as np
import pandas as pd

import model
import svar
from benchmarks.known_economy import (
    CAPITAL,
    OWN_SLOPES,
    PAPER,
    RAGGED,
    WEAK,
    Design,
    OwnSlopes,
    WithCapital,
)
from benchmarks.panel_study import Score, study
from model.estimation.inference import RECOMMENDED, critical_values
from model.estimation.surface import Held, Surface

BAND_PANELS, INTERVAL_PANELS, DRAWS, REFITS = 400, 200, 499, 199
# Profiles and refits are slow, so what needs them in every panel is measured on the first few.
TRACED, ALWAYS_REFITTED = 60, 30
SPANS = {"impact": [0], "1–4": range(1, 5), "5–8": range(5, 9), "9–20": range(9, 21)}
_FINITE = np.finfo(float).max  # No interval holds a truth at which the model has no solution.


def band_scores(
    var: svar.PanelVar, design: Design | OwnSlopes | WithCapital, seed: int
) -> list[Score]:
    truth = design.var_responses(len(var.responses.values))
    draws = svar.Draws(DRAWS, seed)
    methods = ("delta", "parametric", "residual", "date", "wild", "block")
    bands = {method: svar.bands(var, draws, method=method) for method in methods}
    bands["bias-corrected"] = svar.bands(svar.correct_bias(var, draws), draws)
    if isinstance(design, OwnSlopes):
        own = svar.estimate(var.panel, svar.Specification(estimator="mean-group"))
        bands["mean group"] = svar.bands(own, draws)
        bands["mean group, bias-corrected"] = svar.bands(svar.correct_bias(own, draws), draws)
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
    usual = edges["delta"][1] - edges["delta"][0]
    for name, (lower, upper) in edges.items():
        ratio = ((upper - lower) / usual).to_numpy().ravel()[1:]
        scores.append(("Width and power", name, "width over the delta band's", ratio.mean()))
        scores += [
            ("Width and power", name, f"{x} above zero at {horizon}", lower.at[horizon, x] > 0)
            for x, horizon in (("c", 0), ("e", 0), ("e", 8))
        ]
    by_variable = np.nanmean(hits(*edges["bias-corrected"]), axis=0)
    scores += [
        ("By variable", "bias-corrected", name, share)
        for name, share in zip(var.responses.values, by_variable, strict=True)
    ]
    return scores


def interval_scores(var: svar.PanelVar, design: Design | WithCapital, seed: int) -> list[Score]:
    economy, truth = design.economy, pd.Series(design.truth)
    try:
        fit = model.fit_responses(economy, var.responses, rule=var.first_equation)
    except svar.EstimationError:
        return [("Outcome", "the fit fails", "share", 1)]
    surface = Surface(economy, fit)
    ends = [surface.least_at(Held(k, x), surface.estimate[None]) for k, x in enumerate(truth)]
    heights = pd.Series([end.distance if end else np.inf for end in ends], truth.index)
    scores: list[Score] = [
        ("Outcome", "the fit fails", "share", 0),
        ("Outcome", "the weights are diagonal", "share", fit.options.weights == "diagonal"),
        *_test_scores(fit, "the true economy"),
        *_test_scores(_superficial(economy, var), "superficial habits"),
    ]
    found, refits = critical_values(economy, fit, var, None), svar.Draws(REFITS, seed)
    cutoffs = found.cutoffs
    if seed < TRACED:
        made = refits if seed < ALWAYS_REFITTED else None
        inference = model.infer_parameters(economy, fit, var=var, refits=made)
        scores, cutoffs = scores + _traced_scores(inference, truth), inference.cutoffs
    if RECOMMENDED not in cutoffs and (heights > cutoffs["distance"]).any():
        # The bootstrap only raises a cut-off, so it cannot undo a hit.
        cutoffs = critical_values(economy, fit, var, refits).cutoffs
    cutoffs = cutoffs.assign(**{RECOMMENDED: cutoffs.get(RECOMMENDED, cutoffs["distance"])})
    for name, method, lower, upper, _ in found.intervals:
        scores.append(("Interval", method, name, hit := lower <= truth[name] <= upper))
        if np.isfinite(lower):
            scores.append(("Interval", f"{method}, where there is one", name, hit))
    return scores + [
        ("Interval", method, name, heights[name] <= min(cutoff, _FINITE))
        for (name, method), cutoff in cutoffs.stack().items()
    ]


def _superficial(economy: model.Economy, var: svar.PanelVar) -> model.Fit | None:
    options = model.FitOptions(weights=None, fixed={"deep": 0})
    try:
        return model.fit_responses(economy, var.responses, rule=var.first_equation, options=options)
    except svar.EstimationError:
        return None


def _test_scores(fit: model.Fit | None, what: str) -> list[Score]:
    test = fit.estimate.overidentification if fit else None
    return [("Outcome", f"χ² rejects {what} at 5%", "share", test.p_value <= 0.05)] if test else []


def _traced_scores(inference: model.ParameterInference, truth: pd.Series) -> list[Score]:
    scores: list[Score] = []
    for (name, method), pieces in inference.intervals.groupby(["parameter", "method"], sort=False):
        lower, upper = pieces["lower"], pieces["upper"]
        if lower.notna().any():
            scores.append(("Width", method, name, (upper - lower).sum()))
            scores.append(("Excludes zero", method, name, lower.min() > 0))
        if method == "bootstrap percentile":
            scores.append(("Interval", method, name, lower.min() <= truth[name] <= upper.max()))
    if (made := inference.refits) and made.p_value:
        scores.append(("Outcome", "refits' p is 5% or less", "share", made.p_value <= 0.05))
        scores.append(("Outcome", "a refit fails", "share", made.failed / REFITS))
    return scores


if __name__ == "__main__":
    study(band_scores, BAND_PANELS, PAPER, WEAK, RAGGED, OWN_SLOPES, CAPITAL)
    study(interval_scores, INTERVAL_PANELS, PAPER, WEAK, CAPITAL)
