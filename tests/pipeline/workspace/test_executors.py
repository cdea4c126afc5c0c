"""The same numbers wherever the draws run, also when a worker dies."""

import multiprocessing
import os
import signal
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import svar
from pipeline.errors import UsageError, WorkersLost
from pipeline.settings.fields import Settings
from pipeline.workspace.executors import ProcessPool, look_ahead, open_executor
from svar import Draws, Workers
from tests.svar.panels import simulate


def drawn(executor, fuse=None):
    """Normal draws. If the file `fuse` exists, one worker removes it and dies."""

    def work(rng, count):
        if fuse and count == 3 and fuse.exists():
            fuse.unlink()
            os._exit(1)
        return rng.normal(size=count)

    return np.concatenate(Draws(83, 7, Workers(executor)).map(work, stream="test", chunk=10))


@pytest.fixture
def fuse(tmp_path):
    (tmp_path / "fuse").touch()
    return tmp_path / "fuse"


def test_processes_give_the_same_numbers_after_one_dies(fuse):
    others = set(multiprocessing.active_children())
    with open_executor(jobs=2, scheduler=None) as executor:
        np.testing.assert_array_equal(drawn(executor, fuse), drawn(None))
        assert not fuse.exists()
        assert executor.submit(os.getpid).result() != os.getpid()
        with pytest.raises(ValueError, match="invalid literal"):
            executor.submit(int, "one").result()
        assert len(set(multiprocessing.active_children()) - others) == 2
    assert set(multiprocessing.active_children()) <= others


def test_a_task_that_always_kills_its_worker_is_an_error():
    with ProcessPool(1) as pool, pytest.raises(WorkersLost, match="--jobs"):
        pool.submit(os._exit, 1).result()


@pytest.mark.parametrize(
    ("stages", "loaded"),
    [
        ("prepare svar fit", ""),
        ("prepare svar bootstrap fit report", "vars"),
        ("fit simulate report", "vars"),
        ("bootstrap fit compare", "vars"),
        ("fit simulate compare", "vars economies"),
    ],
)
def test_processes_start_early_for_the_stages_that_use_them(monkeypatch, stages, loaded):
    sent = []
    monkeypatch.setattr(ProcessPool, "_send", lambda _, work: sent.append(work.args[0]))
    with open_executor(jobs=2, scheduler=None) as executor:
        assert not sent
        for _ in range(2):
            look_ahead(executor, stages.split(), Settings())
    names = [" ".join(x.__name__.removeprefix("load_") for x in each) for each in sent]
    assert names == ([loaded, loaded] if loaded else [])


def test_what_is_loaded_ahead_is_there_for_the_first_task():
    with ProcessPool(1) as pool:
        look_ahead(pool, ["compare"], Settings())
        loaded = pool.submit(lambda: set(sys.modules)).result()
    assert {"svar.inference.bootstrap", "model"} <= loaded


@pytest.mark.skipif(sys.platform == "win32", reason="Windows cannot hold a signal back")
def test_ctrl_c_does_not_reach_a_process_that_is_starting():
    others = set(multiprocessing.active_children())
    with ProcessPool(1) as pool:
        pool.preload([int])
        (process,) = set(multiprocessing.active_children()) - others
        os.kill(process.pid, signal.SIGINT)
        assert pool.submit(os.getpid).result() == process.pid


BUSY = """
import time
from pipeline.workspace.executors import ProcessPool

def work():
    print("busy", flush=True)
    time.sleep(40)

ProcessPool(2).submit(work).result()
"""


def test_busy_and_idle_workers_end_when_their_run_is_killed():
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", BUSY], **pipes) as run:
        try:
            assert run.stdout.readline().strip() == b"busy"
        finally:
            run.kill()
        # The workers and loky's trackers share these pipes, which close with the last of them.
        run.communicate(timeout=20)


@pytest.fixture(scope="module")
def cluster():
    distributed = pytest.importorskip("distributed")
    options = {"n_workers": 2, "threads_per_worker": 1, "silence_logs": 50}
    with distributed.LocalCluster(
        host="127.0.0.1", dashboard_address="127.0.0.1:0", **options
    ) as cluster:
        yield cluster


