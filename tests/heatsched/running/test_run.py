"""What a run does with its table, and what it leaves for `calibrate` and `schedule`."""

import io
import json
import sys
from pathlib import Path
from types import SimpleNamespace

import pandas as pd
import pytest

import heatsched
from benchmarks.running import HOTTER, WARMER, Device, controlled
from core import InputError
from core.cli import console
from heatsched.cli.main import app
from heatsched.running import runner
from heatsched.running.agenda import Agenda, Turn
from heatsched.running.trace import Reading, Trace

MACHINE = {"ambient": 40, "time_constant": 50}
MODES = pd.DataFrame(
    [
        (job, f"echo {job} >> order", cap, heat, duration)
        for job in "ab"
        for cap, heat, duration in (("250 W; touch shell", 140, 90), ("100 W", 69, 100))
    ],
    columns=["job", "command", "cap", "heat", "duration"],
)


def run(jobs, **options):
    return heatsched.run(
        pd.DataFrame(jobs), **{"limit": 70, "sensor": lambda: 40, "journal": "j"} | options
    )


def lines(name):
    return Path(name).read_text().splitlines()


@pytest.fixture
def command(capsys):
    Path("degrees").write_text("40")

    def call(line):
        with pytest.raises(SystemExit) as stop:
            console.run(app, line.split())
        return stop.value.code, *capsys.readouterr()

    return call


def test_real_jobs_heat_a_device_by_their_work_and_are_held_at_the_limit():
    """Each reading is a step of the device's time. Unpaused, the job would take it to 60 °C."""
    Path("work.py").write_text(
        "import os, time\n"
        "while not os.path.exists('enough'):\n"
        "    os.write(1, b'.')\n"
        "    time.sleep(0.002)\n"
    )
    Path("work").touch()
    device = SimpleNamespace(degrees=40.0, ticks=0, heated=0.0)

    def sensor():
        ticks = Path("work").stat().st_size
        load = min(1, (ticks - device.ticks) / 5)
        device.degrees += load - 0.04 * (device.degrees - 40)
        device.ticks, device.heated = ticks, device.heated + load
        if device.heated > 40:
            Path("enough").touch()
        return device.degrees

    job = f"{sys.executable} -S work.py >> work & wait"
    report = run({"command": [job]}, limit=50, sensor=sensor, poll=0.02)
    assert report.ok
    assert report.peak < 51.5


def test_a_failed_job_stops_no_other_and_only_it_runs_again(command):
    Path("jobs.csv").write_text(
        "job,command,count\nflaky,echo out; echo err >&2; test -e fixed,1\nfine,echo x >> ran,2\n"
    )
    line = "run jobs.csv --limit 70 --sensor file:degrees"
    code, out, err = command(line)
    rows = pd.read_csv(io.StringIO(out))
    assert (code, rows["exit_code"].tolist()) == (1, [1, 0, 0])
    assert "flaky: exit code 1" in err

    Path("fixed").touch()
    code, out, err = command(f"{line} --json")
    assert (code, json.loads(out)["ok"], lines("ran")) == (0, True, ["x", "x"])
    assert "2 had finished before" in err
    assert lines(rows["output"][0]) == ["out", "err"] * 2


def test_the_journal_follows_the_commands_and_not_the_rows():
    run({"command": ["echo a >> order", "echo b >> order"]})
    run({"command": ["echo c >> order", "echo b >> order", "echo b >> order"]})
    assert lines("order") == ["a", "b", "c", "b"]


def test_jobs_that_are_shorter_than_a_poll_do_not_look_like_a_stall(monkeypatch):
    monkeypatch.setattr(runner, "STALL_SECONDS", 0)
    monkeypatch.setattr(runner, "STALL_POLLS", 4)
    assert run({"command": ["true"] * 3}, poll=60).ok


def test_a_job_may_delete_the_output_folder():
    rows = run({"command": ["rm -r j.output", "echo kept"]}).to_frame()
    assert lines(rows["output"][1]) == ["kept"]


