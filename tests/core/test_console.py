import json
import signal
import subprocess
import sys
import time
from pathlib import Path

import pandas as pd
import pytest

from core import InputError, Status
from core.cli import console
from core.tables import ReadOptions

posix = pytest.mark.skipif(sys.platform != "linux", reason="needs signals and resource limits")

ENDLESS = """
import itertools, resource, sys, time
from core.cli import console

app = console.new_app("Write for ever.")

@app.command()
def write(output: console.Output = None, room: int = 2**30):
    resource.setrlimit(resource.RLIMIT_FSIZE, (room, room))
    console.emit_text((time.sleep(0.01) or "x" * 9999 for _ in itertools.count()), output)

console.run(app)
"""


def start(*arguments, stdout=subprocess.PIPE):
    return subprocess.Popen(
        [sys.executable, "-c", ENDLESS, *arguments],
        stdout=stdout,
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )


def exit_code(command, *arguments):
    app = console.new_app("A test.")
    app.command()(command)
    with pytest.raises(SystemExit) as ending:
        console.run(app, arguments)
    return ending.value.code


@pytest.mark.parametrize(
    ("status", "code"), [("optimal", 0), ("feasible", 0), ("infeasible", 1), ("unknown", 3)]
)
def test_the_exit_code_follows_the_status(status, code):
    assert exit_code(lambda: console.finish(Status(status))) == code


@pytest.mark.parametrize(
    ("error", "code", "message"),
    [
        (InputError('"[bold]\x1b" is bad'), 2, 'Error: "[bold]\\x1b" is bad\n'),
        (KeyboardInterrupt(), 130, ""),
        (MemoryError(), 3, "Error: there is not enough memory for this input\n"),
    ],
)
def test_errors_end_without_a_traceback(capsys, error, code, message):
    def fail():
        raise error

    assert exit_code(fail) == code
    assert capsys.readouterr().err == message


def test_a_crash_does_not_pass_for_infeasible():
    assert exit_code(lambda: 1 / 0) == 70


def test_reading_flags_arrive_as_options():
    seen = []

    @console.reads_tables
    def read(file: Path, reading: ReadOptions, as_json: console.Json = False):
        seen.append((file.name, reading, as_json))

    assert exit_code(read, "a.csv", "--decimal", ",", "--skip-bad-rows", "--json") == 0
    assert seen == [("a.csv", ReadOptions(decimal=",", skip_bad_rows=True), True)]
    assert exit_code(read, "a.csv", "--decimal", "!") == 2


@pytest.mark.parametrize("pairs", [["power"], ["job=a", "job=b"]])
def test_a_malformed_column_flag_is_refused(pairs):
    with pytest.raises(InputError, match="--columns"):
        console.column_map(pairs)


def test_a_pipe_gets_csv_or_json_and_a_terminal_an_aligned_top(capsys, monkeypatch):
    frame = pd.DataFrame({"job": ["[red]", "計算"] * 30, "end": [1 / 3, 1000.0] * 30})
    console.emit(frame[:2])
    assert capsys.readouterr().out == "job,end\n[red],0.3333333333333333\n計算,1000\n"
    console.emit(None, as_json=True, summary={"status": Status.INFEASIBLE})
    assert json.loads(capsys.readouterr().out) == {"status": "infeasible"}
    monkeypatch.setattr("sys.stdout.isatty", lambda: True)
    console.emit(frame)
    lines = capsys.readouterr().out.splitlines()
    assert lines[:3] == ["job         end", "[red]  0.333333", "計算      1,000"]
    assert "first 50 rows" in lines[51]


def test_the_spinner_shows_text_as_it_is(capsys, monkeypatch):
    monkeypatch.setattr("sys.stderr.isatty", lambda: True)
    monkeypatch.setenv("TERM", "xterm")
    with console.working("Solving") as update:
        update("[/red] found")
    assert "[/red] found" in capsys.readouterr().err


def test_nothing_heavy_is_imported():
    code = "import sys, core.cli.console, core.batch; print({'numpy', 'pandas'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "set()\n"


@posix
def test_a_closed_pipe_ends_quietly():
    with start() as process:
        process.stdout.read(1)
        process.stdout.close()
        assert (process.stderr.read(), process.wait()) == ("", 141)


@posix
def test_a_full_disk_is_one_line_and_keeps_the_old_file(tmp_path):
    plan = tmp_path / "plan.csv"
    plan.write_text("old")
    with Path("/dev/full").open("w") as full:
        for process in start("-o", plan, "--room", "20000"), start(stdout=full):
            (line,) = process.communicate()[1].splitlines()
            assert "cannot be written" in line
            assert process.returncode == 2
    assert [file.read_text() for file in tmp_path.iterdir()] == ["old"]


@posix
@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_leaves_no_half_written_file(tmp_path, stop):
    with start("-o", tmp_path / "plan.csv") as process:
        while process.poll() is None and not any(tmp_path.iterdir()):
            time.sleep(0.01)
        process.send_signal(stop)
        assert process.communicate()[1] == ""
    assert process.returncode == 128 + stop
    assert not list(tmp_path.iterdir())
