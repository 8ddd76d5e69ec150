"""Follows a checked lane in floating point, for display. Whole laps are skipped by arithmetic."""

import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import TypeAlias

from heatsched.model.solution import Solution
from heatsched.model.timetable import IDLE, Block, pieces

#: One uninterrupted run of a job: (start, machine, end, job number, temperature at the end).
#: Jobs that take no time have no number; theirs is ``-1 - row``.
Stretch: TypeAlias = tuple[int, int, int, int, float]


@dataclass(frozen=True, eq=False)
class Replay:
    """Times are in slots and temperatures in degrees."""

    solution: Solution

    @cached_property
    def heats(self) -> list[float]:
        """For each kind, and lastly for idling."""
        instance = self.solution.instance
        ambient, degree = instance.settings.ambient, instance.degree
        top, bottom = degree.numerator, degree.denominator
        above = (kind.heat * top / bottom for kind in instance.kinds)
        return [*map(float(ambient).__add__, above), float(ambient)]

    @property
    def start(self) -> float:
        return float(self.solution.instance.settings.start)

    def kept(self, slots: float) -> float:
        """The share of a temperature difference that is left after `slots`."""
        thermal = self.solution.problem.thermal
        return 0.5**slots if thermal.decay is None else math.exp(-thermal.rate * slots)

    def after(self, temperature: float, kind: int, slots: float) -> float:
        heat = self.heats[kind]
        return heat + (temperature - heat) * self.kept(slots)

    def after_laps(self, temperature: float, block: Block, laps: int) -> float:
        if not laps:
            return temperature
        moved = temperature
        for kind, slots in block.steps:
            moved = self.after(moved, kind, slots)
        exponent = -self.solution.problem.thermal.rate * block.period
        return temperature + (moved - temperature) * math.expm1(exponent * laps) / math.expm1(
            exponent
        )

    def temperatures_at(self, machine: int, moments: list[int]) -> Iterator[float]:
        """A machine's temperature at each of the ascending `moments`."""
        lanes = self.solution.timetable.lanes
        waiting, now, temperature = moments[::-1], 0, self.start
        for block in lanes[machine] if machine < len(lanes) else ():
            repeats, period = block.repeats, block.period
            while repeats and waiting:
                laps = min(repeats - 1, (waiting[-1] - now) // period)
                temperature, now = self.after_laps(temperature, block, laps), now + laps * period
                for kind, slots in block.steps:
                    while waiting and waiting[-1] <= now + slots:
                        yield self.after(temperature, kind, waiting.pop() - now)
                    temperature, now = self.after(temperature, kind, slots), now + slots
                repeats -= laps + 1
        yield from (self.after(temperature, IDLE, moment - now) for moment in reversed(waiting))

    def stretches(self, machine: int, start: int, end: int) -> Iterator[Stretch]:
        """A machine's uninterrupted runs that reach into the slots from `start` up to `end`."""
        last: Stretch | None = None
        for piece in self._pieces(machine, start):
            if last and last[3] == piece[3] and last[2] == piece[0]:
                last = (last[0], *piece[1:])
                continue
            if last and last[2] > start:
                yield last
            last = piece
            if piece[0] >= end:
                return
        if last and last[2] > start:
            yield last

    def count(self, start: int, end: int) -> int:
        """How many stretches there are in a window, give or take a few for each loop."""
        per_job, total = self.solution.problem.pieces_per_job, 0
        for lane in self.solution.timetable.lanes:
            now = 0
            for block in lane:
                length = block.period * block.repeats
                overlap = max(0, min(end, now + length) - max(start, now))
                kinds = [kind for kind, _ in block.steps]
                if len(set(kinds)) == 1:
                    whole = (
                        0 if kinds[0] == IDLE else len(kinds) * block.repeats // per_job[kinds[0]]
                    )
                else:
                    pairs = zip([IDLE, *kinds], kinds, strict=False)
                    runs = sum(k != IDLE and (k != last or per_job[k] == 1) for last, k in pairs)
                    whole = runs * block.repeats
                total, now = total - (-whole * overlap // length), now + length
        return total

    def _pieces(self, machine: int, start: int) -> Iterator[Stretch]:
        """Pieces of jobs, from early enough that no run that passes `start` is cut short."""
        solution, heats = self.solution, self.heats
        per_job, first_jobs = solution.problem.pieces_per_job, solution.instance.first_jobs
        earlier = sum(solution.timetable.lane_pieces[:machine], Counter[int]())
        done = [earlier[kind] for kind in range(len(per_job))]
        kept: dict[int, float] = {}
        now, temperature = 0, self.start
        for block in solution.timetable.lanes[machine]:
            for steps, laps, together in self._schedule_of_laps(block, now, start, done):
                if steps is None:
                    temperature = self.after_laps(temperature, block, laps)
                    now += laps * block.period
                    for kind, count in pieces([block._replace(repeats=laps)]).items():
                        done[kind] += count
                    continue
                for _ in range(laps):
                    for kind, slots in steps:
                        if slots not in kept:
                            kept[slots] = self.kept(slots)
                        temperature = heats[kind] + (temperature - heats[kind]) * kept[slots]
                        if kind != IDLE:
                            job = first_jobs[kind] + done[kind] // per_job[kind]
                            yield now, machine, now + slots, job, temperature
                            done[kind] += together
                        now += slots

    def _schedule_of_laps(
        self, block: Block, now: int, start: int, done: list[int]
    ) -> Iterator[tuple[list[tuple[int, int]] | None, int, int]]:
        """A block as (steps, laps, pieces in each step), where no steps means laps to skip."""
        kind, per_job = block.steps[0][0], self.solution.problem.pieces_per_job
        if kind == IDLE or per_job[kind] == 1 or any(other != kind for other, _ in block.steps):
            skipped = max(0, min(block.repeats - 1, (start - now) // block.period - 1))
            if skipped:
                yield None, skipped, 0
            yield list(block.steps), block.repeats - skipped, 1
            return
        # Slot after slot of one kind: take them a job at a time.
        total, whole = len(block.steps) * block.repeats, per_job[kind]
        head = min(total, -done[kind] % whole)
        jobs, tail = divmod(total - head, whole)
        if head:
            yield [(kind, head)], 1, head
        skipped = max(0, min(jobs, (start - now - head) // whole))
        if skipped:
            yield [(kind, skipped * whole)], 1, skipped * whole
        yield [(kind, whole)], jobs - skipped, whole
        if tail:
            yield [(kind, tail)], 1, tail
