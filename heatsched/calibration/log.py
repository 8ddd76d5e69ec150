"""A log once it has been read: temperatures, power and room against time, in sessions."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from core.errors import InputError
from core.tables.floats import Series

FEWEST_READINGS = 10


@dataclass(frozen=True, eq=False)
class Log:
    """Rows in order of time, which is in seconds wherever the log has units or timestamps."""

    name: str
    times: Series
    #: NaN in a row that only tells the power.
    temperatures: Series
    #: Each lasts until the next row.
    power: Series | None = None
    room: Series | None = None
    #: The first row of each session. Nothing is known of the time between two sessions.
    starts: NDArray[np.intp] = field(default_factory=lambda: np.zeros(1, np.intp))
    #: Whether each session begins settled under its first power, and not at its first reading.
    settled: bool = False
    #: The first row of each file, where several are joined.
    files: tuple[int, ...] = (0,)
    unit: str = "°C"
    origin: pd.Timestamp | None = None
    skipped: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()

    @cached_property
    def read(self) -> NDArray[np.bool_]:
        """Which rows have a temperature."""
        return ~np.isnan(self.temperatures)

    @cached_property
    def steps(self) -> Series:
        """The time from each row to the next of its session."""
        steps = np.diff(self.times)
        steps[self.starts[1:] - 1] = 0
        return steps

    @cached_property
    def duration(self) -> float:
        return float(self.steps.sum())

    @cached_property
    def first_rows(self) -> NDArray[np.intp]:
        """For each row, the one that begins its session."""
        return np.repeat(self.starts, np.diff(self.starts, append=len(self.times)))

    @cached_property
    def elapsed(self) -> Series:
        return self.times - self.times[self.first_rows]

    def take(self, rows: NDArray[np.intp]) -> "Log":
        """These rows, as one session."""
        return replace(
            self,
            times=self.times[rows],
            temperatures=self.temperatures[rows],
            power=None if self.power is None else self.power[rows],
            room=None if self.room is None else self.room[rows],
            starts=np.zeros(1, np.intp),
            files=(0,),
        )

    def noting(self, *notes: str) -> "Log":
        return replace(self, notes=(*self.notes, *notes))


def joined(logs: Sequence[Log]) -> Log:
    """One log with the sessions of all. A log that would overlap those before it is moved later."""
    if len(logs) == 1:
        return logs[0]
    first, times = logs[0], [logs[0].times]
    for log in logs[1:]:
        if log.unit != first.unit:
            raise InputError(f"{log.name} is in {log.unit}, but {first.name} is in {first.unit}")
        end = times[-1][-1]
        times.append(log.times + (0 if log.times[0] > end else end - log.times[0] + log.steps[0]))
    notes = [note for log in logs for note in log.notes]
    shared: dict[str, Series | None] = {}
    for role in ("power", "room"):
        lacking = [log.name for log in logs if getattr(log, role) is None]
        shared[role] = None if lacking else np.concatenate([getattr(log, role) for log in logs])
        if 0 < len(lacking) < len(logs):
            if role == "power":
                raise InputError(f"{lacking[0]}: there is no power column, unlike in other logs")
            notes.append(f"{lacking[0]} has no room column, so the room is left out of all logs.")
    tops = np.cumsum([0, *map(len, times[:-1])])
    return replace(
        first,
        name=", ".join(dict.fromkeys(log.name for log in logs)),
        times=np.concatenate(times),
        temperatures=np.concatenate([log.temperatures for log in logs]),
        power=shared["power"],
        room=shared["room"],
        starts=np.concatenate([log.starts + top for log, top in zip(logs, tops, strict=True)]),
        files=tuple(tops.tolist()),
        skipped=tuple(dict.fromkeys(row for log in logs for row in log.skipped)),
        notes=tuple(dict.fromkeys(notes)),
    )
