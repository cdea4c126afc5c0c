"""`fit --target`: a user's own responses."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from pipeline.errors import UsageError
from pipeline.settings.target import read_target
from pipeline.stages.fit import Fitted
from pipeline.workspace.job import load_result

IRF = "variable,horizon,response,se\ng,0,1,0\ny,0,2,0.5\ng,1,0.25,0.5\ny,1,0.5,1\n"
COVARIANCE = ",y.0,g.1,y.1\ny.0,0.25,0.05,0\ng.1,0.05,0.25,0.1\ny.1,0,0.1,1\n"
TOY = "fit --economy model.py --horizons 2 --target irf.csv"


@pytest.fixture
def read(tmp_path):
    def read(irf=IRF, covariance=COVARIANCE, encoding="utf-8"):
        paths = tmp_path / "irf.csv", tmp_path / "cov.csv"
        for path, text in zip(paths, (irf, covariance), strict=True):
            path.write_text(text, encoding=encoding)
        return read_target(*paths, shock="g")

    return read


def european(text):
    return text.replace(",", ";").replace("0.", "0,")


@pytest.mark.parametrize(
    "saved",
    [
        {"encoding": "utf-16"},
        {"irf": f"Réponses\n\n{european(IRF)}Source: ours\n", "covariance": european(COVARIANCE)},
        {"irf": "Horizon, G, Y\n1,0.25,0.5\n0,1,2\n"},
        {
            "irf": IRF.replace("g,0,1,0\n", "").replace(
                "y,0,2,0.5\ng,1,0.25,0.5", "g,1,0.25,0.5\ny,0,2,0.5"
            )
        },
        {"covariance": "y.0,g.1,y.1\n0.25,0.05,0\n0.05,0.25,0.1\n0,0.1,1\n"},
        {"covariance": "x,y.1,y.0,g.1\ng.1,0.1,0.05,0.25\ny.0,0,0.25,0.05\ny.1,1,0,0.1\n"},
    ],
)
def test_every_layout_gives_the_same_target(read, saved):
    target, notes = read(**saved)
    assert target.stacked().to_dict() == {"g.0": 1, "y.0": 2, "g.1": 0.25, "y.1": 0.5}
    expected = [[0, 0, 0, 0], [0, 0.25, 0.05, 0], [0, 0.05, 0.25, 0.1], [0, 0, 0.1, 1]]
    np.testing.assert_array_equal(target.covariance, expected)
    assert not notes


def test_responses_beyond_the_covariance_are_left_out_aloud(read):
    target, (note,) = read(IRF + "g,2,0.1,1\ny,2,0.2,1\n")
    assert len(target.values) == 2
    assert "up to horizon 1" in note


@pytest.mark.parametrize(
    ("saved", "message"),
    [
        ({"irf": "horizon,g,y\n1,1,2\n2,0.25,0.5\n"}, "no horizon 0"),
        ({"irf": IRF + "y,1,0.7,1\n"}, "row 6 repeats"),
        ({"irf": IRF.replace("y,1,0.5", "y,1,n.s.")}, "row 5, column response"),
        ({"irf": IRF.replace("y,1,0.5,1\n", "")}, "no response for y at horizon 1"),
        ({"irf": IRF.replace("y,1,", "y,0.5,")}, "row 5: the horizon"),
        ({"covariance": COVARIANCE.replace("y.1,0,", "y.1,0.3,")}, "mirror image"),
        ({"covariance": COVARIANCE.replace(",1\n", ",-1\n")}, "negative variance"),
        ({"covariance": COVARIANCE.replace("\ny.1", "\nc.1")}, "same labels"),
        ({"covariance": ",g.1,y.1\ng.1,1,0\ny.1,0,1\n"}, "for y.0"),
    ],
)
def test_a_fault_is_located(read, saved, message):
    with pytest.raises(UsageError, match=message):
        read(**saved)


@pytest.mark.parametrize(
    "flags", ["--covariance cov.csv", "--weights diagonal", "--weights identity"]
)
def test_a_target_alone_needs_no_data_and_gives_back_its_parameters(cli, read, own_economy, flags):
    read()
    assert cli(f"{TOY} {flags}").ran == ["fit"]
    table = pd.read_csv("output/fit/estimates.csv", index_col="parameter")
    assert table["estimate"].to_dict() == pytest.approx({"rho": 0.25, "slope": 2}, abs=1e-6)
    assert set(table["se"].notna()) == {"covariance" in flags}


def test_efficient_weights_need_the_covariance(cli, read, own_economy):
    read()
    assert "--covariance" in cli(f"{TOY} --weights efficient", status=2).err


def test_the_vars_own_files_as_a_target_give_the_same_fit(cli):
    def fitted(flags):
        printed = cli(f"fit {flags}")
        return load_result(Path("output"), "fit", Fitted).fit, printed.err

    direct, _ = fitted("--data sample --parameters theta_c")
    own, said = fitted("--target output/svar/irf.csv --covariance output/svar/irf_covariance.csv")
    pd.testing.assert_frame_equal(own.estimate.table, direct.estimate.table)
    assert "the VAR on the bundled sample" in said
    unruled, said = fitted("--rule economy")
    assert unruled.rule is None
    assert "its own parameters" in said


def test_an_economys_own_responses_are_a_target_whatever_their_letter_case(cli, own_economy):
    text = own_economy.read_text(encoding="utf-8")
    own_economy.write_text(text.replace('"y": v.y}', '"GDP": v.y}'), encoding="utf-8")
    Path("own.csv").write_text(cli("irf model.py --set slope=0.4").out, encoding="utf-8")
    printed = cli("fit --economy model.py --target own.csv --weights IDENTITY")
    assert "rho 0.500 (no standard error), slope 0.400" in printed.out
