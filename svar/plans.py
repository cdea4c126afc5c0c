"""What a planned path of spending or taxes does, by the VAR, if every period is a surprise.

With T(r) the lower-triangular Toeplitz matrix of a response, the shocks that put the fiscal
variable on the path g* are e = T(r_g)⁻¹ g*, and any variable's path is T(r) e, in each draw.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from svar.cautions import Caution
from svar.diagnostics.each_unit import UnitBands
from svar.errors import InputError
from svar.estimation.estimate import PanelVar
from svar.inference.bands import Bands
from svar.inference.precision import percentile
from svar.multipliers import Multipliers, Origin, cumulative_sums
from svar.registry import OUTPUT
from svar.responses import by_horizon, long_frame

_LARGE = 3  # standard deviations


@dataclass(frozen=True, eq=False)
class PlanEffect:
    """Each variable's path under a plan, by horizon and in `units`, and the plan's multipliers.

    `lower` and `upper` are NaN where there is no band. `shocks` are the surprises that a VAR needs,
    in standard deviations of the sample's. `spells` gives each of an economy's constraints its
    periods at the bound, with the plan and without it.
    """

    values: pd.DataFrame
    lower: pd.DataFrame
    upper: pd.DataFrame
    units: dict[str, str]
    multipliers: Multipliers
    shocks: pd.Series | None = None
    spells: dict[str, tuple[int, int]] = field(default_factory=dict)

    def to_frame(self) -> pd.DataFrame:
        return long_frame(value=self.values, lower=self.lower, upper=self.upper)


def plan_effect(var: PanelVar, bands: Bands, path: Sequence[float], share: float) -> PlanEffect:
    """The shocked variable follows `path`, in percent of GDP, and is at its baseline afterwards.

    `bands` of `var` give the responses and their draws, and `share` is as for their multipliers.
    """
    if var.normalised != var.shocked:
        raise InputError(
            f"Its shock is news, which need not move {var.shocked} at once, so no run of such "
            "shocks can be relied on to give the plan's path."
        )
    if len(path) > len(bands.values):
        raise InputError(
            f"The plan lasts {len(path)} periods, and the responses reach {len(bands.values)}. "
            f"Set horizons to {len(path)} or more."
        )
    if bands.drawn is None:
        raise InputError("These bands have kept no draws. Make them with recommended_bands.")
    every = np.concatenate([bands.values.to_numpy()[None], bands.drawn])
    found = _followed(every, list(bands.values), path, bands.cumulative(share))
    assert found.shocks is not None
    seen = _sample_shocks(var)
    needed, origin = found.shocks / seen.std(), found.multipliers.origin
    origin = replace(origin, warnings=(*origin.warnings, *_cautions(needed, seen / seen.std())))
    multipliers = replace(found.multipliers, origin=origin)
    return replace(found, units=var.responses.units, multipliers=multipliers, shocks=needed)


def plan_by_unit(units: UnitBands, path: Sequence[float]) -> pd.DataFrame:
    """The same plan in each unit, by its own responses and share: unit, horizon, multiplier, lower,
    upper, output, output_lower, output_upper, marks. `plan_effect` says whether a VAR can answer.
    """
    tables = {}
    for unit, own in units.multipliers.items():
        found = _followed(units.paths[unit], [own.origin.shocked, OUTPUT], path, own)
        ends = {"output": found.values, "output_lower": found.lower, "output_upper": found.upper}
        table = found.multipliers.to_frame().copy()
        marks = table.pop("marks")
        tables[unit] = table.assign(**{k: x[OUTPUT] for k, x in ends.items()}, marks=marks)
    return pd.concat(tables, names=["unit"]).reset_index()


def _followed(
    responses: np.ndarray, names: list[str], path: Sequence[float], like: Multipliers
) -> PlanEffect:
    """From an estimate's `responses` and then its draws', on the terms of its own multipliers."""
    goal = np.pad(np.asarray(path, float), (0, responses.shape[1] - len(path))) / like.share
    shocks, paths = _along(responses.astype(float), names.index(like.origin.shocked), goal)
    sums = cumulative_sums(paths[..., names.index(OUTPUT)].T, like.discount).T
    terms = (like.origin, like.share, like.discount, like.level)
    values, lower, upper = (by_horizon(each, names) for each in _with_band(paths, like))
    multipliers = planned_multipliers(_with_band(sums, like), goal, *terms)
    needed = pd.Series(_with_band(shocks, like)[0], values.index, name="shock")
    return PlanEffect(values, lower, upper, {}, multipliers, needed)


def planned_multipliers(
    sums: np.ndarray, path: np.ndarray, origin: Origin, share: float, discount: float, level: float
) -> Multipliers:
    """`sums` has output's discounted sum and its band's ends. The fiscal `path` is known."""
    spent = cumulative_sums(path, discount)
    nothing = np.abs(spent) <= 1e-9 * np.abs(path).max()
    ratios = pd.DataFrame(sums.T / np.where(nothing, np.nan, spent)[:, None])
    ratios.columns = ["multiplier", "lower", "upper"]
    ratios.loc[nothing, ["lower", "upper"]] = -np.inf, np.inf
    return Multipliers.of(ratios, origin, share, discount, level)


def _along(responses: np.ndarray, shocked: int, goal: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The shocks (..., horizons) and the paths, for responses (..., horizons, K)."""
    shocks, paths = np.zeros(responses.shape[:-1]), np.zeros(responses.shape)
    for period, wanted in enumerate(goal):
        shock = (wanted - paths[..., period, shocked]) / responses[..., 0, shocked]
        shocks[..., period] = shock
        paths[..., period:, :] += shock[..., None, None] * responses[..., : len(goal) - period, :]
    paths[..., shocked] = goal  # But for rounding, it is there already.
    return shocks, paths


def _with_band(every: np.ndarray, like: Multipliers) -> np.ndarray:
    """The estimate, or a posterior's median, over its band, which is stretched to reach it."""
    ordered = np.sort(np.moveaxis(every[1:], 0, -1))
    lower, median, upper = (percentile(ordered, (1 + k * like.level) / 2) for k in (-1, 0, 1))
    values = median if like.credible else every[0]
    return np.stack([values, np.minimum(lower, values), np.maximum(upper, values)])


def _sample_shocks(var: PanelVar) -> np.ndarray:
    """As `var.shocks`, but from the stored residuals, so that nothing is estimated again."""
    impact = var.responses.values.iloc[0].to_numpy()
    weights = np.linalg.solve(var.sigma.to_numpy(), impact)
    return var.residuals.to_numpy() @ weights / (impact @ weights)


def _cautions(needed: pd.Series, seen: np.ndarray) -> Iterator[Caution]:
    largest = needed.abs().max()
    if largest <= _LARGE:
        return
    count = int((np.abs(seen) >= largest).sum())
    yield Caution(
        f"The plan needs a surprise of {largest:,.1f} standard deviations at horizon "
        f"{needed.abs().idxmax()}, a size that {count or 'none'} of the sample's {len(seen):,} "
        "shocks reached. The VAR scales up what smaller ones did.",
        "large shocks" if count else "unseen shocks",
    )
