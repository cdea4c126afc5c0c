"""The field's results on its own data, each to its last digit."""

import numpy as np
import pandas as pd
import pytest
from linearmodels.iv import IV2SLS

import svar
from svar import Identification, Specification, estimate, project
from tests.svar import studies


def agree(found, printed):
    """`printed` holds figures separated by spaces, each rounded to its own decimals."""
    figures = printed.split()
    rounded = [
        f"{x:.{len(text.partition('.')[2])}f}" for x, text in zip(found, figures, strict=True)
    ]
    assert rounded == figures


def multipliers(var, **options):
    return project(var, **options).multipliers.set_index(["state", "horizon"])


def test_ramey_and_zubairys_multipliers(shared):
    panel, auxiliary = studies.ramey_zubairy(shared)
    timing = estimate(panel, Specification(detrend="none"), auxiliary=auxiliary, horizons=16)
    news = timing.reestimate(identification=Identification("internal", instrument="z"))
    plain, table = multipliers(timing), multipliers(news, state="slack")
    for rows, printed in [
        (table.loc["all"], "0.6637 0.7134"),
        (plain.loc["all"], "0.3835 0.4736"),
        (table.loc["1"], "0.6029 0.6820"),
        (table.loc["0"], "0.5949 0.6683"),
    ]:
        agree(rows.loc[[7, 15], "multiplier"], printed)
    assert [x.at[("all", 7), "observations"] for x in (table, plain)] == [493, 497]
    assert "z is a weak instrument for the sum of g" in project(news).warnings[-1]


def two_stage(panel, instrument, horizon, stored):
    lags = [panel.assign(z=instrument).shift(lag).add_suffix(str(lag)) for lag in (1, 2)]
    time, sums = np.linspace(0, 1, len(panel)), 0
    controls = pd.concat(lags, axis=1).assign(constant=1, time=time, square=time**2)
    for step in range(horizon + 1):
        sums = stored(sums + panel.shift(-step))
    rows = pd.concat([controls, sums, instrument], axis=1).dropna().index
    return IV2SLS(*(x.loc[rows] for x in (sums["y"], controls, sums["g"], instrument))).fit()


@pytest.mark.parametrize(
    ("instrument", "printed"), [("news", "0.8915094 0.6218483"), ("mfev", "1.638469 1.146983")]
)
def test_rameys_multipliers(shared, instrument, printed):
    """Stata stored every series and sum in single precision, which moves the sixth decimal.

    The same regression gives the recorded figures with that rounding, and ours without it.
    """

    def by_linearmodels(stored):
        panel, auxiliary = studies.ramey(shared, stored)
        return [two_stage(panel, auxiliary[instrument], h, stored).params["g"] for h in (7, 15)]

    agree(by_linearmodels(lambda x: x.astype("float32").astype(float)), printed)
    panel, auxiliary = studies.ramey(shared)
    identification = Identification("internal", instrument=instrument)
    specification = Specification(2, deterministic="quadratic", identification=identification)
    var = estimate(panel, specification, auxiliary=auxiliary, horizons=16)
    ours = multipliers(var).loc["all"].loc[[7, 15], "multiplier"].tolist()
    assert ours == pytest.approx(by_linearmodels(lambda x: x), abs=1e-9)
    assert ours == pytest.approx([float(x) for x in printed.split()], abs=6e-6)


@pytest.mark.filterwarnings("ignore:Missing constructor for R class")
def test_auerbach_and_gorodnichenkos_projections(shared):
    var = estimate(
        studies.auerbach_gorodnichenko(shared), Specification(detrend="none"), horizons=9
    )
    responses = project(var).irf.set_index(["variable", "horizon"])["response"]
    agree(responses["g"][:4], "1.0000 1.2729 1.4046 1.4649")
    agree(responses["y"][[0, 4, 8]], "0.1263 0.1100 0.2219")


def tax_var(shared, identification):
    panel, auxiliary = studies.caldara_kamps(shared)
    specification = Specification(
        deterministic="quadratic", exogenous=("rebate",), identification=identification
    )
    return estimate(panel, specification, auxiliary=auxiliary)


def impact_multiplier(var):
    share = {"g": 0.204840, "t": 0.182161}[var.shocked]
    band = svar.bands(var, svar.Draws(2), method="delta")
    return band.multipliers("y", share=share)["multiplier"][:1]


@pytest.mark.parametrize(
    ("identification", "output", "multiplier"),
    [
        (("blanchard-perotti", "g"), "0.201961 0.292019 0.231043", "0.9859"),
        (("blanchard-perotti", "t", None, 2.08), "-0.072802 -0.154888 -0.195402", "0.3997"),
        (("proxy", "t", "narrative"), "-0.346872 -0.530040 -0.491348", "1.9042"),
    ],
)
def test_spending_and_tax_shocks_in_caldara_and_kamps_data(
    shared, identification, output, multiplier
):
    var = tax_var(shared, Identification(*identification))
    agree(var.responses.values["y"][[0, 3, 6]], output)
    agree(impact_multiplier(var), multiplier)


def test_mertens_and_ravns_elasticity(shared):
    var = tax_var(shared, Identification("proxy", "t", "demeaned"))
    agree(pd.concat([var.elasticities[["y"]], impact_multiplier(var)]), "3.1305 2.0645")
