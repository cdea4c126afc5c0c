"""The field's own files, as they are, give their published answers from a settings file."""

from pathlib import Path

import pandas as pd
import pytest

USA = '[file]\ncountry = "USA"\n'
RAMEY_ZUBAIRY = f"""
start = "1889Q1"
endogenous = ["g", "y"]
detrend = "none"
scale = "share"
{USA}
[series]
g = "100 * ngov / pgdp / rgdp_pott6"
y = "100 * rgdp / rgdp_pott6"
z = "100 * news / lag(rgdp_pott6 * pgdp)"
slack = "lag(unemp) >= 6.5"
"""
RAMEY = f"""
endogenous = ["g", "y", "rate"]
deterministic = "quadratic"
scale = "share"
lags = 2
{USA}sheet = "govdat"
[series]
potential = "exp(trend(log(ngdp / pgdp), 2))"
g = "100 * ngov / pgdp / potential"
y = "100 * ngdp / pgdp / potential"
rate = "100 * nfedreceipts / ngdp"
z = "100 * rameynews / lag(potential * pgdp)"
"""
TAXES = f"""
endogenous = ["g", "t", "y"]
exogenous = ["rebate"]
deterministic = "quadratic"
government_share = 0.204840
tax_share = 0.182161
{USA}sheet = "FINAL"
[series]
g = "100 * G"
t = "100 * TAX"
y = "100 * GDP"
rebate = 'period == "1975Q2"'
centred = "where(TAXNARRATIVE != 0, TAXNARRATIVE - mean(TAXNARRATIVE) / mean(TAXNARRATIVE != 0), 0)"
"""
NEWS = "--identification internal --instrument"


@pytest.fixture
def run(cli, shared):
    def run(line, file, settings):
        Path("deephabits.toml").write_text(settings, encoding="utf-8")
        cli(f"{line} --draws 20 --data", shared / "data" / "studies" / file)

    return run


def responses(stage, variable):
    table = pd.read_csv(f"output/{stage}/irf.csv")
    return table[table["variable"] == variable].set_index("horizon")["response"]


def multipliers(state="all"):
    table = pd.read_csv("output/projections/multipliers.csv", dtype={"state": str})
    return list(table[table["state"] == state].set_index("horizon")["multiplier"][[7, 15]])


def test_ramey_and_zubairy(run):
    run("projections", "rzdatnew.csv", RAMEY_ZUBAIRY)
    assert multipliers() == pytest.approx([0.3835, 0.4736], abs=5e-5)
    run(f"projections {NEWS} z --state slack", "rzdatnew.csv", RAMEY_ZUBAIRY)
    found = [*multipliers(), *multipliers("1"), *multipliers("0")]
    assert found == pytest.approx([0.6637, 0.7134, 0.6029, 0.6820, 0.5949, 0.6683], abs=5e-5)


@pytest.mark.parametrize(
    ("instrument", "recorded"), [("z", [0.8915094, 0.6218483]), ("mfev", [1.638469, 1.146983])]
)
def test_ramey(run, instrument, recorded):
    """The recorded figures were computed from series stored in single precision."""
    run(f"projections {NEWS} {instrument}", "homgovdat.xlsx", RAMEY)
    assert multipliers() == pytest.approx(recorded, abs=6e-6)


def test_auerbach_and_gorodnichenko(run):
    series = '[series]\ng = "100 * Gov"\nt = "100 * Tax"\ny = "100 * GDP"'
    head = 'start = "1948Q4"\nendogenous = ["g", "t", "y"]\ndetrend = "none"\n'
    run("projections", "ag_data.RData", head + USA + series)
    found = [*responses("projections", "g")[:4], *responses("projections", "y")[[0, 4, 8]]]
    assert found == pytest.approx([1, 1.2729, 1.4046, 1.4649, 0.1263, 0.11, 0.2219], abs=5e-5)


@pytest.mark.parametrize(
    ("flags", "output", "multiplier"),
    [
        ("blanchard-perotti", [0.201961, 0.292019, 0.231043], 0.9859),
        (
            "blanchard-perotti --shocked t --tax-elasticity 2.08",
            [-0.072802, -0.154888, -0.195402],
            0.3997,
        ),
        ("proxy --shocked t --instrument TAXNARRATIVE", [-0.346872, -0.530040, -0.491348], 1.9042),
        ("proxy --shocked t --instrument centred", None, 2.0645),
    ],
)
def test_taxes(run, flags, output, multiplier):
    run(f"svar --identification {flags}", "CK_RESTUD_DATASET.xlsx", TAXES)
    found = pd.read_csv("output/svar/multiplier.csv").at[0, "multiplier"]
    assert found == pytest.approx(multiplier, abs=5e-5)
    if output:
        assert list(responses("svar", "y")[[0, 3, 6]]) == pytest.approx(output, abs=5e-7)
    else:
        elasticities = pd.read_csv("output/svar/elasticities.csv", index_col=0)["elasticity"]
        assert elasticities["y"] == pytest.approx(3.1305, abs=5e-5)


def test_trends_inside_the_regression(run, shared):
    settings = f"""
start = "1954Q1"
end = "2007Q4"
endogenous = ["g", "y", "c"]
deterministic = "linear"
{USA}date_order = "month-first"
[series]
g = "100 * log(GCE / GDPDEF / B230RC0Q173SBEA)"
y = "100 * log(gdpc96 / B230RC0Q173SBEA)"
c = "100 * log((PCND + PCESV) / GDPDEF / B230RC0Q173SBEA)"
"""
    run("svar --horizons 80", "BP.xlsx", settings)
    recorded = pd.read_csv(shared / "data" / "studies" / "rbc_irf_matching_data.csv")
    for name in "gy":
        assert list(responses("svar", name)) == pytest.approx(
            list(recorded[name.upper()]), abs=1e-6
        )
