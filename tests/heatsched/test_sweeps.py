"""Many solves give the same plans in the same order, wherever they run."""

import io
import multiprocessing
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import pandas as pd
import pytest

import heatsched
from core import InputError
from core.batch import Failure

JOBS = pd.DataFrame({"heat": [16], "count": [4]})


@pytest.fixture(scope="module", params=["in turn", "threads", "processes", "dask"])
def executor(request):
    if request.param == "in turn":
        yield None
    elif request.param == "threads":
        with ThreadPoolExecutor(3) as pool:
            yield pool
    elif request.param == "processes":
        with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as pool:
            yield pool
    else:
        distributed = pytest.importorskip("distributed")
        loopback = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
        with (
            distributed.LocalCluster(n_workers=1, threads_per_worker=2, **loopback) as cluster,
            distributed.Client(cluster, set_as_default=False) as client,
        ):
            yield client


def test_each_table_gets_its_plan_or_its_failure_in_order(executor, tmp_path):
    (tmp_path / "jobs.csv").write_text("job,heat,count\n007,15,1000000000\n")
    tables = [tmp_path / "jobs.csv", b"heat\n1\nhot\n", JOBS, pd.DataFrame({"heat": [50]})]
    told = []
    large, bad, small, oven = heatsched.schedule_many(
        tables, 10, executor=executor, progress=lambda *counts: told.append(counts), slot=2
    )
    assert (large.makespan, large.to_frame(400, 404)["job"].tolist()) == (4 * 10**9 - 2, ["007"])
    assert isinstance(bad, Failure)
    assert isinstance(bad.error, InputError)
    assert 'line 3, column "heat": "hot"' in str(bad)
    pd.testing.assert_frame_equal(small.to_frame(), heatsched.schedule(JOBS, 10, slot=2).to_frame())
    assert oven.status == "infeasible"
    assert told == [(done, 4) for done in range(5)]


def test_the_curve_has_a_row_for_each_limit_in_order(executor):
    curve = heatsched.tradeoff(JOBS, [16, 7, 9, -1, 12], executor=executor)
    frame = curve.to_frame()
    assert frame["limit"].tolist() == [16, 7, 9, -1, 12]
    assert frame["makespan"].fillna(0).tolist() == [4, 0, 12, 0, 6]
    assert frame["status"].tolist() == ["optimal", "infeasible", "optimal", "error", "optimal"]
    assert "below ambient" in frame["reason"][3]
    assert len(curve.plans[2].to_frame()) == 4


def test_the_chosen_limits_run_from_just_feasible_to_no_waiting():
    curve = heatsched.tradeoff(io.BytesIO(b"heat,count\n16,4\n"))
    frame = curve.to_frame()
    assert 8 < frame["limit"].min() <= 9
    assert frame["makespan"].is_monotonic_decreasing
    assert frame["makespan"].iloc[-1] == 4
    drawn = [(list(trace.x), list(trace.y)) for trace in curve.plot().data]
    assert (frame["limit"].tolist(), frame["makespan"].tolist()) in drawn


@pytest.mark.parametrize(
    ("call", "error", "words"),
    [
        (lambda: heatsched.schedule_many(JOBS, 10), InputError, "several tables"),
        (lambda: heatsched.schedule_many([JOBS], 10, machine=2), TypeError, "'machine'"),
        (lambda: heatsched.schedule_many([JOBS], 10, executor=2), InputError, "executor"),
        (lambda: heatsched.tradeoff(JOBS, 10), InputError, "not a list"),
        (lambda: heatsched.tradeoff(JOBS, limit=10), InputError, "give limits"),
        (lambda: heatsched.tradeoff(b"heat\n1\nhot\n", [10]), InputError, "hot"),
    ],
)
def test_a_slip_that_would_fail_every_solve_is_raised_once(call, error, words):
    with pytest.raises(error, match=words):
        call()
