"""What `check` returns."""

from collections.abc import Hashable
from dataclasses import dataclass
from typing import Literal, TypeAlias

import pandas as pd

from core.result import Status
from core.tables import show

ViolationKind: TypeAlias = Literal[
    "overheating", "overlap", "release", "deadline", "duration", "machines", "max_open", "min_run"
]
Time: TypeAlias = int | float | pd.Timestamp


@dataclass(frozen=True)
class Violation:
    """The first thing that goes wrong in a plan.

    Attributes
    ----------
    kind
        ``"overheating"``, ``"overlap"``, ``"release"``, ``"deadline"``, ``"duration"``,
        ``"machines"``, ``"max_open"`` or ``"min_run"``.
    time
        When it goes wrong: the limit is passed, the run starts, the deadline goes by, or the job
        stops short.
    job, machine
        As the plan names them, or ``None`` if it does not.
    row
        The line in the file, or the label in the DataFrame.
    value, allowed
        By kind: the temperature at the run's end and the limit; the start and the end of the other
        run; the start and the release; the end and the deadline; the time given and the duration;
        the machines used so far and those there are; the open jobs, or a job's machines, and
        the most allowed; the length of the run and the least allowed.
    other_job, other_row
        The other run of an overlap.
    """

    kind: ViolationKind
    time: Time
    job: object
    machine: object
    row: Hashable
    value: Time
    allowed: Time
    other_job: object = None
    other_row: Hashable = None


@dataclass(frozen=True, repr=False)
class Verdict:
    """Whether a plan holds. It is true if so.

    Attributes
    ----------
    status
        ``feasible`` if the plan holds, else ``infeasible``.
    reason
        The same in words, naming the first violation.
    violation
        That violation as data, or ``None``.
    peak
        The highest temperature of any machine in the whole plan, the one at time 0 included.
    makespan
        When the last job ends, counted from time 0.
    skipped
        A sentence for each bad row that was left out on request.
    notes
        What is worth knowing about how the table was read.
    """

    status: Status
    reason: str
    violation: Violation | None
    peak: float
    makespan: int | float
    skipped: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()

    def __bool__(self) -> bool:
        return self.status.solved

    def __str__(self) -> str:
        figures = [("Makespan", show(self.makespan)), ("Peak", show(self.peak, 6))]
        if self.skipped:
            count = len(self.skipped)
            figures.append(("Skipped", f"{count:,} bad row{'s' * (count > 1)}"))
        figures += [("Note", note) for note in self.notes]
        lines = [f"  {label:<11} {text}" for label, text in figures]
        return "\n".join([f"{self.status}: {self.reason}", *lines])

    __repr__ = __str__
