"""The outline of a run: read the table, choose the sensor, guard the jobs, report."""

import os
import tempfile
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from core.errors import InputError
from core.tables import ReadOptions, Source, exact_integer
from core.tables.output import Target
from heatsched.profile import ProfileLike, read_profile
from heatsched.running.agenda import Agenda
from heatsched.running.commands import read_commands
from heatsched.running.journal import open_journal, read_journal
from heatsched.running.processes import watched
from heatsched.running.report import Report, job_rows
from heatsched.running.runner import Runner
from heatsched.running.sensors import SIMULATED, SensorLike, choose_sensor
from heatsched.running.setup import Setup, journal_path, read_limit, read_poll, read_set_mode
from heatsched.running.trace import Trace

#: The idle temperature for a dry run without a profile, which reads no sensor.
_USUAL_AMBIENT = 30
_FROZEN_SECONDS = 60


def run(
    jobs: pd.DataFrame | Source,
    limit: Any,
    *,
    sensor: SensorLike = None,
    poll: Any = 1,
    modes: str | None = None,
    set_mode: str | None = None,
    max_open: int = 1,
    profile: ProfileLike = None,
    room: Any = None,
    ambient: Any = None,
    time_constant: Any = None,
    degrees_per_watt: Any = None,
    journal: Target | None = None,
    log: Target | None = None,
    dry_run: bool = False,
    columns: Mapping[str, str] | None = None,
    reading: ReadOptions | None = None,
    progress: Callable[[str], object] | None = None,
) -> Report:
    """Run shell commands, and pause them just enough to keep a sensor below `limit`.

    Parameters
    ----------
    jobs
        A DataFrame or a file with the column ``command``, and optionally ``job`` and ``count``.
        With ``heat`` (or ``power``) and ``duration``, the order is that of `schedule`.
    limit
        The highest allowed temperature, in °C.
    sensor
        A name from ``heatsched sensors``, ``"file:PATH"``, ``"command:COMMAND"``, ``"simulated"``
        or a function that returns degrees. It may be left out if the choice is clear.
    poll
        The time between readings.
    modes, set_mode
        The column that tells a job's alternative rows apart, and a command that sets the mode
        before a job runs, such as ``"nvidia-smi -pl {mode}"``.
    max_open
        How many jobs may be begun and unfinished. Only one runs at any moment.
    profile, room, ambient, time_constant, degrees_per_watt
        The machine, as for `schedule`. They shape the plan; the sensor has the last word.
    journal
        The record of finished jobs, which a later run skips. Their output goes to a folder beside
        it. For ``jobs.csv`` the default is ``jobs.journal``; for a DataFrame, a temporary file.
    log
        A CSV file for the readings, which `calibrate` reads.
    dry_run
        Only report what would run. No command is run and no file is written.
    columns, reading
        As for `schedule`.
    progress
        Is told the temperature, the job and the time left, at each reading.

    Examples
    --------
    >>> jobs = pd.DataFrame({"job": ["greet", "fail"], "command": ["echo hello", "exit 3"]})
    >>> run(jobs, limit=70, sensor=lambda: 45).to_frame()[["job", "status", "exit_code"]]
         job  status  exit_code
    0  greet    done          0
    1   fail  failed          3
    """
    if os.name != "posix":
        raise InputError("run: pausing jobs needs Linux or macOS")
    machine = read_profile(
        profile,
        room,
        ambient=ambient,
        time_constant=time_constant,
        degrees_per_watt=degrees_per_watt,
    )
    commands = read_commands(jobs, modes, columns, reading)
    setup = Setup(
        limit=read_limit(limit),
        poll=read_poll(poll),
        max_open=exact_integer(max_open, "max_open", minimum=1),
        modes=modes,
        set_mode=read_set_mode(set_mode),
        machine=machine,
        has_ambient=profile is not None or ambient is not None,
        journal=journal_path(jobs, journal) or _temporary_journal(dry_run),
        log=None if log is None else Path(log).expanduser(),
    )
    setup.check(commands.jobs, inputs=[jobs, profile])
    if dry_run:
        agenda = Agenda(commands.jobs, read_journal(setup.journal), setup, _USUAL_AMBIENT)
        agenda.plan({})
        agenda.notes.append("This was a dry run, so nothing was started.")
        trace, name, stopped = Trace(machine), None, None
    else:
        make_sensor = choose_sensor(sensor)
        with open_journal(setup.journal) as book, watched(book.file.fileno()) as processes:
            tell = progress or (lambda _: None)
            runner = Runner(commands.jobs, setup, make_sensor, processes, book, tell)
            stopped = runner.follow()
        agenda, trace, name = runner.agenda, runner.trace, runner.sensor.name
    notes = (*commands.notes, *agenda.all_notes(), *_sensor_notes(name, trace, setup.log))
    rows = job_rows(agenda, setup)
    return Report(rows, trace.to_frame(), setup.limit, name, stopped, commands.skipped, notes)


def _temporary_journal(dry_run: bool) -> Path:
    """In a new folder that only the user can read."""
    folder = tempfile.mkdtemp(prefix="heatsched-")
    if dry_run:
        Path(folder).rmdir()
        return Path(f"{folder}.journal")
    return Path(folder, "jobs.journal")


def _sensor_notes(name: str | None, trace: Trace, log: Path | None) -> Iterator[str]:
    if not (readings := trace.readings):
        return
    if name == SIMULATED:
        yield "The sensor is simulated. The jobs did run, but temperatures and heats are made up."
    if readings[-1].time > _FROZEN_SECONDS and len({at.temperature for at in readings}) == 1:
        yield "The reading never changed. Is this the sensor of the device that the jobs use?"
    if trace.earlier_log:
        yield f"The earlier log is kept as {trace.earlier_log}."
    if log and readings[0].watts is None and not trace.has_watts:
        yield "No watts are known, so the log's power is in percent of the hottest job's load."
