"""Real processes, when the sensor fails or the runner is interrupted."""

import io
import json
import os
import shlex
import signal
import subprocess
import sys
import threading
from contextlib import contextmanager
from pathlib import Path

import pandas as pd
import psutil
import pytest

import heatsched
from heatsched.running import controller, family, runner
from heatsched.running.processes import Child, Processes
from tests.heatsched.running.waiting import pids, state, states, until

#: A child in a session of its own, whose parent has exited; one with no environment; the job.
DAEMON = (
    "import os; os.setsid(); os.fork() and os._exit(0); "
    "print(os.getpid(), flush=True); os.execvp('sleep', ['sleep', '600'])"
)
SPRAWLING = (
    f"[ -e again ] && exit 0; {sys.executable} -S -c {shlex.quote(DAEMON)} >> pids & wait; "
    "env -i sleep 600 & echo $! $$ >> pids; wait"
)
SLEEPER = "sleep 600 & echo $! $$ >> pids; wait"


def run(commands, sensor, **options):
    jobs = pd.DataFrame({"command": commands})
    return heatsched.run(jobs, 70, sensor=sensor, poll=0.02, journal="j", **options)


def set_degrees(degrees):
    Path("draft").write_text(str(degrees))
    Path("draft").replace("degrees")


@contextmanager
def command_with_a_running_job():
    set_degrees(40)
    pd.DataFrame({"command": ["echo once >> first", SPRAWLING]}).to_csv("jobs.csv", index=False)
    program = (
        "import signal; signal.signal(signal.SIGINT, signal.default_int_handler); "
        "from heatsched.cli.main import main; main()"
    )
    line = "run jobs.csv --limit 70 --sensor file:degrees --poll 0.05 --log log.csv"
    with subprocess.Popen([sys.executable, "-c", program, *line.split()]) as process:
        try:
            until(lambda: len(pids()) == 3 and states() == {"running"})
            watchdog, _ = sorted(
                psutil.Process(process.pid).children(), key=lambda it: it.pid in pids()
            )
            yield process
        finally:
            process.kill()
    until(lambda: state(watchdog.pid) == "gone")


def assert_that_the_same_table_goes_on():
    assert states() == {"gone"}
    assert pd.read_csv("log.csv")["temperature"].iloc[0] == 40
    Path("again").touch()
    assert heatsched.run("jobs.csv", 70, sensor=lambda: 40).ok
    assert Path("first").read_text() == "once\n"


@pytest.mark.parametrize(("number", "degrees"), [(signal.SIGINT, 40), (signal.SIGTERM, 90)])
def test_no_process_outlives_an_interrupted_runner(number, degrees):
    with command_with_a_running_job() as process:
        set_degrees(degrees)
        until(lambda: states() == {"paused" if degrees > 70 else "running"})
        process.send_signal(number)
        assert process.wait() == 128 + number
    assert_that_the_same_table_goes_on()


def test_jobs_pause_while_the_runner_is_stopped_and_end_when_it_is_killed():
    with command_with_a_running_job() as process:
        for stop, then in ((signal.SIGTSTP, signal.SIGCONT), (signal.SIGSTOP, signal.SIGKILL)):
            until(lambda: states() == {"running"})
            process.send_signal(stop)
            until(lambda: states() == {"paused"} and state(process.pid) == "paused")
            process.send_signal(then)
    assert_that_the_same_table_goes_on()


def test_a_job_that_runs_has_a_lease_wherever_ctrl_z_falls():
    orders = io.BytesIO()
    child = Child(Processes(orders), ["sleep", "600"], subprocess.DEVNULL, lease=5)

    def leases():
        return [json.loads(line)[2] for line in orders.getvalue().splitlines()]

    def send_after_ctrl_z(number):
        del child.family.send
        child.pause()
        child.family.send(number)

    try:
        assert leases()[0] == 5
        child.family.send = send_after_ctrl_z
        child.resume()
        assert (leases()[-2:], child.is_running) == ([None, 5], True)
    finally:
        child.close()


