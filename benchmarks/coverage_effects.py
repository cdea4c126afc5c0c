"""How often the VAR's recommended band holds the truth with period effects or several proxies."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

import svar
from benchmarks import coverage_identification as fiscal
from benchmarks.coverage_identification import BURN_IN, DRAWS, HORIZONS, NAMES, SEED
from benchmarks.panel_study import Score, score_samples

# The world cycle is an AR(1), whose surprises are as large as the countries' own.
PERSISTENCE, WORLD = 0.9, np.array([1.0, 2.0, 1.5])


@dataclass(frozen=True)
class Design:
    """`signals` are the instruments' correlations with the spending shock. In a `ragged` panel a
    quarter of the countries start a third of the way in, and another quarter halfway."""

    name: str
    countries: int
    quarters: int
    ragged: bool = False
    signals: tuple[float, ...] = ()
    world: bool = True  # a world cycle, and period effects against it

    def estimate(self, rng: np.random.Generator) -> svar.PanelVar:
        length, names = BURN_IN + self.quarters, [f"z{n}" for n in range(len(self.signals))]
        shocks = rng.standard_normal((self.countries, length, 3))
        series, world = shocks @ fiscal.IMPACTS.T, rng.standard_normal(length)
        for now in range(2, length):
            series[:, now] += series[:, now - 1] @ fiscal.FIRST_LAG.T
            series[:, now] += series[:, now - 2] @ fiscal.SECOND_LAG.T
            world[now] += PERSISTENCE * world[now - 1]
        if self.world:
            series += world[:, None] * WORLD
        if self.ragged:
            series[::4, : BURN_IN + self.quarters // 3] = np.nan
            series[1::4, : BURN_IN + self.quarters // 2] = np.nan
        signals = np.array(self.signals)
        noise = rng.standard_normal((self.countries, length, len(names)))
        proxies = signals * shocks[..., :1] + np.sqrt(1 - signals**2) * noise
        index = pd.MultiIndex.from_product([range(self.countries), range(self.quarters)])
        cells = np.dstack([series, proxies])[:, BURN_IN:].reshape(len(index), -1)
        table = pd.DataFrame(cells, index, [*NAMES, *names])
        specification = svar.Specification(
            identification=svar.Identification(
                "proxy" if names else "recursive", "g", tuple(names)
            ),
            period_effects=self.world,
        )
        return svar.estimate(table[NAMES], specification, horizons=HORIZONS, auxiliary=table[names])


SAMPLES = 200
EIGHT = Design("Period effects, eight countries", 8, 124)
DESIGNS = (
    replace(EIGHT, name="Period effects, four countries", countries=4),
    EIGHT,
    replace(EIGHT, name="The same, unbalanced", ragged=True),
    replace(EIGHT, name="Eight countries, no world cycle and no period effects", world=False),
    Design("Three proxies, one country", 1, 240, signals=(0.45, 0.35, 0.2), world=False),
    Design("Three proxies, four countries, period effects", 4, 124, signals=(0.45, 0.35, 0.2)),
)


def one_sample(design: Design, number: int) -> list[Score]:
    var = design.estimate(np.random.default_rng([SEED, number]))
    band = svar.recommended_bands(var, svar.Draws(DRAWS, number))
    return fiscal.var_scores("recommended", band, fiscal.true_responses("g"))


def main() -> None:
    score_samples(one_sample, SAMPLES, *DESIGNS)


if __name__ == "__main__":
    main()