def test_a_file_in_place_of_the_output_folder_is_refused():
    Path("j.output").touch()
    with pytest.raises(InputError, match="needs a folder"):
        run({"command": ["true"]})


def test_columns_with_the_names_of_results_are_kept():
    jobs = MODES[:1].rename(columns={"cap": "status"}).assign(output="a.mp4", input_output="b")
    (row,) = run(jobs, modes="status", dry_run=True).to_frame().to_dict("records")
    assert (row["status"], row["input_status"]) == ("waiting", MODES["cap"][0])
    assert (row["input_input_output"], row["input_output"]) == ("a.mp4", "b")


def test_the_status_has_the_name_last_so_that_a_long_one_hides_nothing():
    told = []
    run({"job": ["long " * 20 + "name"], "command": ["true"]}, progress=told.append)
    assert told[0].startswith("40.0 °C | 1 job left | running: long")


def test_a_killed_job_has_the_shells_exit_code_and_a_job_reads_no_input():
    assert run({"command": ["kill -9 $$", "cat"]}).to_frame()["exit_code"].tolist() == [137, 0]


def test_names_stay_text_and_inside_the_output_folder(folder):
    names = ["../../up", "/etc/x", "$(touch shell)", "..", "<b>=1", "é" * 300, "same", "same"]
    report = run({"job": names, "command": "echo hello"})
    rows = report.to_frame()
    assert rows["job"].tolist() == names
    assert sorted(path.name for path in folder.iterdir()) == ["j", "j.output"]
    assert sorted(map(Path, rows["output"])) == sorted(Path("j.output").iterdir())
    assert "&lt;b&gt;=1" in report.gantt().layout.yaxis.ticktext


def test_only_run_runs_commands_and_a_dry_run_only_shows_them(command, folder):
    MODES.to_csv("jobs.csv", index=False)
    assert command("schedule jobs.csv --limit 200")[0] == 0
    line = "run jobs.csv --limit 70 --modes cap --set-mode ./{mode} --dry-run --log log.csv"
    code, out, _ = command(f"{line} --ambient 40 --time-constant 50")
    rows = pd.read_csv(io.StringIO(out)).sort_values("job")
    assert (code, rows["command"].tolist()) == (0, ["echo a >> order", "echo b >> order"])
    assert set(rows["set_mode"]) == {"'./100 W'"}
    assert sorted(path.name for path in folder.iterdir()) == ["degrees", "jobs.csv"]


def test_a_mode_is_set_before_each_job_as_one_argument():
    set_mode = "sh -c 'echo \"$# $1\" >> order' - {mode}"
    report = run(MODES.assign(heat=60), modes="cap", set_mode=set_mode, **MACHINE)
    assert lines("order")[::2] == ["1 250 W; touch shell"] * 2
    assert sorted(lines("order")[1::2]) == ["a", "b"]
    assert set(report.to_frame()["cap"]) == {"250 W; touch shell"}
    assert not Path("shell").exists()


@pytest.mark.parametrize("set_mode", ["false {mode}", "no-such-program {mode}"])
def test_a_job_does_not_start_if_its_mode_cannot_be_set(set_mode):
    rows = run(MODES, modes="cap", set_mode=set_mode, **MACHINE).to_frame()
    assert set(rows["status"]) == {"failed"}
    assert rows["problem"][0].startswith(set_mode.split()[0])
    assert not Path("order").exists()


def test_open_jobs_take_turns_each_in_its_own_mode(monkeypatch):
    def planned(_, ways, done):
        first, second = (Turn(job, its_ways[0]) for job, its_ways in ways.items())
        return [first._replace(seconds=0.05), second, first]

    monkeypatch.setattr(Agenda, "_scheduled", planned)
    commands = ["until [ -e second ]; do sleep 0.01; done", "touch second"]
    jobs = {"job": ["a", "b"], "command": commands, "cap": [250, 100], "heat": 60, "duration": 1}
    options = {"modes": "cap", "set_mode": "sh -c 'echo $0 >> caps' {mode}", "poll": 0.02}
    rows = run(jobs, max_open=2, **options).to_frame()
    assert (rows["job"].tolist(), lines("caps")) == (["b", "a"], ["250", "100", "250"])


