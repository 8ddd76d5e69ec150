"""Follows a checked lane in floating point, for display. Whole laps are skipped by arithmetic."""

import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate, chain, repeat
from typing import TypeAlias

import numpy as np

from core.ilp import Floats, Indices, Integers, integers
from heatsched.model import floats
from heatsched.model.solution import Solution
from heatsched.model.timetable import IDLE, Block, Lane, length
from heatsched.views.stretches import BATCH, Stretches, joined, record

#: One run: (start, machine, end, job number, temperature at the end). Jobs that take no time have
#: no number; theirs is ``-1 - row``.
Stretch: TypeAlias = tuple[int, int, int, int, float]

_FORGOTTEN = 2.0**-80
_FIRST_BATCH = 256
_MORE_THAN_ANYONE_READS = 2**62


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

    @cached_property
    def record(self) -> np.dtype[np.void]:
        solution = self.solution
        work = solution.makespan * len(solution.timetable.lanes)
        return record(max(solution.makespan, work, solution.instance.first_jobs[-1]))

    @property
    def start(self) -> float:
        return float(self.solution.instance.settings.start)

    def after(self, temperature: float, kind: int, slots: float) -> float:
        heat = self.heats[kind]
        return heat + (temperature - heat) * floats.kept(self.solution.problem.thermal, slots)

    @cached_property
    def instant(self) -> float:
        return float(self.solution.problem.thermal.instant)

    def reading(self, temperature: float, kind: int, slots: float) -> float:
        """What the sensor shows `slots` into a step that began at the slow `temperature`."""
        slow = self.after(temperature, kind, slots)
        return slow + self.instant * (self.heats[kind] - slow)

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

    def temperatures_at(
        self, machine: int, moments: list[int], *, after: bool = False
    ) -> Iterator[float]:
        """A machine's reading just before each of the ascending `moments`, or just `after`."""
        lanes = self.solution.timetable.lanes
        waiting, now, temperature = moments[::-1], 0, self.start
        while waiting and waiting[-1] + after == 0:
            waiting.pop()
            yield temperature
        for block in lanes[machine] if machine < len(lanes) else ():
            repeats, period = block.repeats, block.period
            while repeats and waiting:
                laps = min(repeats - 1, (waiting[-1] + after - 1 - now) // period)
                temperature, now = self.after_laps(temperature, block, laps), now + laps * period
                for kind, slots in block.steps:
                    while waiting and waiting[-1] + after <= now + slots:
                        yield self.reading(temperature, kind, waiting.pop() - now)
                    temperature, now = self.after(temperature, kind, slots), now + slots
                repeats -= laps + 1
        yield from (self.reading(temperature, IDLE, moment - now) for moment in reversed(waiting))

    def stretches(self, machine: int, start: int, end: int) -> Iterator[Stretches]:
        """A machine's uninterrupted runs that reach into the slots from `start` up to `end`."""
        pieces = self._pieces(machine, start)
        for runs in joined(pieces) if self.solution.problem.preemptive else pieces:
            yield runs.compress((runs["end"] > start) & (runs["start"] < end))
            if len(runs) and runs["end"][-1] >= end:
                return

    def count(self, start: int, end: int) -> int:
        """How many stretches there are in a window, give or take a few for each loop."""
        per_job, total = self.solution.problem.pieces_per_job, 0
        for lane in self.solution.timetable.lanes:
            now = 0
            for block in lane:
                span = block.period * block.repeats
                overlap = max(0, min(end, now + span) - max(start, now))
                if not overlap:
                    now += span
                    continue
                kinds = [kind for kind, _ in block.steps]
                if len(set(kinds)) == 1:
                    whole = (
                        0 if kinds[0] == IDLE else len(kinds) * block.repeats // per_job[kinds[0]]
                    )
                else:
                    pairs = zip([IDLE, *kinds], kinds, strict=False)
                    runs = sum(k != IDLE and (k != last or per_job[k] == 1) for last, k in pairs)
                    whole = runs * block.repeats
                total, now = total - (-whole * overlap // span), now + span
        return total

    def _pieces(self, machine: int, start: int) -> Iterator[Stretches]:
        """Pieces of jobs, from early enough that no run that passes `start` is cut short."""
        past, future = _split(list(self._by_job(machine)), start)
        now, temperature, done = length(past), self.start, self._done_earlier[machine].copy()
        for block in past:
            temperature = self.after_laps(temperature, block, block.repeats)
            for kind, slots in block.steps:
                done[kind] = done.get(kind, 0) + slots * block.repeats
        steps = chain.from_iterable(chain.from_iterable(block.steps for block in future))
        stored = np.fromiter(steps, self.record["end"]).reshape(-1, 2)
        shares = floats.kept(self.solution.problem.thermal, stored[:, 1].astype(float))
        most = max(_FIRST_BATCH, BATCH // len(self.solution.timetable.lanes))
        for places in _unrolled(future, most):
            kinds, lengths = stored[places, 0].astype(np.intp), stored[places, 1]
            ends, busy = now + np.cumsum(lengths), kinds != IDLE
            temperatures = _warmed(temperature, self._heats[kinds], shares[places])
            pieces = np.empty(busy.sum(), self.record)
            pieces["start"], pieces["end"] = (ends - lengths)[busy], ends[busy]
            readings = temperatures + self.instant * (self._heats[kinds] - temperatures)
            pieces["machine"], pieces["temperature"] = machine, readings[busy]
            pieces["job"] = self._job_numbers(kinds[busy], lengths[busy], done)
            yield pieces
            now, temperature = int(ends[-1]), float(temperatures[-1])

    def _by_job(self, machine: int) -> Iterator[Block]:
        """The lane, with slot after slot of one kind taken a job at a time."""
        problem, lane = self.solution.problem, self.solution.timetable.lanes[machine]
        if not problem.preemptive:
            yield from lane
            return
        done = Counter(self._done_earlier[machine])
        for block in lane:
            kind = block.steps[0][0]
            if kind == IDLE or any(other != kind for other, _ in block.steps):
                yield block
            else:
                total, whole = block.period * block.repeats, problem.kinds[kind].slots
                head = min(total, -done[kind] % whole)
                jobs, tail = divmod(total - head, whole)
                parts = (head, 1), (whole, jobs), (tail, 1)
                yield from (Block([(kind, slots)], n) for slots, n in parts if slots and n)
            for kind, slots in block.steps:
                done[kind] += slots * block.repeats

    def _job_numbers(self, kinds: Indices, lengths: Integers, done: dict[int, int]) -> Integers:
        """Whose each piece is, given the slots `done` of each kind. Brings those up to date."""
        order = np.argsort(kinds, kind="stable")
        present, firsts, counts = np.unique(kinds[order], return_index=True, return_counts=True)
        sums = np.append(0, np.cumsum(lengths[order]))
        before = np.fromiter(map(done.get, present.tolist(), repeat(0)), lengths.dtype)
        after = before + sums[firsts + counts] - sums[firsts]
        done.update(zip(present.tolist(), after.tolist(), strict=True))
        worked = np.empty_like(lengths)
        worked[order] = sums[:-1] + np.repeat(before - sums[firsts], counts)
        first_jobs, durations = self._numbering
        return np.asarray(first_jobs[kinds] + worked // durations[kinds])

    @cached_property
    def _done_earlier(self) -> list[dict[int, int]]:
        """For each machine, the slots that the machines before it spend on the kinds it runs."""
        piece_slots, total, earlier = self.solution.problem.piece_slots, Counter[int](), []
        for counts in self.solution.timetable.lane_pieces:
            earlier.append({k: total[k] * piece_slots[k] for k in counts if k in total})
            total.update(counts)
        return earlier

    @cached_property
    def _numbering(self) -> tuple[Integers, Integers]:
        """For each kind, the number of its first job and the slots that a job takes."""
        instance = self.solution.instance
        return integers(instance.first_jobs), integers(kind.slots for kind in instance.kinds)

    @cached_property
    def _heats(self) -> Floats:
        return np.array(self.heats)


def _split(lane: Lane, moment: int) -> tuple[Lane, Lane]:
    """Cut before the last lap of a loop that ends by `moment`. No run outlasts a whole lap."""
    now, place, laps = 0, 0, 0
    for here, block in enumerate(lane):
        period = block.period
        if now + period > moment:
            break
        if block.repeats > 1:
            place, laps = here, min(block.repeats, (moment - now) // period) - 1
        now += period * block.repeats
    if not laps:
        return lane[:place], lane[place:]
    steps, repeats = lane[place]
    return [*lane[:place], Block(steps, laps)], [Block(steps, repeats - laps), *lane[place + 1 :]]


def _unrolled(lane: Lane, most: int) -> Iterator[Indices]:
    """For each step taken, its place among those stored, in batches that grow up to `most`."""
    sizes = np.array([len(block.steps) for block in lane], np.intp)
    totals = accumulate((len(block.steps) * block.repeats for block in lane), initial=0)
    firsts = np.array([min(total, _MORE_THAN_ANYONE_READS) for total in totals])
    offsets, done, size = np.cumsum(sizes) - sizes, 0, _FIRST_BATCH
    while len(taken := np.arange(done, min(done + size, firsts[-1]))):
        blocks = np.searchsorted(firsts, taken, side="right") - 1
        yield offsets[blocks] + (taken - firsts[blocks]) % sizes[blocks]
        done, size = done + size, min(most, 4 * size)


def _warmed(temperature: float, heats: Floats, shares: Floats) -> Floats:
    """The temperature after each step, given its heat and the share of the difference it keeps.

    Each step is an affine map. Every pass composes twice as many, until the start is forgotten.
    """
    kept, gained, reach = shares.copy(), heats * (1 - shares), 1
    while reach < len(kept) and kept[reach:].max() > _FORGOTTEN:
        gained[reach:] += kept[reach:] * gained[:-reach]
        kept[reach:] *= kept[:-reach].copy()
        reach *= 2
    return np.asarray(gained + kept * temperature)
