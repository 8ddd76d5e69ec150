"""The readings of a run, the heats that they imply, and the log that `calibrate` reads."""

import csv
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import count, pairwise
from pathlib import Path
from typing import IO, NamedTuple, TypeAlias

import numpy as np
import pandas as pd

from core.tables import write_table
from core.tables.formulas import guard
from heatsched.profile import Profile
from heatsched.running.commands import Job
from heatsched.running.heats import fit_heats

#: A fit looks back over this many jobs or readings. More is steadier, and delays the next job.
_FITTED_JOBS, _FITTED_READINGS = 8, 10_000
_LOG_COLUMNS = ["time", "temperature", "power", "job"]
#: Seconds: the log's finest step of time.
_TICK = 0.001

_Row: TypeAlias = tuple[float, float | None, float, str]


class Reading(NamedTuple):
    """A temperature, and what happened since the one before."""

    time: float
    temperature: float
    job: Job | None = None
    #: The share of that time for which the job ran, and whether it still did at the end.
    share: float = 0.0
    is_running: bool = False
    #: The measured mean for that time, and what the table says that the job draws.
    watts: float | None = None
    stated_watts: float | None = None


class Trace:
    """`has_watts` says whether the table states the power of every job."""

    def __init__(self, profile: Profile, has_watts: bool = False) -> None:
        self.profile, self.has_watts = profile, has_watts
        self.readings: list[Reading] = []
        self.lowest = float("inf")
        #: Estimates: the temperature at which the machine would settle under each job.
        self.heats: dict[Job, float] = {}
        self.earlier_log: Path | None = None
        self._firsts: dict[Job, int] = {}
        self._log: IO[str] | None = None

    def add(self, reading: Reading) -> None:
        if reading.job:
            self._firsts.setdefault(reading.job, len(self.readings))
        self.readings.append(reading)
        self.lowest = min(self.lowest, reading.temperature)
        if self._log:
            csv.writer(self._log, lineterminator="\n").writerows(
                (*figures, guard(name))
                for *figures, name in self._rows(self.readings[-2], reading, 1)
            )

    def estimate_heats(self) -> None:
        """Fit the latest jobs. A job keeps the estimate of the last fit that saw all of it."""
        jobs: dict[Job, None] = {}
        start = len(self.readings) - 1
        while start > max(0, len(self.readings) - _FITTED_READINGS):
            if job := self.readings[start].job:
                if job not in jobs and len(jobs) == _FITTED_JOBS:
                    break
                jobs[job] = None
            start -= 1
        if not jobs:
            return
        fitted = self.readings[start:]
        whose = np.array([[at.job is job for job in jobs] for at in fitted])
        times, degrees, shares, running = np.array(
            [(at.time, at.temperature, at.share, at.is_running) for at in fitted]
        ).T
        heats = fit_heats(
            times,
            degrees,
            whose * shares[:, None],
            whose * running[:, None],
            self.lowest,
            self.profile,
        )
        for job, heat in zip(jobs, heats, strict=True):
            if self._firsts[job] > start or job not in self.heats:
                self.heats[job] = round(heat, 1)

    def to_frame(self) -> pd.DataFrame:
        """Each reading, with the job and its share of the time until the next."""
        rows = [
            (round(now.time, 3), now.temperature, round(after.share, 3), _name(after))
            for now, after in self._pairs()
        ]
        return pd.DataFrame(rows, columns=["time", "temperature", "running", "job"])

    @contextmanager
    def logged(self, path: Path) -> Iterator[None]:
        """Write each reading at once, and all again at the end, when the jobs' heats are known.

        An earlier file is kept under a numbered name.
        """
        if path.exists() and path.stat().st_size:
            names = (path.with_stem(f"{path.stem}.{number}") for number in count(1))
            self.earlier_log = path.rename(next(name for name in names if not name.exists()))
        try:
            with path.open("w", 1, "utf-8", "backslashreplace") as self._log:
                print(*_LOG_COLUMNS, sep=",", file=self._log)
                yield
        finally:
            self._log = None
            most = max(self.heats.values(), default=0) - self.lowest
            rows = []
            for now, after in self._pairs():
                heat = self.heats.get(after.job) if after.job and most else None
                rows += self._rows(now, after, 1 if heat is None else (heat - self.lowest) / most)
            write_table(pd.DataFrame(rows, columns=_LOG_COLUMNS), path)

    def _pairs(self) -> Iterator[tuple[Reading, Reading]]:
        """Each reading and the next. After the last, the machine is as idle as before the first."""
        return pairwise(self.readings + self.readings[:1])

    def _rows(self, now: Reading, after: Reading, load: float) -> list[_Row]:
        """The log from one reading up to the next. A row's power holds until the next row.

        Unless it was measured, each change of power gets a row with no temperature. With the mean
        alone, a reading at the end of a short run would seem far too hot. Without any watts, the
        power is the job's `load` in percent.
        """
        idle, busy = 0.0, 100 * load
        if self.has_watts:
            idle, busy = float(self.profile.idle_power), after.stated_watts or 0
        resumed = after.time - after.share * (after.time - now.time)
        if after.watts is not None:
            steps = [(now.time, after.watts)]
        elif not after.share:
            steps = [(now.time, idle)]
        else:
            steps = (
                [(now.time, idle), (resumed, busy)] if after.share < 0.99 else [(now.time, busy)]
            )
            if not after.is_running:
                steps.append((max(resumed, after.time - _TICK), idle))
        return [
            (round(time, 3), None if at else now.temperature, round(power, 2), _name(after))
            for at, (time, power) in enumerate(steps)
        ]


def _name(reading: Reading) -> str:
    return reading.job.name if reading.job else ""