@pytest.mark.parametrize("fault", [lambda: 1 / 0, lambda: -127, lambda: float("inf"), None])
def test_a_failing_sensor_pauses_the_job_until_it_recovers(fault, monkeypatch):
    monkeypatch.setattr(runner, "SENSOR_PATIENCE", 120)
    paused = threading.Event()

    def sensor():
        if pids() and not paused.is_set():
            if fault and states() != {"paused"}:
                return fault()
            until(lambda: states() == {"paused"})  # With no fault, this is a sensor that hangs.
            paused.set()
            os.kill(pids()[0], signal.SIGKILL)
        return 40

    report = run([SLEEPER], sensor)
    assert (report.ok, report.peak, paused.is_set()) == (True, 40, True)


@pytest.mark.parametrize("hangs", [False, True])
def test_a_lasting_fault_ends_the_run_and_even_a_job_that_ignores_requests(hangs, monkeypatch):
    monkeypatch.setattr(family, "GRACE", 0.05)
    over = threading.Event()

    def sensor():
        if not pids():
            return 40
        monkeypatch.setattr(runner, "SENSOR_PATIENCE", 0.1)
        return over.wait() if hangs else "n/a"

    report = run([f"trap '' TERM; {SLEEPER}", "touch later"], sensor)
    over.set()
    assert "could not be read" in report.stopped
    assert report.to_frame()["status"].tolist() == ["waiting", "waiting"]
    until(lambda: states() == {"gone"})


def test_a_job_that_ends_as_the_sensor_fails_does_not_run_again(monkeypatch):
    monkeypatch.setattr(runner, "_PROMPT", 120)

    def sensor():
        if not pids():
            return 40
        Path("go").touch()
        until(lambda: states() == {"gone"})
        monkeypatch.setattr(runner, "SENSOR_PATIENCE", 0.02)
        return None

    report = run(["echo $$ >> pids; until [ -e go ]; do sleep 0.02; done", "true"], sensor)
    assert report.to_frame()["status"].tolist() == ["done", "waiting"]


@pytest.mark.parametrize("idle", [70, 75])
def test_a_limit_that_the_idle_machine_does_not_get_below_is_reported(idle, monkeypatch):
    monkeypatch.setattr(runner, "STALL_SECONDS", 0)
    monkeypatch.setattr(runner, "STALL_POLLS", 5)
    report = run([SLEEPER], lambda: idle)
    assert f"cools no further than {idle} °C" in report.stopped
    assert not pids()


def test_a_job_that_passes_the_limit_at_once_fails_and_the_rest_go_on(monkeypatch):
    monkeypatch.setattr(runner, "STALL_SECONDS", 0)
    monkeypatch.setattr(runner, "STALL_POLLS", 5)
    monkeypatch.setattr(controller, "_SETTLED", 0.02)
    told = [""]

    def sensor():
        return 95 if states() - {"gone"} and "running" in told[-1] else 40

    rows = run([SLEEPER, "true"], sensor, progress=told.append).to_frame()
    assert rows["status"].tolist() == ["failed", "done"]
    assert "even from 40 °C" in rows["problem"][0]


def test_what_a_job_leaves_behind_is_ended_and_a_bystander_is_not():
    bystanders = []

    def sensor():
        if pids() and not bystanders:
            bystanders.append(subprocess.Popen(["sleep", "600"], start_new_session=True))
            Path("go").touch()
        return 40

    try:
        report = run(["sleep 600 & echo $! >> pids; until [ -e go ]; do sleep 0.02; done"], sensor)
        assert (states(), state(bystanders[0].pid)) == ({"gone"}, "running")
        assert "left processes behind" in str(report)
    finally:
        for process in bystanders:
            process.kill()
            process.wait()


def test_the_run_ends_if_its_watchdog_dies():
    def sensor():
        for child in psutil.Process().children() if pids() else []:
            if state(child.pid) != "gone" and "heatsched.running.watchdog" in child.cmdline():
                child.kill()
        return 40

    assert "watchdog" in run([SLEEPER], sensor).stopped
    assert states() == {"gone"}


def test_the_run_ends_if_a_job_cannot_be_signalled(monkeypatch):
    def kill(pid, number, kill=os.kill):
        if pid in pids():
            raise PermissionError
        kill(pid, number)

    monkeypatch.setattr(os, "kill", kill)
    assert "belongs to another user" in run([SLEEPER], lambda: 40).stopped
