"""``heatsched schedule`` and ``heatsched tradeoff``, also when things go wrong around them."""

import io
import json
import os
import signal
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

import pandas as pd
import pytest

from core.cli import console
from heatsched.cli.main import app

FILES = {
    "jobs.csv": "job,heat,count,owner\nrender,16,3,007\n=backup,4,2,NA\n",
    "oven.csv": "job,heat\noven,50\n",
    "bad.csv": "job,heat\na,1\nb,hot\n",
    "billion.csv": "job,heat,count\nhot,15,1000000000\n",
    "endless.csv": "job,heat,count\nhot,15,1e12\n",
    "hard.csv": "heat,count\n" + "".join(f"{heat},{heat * 37 % 101 + 1}\n" for heat in range(120)),
    "plan.csv": "an earlier plan\n",
}
posix = pytest.mark.skipif(os.name != "posix", reason="needs signals and terminals")


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, text in FILES.items():
        Path(name).write_text(text)


@pytest.fixture
def run(capsys):
    def run(line):
        with pytest.raises(SystemExit) as stop:
            console.run(app, line.split())
        return stop.value.code, *capsys.readouterr()

    return run


def rows(text):
    return pd.read_csv(io.StringIO(text), dtype={"owner": str}, keep_default_na=False)


def assert_nothing_was_written():
    assert {path.name: path.read_text() for path in Path().iterdir()} == FILES


def test_a_pipe_gets_the_rows_and_the_summary_goes_aside(run):
    code, out, err = run("schedule jobs.csv --limit 10")
    assert code == 0
    assert out.startswith("job,machine,start,end,heat,temperature,owner\n")
    assert sorted(rows(out)[["job", "owner"]].values.tolist()) == (
        [["'=backup", "NA"]] * 2 + [["render", "007"]] * 3
    )
    assert err.startswith("optimal: No safe plan is shorter than 7.")


def test_the_plan_and_its_chart_go_to_files(run):
    assert run("schedule jobs.csv --limit 10 -o plan.csv --gantt plan.html")[:2] == (0, "")
    assert Path("plan.csv").read_text() == run("schedule jobs.csv --limit 10")[1]
    assert "Makespan 7" in Path("plan.html").read_text("utf-8")
    assert run("check plan.csv --limit 10")[0] == 0


@pytest.mark.parametrize(
    ("line", "code", "words"),
    [
        ("oven.csv --limit 10", 1, "oven"),
        ("jobs.csv --limit 10 --deadline 6", 1, "earliest deadline that works is 7"),
        ("bad.csv --limit 10", 2, 'bad.csv, line 3, column "heat": "hot"'),
        ("missing.csv --limit 10", 2, "missing.csv"),
        ("jobs.csv", 2, "limit"),
        ("jobs.csv --limit 10 --from 5 --to 2", 2, "before"),
        ("jobs.csv --limit 10 --from soon", 2, '--from: "soon"'),
        ("jobs.csv --limit 10 --gantt jobs.csv", 2, "input file"),
        ("jobs.csv oven.csv --limit 10 --gantt plan.html", 2, "one plan"),
        ("jobs.csv oven.csv --limit 10 --workers 0", 2, "workers"),
        ("endless.csv --limit 10 --gantt plan.html", 2, "--from and --to"),
        ("hard.csv --limit 60 --deadline 8835 --time-limit 0", 3, "unknown"),
    ],
)
def test_without_a_plan_the_exit_code_says_why_and_no_file_changes(run, line, code, words):
    found, out, err = run(f"schedule {line} -o plan.csv")
    assert (found, out) == (code, "")
    assert words in err
    assert_nothing_was_written()


def test_json_holds_the_figures_the_dropped_jobs_and_the_rows(run):
    result = json.loads(
        run("schedule jobs.csv --limit 10 --objective throughput --deadline 3 --json")[1]
    )
    assert (result["status"], result["objective"], result["makespan"]) == ("optimal", 3, 3)
    assert result["dropped"] == [{"job": "render", "count": 2}]
    assert sorted(row["job"] for row in result["rows"]) == ["=backup", "=backup", "render"]


