"""What `run` returns: how each job ended, and what the sensor read."""

import shlex
from collections import Counter
from dataclasses import dataclass
from typing import TYPE_CHECKING

import pandas as pd

from core.tables.headers import key
from heatsched.running.agenda import Agenda
from heatsched.running.setup import Setup
from heatsched.views.summary import spell_seconds

if TYPE_CHECKING:
    import plotly.graph_objects as go

_FAILURES_LISTED = 10
_RESULTS = ("status", "exit_code", "duration", "heat", "pauses", "problem", "output")


@dataclass(frozen=True, eq=False, repr=False)
class Report:
    """The outcome of `run`.

    Attributes
    ----------
    readings
        ``time`` in seconds and ``temperature``, with the ``job`` and the share of the time for
        which it was ``running`` until the next row.
    sensor
        Its name, or ``None`` if nothing was run.
    stopped
        Why the run ended early, or ``None``.
    """

    _jobs: pd.DataFrame
    readings: pd.DataFrame
    limit: float
    sensor: str | None
    stopped: str | None
    skipped: tuple[str, ...]
    notes: tuple[str, ...]

    @property
    def ok(self) -> bool:
        """Whether every job has ended with exit code 0, in this run or an earlier one."""
        return not self.stopped and bool((self._jobs["status"] == "done").all())

    @property
    def peak(self) -> float | None:
        """The highest reading."""
        return float(self.readings["temperature"].max()) if len(self.readings) else None

    def to_frame(self) -> pd.DataFrame:
        """A row for each job, in the order of the run, as a table that `schedule` and `run` read.

        ``status`` is ``done``, ``failed`` or ``waiting``. ``duration`` is the running time in
        seconds, without pauses, and ``heat`` is estimated from the readings. A job that did not
        run keeps the stated ones. ``output`` names the file of what the job printed.
        """
        return self._jobs.copy()

    def gantt(self) -> "go.Figure":
        """A Plotly chart of when each job ran, over the temperature and its limit."""
        from heatsched.running.chart import draw

        peak = "" if self.peak is None else f", peak {self.peak:g} °C (sensor: {self.sensor})"
        return draw(self.readings, self.limit, self._tally() + peak)

    def __str__(self) -> str:
        figures = []
        if self.peak is not None:
            last = self.readings["time"].iloc[-1]
            busy = (self.readings["running"] * -self.readings["time"].diff(-1)).sum() / (last or 1)
            figures += [
                ("Time", f"{spell_seconds(round(last, 1))}, running for {busy:.0%} of it"),
                ("Peak", f"{self.peak:g} °C (limit {self.limit:g}, sensor {self.sensor})"),
            ]
        failed = self._jobs[self._jobs["status"] == "failed"].head(_FAILURES_LISTED)
        for job in failed.to_dict("records"):
            why = job["problem"] or f"exit code {job['exit_code']}"
            figures.append(("Failed", f"{job['job']}: {why}. See {job['output']}"))
        figures += [("Note", note) for note in self.notes]
        head = self._tally() + (f". Stopped early. {self.stopped}" if self.stopped else "")
        return "\n".join([head, *(f"  {label:<7} {text}" for label, text in figures)])

    __repr__ = __str__

    def _tally(self) -> str:
        counts = Counter(self._jobs["status"])
        parts = [f"{n:,} {status}" for status, n in sorted(counts.items())]
        return f"Jobs: {', '.join(parts) or 'none'}"


def job_rows(agenda: Agenda, setup: Setup) -> pd.DataFrame:
    """The jobs that have ended, in the journal's order, and then those that are left."""
    by_key = {job.key: job for job in agenda.jobs if job not in agenda.left}
    ended = [by_key[name] for name in agenda.endings if name in by_key]
    ours = ["set_mode"] * bool(setup.set_mode) + list(_RESULTS)
    modes = [setup.modes] if setup.modes else []
    others = list(agenda.jobs[0].ways[0].others) if agenda.jobs else []
    names = _renamed([*modes, *others], ["job", "command", *ours])
    headers = ["job", "command", *map(names.get, modes), *ours, *map(names.get, others)]
    rows = []
    for job in [*ended, *agenda.left]:
        ending = None if job in agenda.left else agenda.endings[job.key]
        same = (way for way in job.ways if ending and way.mode == ending.mode)
        way = agenda.left.get(job) or next(same, job.ways[0])
        row = {
            "job": job.name,
            "command": way.command,
            "set_mode": shlex.join(setup.mode_command(way)),
            "status": "waiting",
            "duration": way.duration,
            "heat": way.heat_on(agenda.machine),
        }
        if ending:
            row |= {
                name: getattr(ending, name) for name in ("exit_code", "pauses", "problem", "output")
            }
            row["status"] = "done" if ending.exit_code == 0 else "failed"
            row["duration"] = ending.seconds or way.duration
            row["heat"] = ending.heat or row["heat"]
        theirs = {**way.others, **dict.fromkeys(modes, ending.mode if ending else way.mode)}
        rows.append(row | {names[header]: cell for header, cell in theirs.items()})
    types = {"exit_code": "Int64", "pauses": "Int64", "duration": "float", "heat": "float"}
    return pd.DataFrame(rows, columns=headers).astype(types)


def _renamed(theirs: list[str], ours: list[str]) -> dict[str, str]:
    """The table's headers, each with ``input_`` before it until it is none of `ours`."""
    taken = set(map(key, ours))
    names = {}
    for header in theirs:
        name = header
        while key(name) in taken or (name != header and name in theirs):
            name = f"input_{name}"
        names[header] = name
    return names
