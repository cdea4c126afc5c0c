import re
from dataclasses import replace

import pandas as pd
import pytest

import data
import svar
from tests.reports.reading import pages, says
from tests.reports.variants import PAPER, responses, with_band, with_var


@pytest.fixture
def front(read):
    return lambda results: read(results, 1)[0]


def test_the_sample_run_says_what_its_data_and_files_say(sample_run):
    out, _ = sample_run
    page, *rest = pages((out / "report.pdf").read_bytes())
    multipliers = pd.read_csv(out / "bootstrap/multipliers.csv").set_index("horizon")
    assert says(page, data.SAMPLE_NOTE)
    assert says(page, "the United States, 1975Q1–2005Q4") and says(page, "From the bundled sample")
    for horizon in (0, 3, 7, 15):
        lower, upper = multipliers.loc[horizon, ["lower", "upper"]]
        decimals = 2 if upper - lower < 10 else 1
        assert says(page, f"{lower:.{decimals}f} to {upper:.{decimals}f}".replace("-", "−"))
    assert not re.search(r"\w_\w|\brho\b|\bnxy\b", page)
    assert page.count("Figure 1.") == page.count("Table 1.") == 1 and "Table 2" not in page
    assert says(page + rest[0], "Contents")
    assert says(" ".join(rest), "the Census Bureau and the Federal Reserve Board")
    assert not says(" ".join(rest), str(data.SAMPLE_PATH.parent))
    for name in ("figures/responses.png", "figures/capital.pdf", "tables/estimates.tex"):
        assert (out / name).stat().st_size > 100


def test_the_papers_findings(results, front):
    page = front(with_var(results))
    # 0.1 × 0.9ʰ exceeds two standard errors, 0.04, up to h = 8.
    assert says(
        page,
        "output is higher for about two years; beyond that the data cannot tell. Consumption is "
        "higher for about a year and a half, the trade balance deteriorates at first and the real "
        "exchange rate is weaker for at least five years.",
    )
    assert says(page, "is 0.50 on impact (95% band 0.30 to 0.70)")
    assert not says(page, "not stable")


def test_every_sign_flipped(results, front):
    page = front(with_var(results, {name: -size for name, size in PAPER.items()}))
    assert says(page, "output is lower for about two years")
    assert says(page, "the real exchange rate is stronger")
    assert says(page, "is −0.50 on impact (95% band −0.70 to −0.30)")


def test_nothing_significant(results, front):
    page = front(with_var(results, se=0.5))
    assert says(page, "the data cannot tell which way output, consumption, the trade balance or")


def test_significance_rests_on_the_recommended_band(results, front):
    page = front(with_band(with_var(results), 0.092, 0.2, bands=results.headline.bands))
    assert says(page, "output rises at first; beyond the first quarter the data cannot tell.")
    assert says(page, "cannot tell which way consumption or the trade balance moves.")
    assert says(page, "is 0.50 on impact (95% band 0.04 to 1.50) and 0.50 over two years")
    assert says(page, "a 95% band from the bias-corrected whole-date bootstrap with 40 draws")


@pytest.mark.parametrize("p_value", [0.01, 0.3])
def test_rejected_pooling_brings_the_mean_group(results, front, p_value):
    bands, rejected = results.headline.bands, p_value < 0.05
    test = svar.PoolingTest(90.0, 50, p_value, 0.0, 99)
    own = {"pooling": test, "mean_group": bands if rejected else None}
    page = front(with_band(with_var(results), 0.1, 0.1, bands=bands, **own))
    assert says(page, "The countries do not respond alike (p = 0.010)") == rejected
    assert says(page, "Average of the countries") == rejected


def test_without_a_share_there_is_no_multiplier(results, front):
    page = front(replace(with_var(results), government_share=None))
    assert not says(page, "multiplier") and says(page, "output is higher")


def test_many_countries_and_warnings_leave_it_one_page(results, read):
    warnings = [f"Trouble number {k}: " + "some words " * 25 for k in range(30)]
    var = replace(results.var, coverage=pd.concat([results.var.coverage] * 22))
    page, *rest = read(replace(results, var=var, warnings=warnings, model_warnings=()))
    assert says(page, "Evidence from 22 countries")
    assert says(page, "Trouble number 0:")
    ours = sum(says(page, text) for text in results.headline.warnings)
    shown = sum(says(page, f"Trouble number {k}:") for k in range(30))
    assert says(page, f"{len(results.headline.warnings) + 30 - shown - ours} more: see Appendix")
    assert says(rest[0], "Contents")
    assert all(says(" ".join(rest), f"Trouble number {k}:") for k in range(30))


def test_nothing_is_claimed_beyond_five_years(results, front):
    changed = with_var(results)
    var = replace(changed.var, responses=responses({**PAPER, "e": 5.0}, 0.02, horizons=40))
    page = front(replace(changed, var=var, fit=None, nickell=None))
    assert says(page, "the real exchange rate is weaker for at least five years.")
