"""Says which job runs next, and in which mode: as the table lists them, or as `schedule` plans."""

import math
import statistics
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import pandas as pd

from core.errors import InputError
from heatsched.running.commands import Job, Way
from heatsched.running.journal import Ending
from heatsched.running.setup import Setup
from heatsched.scheduling import schedule

#: Seconds, for planning without a profile.
_TIME_CONSTANT = 60
#: How far the jobs may stray from what was planned, as a share, before the rest is planned again.
_TOLERANCE = 0.1
#: A plan may take a hundredth of the time that the jobs take, within these seconds.
_PLANNING_SECONDS = 2, 10
#: The shortest turn among several open jobs, in polls. The controller needs a few to settle.
_TURN_POLLS = 10


class Turn(NamedTuple):
    job: Job
    way: Way
    #: Infinite for a job's last turn, which lasts until the job ends.
    seconds: float = math.inf


class _Excess(NamedTuple):
    """Measured over stated: how much longer the finished jobs were, and how much hotter."""

    length: float
    rise: float


class Agenda:
    """The turns that are left. `idle` stands in for an ambient that `setup` does not have."""

    def __init__(
        self, jobs: Sequence[Job], endings: Mapping[str, Ending], setup: Setup, idle: float
    ) -> None:
        self.jobs, self.endings, self._setup = jobs, endings, setup
        self.machine = setup.machine if setup.has_ambient else replace(setup.machine, ambient=idle)
        self._ambient = float(self.machine.ambient)
        #: The jobs that have yet to end, in the order in which they begin, each with its way.
        self.left = {job: job.ways[0] for job in jobs if not self._has_succeeded(job)}
        self.turns: list[Turn] = []
        self.notes: list[str] = []
        if done := len(jobs) - len(self.left):
            self.notes.append(
                f"{done:,} had finished before. To run them again, delete {setup.journal}."
            )
        self.plans = 0
        ways = [way for job in jobs for way in job.ways]
        self._has_heats = all(way.heat_on(self.machine) is not None for way in ways)
        self.can_plan = self._has_heats and all(way.duration is not None for way in ways)
        self._planned_for = self._excess()

    def rise(self, way: Way) -> float:
        """The stated heat above idle, or 1 for all if some job has none."""
        heat = way.heat_on(self.machine)
        return max(1, (heat or 0) - self._ambient) if self._has_heats else 1

    def next(self, begun: Mapping[Job, float]) -> Turn:
        """The next turn, given the seconds for which each open job has run."""
        if not self.turns:
            self.plan(begun)
        is_full = len(begun) >= self._setup.max_open
        allowed = (at for at, turn in enumerate(self.turns) if turn.job in begun or not is_full)
        return self.turns.pop(next(allowed))

    def strike(self, job: Job) -> None:
        """Note that a job has ended. If the jobs are not as they were planned, drop the plan."""
        del self.left[job]
        self.turns = [turn for turn in self.turns if turn.job is not job]
        if self.can_plan:
            now, then = self._excess(), self._planned_for
            if max(abs(now.length / then.length - 1), abs(now.rise / then.rise - 1)) > _TOLERANCE:
                self.turns = []

    def work_left(self) -> float | None:
        """The running time of all unfinished jobs: as stated, or like that of the finished ones."""
        durations = [way.duration for way in self.left.values()]
        if None not in durations:
            return self._excess().length * sum(filter(None, durations))
        past = [self.endings[job.key].seconds for job in self.jobs if self._has_succeeded(job)]
        return statistics.fmean(past) * len(self.left) if past else None

    def plan(self, begun: Mapping[Job, float]) -> None:
        """Order the jobs that are left. Those that have `begun` keep their modes."""
        self._planned_for = self._excess()
        ways = {
            job: (self.left[job],) if job in begun else job.ways
            for job in self.jobs
            if job in self.left
        }
        self.turns = [Turn(job, min(ways[job], key=self.rise)) for job in ways]
        if self.can_plan and sum(map(len, ways.values())) > 1:
            try:
                self.turns = self._scheduled(ways, begun)
                self.plans += 1
            except InputError as error:
                self.notes.append(
                    f"No plan, so jobs run in the table's order and coolest mode: {error}"
                )
        self.left = {turn.job: turn.way for turn in self.turns}

    def all_notes(self) -> list[str]:
        notes = [*dict.fromkeys(self.notes)]
        if self.plans > 1:
            notes.append(f"The jobs were not as stated, so {self.plans} plans were made in all.")
        if self.plans and not self._setup.has_ambient:
            notes.append(
                f"With no profile, the plan takes {self._ambient:g} °C as the idle temperature."
            )
        if self.plans and self.machine.time_constant is None:
            notes.append(f"With no time constant, the plan takes it as {_TIME_CONSTANT} s.")
        if not self.can_plan and any(
            way.heat or way.power for job in self.jobs for way in job.ways
        ):
            notes.append(
                "Jobs run in the table's order. For a plan each needs a duration, and a heat or "
                "else a power and degrees_per_watt."
            )
        return notes

    def _scheduled(
        self, ways: Mapping[Job, Sequence[Way]], done: Mapping[Job, float]
    ) -> list[Turn]:
        # The planner's errors quote these names, and copies of a job need one each.
        jobs = {f"{job.name} (no. {number})": job for number, job in enumerate(ways, 1)}
        excess = self._planned_for
        table = pd.DataFrame(
            [
                (
                    name,
                    mode,
                    round(self._ambient + self.rise(way) * excess.rise, 2),
                    round(max((way.duration or 0) * excess.length - done.get(job, 0), 0.001), 3),
                )
                for name, job in jobs.items()
                for mode, way in enumerate(ways[job])
            ],
            columns=["job", "mode", "heat", "duration"],
        )
        time_constant = self.machine.time_constant or _TIME_CONSTANT
        slot = f"{min(float(time_constant), table['duration'].median()) / 10:.1g}"
        least, most = _PLANNING_SECONDS
        options: dict[str, Any] = {"modes": "mode"} if len(table) > len(jobs) else {}
        if self._setup.max_open > 1:
            options["min_run"] = _TURN_POLLS * self._setup.poll
        plan = schedule(
            table,
            self._setup.limit,
            profile=replace(self.machine, time_constant=time_constant),
            slot=slot,
            max_open=self._setup.max_open,
            time_limit=min(most, max(least, table["duration"].sum() / 100)),
            **options,
        )
        if not plan.status.solved:
            raise InputError(plan.reason)
        rows = plan.to_frame()
        rows["seconds"] = rows["end"] - rows["start"]
        turn = (rows["job"] != rows["job"].shift()).cumsum()
        turns = rows.groupby(turn).agg({"job": "first", "mode": "first", "seconds": "sum"})
        turns["seconds"] = turns["seconds"].where(turns["job"].duplicated(keep="last"), math.inf)
        return [
            Turn(jobs[name], ways[jobs[name]][mode], seconds)
            for name, mode, seconds in turns.itertuples(index=False)
        ]

    def _excess(self) -> _Excess:
        """Long jobs count for more, since their heats are better known."""
        stated = measured = stated_rise = measured_rise = 0.0
        for job in filter(self._has_succeeded, self.jobs):
            ending = self.endings[job.key]
            for way in (way for way in job.ways if way.mode == ending.mode and way.duration):
                stated, measured = stated + (way.duration or 0), measured + ending.seconds
                if ending.heat is not None:
                    stated_rise += ending.seconds * self.rise(way)
                    measured_rise += ending.seconds * max(1, ending.heat - self._ambient)
        return _Excess(
            measured / stated if measured else 1, measured_rise / stated_rise if stated_rise else 1
        )

    def _has_succeeded(self, job: Job) -> bool:
        return job.key in self.endings and self.endings[job.key].exit_code == 0