def test_json_without_a_plan_holds_the_reason(run):
    code, out, _ = run("schedule oven.csv --limit 10 --json")
    result = json.loads(out)
    assert (code, result["status"], result["makespan"]) == (1, "infeasible", None)
    assert "oven" in result["reason"]


def test_a_window_is_listed_from_a_plan_too_long_to_write(run):
    code, out, err = run("schedule endless.csv --limit 10")
    assert (code, out) == (0, "")
    assert "--from and --to" in err
    out = run("schedule endless.csv --limit 10 --from 1e11 --to 100000000004")[1]
    assert rows(out)["start"].tolist() == [10**11, 10**11 + 2]


def test_skipped_rows_are_listed(run):
    code, out, err = run("schedule bad.csv --limit 10 --skip-bad-rows")
    assert (code, rows(out)["job"].tolist()) == (0, ["a"])
    assert 'line 3, column "heat": "hot"' in err


@pytest.mark.parametrize("workers", ["", "--workers 2"])
def test_several_tables_give_a_row_each_and_one_failure_loses_no_other(run, workers):
    code, out, err = run(f"schedule oven.csv bad.csv jobs.csv --limit 10 --plans plans {workers}")
    assert code == 2
    assert rows(out)[["file", "status", "makespan"]].values.tolist() == [
        ["oven.csv", "infeasible", ""],
        ["bad.csv", "error", ""],
        ["jobs.csv", "optimal", "7"],
    ]
    assert "bad.csv failed" in err
    assert [path.name for path in Path("plans").iterdir()] == ["jobs.csv"]
    assert Path("plans/jobs.csv").read_text() == run("schedule jobs.csv --limit 10")[1]


def test_a_plan_too_long_to_write_loses_no_other(run):
    code, out, err = run("schedule endless.csv jobs.csv --limit 10 --plans plans")
    assert (code, rows(out)["status"].tolist()) == (2, ["error", "optimal"])
    assert "endless.csv failed" in err
    assert [path.name for path in Path("plans").iterdir()] == ["jobs.csv"]


def test_plans_never_replace_their_tables(run):
    assert run("schedule jobs.csv oven.csv --limit 10 --plans .")[0] == 2
    assert_nothing_was_written()


def test_the_tradeoff_is_a_table_and_a_plot(run):
    code, out, _ = run("tradeoff jobs.csv --limits 7,10,16 --plot curve.html")
    assert code == 0
    assert rows(out)["status"].tolist() == ["infeasible", "optimal", "optimal"]
    assert pd.to_numeric(rows(out)["makespan"][1:]).tolist() == [7, 5]
    assert "plotly.js v" in Path("curve.html").read_text("utf-8")
    assert json.loads(run("tradeoff jobs.csv --limits 10 --json")[1])["rows"][0]["makespan"] == 7
    assert run("tradeoff jobs.csv --limits 6,7")[0] == 1
    assert run("tradeoff jobs.csv --limits 6,warm")[0] == 2


@pytest.fixture
def launch():
    """Starts the command as a shell would, in a process group of its own."""
    psutil, started = pytest.importorskip("psutil"), []

    def launch(line, stderr=subprocess.PIPE):
        program = (
            "import signal; signal.signal(signal.SIGINT, signal.default_int_handler); "
            "from heatsched.cli.main import main; main()"
        )
        process = psutil.Popen(
            [sys.executable, "-c", program, "schedule", *line.split()],
            stdout=subprocess.PIPE,
            stderr=stderr,
            text=True,
            start_new_session=True,
            env=os.environ | {"TERM": "xterm", "COLUMNS": "120"},
        )
        started.append(process)
        return process

    yield launch
    for process in started:
        if process.poll() is None:
            process.kill()
            process.communicate()


def wait_until(find):
    for _ in range(6000):
        if found := find():
            return found
        time.sleep(0.02)
    pytest.fail("it never happened")


