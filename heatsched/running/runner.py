"""The loop of a run: read the sensor, ask the controller, and let a job run for that long."""

import math
import shlex
import time
from collections.abc import Callable, Sequence
from concurrent.futures import wait
from contextlib import nullcontext
from dataclasses import replace
from pathlib import Path

from core.errors import InputError
from heatsched.running.agenda import Agenda, Turn
from heatsched.running.commands import Job
from heatsched.running.controller import Controller
from heatsched.running.family import have_ended
from heatsched.running.journal import Ending, Journal
from heatsched.running.processes import Child, Processes, UnguardedError
from heatsched.running.sensors import SIMULATED, Sample, SensorError, SensorMaker
from heatsched.running.setup import Setup
from heatsched.running.trace import Reading, Trace
from heatsched.views.summary import spell_seconds

#: Seconds for which a job runs on while the sensor has not answered.
_PROMPT = 0.5
#: Seconds without a usable reading that end the run.
SENSOR_PATIENCE = 15.0
#: How long to wait for a paused machine that has stopped cooling: polls, and at least seconds.
STALL_POLLS, STALL_SECONDS = 120, 20.0
_SET_MODE_SECONDS = 60
#: Seconds for a finished job's helpers, such as a `tee`, to end by themselves.
_LINGER = 0.5


class _JobError(Exception):
    """One job cannot go on, but the others can. The message says why."""


