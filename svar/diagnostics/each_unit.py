"""Each unit's own responses and multipliers, with their bands."""

from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np
import pandas as pd

from svar.errors import InputError, SvarError, require_level
from svar.estimation.dynamics import largest_roots
from svar.estimation.estimate import PanelVar, estimate, sample_of
from svar.estimation.specification import Specification
from svar.inference.bands import Bands, recommended_bands, summarised
from svar.inference.draws import CHUNK, Draws
from svar.inference.responses import DrawnResponses, posterior_paths
from svar.multipliers import Multipliers, Origin, require_discount
from svar.registry import OUTPUT, POSTERIOR

# One unit's band is so wide that more draws would not show.
_DRAWS_ALONE, _DRAWS_BORROWING = 199, 3000
# A posterior's draws of all units are held at once, so a large panel has fewer.
_MOST_CELLS, _FEWEST_DRAWS = 10_000_000, 1000
_KEPT_IN_ALL = 10_000  # draws of all units together, so that a stored result stays small


@dataclass(frozen=True, eq=False)
class UnitBands:
    """`responses` has a unit, then the columns of `Bands.to_frame`. Each of the `multipliers` is
    cumulative, with its unit's own share. `failures` says why a unit has neither.

    The units are `borrowed` from one posterior, or else each estimated alone. For plans, `paths`
    has each one's responses and then its first draws (1 + draws, horizons, shocked and output).
    """

    responses: pd.DataFrame
    multipliers: dict[str, Multipliers]
    borrowed: bool
    draws: int
    failures: dict[str, str] = field(default_factory=dict)
    paths: dict[str, np.ndarray] = field(default_factory=dict, repr=False)

    def to_frame(self) -> pd.DataFrame:
        """unit, horizon, multiplier, lower, upper, marks."""
        return _stacked({unit: each.to_frame() for unit, each in self.multipliers.items()})


def unit_bands(
    var: PanelVar,
    draws: Draws,
    *,
    share: float | pd.Series | None = None,
    discount: float = 1.0,
    level: float = 0.95,
) -> UnitBands:
    """From the posterior where it gives each unit its own slopes. Otherwise each unit is alone, by
    least squares with the recommended band.

    `share` is the shocked variable's level over output's, and None gives no multipliers. Of a
    Series, indexed like the panel, each unit takes the mean over its own rows.
    """
    require_level(level)
    require_discount(discount)
    if len(var.coverage) < 2:
        raise InputError("Each country's own result needs at least two, and the sample has one.")
    borrowed = var.estimator.own_slopes and var.estimator.bayesian
    found = (_borrowing if borrowed else _alone)(var, draws, level, discount)
    bands = {unit: each for unit, each in found.items() if isinstance(each, Bands)}
    failures = {unit: each for unit, each in found.items() if isinstance(each, str)}
    if not bands:
        unit, why = next(iter(failures.items()))
        raise InputError(f"No country can be estimated alone. For {unit}: {why}")
    multipliers = {}
    if share is not None:
        shares = _own_shares(var, share)
        multipliers = {unit: each.cumulative(shares[unit]) for unit, each in bands.items()}
    frames = {unit: each.to_frame().set_index("variable") for unit, each in bands.items()}
    count = next(iter(bands.values())).draws
    kept = max(_KEPT_IN_ALL // len(bands), _DRAWS_ALONE)
    paths = {unit: _fiscal_paths(bands[unit], kept) for unit in multipliers}
    return UnitBands(_stacked(frames), multipliers, borrowed, count, failures, paths)


def _fiscal_paths(bands: Bands, draws: int) -> np.ndarray:
    assert bands.drawn is not None
    every = np.concatenate([bands.values.to_numpy(np.float32)[None], bands.drawn[:draws]])
    return every[..., bands.values.columns.get_indexer([bands.shocked, OUTPUT])]


def _stacked(tables: dict[str, pd.DataFrame]) -> pd.DataFrame:
    return pd.concat(tables, names=["unit"]).reset_index() if tables else pd.DataFrame()


def _own_shares(var: PanelVar, share: float | pd.Series) -> dict[str, float]:
    """A unit that has none takes the panel's."""
    shares = share.reindex(var.rows) if isinstance(share, pd.Series) else pd.Series(share, var.rows)
    own = shares.groupby(level=0, observed=True).mean().fillna(shares.mean())
    return {str(unit): float(value) for unit, value in own.items()}


def _borrowing(var: PanelVar, draws: Draws, level: float, discount: float) -> dict[str, Bands]:
    """The first of the draws whose mean gives the panel's own `bands`."""
    sample, values = sample_of(var), var.responses.values
    most = max(_MOST_CELLS // (values.size * len(var.coverage)), _FEWEST_DRAWS)
    draws = replace(draws, count=min(draws.count, most - most % _FEWEST_DRAWS)).needing(
        _DRAWS_BORROWING
    )
    work = partial(posterior_paths, sample.estimator.posterior(sample), sample.scheme, len(values))
    chunks, found = draws.map(work, stream=POSTERIOR, chunk=2 * CHUNK), {}
    roots = largest_roots(sample.fit().slopes[0])
    for place, unit in enumerate(var.coverage.index):
        drawn = DrawnResponses(np.concatenate([paths[:, place] for paths, *_ in chunks]))
        bands = summarised(var, drawn, draws.count, POSTERIOR, level, discount)
        found[unit] = replace(bands, origin=_own_origin(var, unit, roots[place]))
    return found


def _own_origin(var: PanelVar, unit: str, root: float) -> Origin:
    """One unit's explosive VAR does not mark the others."""
    first, last, observations = var.coverage.loc[unit]
    return replace(
        var.origin,
        units=(unit,),
        span=(first, last),
        observations=int(observations),
        warnings=tuple(x for x in var.warnings if x.kind != "explosive" or root >= 1),
    )


def _alone(var: PanelVar, draws: Draws, level: float, discount: float) -> dict[str, Bands | str]:
    if var.specification.period_effects:
        raise InputError(
            "Period effects would absorb all of a country that is estimated alone. The "
            "hierarchical estimator gives each country's own result under them."
        )
    parts = {str(unit): rows for unit, rows in var.panel.groupby(level=0, observed=True)}
    beside = var.auxiliary
    tasks = [
        (parts[unit], None if beside is None else beside.loc[parts[unit].index])
        for unit in var.coverage.index
    ]
    work = partial(
        _one_alone,
        replace(var.specification, estimator="pooled"),
        len(var.responses.values),
        Draws(min(draws.count, _DRAWS_ALONE), draws.seed),
        level,
        discount,
    )
    return dict(zip(var.coverage.index, draws.workers.map(work, tasks), strict=True))


def _one_alone(
    specification: Specification,
    horizons: int,
    draws: Draws,
    level: float,
    discount: float,
    tables: tuple[pd.DataFrame, pd.DataFrame | None],
) -> Bands | str:
    panel, auxiliary = tables
    try:
        var = estimate(panel, specification.on(panel), horizons=horizons, auxiliary=auxiliary)
        return recommended_bands(var, draws, level=level, discount=discount)
    except SvarError as error:
        return str(error)