@pytest.mark.parametrize("installed", [True, False])
def test_a_worker_with_other_code_is_refused_whenever_it_comes(cluster, installed):
    def swap_code():
        from pipeline.workspace import plan

        plan.original = plan.product_version
        release = plan.original().partition("+")[0]
        plan.product_version = lambda: f"{release}+00000000"
        if not installed:
            del plan.product_version

    def restore_code():
        from pipeline.workspace import plan

        plan.product_version = plan.original

    address = cluster.scheduler_address
    with cluster.get_client() as client, open_executor(jobs=1, scheduler=address) as executor:
        client.wait_for_workers(2)
        assert executor.submit(int, "11", base=2).result() == 3
        client.run(swap_code)
        try:
            if installed:
                with pytest.raises(UsageError, match=r"joined the cluster.*same commit"):
                    drawn(executor)
            with (
                pytest.raises(UsageError, match=r"worker tcp://127.*same commit"),
                open_executor(jobs=1, scheduler=address),
            ):
                pass
        finally:
            client.run(restore_code)


def test_a_cluster_gives_the_same_numbers_after_a_worker_dies(cluster, fuse):
    address = cluster.scheduler_address
    with open_executor(jobs=1, scheduler=address) as executor:
        np.testing.assert_array_equal(drawn(executor, fuse), drawn(None))
    assert not fuse.exists()


STUDY = """
data = "panel.csv"
endogenous = ["g", "y"]
government_share = 0.2
lags = 1
horizons = 4
draws = 100
"""
FIT = '[fit]\neconomy = "model.py"\n'
DYNARE = """
var g y; varexo e; parameters rho slope; rho = 0.5; slope = 1;
model(linear); g = rho * g(-1) + e; y = slope * g; end;
shocks; var e; stderr 1; end;
"""
BAYESIAN = """
[fit]
economy = "toy.mod"
method = "bayesian"
parameters = ["rho", "slope"]
priors.rho = {shape = "beta", mean = 0.5, sd = 0.2}
priors.slope = {shape = "normal", mean = 0, sd = 1}
"""
PROJECTION = """
[projections]
outcome = "lead(y, h)"
treatment = "g"
controls = ["lags(y, 1)"]
"""


@pytest.mark.parametrize(
    ("stage", "settings", "table"),
    [
        ("plan", FIT + "[plan]\nspending = [0.1]", "plan/countries.csv"),
        ("fit", FIT + 'method = "indirect"', "fit/estimates.csv"),
        ("fit", BAYESIAN, "fit/draws.csv"),
        ("bootstrap", 'estimator = "hierarchical"', "bootstrap/countries.csv"),
        (
            "bootstrap",
            '[identification]\nmethod = "signs"\nsigns = {g = "+"}',
            "svar/posterior.csv",
        ),
        ("projections", PROJECTION, "projections/multipliers.csv"),
    ],
    ids=["plan", "indirect", "bayesian", "hierarchical", "signs", "projection"],
)
def test_a_cluster_writes_the_same_tables(cluster, cli, own_economy, stage, settings, table):
    simulate(3, 60).to_csv("panel.csv")
    Path("toy.mod").write_text(DYNARE, encoding="utf-8")
    Path("deephabits.toml").write_text(STUDY + settings, encoding="utf-8")
    before = cluster.scheduler.n_tasks
    cli(f"{stage} --out there --scheduler", cluster.scheduler_address)
    assert cluster.scheduler.n_tasks > before
    cli(f"{stage} --out here --jobs 1")
    here, there = (
        {path.relative_to(out).as_posix(): path.read_bytes() for path in Path(out).rglob("*.csv")}
        for out in ("here", "there")
    )
    assert table in here and here == there


def test_a_cluster_gives_the_same_self_check(cluster):
    var = svar.estimate(simulate(1, 60), svar.Specification(lags=1), horizons=4)
    with open_executor(jobs=1, scheduler=cluster.scheduler_address) as executor:
        here, there = (
            svar.check_var(var, Draws(40, workers=Workers(x)), government_share=0.2, panels=4)
            for x in (None, executor)
        )
    assert len(here.self_check) and here.self_check.equals(there.self_check)


def test_a_scheduler_without_dask_names_the_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(UsageError, match="cluster"), open_executor(jobs=1, scheduler="anywhere"):
        pass