def descendants(process, name=""):
    import psutil

    with suppress(psutil.Error):
        return [child for child in process.children(recursive=True) if name in child.name()]
    return []


def has_ended(process):
    import psutil

    with suppress(psutil.NoSuchProcess):
        return process.status() == psutil.STATUS_ZOMBIE
    return True


def assert_ends_cleanly(process, code, children=()):
    _, err = process.communicate(timeout=120)
    assert process.returncode == code, err
    assert "Traceback" not in err
    assert "Exception" not in err
    assert "Warning" not in err
    wait_until(lambda: all(map(has_ended, children)))


@posix
def test_a_closed_pipe_ends_the_stream_quietly(launch):
    process = launch("billion.csv --limit 10")
    assert process.stdout.readline().startswith("job,")
    process.stdout.close()
    assert_ends_cleanly(process, 141)


@posix
@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_stopping_a_long_write_keeps_the_earlier_plan(launch, number):
    process = launch("billion.csv --limit 10 -o plan.csv")
    wait_until(lambda: any(draft.stat().st_size for draft in Path().glob(".plan.csv.*")))
    os.killpg(process.pid, number)
    assert_ends_cleanly(process, 128 + number)
    assert_nothing_was_written()


@posix
def test_a_long_solve_shows_progress_and_yields_to_ctrl_c(launch):
    screen, terminal = os.openpty()
    process = launch("hard.csv --limit 60 --solver glpk -o plan.csv", stderr=terminal)
    os.close(terminal)
    shown = b""
    while b"Best makespan so far" not in shown:
        shown += os.read(screen, 4096)
    wait_until(lambda: descendants(process, "glpsol"))
    children = descendants(process)
    os.killpg(process.pid, signal.SIGINT)
    with suppress(OSError):  # The terminal closes with the command.
        while more := os.read(screen, 4096):
            shown += more
    os.close(screen)
    process.communicate(timeout=120)
    assert process.returncode == 130
    assert b"Traceback" not in shown
    wait_until(lambda: all(map(has_ended, children)))
    assert_nothing_was_written()


@posix
def test_ctrl_c_takes_the_workers_and_their_solvers_along(launch):
    process = launch("hard.csv hard.csv --limit 60 --solver glpk --workers 2 -o plan.csv")
    wait_until(lambda: descendants(process, "glpsol"))
    children = descendants(process)
    os.killpg(process.pid, signal.SIGINT)
    assert_ends_cleanly(process, 130, children)
    assert_nothing_was_written()


@posix
def test_a_killed_solver_leaves_the_best_plan_so_far(launch, run):
    import psutil

    process = launch("hard.csv --limit 60 --solver glpk -o plan.csv")
    children, killed = set(), set()

    def kill_solvers():
        children.update(descendants(process))
        for solver in descendants(process, "glpsol"):
            with suppress(psutil.NoSuchProcess):
                solver.kill()
                killed.add(solver)
        return process.poll() is not None

    wait_until(kill_solvers)
    assert killed
    assert_ends_cleanly(process, 0, children)
    assert len(pd.read_csv("plan.csv")) == pd.read_csv("hard.csv")["count"].sum()
    assert run("check plan.csv --limit 60")[0] == 0
    assert {path.name for path in Path().iterdir()} == set(FILES)


@posix
def test_a_full_disk_keeps_the_earlier_plan(launch):
    import psutil

    if not hasattr(psutil, "RLIMIT_FSIZE"):
        pytest.skip("needs a limit on another process's files")
    process = launch("billion.csv --limit 10 -o plan.csv")
    process.rlimit(psutil.RLIMIT_FSIZE, (10**6, 10**6))
    assert_ends_cleanly(process, 2)
    assert_nothing_was_written()


@posix
def test_verbose_tells_what_each_method_did(launch):
    process = launch("hard.csv --limit 60 --verbose --time-limit 0 -o plan.csv")
    assert "hottest first took" in process.communicate()[1]
