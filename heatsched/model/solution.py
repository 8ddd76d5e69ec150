"""What a search returns, and its timetable once that has passed the exact check."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

import numpy as np

from core.ilp import integers
from heatsched.model.instance import Instance
from heatsched.model.problem import Problem
from heatsched.model.timetable import Timetable
from heatsched.model.verify import hottest, verify
from heatsched.settings import Objective


class Outcome(NamedTuple):
    """The best timetable found for `objective` under `limit`, not yet verified.

    `bound` is proven, and in slots, degrees or units of weight. It is `NEVER` if there is no plan.
    `late_kinds` are those whose deadlines stand in the way of one. `single_mode` is the best mode
    for all jobs at once, and the makespan with it.
    """

    objective: Objective
    limit: Fraction
    problem: Problem
    timetable: Timetable | None
    bound: Fraction | float
    timed_out: bool = False
    late_kinds: Sequence[int] = ()
    single_mode: tuple[object, int] | None = None


@dataclass(frozen=True, eq=False)
class Solution:
    """Cannot be made from a timetable that fails `verify`."""

    instance: Instance
    problem: Problem
    timetable: Timetable

    def __post_init__(self) -> None:
        complete = self.instance.settings.objective != "throughput"
        verify(self.problem, self.timetable, complete=complete)

    @classmethod
    def verified(cls, instance: Instance, outcome: Outcome) -> "Solution | None":
        """The outcome's timetable, for the instance in which each job has its chosen mode."""
        if outcome.timetable is None:
            return None
        problem, timetable = outcome.problem, outcome.timetable
        if instance.choices:
            verify(problem, timetable, complete=outcome.objective != "throughput")
            instance = instance.choosing(problem.jobs_in(timetable.pieces))
            problem = problem.with_copies({k: kind.copies for k, kind in enumerate(instance.kinds)})
        return cls(instance, problem, timetable)

    @cached_property
    def makespan(self) -> int:
        """In slots."""
        return max(self.timetable.makespan, self.instance.last_instant)

    @cached_property
    def peak(self) -> Fraction:
        """Never below the true one, nor above the limit that `verify` has held it to."""
        peak, limit = peak_of(self.instance, self.timetable), self.instance.settings.limit
        return peak if limit is None else min(peak, limit)

    @cached_property
    def dropped(self) -> dict[int, int]:
        """For each row with jobs left out, how many. A kind drops its last rows first."""
        instance, dropped = self.instance, Counter[int]()
        if instance.settings.objective == "throughput":
            for kind, per_job in enumerate(self.problem.pieces_per_job):
                first, end = instance.first_jobs[kind : kind + 2]
                done = self.timetable.pieces[kind] // per_job
                dropped.update(dict(instance.shares(first + done, end)))
            dropped.update({row: instance.jobs.count[row] for row in instance.missed_instants})
        return dict(sorted(dropped.items()))

    def rows_in_file_order(self) -> Iterator[tuple[int, int]]:
        """The kind and the number of scheduled jobs of each row that has any that take time."""
        instance = self.instance
        counts = np.diff(instance.row_ends, prepend=0)
        firsts = integers(instance.first_jobs)
        kinds = np.searchsorted(firsts, instance.row_ends - counts, side="right") - 1
        order = np.argsort(instance.rows)
        counts, rows = counts[order], instance.rows[order]
        for row, dropped in self.dropped.items():
            if instance.jobs.duration[row] != 0:
                counts[np.searchsorted(rows, row)] -= dropped
        kept = counts > 0
        return zip(kinds[order][kept].tolist(), counts[kept].tolist(), strict=True)


def peak_of(instance: Instance, timetable: Timetable) -> Fraction:
    """The timetable's highest temperature, rounded up by some 2^-80 of the heats' last digit."""
    thermal, scale = instance.thermal(instance.top_heat, instance.fineness)
    peak = hottest(thermal, [kind.heat * scale for kind in instance.kinds], timetable)
    return instance.settings.ambient + instance.degree * peak / scale
