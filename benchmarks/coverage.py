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
    REAL,
    WEAK,
    Design,
    KnownVar,
    OwnSlopes,
    WithCapital,
    persistent_designs,
)
from benchmarks.panel_study import Score, study
from model.estimation.inference import RECOMMENDED, critical_values
from model.estimation.surface import Held, Surface

BAND_PANELS, INTERVAL_PANELS, DRAWS, REFITS = 1000, 200, 199, 199
# Profiles and refits are slow, so what needs them in every panel is measured on the first few.
TRACED, ALWAYS_REFITTED = 60, 30
SPANS = {"impact": [0], "1–4": range(1, 5), "5–8": range(5, 9), "9–20": range(9, 21)}
_FINITE = np.finfo(float).max  # No interval holds a truth at which the model has no solution.

Process = Design | KnownVar | OwnSlopes | WithCapital


def band_scores(var: svar.PanelVar, design: Process, seed: int) -> list[Score]:
    """The recommended band, beside Kilian's (1998) and the delta method's."""
    draws = svar.Draws(DRAWS, seed)
    corrected = svar.correct_bias(var, draws)
    bands = {
        "recommended": svar.recommended_bands(corrected, draws),
        "Kilian": svar.bands(corrected, draws),
        "delta": svar.bands(var, draws, method="delta"),
    }
    if isinstance(design, OwnSlopes):
        bands["mean group"] = svar.recommended_bands(var.reestimate(estimator="mean-group"), draws)
    truth = design.var_responses(len(var.responses.values))
    scores = [each for name, band in bands.items() for each in _coverage(name, band, truth)]
    widths = {
        name: (band.upper - band.lower).to_numpy().ravel()[1:] for name, band in bands.items()
    }
    for name, band in bands.items():
        figures = {
            **{f"width over {x}": np.mean(widths[name] / widths[x]) for x in ("Kilian", "delta")},
            **{f"e above zero at {h}": band.lower.at[h, "e"] > 0 for h in (0, 8)},
            "multiplier above zero at two years": band.ratio_lower.at[7, "y"] > 0,
            "unbounded at four years": np.isinf(band.ratio_upper.at[15, "y"]),
        }
        scores += [("Width and power", name, *figure) for figure in figures.items()]
        late = _hits(band.lower, band.upper, truth)[SPANS["9–20"]].mean(axis=0)
        scores += [("Quarters 9–20", name, *x) for x in zip(band.values, late, strict=True)]
    return scores


def uncorrected_scores(var: svar.PanelVar, design: Process, seed: int) -> list[Score]:
    truth, draws = design.var_responses(len(var.responses.values)), svar.Draws(DRAWS, seed)
    return [
        score
        for method in ("parametric", "residual", "date", "wild", "block")
        for score in _coverage(method, svar.bands(var, draws, method=method), truth)
    ]


def long_scores(var: svar.PanelVar, design: Process, seed: int) -> list[Score]:
    """From ten to twenty years after the shock."""
    draws, truth = svar.Draws(DRAWS, seed), design.var_responses(80)
    var = svar.correct_bias(svar.estimate(var.panel, horizons=80), draws)
    bands = {"recommended": svar.recommended_bands(var, draws), "Kilian": svar.bands(var, draws)}
    scores: list[Score] = []
    for name, band in bands.items():
        signed = ((band.lower > 0) | (band.upper < 0)).to_numpy()[40:]
        scores += [
            ("Quarters 40–79", name, "held", _hits(band.lower, band.upper, truth)[40:].mean()),
            ("Quarters 40–79", name, "excludes zero", signed.mean()),
        ]
    return scores


def _hits(lower: pd.DataFrame, upper: pd.DataFrame, truth: np.ndarray) -> np.ndarray:
    inside = ((lower.to_numpy() <= truth) & (truth <= upper.to_numpy())).astype(float)
    inside[0, 0] = np.nan  # Spending's own impact is 1 by construction.
    return inside


def _coverage(name: str, band: svar.Bands, truth: np.ndarray) -> list[Score]:
    inside, totals = _hits(band.lower, band.upper, truth), truth.cumsum(axis=0)
    ratios = _hits(band.ratio_lower, band.ratio_upper, totals / totals[:, :1])
    figures = {
        **{label: np.nanmean(inside[span]) for label, span in SPANS.items()},
        "simultaneous": np.nanmin(_hits(band.joint_lower, band.joint_upper, truth), axis=0).mean(),
        "multiplier, two years": ratios[7, 1],
        "multiplier, four years": ratios[15, 1],
    }
    return [("Band", name, *figure) for figure in figures.items()]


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
    if REAL.exists():
        study(band_scores, BAND_PANELS, *persistent_designs())
    else:
        print(f"\nThe persistent designs are left out: they need {REAL}.")
    study(uncorrected_scores, BAND_PANELS, PAPER, WEAK, RAGGED)
    study(long_scores, BAND_PANELS, WEAK)
    study(interval_scores, INTERVAL_PANELS, PAPER, WEAK, CAPITAL)
