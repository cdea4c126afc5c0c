"""The indirect fit as the study's method, and beside the paper's."""

import pandas as pd
import pytest

from tests.pipeline.stages.test_like_with_like import HATS, LINEAR, TWINS, study


@pytest.fixture
def page(monkeypatch, no_figures):
    """The words of the last report and its checks."""
    import reports.report
    from reports.division import divided
    from reports.sections.references import words_in

    composed, compose = [], reports.report.compose

    def keep(*arguments):
        composed.append(document := compose(*arguments))
        return document

    monkeypatch.setattr(reports.report, "compose", keep)
    return lambda: " ".join(
        words_in([x for pdf in divided(composed[-1], {}) for x in pdf.blocks()])
    )


def test_either_method_gives_the_same_pair_of_fits_and_the_indirect_verdict(cli, page):
    study(LINEAR, HATS, top="level = 0.9\nhorizons = 3\nrobustness = {refits = 0}", compare=TWINS)
    cli("robustness --jobs 1")
    cli("report")
    beside = pd.read_csv("output/robustness/fit_methods.csv", index_col=["method", "parameter"])
    chance = f"p = {beside.at[('indirect', 'm'), 'p_value']:.2f}"
    assert f"by a test on panels simulated from it ({chance}" in page()

    printed = cli("fit --fit-method indirect")
    assert "90% interval" in printed.out + printed.err
    both = pd.read_csv("output/fit/fit_methods.csv", index_col=["method", "parameter"])
    pd.testing.assert_frame_equal(both, beside)
    own = pd.read_csv("output/fit/estimates.csv", index_col="parameter")
    pd.testing.assert_frame_equal(own, both.loc["indirect", own.columns])
    assert own.at["rho", "estimate"] > both.at[("responses", "rho"), "estimate"]
    assert "compare fits by responses" in cli("compare").err
    cli("report")
    assert "as the same VAR finds them" in page() and "by the direct fit" in page()
    assert cli("fit --seed 1").ran[-1] == "fit"


def test_a_target_of_the_users_own_is_refused(cli):
    assert "your own target" in cli("fit --fit-method indirect --target irf.csv", status=2).err