@pytest.mark.parametrize(
    ("jobs", "options", "complaint"),
    [
        ({"cmd": ["ls"]}, {}, "--columns command=cmd"),
        ({"command": ["ls", None]}, {}, 'row 1, column "command": the cell is blank'),
        ({"command": ["a\0b"]}, {}, "NUL"),
        ({"command": ["ls"], "heat": ["hot"]}, {}, '"hot" is not a number'),
        ({"command": ["ls"], "heat (°F)": [150]}, {}, "heats in °C"),
        ({"command": ["ls"], "count": [10**9]}, {}, "more than the limit"),
        ({"command": ["ls"]}, {"limit": None}, "needs the highest"),
        ({"command": ["ls"]}, {"limit": 170}, "not between 0 and 150"),
        ({"command": ["ls"]}, {"poll": 0}, "poll: 0 is not from"),
        ({"command": ["ls"]}, {"max_open": 0}, "max_open"),
        ({"command": ["ls"]}, {"log": "j"}, "cannot share"),
        ({"command": ["ls"]}, {"log": "log.xlsx"}, "name a .csv"),
        ({"command": ["ls"]}, {"set_mode": "cap {mode}"}, "name the column"),
        (MODES, {"modes": "cap"}, "share a command"),
        (MODES, {"modes": "cap", "set_mode": "cap"}, "with {mode} in it"),
        (MODES, {"modes": "cap", "set_mode": "echo {mode} > cap"}, "no shell"),
        (MODES.assign(cap=1), {"modes": "cap"}, "listed twice"),
        (MODES.drop(columns="heat"), {"modes": "cap"}, "each needs a duration, and a heat"),
    ],
)
def test_bad_input_is_refused_before_anything_is_made(jobs, options, complaint, folder):
    with pytest.raises(InputError, match=complaint):
        run(jobs, **options)
    assert list(folder.iterdir()) == []


def test_the_results_and_the_log_are_kept_and_schedule_reads_the_results(command):
    Path("jobs.csv").write_text("job,command,owner\n=a,true,007\nb,true,NA\n")
    Path("log.csv").write_text("earlier")
    line = "run jobs.csv --limit 70 --sensor simulated -o done.csv --log log.csv --gantt run.html"
    code, _, err = command(line)
    assert (code, "sensor is simulated" in err, lines("log.1.csv")) == (0, True, ["earlier"])
    assert lines("log.csv")[0] == "time,temperature,power,job"
    assert "Limit 70" in Path("run.html").read_text()
    plan = heatsched.schedule("done.csv", 100, **MACHINE).to_frame()
    assert sorted(plan[["job", "owner"]].values.tolist()) == [["=a", "007"], ["b", "NA"]]


@pytest.mark.parametrize("instant", [0, 0.3])
def test_heats_are_estimated_and_the_log_calibrates_without_watts(instant):
    device = Device(35, 62, 0, ((instant, 0), (1 - instant, 50)))
    idle, rises = device.idle + WARMER, [25, 6, 32, 14]
    trace = Trace(heatsched.Profile())
    trace.add(Reading(0, idle))
    with trace.logged(Path("log.csv")):
        controlled(device, [(rise, 100) for rise in rises], 0, trace=trace)
    heats = [trace.heats[job] for job in sorted(trace.heats, key=lambda job: job.name)]
    assert heats == pytest.approx([idle + HOTTER * rise for rise in rises], abs=1)
    profile = heatsched.calibrate("log.csv").profile
    assert profile.ambient == pytest.approx(idle, abs=1)
    assert profile.time_constant == pytest.approx(50, rel=0.1)
    assert profile.instant == pytest.approx(instant, abs=0.05)
