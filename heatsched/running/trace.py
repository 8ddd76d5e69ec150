"""The readings of a run, the heats that they imply, and the log that `calibrate` reads."""

import csv
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import count, product
from pathlib import Path
from typing import IO, NamedTuple

import numpy as np
import pandas as pd

from core.tables import write_table
from core.tables.formulas import guard
from heatsched.profile import Profile
from heatsched.running.commands import Job

#: A fit looks back over this many jobs or readings. More is steadier, and delays the next job.
_FITTED_JOBS, _FITTED_READINGS = 8, 10_000
_TIME_CONSTANTS = np.geomspace(1, 1000, 25)
_INSTANT_SHARES = (0.0, 0.15, 0.3, 0.45, 0.6)
_COLUMNS = ("time", "temperature", "power", "running", "job")


class Reading(NamedTuple):
    """A temperature, and what happened since the one before."""

    time: float
    temperature: float
    job: Job | None = None
    #: The share of that time for which the job ran, and whether it still did at the end.
    share: float = 0.0
    is_running: bool = False
    watts: float | None = None


class Trace:
    def __init__(self, profile: Profile) -> None:
        self.profile = profile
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
            *figures, name = _row(reading, 1)
            csv.writer(self._log, lineterminator="\n").writerow([*figures, guard(name)])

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
        if jobs:
            heats = _fit(self.readings[start:], list(jobs), self.lowest, self.profile)
            for job, heat in zip(jobs, heats, strict=True):
                if self._firsts[job] > start or job not in self.heats:
                    self.heats[job] = round(heat, 1)

    def to_frame(self) -> pd.DataFrame:
        """Where watts are not known, ``power`` is in percent of the hottest job's load."""
        most = max(self.heats.values(), default=0) - self.lowest
        loads = {job: (heat - self.lowest) / most for job, heat in self.heats.items() if most > 0}
        rows = [_row(at, loads.get(at.job, 1) if at.job else 0) for at in self.readings]
        return pd.DataFrame(rows, columns=list(_COLUMNS))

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
                print(*_COLUMNS, sep=",", file=self._log)
                yield
        finally:
            self._log = None
            write_table(self.to_frame(), path)


def _row(reading: Reading, load: float) -> tuple[float, float, float, float, str]:
    power = 100 * reading.share * load if reading.watts is None else reading.watts
    time, power, share = (round(figure, 3) for figure in (reading.time, power, reading.share))
    return time, reading.temperature, power, share, reading.job.name if reading.job else ""


def _fit(readings: list[Reading], jobs: list[Job], idle: float, profile: Profile) -> list[float]:
    """Fit a profile's thermal law, with a heat for each job, by least squares.

    Given the time constant and the instant share, a reading is linear in the idle temperature, the
    first temperature and each job's rise. So those two are tried in turn, unless the profile has
    them. Weak priors settle what the readings leave open, such as the heat of a very short job.
    """
    times, degrees = np.array([reading[:2] for reading in readings]).T
    whose = np.array([[reading.job is job for job in jobs] for reading in readings])
    shares = whose * np.array([[reading.share] for reading in readings])
    running = whose * np.array([[reading.is_running] for reading in readings])
    is_known = profile.time_constant is not None
    constants = np.array([float(profile.time_constant)]) if is_known else _TIME_CONSTANTS
    instants = (float(profile.instant),) if is_known else _INSTANT_SHARES

    kept = np.exp(-np.diff(times)[:, None, None] / constants[:, None])
    slow = np.zeros((len(readings), len(constants), len(jobs)))
    for at in range(1, len(readings)):
        slow[at] = shares[at] + (slow[at - 1] - shares[at]) * kept[at - 1]
    priors = np.diag([0.05 * len(readings) ** 0.5, 0.01, *[0.025] * len(jobs)])
    expected = [idle, degrees[0] - idle, *[degrees.max() - idle] * len(jobs)]
    target = np.concatenate([degrees, priors @ expected])

    fits = []
    for (at, constant), instant in product(enumerate(constants), instants):
        decay = np.exp((times[0] - times) / constant)
        responses = (1 - instant) * slow[:, at] + instant * running
        terms = np.vstack([np.column_stack([np.ones(len(times)), decay, responses]), priors])
        solution = np.linalg.solve(terms.T @ terms, terms.T @ target)
        fits.append((float(np.square(terms @ solution - target).sum()), solution.tolist()))
    ambient, _, *rises = min(fits)[1]
    return [max(idle, ambient + rise) for rise in rises]
