"""The problem as the methods see it: kinds of job with counts, in slots and thermal units."""

import math
from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import compress
from typing import NamedTuple

from heatsched.model.thermal import Thermal
from heatsched.model.timetable import Timetable

NEVER = math.inf
#: Stands in for `NEVER` in integer arithmetic. No plan is this long.
FAR = 10**60


class Kind(NamedTuple):
    """`copies` jobs that no plan can tell apart. The deadline is a slot or `NEVER`."""

    heat: int
    slots: int
    release: int
    deadline: int | float
    weight: int
    copies: int


@dataclass(frozen=True, eq=False)
class Problem:
    """Jobs run in pieces: a whole job, or one slot of it where pauses are allowed.

    Attributes
    ----------
    choices
        Where jobs have modes, the kinds in each choice are the modes of the same `copies` jobs.
        Counts of pieces and of work then take in every mode, and so are only upper limits.
    max_open, min_run
        The most unfinished jobs on a machine, and the fewest slots that a job runs before a pause.
    """

    thermal: Thermal
    kinds: tuple[Kind, ...]
    machines: int
    preemptive: bool
    choices: tuple[tuple[int, ...], ...] = ()
    max_open: int | None = None
    min_run: int = 1

    @cached_property
    def demands(self) -> Sequence[tuple[int, ...]]:
        """For each set of like jobs, the kinds as which they may run."""
        return self.choices or [(kind,) for kind in self.present]

    @cached_property
    def may_pause(self) -> bool:
        return self.preemptive and any(self.kinds[kind].slots > 1 for kind in self.present)

    @property
    def limits_pauses(self) -> bool:
        return (self.max_open is not None or self.min_run > 1) and self.may_pause

    @cached_property
    def opening_slots(self) -> list[int]:
        """For each kind, the fewest slots for which a job runs once it has begun."""
        if not self.preemptive:
            return self.piece_slots
        return [min(kind.slots, self.min_run) for kind in self.kinds]

    @cached_property
    def total_weight(self) -> int:
        return sum(self.kinds[k].weight * self.kinds[k].copies for k, *_ in self.demands)

    @cached_property
    def heats(self) -> list[int]:
        return [kind.heat for kind in self.kinds]

    @cached_property
    def piece_slots(self) -> list[int]:
        """For each kind, the length of a piece."""
        return [1 if self.preemptive else kind.slots for kind in self.kinds]

    @cached_property
    def pieces_per_job(self) -> list[int]:
        return [kind.slots if self.preemptive else 1 for kind in self.kinds]

    @cached_property
    def pieces(self) -> list[int]:
        """For each kind, the pieces of all its jobs."""
        return [n * kind.copies for n, kind in zip(self.pieces_per_job, self.kinds, strict=True)]

    @cached_property
    def present(self) -> list[int]:
        """The kinds that have any jobs."""
        return [number for number, kind in enumerate(self.kinds) if kind.copies]

    @cached_property
    def thresholds(self) -> list[int]:
        """For each kind, the highest temperature at which a piece can safely begin."""
        return list(map(self.thermal.threshold, self.heats, self.piece_slots))

    @cached_property
    def least_threshold(self) -> int:
        """Of the kinds that are present. Only the hottest piece of each length is looked at."""
        hottest: dict[int, int] = {}
        for heat, slots in compress(zip(self.heats, self.piece_slots, strict=True), self.pieces):
            if heat > hottest.setdefault(slots, heat):
                hottest[slots] = heat
        thresholds = map(self.thermal.threshold, hottest.values(), hottest)
        return min(thresholds, default=self.thermal.limit)

    @cached_property
    def size(self) -> int:
        """The number of pieces."""
        return sum(self.pieces)

    @cached_property
    def most_pieces(self) -> int:
        """Of any one plan, whichever modes it chooses."""
        return sum(max(self.pieces[kind] for kind in modes) for modes in self.demands)

    @cached_property
    def work(self) -> int:
        """The number of busy slots."""
        return sum(kind.slots * kind.copies for kind in self.kinds)

    @cached_property
    def has_deadlines(self) -> bool:
        return any(kind.copies and kind.deadline != NEVER for kind in self.kinds)

    @cached_property
    def has_windows(self) -> bool:
        return self.has_deadlines or any(kind.copies and kind.release for kind in self.kinds)

    @cached_property
    def may_migrate(self) -> bool:
        """Whether one job's pieces could land on two machines, and so must not coincide."""
        return self.machines > 1 and self.may_pause

    @cached_property
    def moves_freely(self) -> bool:
        """Whether each job of several pieces is alone in its kind, as it must be to move."""
        return all(self.pieces_per_job[k] == 1 or self.kinds[k].copies == 1 for k in self.present)

    @cached_property
    def waits_lazily(self) -> bool:
        """Whether it is always best to idle only when the next piece does not fit.

        An idle slot moved from before a job to after it leaves the machine cooler, unless the job
        itself is cooler than idling.
        """
        return all(kind.heat >= 0 for kind in self.kinds)

    def jobs_in(self, pieces: Mapping[int, int]) -> dict[int, int]:
        """For each kind, how many whole jobs these pieces make."""
        return {kind: count // self.pieces_per_job[kind] for kind, count in pieces.items()}

    def weight_of(self, pieces: Mapping[int, int]) -> int:
        return sum(self.kinds[kind].weight * jobs for kind, jobs in self.jobs_in(pieces).items())

    def with_copies(self, copies: Mapping[int, int]) -> "Problem":
        """The same kinds, under the same numbers, with other counts and no choice of mode."""
        kinds = (kind._replace(copies=copies.get(k, 0)) for k, kind in enumerate(self.kinds))
        return replace(self, kinds=tuple(kinds), choices=())

    def without(self, gone: Collection[int]) -> "Problem":
        """With no jobs of the kinds `gone`, which takes a mode away or, with the last, the job."""
        if not gone:
            return self
        rest = self.with_copies({k: self.kinds[k].copies for k in self.present if k not in gone})
        choices = [tuple(k for k in choice if k not in gone) for choice in self.choices]
        has_choice = any(len(choice) > 1 for choice in choices)
        return replace(rest, choices=tuple(filter(None, choices))) if has_choice else rest

    def is_complete(self, timetable: Timetable) -> bool:
        """Whether a timetable with no spare piece runs every job."""
        if not self.choices:
            return timetable.size == self.size
        jobs = Counter(self.jobs_in(timetable.pieces))
        return all(sum(jobs[k] for k in c) == self.kinds[c[0]].copies for c in self.choices)

    def due_by(self, deadline: int | float) -> "Problem":
        """Every job is also due by `deadline`."""
        kinds = (kind._replace(deadline=min(kind.deadline, deadline)) for kind in self.kinds)
        return self if deadline == NEVER else replace(self, kinds=tuple(kinds))
