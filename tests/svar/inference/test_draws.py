import multiprocessing
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import numpy as np
import pytest
from threadpoolctl import threadpool_info, threadpool_limits

from svar import Draws, EstimationError, InputError, Workers, estimate, nickell_check
from tests.svar.panels import simulate


def uniform(rng, count):
    return rng.random(count)


def test_every_draw_seed_and_stream_differs():
    drawn = [
        np.concatenate(Draws(10, seed).map(uniform, stream=stream, chunk=3))
        for seed in (0, 1)
        for stream in "ab"
    ]
    assert len(np.unique(drawn)) == 40


def test_numbers_are_the_same_on_any_executor():
    var = estimate(simulate(2, 40), horizons=4)
    expected = nickell_check(var, Draws(1100)).table
    spawn = multiprocessing.get_context("spawn")
    for executor in ThreadPoolExecutor(3), ProcessPoolExecutor(2, mp_context=spawn):
        with executor:
            assert nickell_check(var, Draws(1100, workers=Workers(executor))).table.equals(expected)


@pytest.mark.parametrize("threaded", [False, True])
def test_work_is_ordered_reported_and_held_to_one_blas_thread(threaded):
    def work(task):
        return task, {i["num_threads"] for i in threadpool_info() if i["user_api"] == "blas"} - {1}

    heard = []
    with threadpool_limits(2), ThreadPoolExecutor(2) as executor:
        workers = Workers(executor if threaded else None, lambda *state: heard.append(state))
        assert workers.map(work, "abc") == [(task, set()) for task in "abc"]
    assert heard == [(done, 3) for done in range(4)]


def test_a_failure_in_a_worker_is_raised():
    def work(task):
        raise EstimationError("no estimate")

    with ThreadPoolExecutor(2) as executor, pytest.raises(EstimationError, match="no estimate"):
        Workers(executor).map(work, range(5))


@pytest.mark.parametrize("options", [{"count": 0}, {"count": 2.5}, {"seed": -1}])
def test_bad_draws_are_refused(options):
    with pytest.raises(InputError, match="whole number"):
        Draws(**options)
