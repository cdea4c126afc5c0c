"""Staleness, and what survives faults, interruptions and other people's files."""

import errno
import json
import os
import subprocess
import sys
import threading
from itertools import count
from pathlib import Path

import pandas as pd
import pytest

from pipeline import main
from pipeline.settings.fields import FIELDS
from pipeline.workspace import folder
from pipeline.workspace.folder import Workspace
from pipeline.workspace.graph import STAGES
from pipeline.workspace.job import Outcome
from svar import EstimationError, InputError

OUT = Path("output")
FAILING = {}


def states(cli):
    lines = cli("status").out.split("\n\n")[-1].splitlines()
    return dict(line.split(maxsplit=1) for line in lines)


def snapshot(folder=OUT):
    files = (path for path in folder.rglob("*") if ".deephabits" not in path.parts)
    return {path.relative_to(folder): path.read_bytes() for path in files if path.is_file()}


@pytest.fixture
def quick_stages(monkeypatch):
    """Stages that only record what they were given, to test the workspace without the cost."""

    def stand_in(stage):
        def run(job):
            text = f"{job.settings.lags} {' '.join(job.earlier)}".encode()
            names = ["report.pdf", f"figures/{job.settings.lags}.png"]
            names = names if stage == "report" else [f"{stage}/a.csv", f"{stage}/b.csv"]
            files = dict.fromkeys(names, text)
            if stage == "prepare":
                files = {"prepare/coverage.csv": b"country\nUSA"}
            warnings = [*job.failures.values()] if stage == "report" else [f"{stage}!"]
            if stage in FAILING:
                raise FAILING[stage]
            return Outcome(summary=stage, files=files, warnings=warnings)

        return run

    monkeypatch.setattr("pipeline.workspace.runner._code_of", stand_in)


def test_every_setting_but_those_of_a_download_makes_some_stage_stale():
    declared = {name for stage in STAGES.values() for name in stage.settings}
    assert {x.split(".")[0] for x in FIELDS if x not in declared} - declared == {"store", "feeds"}


@pytest.mark.usefixtures("quick_stages")
@pytest.mark.parametrize(
    ("flags", "expected"),
    [
        ("", ""),
        ("--jobs 2 --store elsewhere --refits 7", ""),
        ("--title New", "report"),
        ("--seed 1", "bootstrap nickell projections simulate report"),
        ("--weights diagonal", "fit simulate report"),
        ("--lags 3", "svar bootstrap nickell projections fit simulate report"),
        ("--end 2005Q4", "prepare svar bootstrap nickell projections fit simulate report"),
    ],
)
def test_only_what_depends_on_a_change_runs_again(cli, flags, expected):
    cli("run")
    again = cli(f"run {flags}")
    assert again.ran == expected.split()
    assert "Warning: fit!" in again.err


@pytest.mark.usefixtures("quick_stages")
def test_more_refits_repeat_neither_the_bands_nor_the_specifications(cli):
    cli("run --all")
    assert cli("run --all --refits 7").ran == ["robustness", "report"]


def test_draws_are_made_as_needed_unless_a_number_is_given(cli):
    assert "of 1,000 draws" in cli("nickell").out
    given = cli("nickell --draws 10000")
    assert given.ran == ["nickell"] and "of 10,000 draws" in given.out


@pytest.mark.usefixtures("quick_stages")
def test_a_var_that_draws_depends_on_the_seed(cli):
    cli("svar --bias-correct")
    assert cli("svar --seed 1").ran == ["svar"]


@pytest.mark.usefixtures("quick_stages")
@pytest.mark.parametrize(
    ("flag", "stage"),
    [("data", "prepare"), ("economy", "fit"), ("target", "fit"), ("shiller", "replicate")],
)
def test_an_input_counts_by_its_content(cli, flag, stage):
    path = Path("input.py")
    path.write_bytes(b"first")
    cli(f"{stage} --{flag} {path}")
    os.utime(path, (0, 0))
    assert cli(stage).ran == []
    path.write_bytes(b"other")
    assert flag in states(cli)[stage]
    assert cli(stage).ran == [stage]
    path.unlink()
    assert "no such file" in cli(stage, status=2).err


@pytest.mark.usefixtures("quick_stages")
def test_another_version_makes_everything_stale(cli, monkeypatch):
    cli("svar")
    monkeypatch.setattr("pipeline.workspace.plan.product_version", lambda: "99")
    assert cli("svar").ran == ["prepare", "svar"]