class Runner:
    """Making one takes a first reading. A sensor that gives none is bad input."""

    def __init__(
        self,
        jobs: Sequence[Job],
        setup: Setup,
        make_sensor: SensorMaker,
        processes: Processes,
        journal: Journal,
        progress: Callable[[str], object],
    ) -> None:
        self.setup, self.progress = setup, progress
        self.processes, self.journal = processes, journal
        #: The jobs that have begun and not ended.
        self.open: dict[Job, Child] = {}
        self._worked_by_ended = 0.0
        self._mode: str | None = None
        self.sensor = make_sensor(processes, self.worked)
        try:
            first = self.sensor.ask().result(SENSOR_PATIENCE)
        except (SensorError, TimeoutError) as error:
            raise InputError(f"sensor: {self.sensor.name}: {str(error) or 'no answer'}") from None
        self.agenda = Agenda(jobs, journal.endings, setup, first.degrees)
        self.controller = Controller(setup.limit, setup.poll)
        has_watts = all(way.power is not None for job in jobs for way in job.ways)
        self.trace = Trace(setup.machine, has_watts)
        self._began = time.monotonic()
        self._last = self._began, 0.0
        if self.agenda.left:
            self._record(first, None, is_running=False)

    def worked(self) -> float:
        """The seconds for which jobs have run."""
        return self._worked_by_ended + sum(child.worked for child in list(self.open.values()))

    def follow(self) -> str | None:
        """Run the jobs that are left. Returns why that had to stop, if it did."""
        log = self.setup.log
        with self.trace.logged(log) if log and self.agenda.left else nullcontext():
            try:
                while self.agenda.left:
                    self._step()
            except UnguardedError as error:
                return str(error)
            finally:
                self._wind_up()
        return None

    def _step(self) -> None:
        if self.agenda.can_plan and not self.agenda.turns:
            self.progress("Planning")
        turn = self.agenda.next({job: child.worked for job, child in self.open.items()})
        try:
            if (code := self._take(turn)) is not None:
                self._close(turn.job, code)
        except _JobError as error:
            self._close(turn.job, None, str(error))

    def _take(self, turn: Turn) -> int | None:
        """Run a job for one turn. Returns its exit code if it ended, and else leaves it paused."""
        job, poll = turn.job, self.setup.poll
        if self.setup.set_mode and (job not in self.open or turn.way.mode != self._mode):
            self._set_mode(turn)
        child = self.open.get(job)
        until = turn.seconds + (child.worked if child else 0)
        work = self.agenda.work_left()
        self._read(None)
        while child is None or child.worked < until:
            self._check_progress()
            share = self.controller.share(job, self.agenda.rise(turn.way))
            if child and share < 1:
                child.pause()
            self.progress(self._standing(job, share, work))
            time.sleep((1 - share) * poll)
            if share:
                if child is None:
                    shell = ["/bin/sh", "-c", turn.way.command]
                    child = self.open[job] = self._start(job, shell, lease=2 * poll + 1)
                child.resume()
            if child and (code := child.wait(share * poll)) is not None:
                return code
            self._read(job if child else None)
        child.pause()
        self._read(job)
        return None

    def _start(self, job: Job, arguments: Sequence[str], lease: float | None = None) -> Child:
        try:
            self.setup.folder.mkdir(exist_ok=True)  # An earlier job may have tidied it away.
            with self._output(job).open("ab") as output:
                return Child(self.processes, arguments, output, lease=lease)
        except OSError as error:
            raise _JobError(f"{arguments[0]} could not be started: {error}") from None

    def _set_mode(self, turn: Turn) -> None:
        self._mode = None
        arguments = self.setup.mode_command(turn.way)
        child = self._start(turn.job, arguments)
        code = child.wait(_SET_MODE_SECONDS)
        child.close()
        if code != 0:
            fault = f"took over {_SET_MODE_SECONDS} s" if code is None else f"gave exit code {code}"
            raise _JobError(f"{shlex.join(arguments)} {fault}")
        self._mode = turn.way.mode

    def _close(self, job: Job, code: int | None, problem: str = "") -> None:
        """The end is recorded first, so that a crash does not make the job run again."""
        ending = self._ending(job, code, problem)
        self.journal.add(ending)
        self.controller.note_progress()
        try:
            if child := self.open.get(job):
                if code is not None and not have_ended([child.family], _LINGER):
                    self.agenda.notes.append(f"{job.name} left processes behind, which were ended.")
                child.close()
                self._worked_by_ended += self.open.pop(job).worked
                self._read(job)
                self.trace.estimate_heats()
                self.journal.add(replace(ending, heat=self.trace.heats.get(job)))
        finally:
            self.agenda.strike(job)

    def _wind_up(self) -> None:
        """Record any job that has just ended, and the heats as later readings have revised them."""
        for job, child in self.open.items():
            child.pause()
            if job in self.agenda.left and (code := child.wait(0)) is not None:
                self.journal.add(self._ending(job, code, ""))
                self.agenda.strike(job)
        if self.open:
            self.trace.estimate_heats()
        endings = self.journal.endings
        self.journal.add(
            *(
                replace(endings[job.key], heat=heat)
                for job, heat in self.trace.heats.items()
                if job not in self.agenda.left and endings[job.key].heat != heat
            )
        )

    def _ending(self, job: Job, code: int | None, problem: str) -> Ending:
        child, mode = self.open.get(job), self.agenda.left[job].mode
        seconds, pauses = (round(child.worked, 3), child.pauses) if child else (0.0, 0)
        output = str(self._output(job))
        return Ending(job.key, job.name, mode, code, problem, seconds, pauses, None, output)

    def _read(self, job: Job | None) -> None:
        """Get a usable reading. `job` is the one that may have run since the last."""
        child = self.open.get(job) if job else None
        is_running = bool(child and child.is_running)
        answer = self.sensor.ask()
        pace = min(self.setup.poll, _PROMPT)
        wait([answer], _PROMPT)
        for _ in range(math.ceil(SENSOR_PATIENCE / pace)):
            if answer.done() and not answer.exception():
                self._record(answer.result(), job, is_running)
                return
            if child:
                child.pause()
            fault = answer.exception() if answer.done() else "it does not answer"
            self.progress(f"Paused, as {self.sensor.name} cannot be read: {fault}")
            if answer.done():
                time.sleep(pace)
                answer, is_running = self.sensor.ask(), False
            wait([answer], pace)
        raise UnguardedError(
            f"The sensor {self.sensor.name} could not be read for {SENSOR_PATIENCE:g} s: {fault}."
        )

    def _record(self, sample: Sample, job: Job | None, is_running: bool) -> None:
        now, worked = time.monotonic(), self.worked()
        (then, worked_then), self._last = self._last, (now, worked)
        share = min(1, (worked - worked_then) / max(now - then, 1e-6))
        stated = self.agenda.left[job].power if job else None
        self.trace.add(
            Reading(now - self._began, sample.degrees, job, share, is_running, sample.watts, stated)
        )
        self.controller.observe(sample.degrees, job if is_running else None)

    def _check_progress(self) -> None:
        """Do not wait for ever for a machine that has stopped cooling."""
        if self.controller.stalled < max(STALL_POLLS * self.setup.poll, STALL_SECONDS):
            return
        idle = min(at.temperature for at in self.trace.readings[-STALL_POLLS // 2 :])
        limit = self.setup.limit
        if idle > limit - 1:
            raise UnguardedError(
                f"With the jobs paused, the machine cools no further than {idle:g} °C, which "
                f"leaves no room below the limit of {limit:g} °C."
            )
        raise _JobError(f"even from {idle:g} °C, its shortest run passes the limit")

    def _standing(self, job: Job, share: float, work: float | None) -> str:
        """The name comes last, since a terminal cuts off a long line."""
        pace = {0.0: "paused", 1.0: "running"}.get(share, f"running {share:.0%}")
        jobs = len(self.agenda.left)
        left = f"{jobs:,} job{'s' * (jobs > 1)} left"
        recent = self.trace.readings[-60:]
        if work and (busy := sum(reading.share for reading in recent)) > 1:
            work -= sum(child.worked for child in self.open.values())
            seconds = min(max(1, work) * len(recent) / busy, 1e9)
            left += f", about {spell_seconds(round(seconds))}"
        label = " (simulated)" * (self.sensor.name == SIMULATED)
        return f"{self.controller.reading:.1f} °C{label} | {left} | {pace}: {job.name}"

    def _output(self, job: Job) -> Path:
        return self.setup.folder / job.file_name
