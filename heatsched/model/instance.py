"""Groups a table's rows into kinds, and converts between the user's numbers and integers."""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from itertools import accumulate
from typing import Any

import numpy as np

from core.errors import InputError
from core.ilp import Indices, Integers, integers
from core.tables import Column, Ratios, show
from core.tables.collector import collector_paused
from heatsched.jobs.data import Jobs
from heatsched.model import grouping
from heatsched.model.problem import NEVER, Kind, Problem
from heatsched.model.thermal import EXTRA_BITS, Thermal
from heatsched.settings import Settings

MOST_SLOTS = 10**30


@dataclass(frozen=True, eq=False)
class Instance:
    """A job table grouped into kinds.

    Jobs that take time are numbered through, kind after kind, and within a kind in file order.

    Attributes
    ----------
    kinds
        With heats above ambient in `degree`, and weights in `weight_unit`.
    rows
        The table's rows in the order of that numbering.
    instants
        Each row of jobs that take no time, with the slot at which they happen.
    missed_instants
        Rows of such jobs whose window holds no slot boundary.
    choices
        As in `Problem`. Each mode then numbers its jobs, until `choosing` gives each job one.
    """

    jobs: Jobs
    settings: Settings
    kinds: tuple[Kind, ...]
    rows: Indices
    instants: dict[int, int]
    missed_instants: list[int]
    degree: Fraction
    weight_unit: Fraction
    choices: tuple[tuple[int, ...], ...] = ()

    @classmethod
    @collector_paused()
    def of(cls, jobs: Jobs, settings: Settings) -> "Instance":
        slot, ambient = settings.slot, settings.ambient
        rises = Ratios.of(jobs.heat.values, "heat").moved(Fraction(1), -ambient)
        degree, heats = rises.in_largest_unit(settings.start - ambient)
        weight_unit, weights = Ratios.of(jobs.weight.values, "weight").in_largest_unit()
        weighted = settings.objective == "throughput"
        fields: list[Column[Any]] = [
            Column(jobs.heat.codes, heats),
            jobs.duration.map(lambda time: 1 if time is None else math.ceil(time / slot)),
            jobs.release.map(lambda time: math.ceil(time / slot)),
            jobs.deadline.map(lambda time: NEVER if time is None else time // slot),
            Column(jobs.weight.codes, tuple(weight * weighted for weight in weights)),
        ]
        takes_time = grouping.spread(fields[1].map(bool)) > 0
        counts = grouping.counts_of(jobs)
        if jobs.modes:
            counts = grouping.preferring_no_time(jobs, counts, takes_time, ambient)
        instants, missed = {}, []
        for row in np.flatnonzero((counts > 0) & ~takes_time).tolist():
            if fields[2][row] <= min(fields[3][row], settings.deadline if weighted else NEVER):
                instants[row] = fields[2][row]
            else:
                missed.append(row)
        timed = np.flatnonzero((counts > 0) & takes_time)
        if jobs.modes:
            kinds, rows, choices = grouping.by_modes(fields, counts, timed, jobs.modes)
        else:
            (kinds, rows), choices = grouping.by_fields(fields, counts, timed), ()
        has_limits = settings.max_open is not None or settings.min_run > 1
        if settings.preemptive and (settings.machines > 1 or has_limits):
            kinds, choices = grouping.singled_out(kinds, choices)
        _refuse_endless(kinds)
        return cls(
            jobs, settings, tuple(kinds), rows, instants, missed, degree, weight_unit, choices
        )

    def problem(self, limit: Fraction, finer: int = 1) -> tuple[Problem, Fraction]:
        """The problem under `limit`, and its thermal unit in degrees, made `finer` times finer."""
        is_as_given = limit == self.settings.limit and finer == 1
        return self._as_given if is_as_given else self._scaled(limit, finer)

    @cached_property
    def _as_given(self) -> tuple[Problem, Fraction]:
        """Cached, so that its thresholds and other tables are computed once."""
        assert self.settings.limit is not None
        return self._scaled(self.settings.limit, 1)

    @collector_paused()
    def _scaled(self, limit: Fraction, finer: int) -> tuple[Problem, Fraction]:
        settings, (thermal, scale) = self.settings, self.thermal(limit, finer)
        kinds = self.kinds
        if scale > 1:
            kinds = tuple(Kind._make((kind.heat * scale, *kind[1:])) for kind in kinds)
        machines = max(1, min(settings.machines, self.most_useful_machines))
        limits = settings.max_open, settings.min_run
        problem = Problem(thermal, kinds, machines, settings.preemptive, self.choices, *limits)
        return problem, self.degree / scale

    def thermal(self, limit: Fraction, finer: int) -> tuple[Thermal, int]:
        """The law of `problem`, and how many of its units make one `degree`."""
        settings = self.settings
        headroom = (limit - settings.ambient) / self.degree
        instant = settings.profile.exact.instant
        # With r = 1/2 nothing is lost, provided that the limit and every ceiling are whole.
        exactness = (1 - instant).numerator if settings.decay is None else 1 << EXTRA_BITS
        scale = headroom.denominator * finer * exactness
        start = int((settings.start - settings.ambient) / self.degree * scale)
        marks = [0, start, int(headroom * scale), *(heat * scale for heat in self._heat_range)]
        return Thermal(marks[2], start, min(marks), max(marks), settings.decay, instant), scale

    @cached_property
    def _heat_range(self) -> tuple[int, int]:
        heats = [kind.heat for kind in self.kinds]
        return min(heats, default=0), max(heats, default=0)

    @cached_property
    def most_useful_machines(self) -> int:
        paused = self.settings.preemptive
        return sum(kind.copies * (kind.slots if paused else 1) for kind in self.kinds)

    @cached_property
    def job_count(self) -> int:
        timeless = (*self.instants, *self.missed_instants)
        timed = sum(self.kinds[kind].copies for kind, *_ in self.choices)
        return (timed or self.first_jobs[-1]) + sum(self.jobs.count[row] for row in timeless)

    @cached_property
    def last_instant(self) -> int:
        return max(self.instants.values(), default=0)

    @cached_property
    def top_heat(self) -> Fraction:
        """A limit that no plan can pass."""
        settings = self.settings
        heat = self._heat_range[1] * self.degree
        return max(settings.ambient + max(heat, Fraction(0)), settings.start)

    @property
    def fineness(self) -> int:
        """How much finer a unit must be to show peaks to 2^-80 of a digit."""
        finer = 1 << EXTRA_BITS if self.settings.decay is None else 1
        return finer * self.settings.profile.exact.instant.denominator

    @property
    def finest(self) -> tuple[Problem, Fraction]:
        """The problem with no binding limit, in such a unit."""
        return self.problem(self.top_heat, self.fineness)

    @cached_property
    def needs(self) -> list[Fraction]:
        """For each kind, the temperature to which its shortest run takes a machine at ambient."""
        problem, unit = self.finest
        thermal, pieces = problem.thermal, zip(problem.kinds, problem.opening_slots, strict=True)
        rises = (thermal.reading(thermal.after(0, kind.heat, n), kind.heat) for kind, n in pieces)
        return [self.settings.ambient + unit * rise for rise in rises]

    @cached_property
    def first_jobs(self) -> list[int]:
        """For each kind the number of its first job, and lastly the number of jobs."""
        return list(accumulate((kind.copies for kind in self.kinds), initial=0))

    @cached_property
    def row_ends(self) -> Integers:
        """For each of `rows`, how many jobs are numbered up to and including it."""
        return integers(np.cumsum(grouping.counts_of(self.jobs)[self.rows]))

    def rows_of(self, job_numbers: Iterable[int]) -> Indices:
        """The table row of each numbered job."""
        return self.rows[np.searchsorted(self.row_ends, integers(job_numbers), side="right")]

    def shares(self, first: int, end: int) -> list[tuple[int, int]]:
        """The jobs numbered from `first` up to `end`, as pairs of row and count."""
        shares = []
        place = int(np.searchsorted(self.row_ends, first, side="right")) if first < end else 0
        while first < end:
            upto = min(end, int(self.row_ends[place]))
            shares.append((int(self.rows[place]), upto - first))
            first, place = upto, place + 1
        return shares

    def choosing(self, done: Mapping[int, int]) -> "Instance":
        """The instance in which `done` jobs run as each kind. Any others keep their first mode."""
        copies, counts = [0] * len(self.kinds), grouping.counts_of(self.jobs)
        counts[self.rows] = 0
        for choice in self.choices:
            dealt = 0
            for kind in reversed(choice):
                is_last = kind == choice[0]
                copies[kind] = self.kinds[kind].copies - dealt if is_last else done.get(kind, 0)
                first = self.first_jobs[kind] + dealt
                for row, count in self.shares(first, first + copies[kind]):
                    counts[row] += count
                dealt += copies[kind]
        return replace(
            self,
            jobs=replace(self.jobs, count=Column(np.arange(len(counts)), tuple(counts.tolist()))),
            kinds=tuple(k._replace(copies=n) for k, n in zip(self.kinds, copies, strict=True)),
            rows=self.rows[counts[self.rows] > 0],
            choices=(),
        )

    @cached_property
    def single_modes(self) -> dict[object, list[int]]:
        """For each mode that all jobs have, its kinds."""
        kinds_of: defaultdict[object, list[int]] = defaultdict(list)
        if self.jobs.modes and self.choices:
            for kind, row in enumerate(self.rows_of(self.first_jobs[:-1]).tolist()):
                kinds_of[self.jobs.modes.labels[row]].append(kind)
        return {mode: kinds for mode, kinds in kinds_of.items() if len(kinds) == len(self.choices)}

    def rows_of_kinds(self, kinds: Iterable[int]) -> list[int]:
        return [row for kind in kinds for row, _ in self.shares(*self.first_jobs[kind : kind + 2])]


def _refuse_endless(kinds: Sequence[Kind]) -> None:
    work = sum(kind.slots * kind.copies for kind in kinds)
    span = work + max((kind.release for kind in kinds), default=0)
    if span > MOST_SLOTS:
        raise InputError(
            f"jobs: they span {show(span)} slots, and the limit is 10^30. Use a longer slot."
        )