@pytest.mark.usefixtures("quick_stages")
def test_results_of_other_settings_never_stay_in_place(cli):
    cli("run --all")
    assert b"compare specifications robustness" in (OUT / "report.pdf").read_bytes()
    assert cli("run").ran == []
    old_report = (OUT / "report.pdf").read_bytes()
    cli("svar --lags 3")
    left = {path.parts[0] for path in snapshot()}
    assert left <= {
        "prepare",
        "svar",
        "plan",
        "replicate",
        "manifest.json",
        "report.superseded.pdf",
    }
    assert (OUT / "report.superseded.pdf").read_bytes() == old_report
    cli("run")
    assert b"robustness" not in (OUT / "report.pdf").read_bytes()
    assert [path.name for path in OUT.glob("figures/*")] == ["3.png"]
    assert not (OUT / "report.superseded.pdf").exists()
    assert cli("robustness").ran == ["specifications", "robustness"]
    assert cli("run").ran == ["report"]


def test_a_failed_first_stage_changes_nothing(cli):
    cli("svar --end 2005Q4")
    before = snapshot()
    assert "XXX" in cli("svar --countries XXX", status=2).err
    assert snapshot() == before
    assert cli("svar").ran == []


@pytest.mark.usefixtures("quick_stages")
@pytest.mark.parametrize("name", ["report.pdf", "svar/a.csv", "figures", "manifest.json"])
def test_a_file_of_the_users_is_never_replaced(cli, name):
    (OUT / name).parent.mkdir(parents=True)
    (OUT / name).write_bytes(b"{}")
    assert "did not write it" in cli("run", status=2).err
    assert (OUT / name).read_bytes() == b"{}"


@pytest.mark.usefixtures("quick_stages")
def test_added_and_edited_files_outlive_their_stage(cli):
    cli("run")
    theirs = ["figures/mine.png", "fit/a.csv", "report.superseded.pdf"]
    for name in theirs:
        (OUT / name).write_bytes(b"theirs")
    assert "fit/a.csv" in states(cli)["fit"]
    assert "kept as a.kept-1.csv" in cli("run --lags 3").err
    kept = {path.as_posix() for path, content in snapshot().items() if content == b"theirs"}
    assert kept == {"figures/mine.png", "fit/a.kept-1.csv", "report.superseded.pdf"}


@pytest.mark.usefixtures("quick_stages")
def test_a_missing_result_is_made_again(cli):
    cli("run")
    before = snapshot()
    (OUT / "svar" / "b.csv").unlink()
    assert cli("run").ran == ["svar"]
    assert snapshot().keys() == before.keys()


@pytest.mark.usefixtures("quick_stages")
@pytest.mark.parametrize(
    ("fault", "status", "message"),
    [(KeyboardInterrupt(), 130, "Interrupted"), (OSError(errno.ENOSPC, "full"), 2, "disk is full")],
)
def test_a_run_cut_at_any_file_operation_resumes(cli, monkeypatch, capsys, fault, status, message):
    def results(out):
        return {k: v for k, v in snapshot(Path(out)).items() if k.name != "manifest.json"}

    cli("run --lags 3 --out whole")
    for cut in count(start=status % 3, step=3):
        out = f"cut-{cut}"
        cli("run --out", out)
        calls = count()

        def failing(operation, calls=calls, cut=cut):
            def wrapped(*arguments, **options):
                if next(calls) == cut:
                    raise fault
                return operation(*arguments, **options)

            return wrapped

        with monkeypatch.context() as patch:
            patch.setattr(folder, "_write_to_disk", failing(folder._write_to_disk))
            for name in ("replace", "rename"):
                patch.setattr(Path, name, failing(getattr(Path, name)))
            if (returned := main(["run", "--lags", "3", "--out", out])) == 0:
                break
        assert returned == status
        assert message in capsys.readouterr().err
        lags = {
            text[:1] for path, text in results(out).items() if path.parts[0] in list(STAGES)[1:]
        }
        assert len(lags) <= 1, "results of both settings lie side by side"
        cli("run --lags 3 --out", out)
        assert results(out) == results("whole")
    assert cut > 20


