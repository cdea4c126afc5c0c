from dataclasses import replace

import pandas as pd
import pytest

import data
import svar
from model import Overidentification
from tests.reports.reading import pages, says
from tests.reports.variants import PAPER, with_estimates, with_var


@pytest.fixture
def front(read):
    return lambda results: read(results, 1)[0]


def test_the_sample_run_says_what_its_data_and_files_say(sample_run):
    out, _ = sample_run
    page, *rest = pages((out / "report.pdf").read_bytes())
    output = pd.read_csv(out / "svar/irf.csv").query("variable == 'y' and horizon == 0").iloc[0]
    multiplier = pd.read_csv(out / "svar/multiplier.csv").at[0, "multiplier"]
    theta_c = pd.read_csv(out / "fit/estimates.csv").iloc[0]
    assert says(page, data.SAMPLE_NOTE)
    assert says(page, "The United States, 1975Q1–2005Q4, from the bundled sample")
    assert says(page, f"by {output['response']:.3f}% (s.e. {output['se']:.3f})")
    assert says(page, f"The impact multiplier is {multiplier:.2f}")
    assert says(page, f"{theta_c['estimate']:.3f} {theta_c['se']:.3f}‡ 0.52 0.08")
    assert says(page + rest[0], "Contents")
    assert says(" ".join(rest), "the Census Bureau and the Federal Reserve Board")
    assert not says(" ".join(rest), str(data.SAMPLE_PATH.parent))
    for name in ("figures/responses.png", "figures/capital.pdf", "tables/estimates.tex"):
        assert (out / name).stat().st_size > 100


def test_the_papers_findings(results, front):
    page = front(with_var(results))
    assert says(
        page,
        "output rises, consumption rises, the trade balance deteriorates and the real exchange "
        "rate depreciates. Each of these responses is significant. All four estimated signs agree",
    )
    # 0.1 × 0.9ʰ exceeds two standard errors, 0.04, up to h = 8.
    assert says(
        page,
        "Output rises significantly: by 0.100% (s.e. 0.020). Its band lies above zero in "
        "quarters 0–8.",
    )
    assert says(
        page, "by 0.050 points of GDP (s.e. 0.020). Its band lies below zero in quarters 0–2."
    )
    assert says(page, "The impact multiplier is 0.50 (band 0.30 to 0.70)")
    assert not says(page, "not stable")


def test_every_sign_flipped(results, front):
    page = front(with_var(results, {name: -size for name, size in PAPER.items()}))
    assert says(
        page,
        "output falls, consumption falls, the trade balance improves and the real exchange rate "
        "appreciates.",
    )
    assert says(page, "None of the four estimated signs agrees")
    assert says(page, "The impact multiplier is −0.50 (band −0.70 to −0.30)")
    assert not any(says(page, word) for word in ("rises", "depreciates", "deteriorates"))


def test_an_insignificant_response_is_not_stated_as_a_finding(results, front):
    page = front(with_var(results, PAPER | {"c": -0.01}))
    assert says(page, "output rises, the trade balance deteriorates and")
    assert says(page, "The response of consumption is not significant. Three of the four")
    assert says(page, "the exception is consumption.")
    assert says(
        page,
        "Consumption falls, but not significantly: by 0.010% (s.e. 0.020). Its band covers zero "
        "in every quarter.",
    )


def test_an_unstable_var_with_nothing_significant(results, front):
    page = front(with_var(results, se=0.5, largest_root=1.0234))
    assert says(page, "the real exchange rate all fall short of significance.")
    assert says(page, "The VAR is not stable (largest root 1.023)")


def test_a_chosen_bootstrap_band_decides_significance(results, front):
    changed = with_var(results)
    values = changed.var.responses.values
    bands = svar.bands(results.var, svar.Draws(20), method="wild")
    page = front(replace(changed, bands=replace(bands, lower=values - 0.09, upper=values + 0.2)))
    assert says(page, "if a 95% band from the wild bootstrap with 20 draws excludes zero")
    assert says(page, "The responses of consumption and the trade balance are not significant.")
    assert says(page, "(band 0.05 to 1.50)")


def test_estimates_near_the_papers_far_from_them_and_not_identified(results, front):
    rows = {
        "theta_c": (0.6, 0.05, ""),
        "theta_g": (0.2, 0.1, ""),
        "rho": (0.0, float("nan"), "not identified"),
    }
    page = front(
        with_estimates(results, rows, overidentification=Overidentification(80.0, 42, 4e-4))
    )
    assert says(page, "The estimate of θᶜ is within two standard errors of the paper’s.")
    assert says(page, "The estimate of θᵍ is more than two standard errors from the paper’s.")
    assert says(page, "The estimate of ρ is not identified and has no standard error.")
    assert says(page, "0† – 0.9876 0.03")
    assert says(
        page,
        "restrictions rejects the model at the 5% level (χ² = 80.0 on 42 degrees of freedom, p < "
        "0.001)",
    )


def test_errors_beside_a_bound_support_no_claim(results, front):
    rows = {"theta_c": (0.6, 0.015, ""), "rho": (0.999, float("nan"), "upper bound")}
    intervals = pd.DataFrame({"lower": [0.2], "upper": [0.7]}, ["theta_c"])
    page = front(replace(with_estimates(results, rows), intervals=intervals))
    assert says(page, "the 95% interval from the distance is 0.20 to 0.70 for θᶜ")
    assert not says(page, "standard errors from the paper’s")


def test_another_economy_is_not_set_beside_the_papers_estimates(results, front):
    changed = with_estimates(results, {"rho": (0.5, 0.1, "")}, overidentification=None)
    page = front(replace(changed, fit=replace(changed.fit, economy="mine")))
    assert says(page, "The mine economy is fitted")
    assert says(page, "No test of the model’s fit is available")
    assert not says(page, "0.9876")
    assert not says(page, "standard errors from the paper’s")


def test_many_countries_and_warnings_leave_it_one_page(results, read):
    codes = [f"Region {k}" for k in range(22)]
    coverage = pd.DataFrame(
        {"country": codes, "first": "1975Q1", "last": "2005Q4", "quarters": 124}
    )
    warnings = [f"Trouble number {k}: " + "some words " * 25 for k in range(30)]
    variables = replace(results.variables, coverage=coverage)
    page, *rest = read(replace(results, variables=variables, warnings=warnings))
    assert says(page, "Evidence from 22 countries")
    assert says(page, "Trouble number 2:")
    assert says(page, "27 more warnings")
    assert says(rest[0], "Contents")
    assert all(says(" ".join(rest), f"Trouble number {k}:") for k in range(30))
