import multiprocessing
import os
import subprocess
import sys
import time
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from functools import partial

import psutil
import pytest

from core import InputError
from core.batch import Failure, open_executor, solve_each

DIED = "the worker died while solving this"
# Source text, run by `eval`, reaches a worker without its having to import this module.
solve = eval
DIE = "__import__('os')._exit(1)"


def workers():
    return [
        child for child in psutil.Process().children() if "core.worker" in "".join(child.cmdline())
    ]


def shown(results):
    return [str(result) if isinstance(result, Failure) else result for result in results]


@pytest.mark.parametrize("threads", [0, 3])
def test_results_keep_their_order_and_a_failure_stays_alone(threads):
    calls = []
    items = ["time.sleep(0.05) or 1", "1 / 0", "3"]
    with ThreadPoolExecutor(3) as pool:
        results = solve_each(
            lambda item: eval(item, {"time": time}),
            iter(items),
            pool if threads else None,
            progress=lambda *counts: calls.append(counts),
        )
    assert shown(results) == [1, "ZeroDivisionError: division by zero", 3]
    assert calls == [(0, 3), (1, 3), (2, 3), (3, 3)]


def test_more_items_than_are_submitted_at_once():
    with ThreadPoolExecutor(2) as pool:
        assert solve_each(abs, range(5000), pool) == list(range(5000))


def test_a_dead_worker_of_a_pool_costs_only_its_own_item():
    items = ["0", DIE, "2", "3", "4", DIE, "6", "7"]
    with open_executor(workers=2) as pool:
        assert shown(solve_each(solve, items, pool)) == [0, DIED, 2, 3, 4, DIED, 6, 7]
        assert workers()
    assert not workers()


def test_a_users_pool_is_replaced_with_its_own_set_up(tmp_path):
    context = multiprocessing.get_context("spawn")
    with ProcessPoolExecutor(1, context, partial(os.chdir, tmp_path)) as pool:
        results = solve_each(solve, [DIE, "__import__('os').getcwd()"], pool)
    assert shown(results) == [DIED, str(tmp_path)]


def test_a_script_without_a_main_guard_is_told_so(tmp_path):
    script = tmp_path / "unguarded.py"
    script.write_text(
        "import concurrent.futures as futures, multiprocessing, core.batch\n"
        "pool = futures.ProcessPoolExecutor(1, multiprocessing.get_context('spawn'))\n"
        "print(core.batch.solve_each(abs, [-1], pool))"
    )
    done = subprocess.run([sys.executable, script], capture_output=True, text=True)
    assert (done.returncode, done.stdout) == (1, "")
    assert '__name__ == "__main__"' in done.stderr.splitlines()[-1]


def test_an_interruption_leaves_no_worker_running():
    def interrupt(done, total):
        if done:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt), open_executor(workers=2) as pool:
        solve_each(time.sleep, [0, 3600, 3600], pool, progress=interrupt)
    assert not workers()


def test_a_dask_cluster_outlives_a_worker_that_dies():
    distributed = pytest.importorskip("distributed")
    with (
        distributed.LocalCluster(
            n_workers=2,
            threads_per_worker=1,
            host="127.0.0.1",
            dashboard_address="127.0.0.1:0",
            scheduler_kwargs={"allowed_failures": 0},
        ) as cluster,
        open_executor(scheduler=cluster.scheduler_address) as executor,
    ):
        results = shown(solve_each(solve, ["0", DIE, "2", "1 / 0", "4", "5", "6"], executor))
    assert results == [0, DIED, 2, "ZeroDivisionError: division by zero", 4, 5, 6]


def test_a_missing_extra_says_how_to_install_it(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(InputError, match="pip install"), open_executor(scheduler="127.0.0.1:1"):
        pass


@pytest.mark.parametrize("options", [{"workers": 0}, {"workers": 2, "scheduler": "127.0.0.1:1"}])
def test_senseless_options_are_refused(options):
    with pytest.raises(InputError, match="workers"), open_executor(**options):
        pass