def test_a_killed_run_resumes_at_the_stage_that_was_cut(cli):
    command = [sys.executable, "-m", "pipeline.stages.nickell", "--draws", "1000000"]
    Path("model.py").write_text("raise SystemExit('the wrong module')", encoding="utf-8")
    Path("data.py").write_text("raise SystemExit('the wrong module')", encoding="utf-8")
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as process:
        assert any(line.startswith("nickell: running") for line in process.stderr)
        process.kill()
    assert states(cli)["nickell"] == "not run"
    assert cli("nickell --draws 20").ran == ["nickell"]


@pytest.mark.usefixtures("quick_stages")
def test_a_second_run_waits_for_the_first(cli, monkeypatch):
    holding, release = threading.Event(), threading.Event()

    def first_run():
        with Workspace(OUT).locked(print):
            holding.set()
            release.wait()

    thread = threading.Thread(target=first_run)
    thread.start()
    holding.wait()
    with monkeypatch.context() as patch:
        patch.setattr(folder, "_WAIT_SECONDS", 0)
        try:
            assert "still using" in cli("prepare", status=2).err
        finally:
            patch.setattr("pipeline.cli.screen.Screen.note", lambda *_: release.set())
            patch.setattr(folder, "_WAIT_SECONDS", 30)
            cli("prepare")
    thread.join()
    assert states(cli)["prepare"] == "current"


@pytest.mark.usefixtures("quick_stages")
def test_a_newer_format_is_refused(cli):
    cli("prepare")
    manifest = json.loads((OUT / "manifest.json").read_bytes())
    (OUT / "manifest.json").write_text(
        json.dumps(manifest | {"format": folder.FORMAT + 1}), encoding="utf-8"
    )
    assert "newer deephabits" in cli("status", status=2).err


def test_out_must_be_a_folder(cli, panel):
    assert "is a file" in cli("prepare --out panel.csv", status=2).err
    assert len(pd.read_csv(panel)) > 100


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--horizons 5 --fit-horizons 7", "--fit-horizons"),
        ("--exclude 1900Q1:2030Q1", "no quarter"),
    ],
)
def test_settings_that_cannot_work_are_refused_before_anything_is_lost(cli, flags, message):
    cli("nickell --draws 20")
    assert message in cli(f"nickell {flags}", status=2).err
    assert cli("nickell").ran == []


def test_a_stage_that_is_removed_is_named(cli):
    cli("nickell --draws 20")
    assert "other settings or data: nickell." in cli("svar --lags 2").err


@pytest.mark.usefixtures("quick_stages")
@pytest.mark.parametrize(
    "stage", ["nickell", "fit", "simulate", "compare", "specifications", "robustness"]
)
def test_a_stage_that_fails_leaves_a_report_of_the_rest_and_is_tried_again(cli, monkeypatch, stage):
    cli("run --all --lags 3")
    with monkeypatch.context() as patch:
        patch.setitem(FAILING, stage, EstimationError("No luck."))
        printed = cli("run --all --lags 2", status=4)
        assert f"The stage {stage} failed. No luck." in printed.err
        assert stage.encode() not in (OUT / "report.pdf").read_bytes()
        assert not (OUT / stage).exists()
        assert "No luck." in cli(stage, status=4).err
    assert cli("run --all").ran[0] == stage
    assert stage.encode() in (OUT / "report.pdf").read_bytes()


@pytest.mark.usefixtures("quick_stages")
def test_a_fault_in_the_users_economy_stops_the_run(cli, monkeypatch):
    monkeypatch.setitem(FAILING, "fit", InputError("No such parameter."))
    assert "No such parameter." in cli("run --parameters x", status=2).err
    assert not (OUT / "report.pdf").exists()
    assert "report lacks what failed: fit" in cli("run --reset parameters", status=4).err


@pytest.mark.usefixtures("quick_stages")
def test_each_stage_keeps_the_library_versions_that_computed_it(cli, monkeypatch):
    for version, stage in (("1.0", "svar"), ("2.0", "nickell")):
        versions = {"numpy": version}
        monkeypatch.setattr("pipeline.workspace.runner.library_versions", versions.copy)
        cli(stage)
    manifest = json.loads((OUT / "manifest.json").read_bytes())
    used = {stage: record["libraries"]["numpy"] for stage, record in manifest["stages"].items()}
    assert used == {"prepare": "1.0", "svar": "1.0", "nickell": "2.0"}
    assert manifest["libraries"] == {"numpy": "1.0, 2.0"}
