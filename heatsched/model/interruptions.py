"""Counts how broken up a timetable's jobs are: their pauses, short stretches and open jobs.

A loop is scanned twice, however often it repeats. Where a stretch in it ends within its job is an
arithmetic progression modulo the job's length, so the laps that end in a pause can be counted.
"""

import math
from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

from heatsched.model.problem import Problem
from heatsched.model.timetable import IDLE, Lane, Timetable

_MOST_STEPS_IN_A_LOOP = 100_000


class _Stretch(NamedTuple):
    """`slots` in a row of one kind, after which it has had `done` slots, and `stride` more in each
    of the later `laps`. The last of them ends at the time `end`."""

    kind: int
    slots: int
    done: int
    end: int
    stride: int = 0
    laps: int = 1

    def ending_early(self, length: int, within: int) -> int:
        """In how many laps it ends less than `within` slots past a multiple of `length`."""
        if self.laps == 1:
            return int(self.done % length < within)
        upper, lower = (
            _floor_sum(self.laps, self.stride, self.done + length - shift, length)
            for shift in (0, min(within, length))
        )
        return upper - lower


def count_pauses(problem: Problem, timetable: Timetable) -> int:
    """How often a job stops, or changes machine, before it is done."""
    if not problem.may_pause:
        return 0
    lengths = problem.pieces_per_job
    return sum(s.laps - s.ending_early(lengths[s.kind], 1) for s in _stretches(timetable))


def most_open(problem: Problem, timetable: Timetable) -> int:
    """The most jobs that one machine has begun and has still to work on, the running one included.

    In a loop that takes very long to show that, it is the most that the loop could have.
    """
    if not problem.may_pause:
        return int(timetable.makespan > 0)
    lanes = zip(timetable.lanes, timetable.lane_pieces, strict=True)
    return max((_most_open(problem, lane, counts) for lane, counts in lanes), default=0)


def moving_kinds(problem: Problem, timetable: Timetable) -> set[int]:
    """The kinds with a job that runs partly on one machine and partly on another."""
    return {
        kind
        for counts in timetable.lane_pieces
        for kind, count in counts.items()
        if count % problem.pieces_per_job[kind]
    }


def keeps_pause_limits(problem: Problem, timetable: Timetable) -> bool:
    """Whether a timetable of whole jobs obeys `max_open` and `min_run`."""
    if not problem.limits_pauses:
        return True
    moving = moving_kinds(problem, timetable)
    if problem.max_open is not None and (
        moving or most_open(problem, timetable) > problem.max_open
    ):
        return False
    stretches = list(_stretches(timetable)) if problem.min_run > 1 else []
    finish = {k: max((s.end for s in stretches if s.kind == k), default=0) for k in moving}
    for stretch in stretches:
        length, is_short = problem.pieces_per_job[stretch.kind], stretch.slots < problem.min_run
        if stretch.kind in moving:  # Its slots are numbered by machine, not by time.
            short, last = stretch.laps * is_short, int(stretch.end == finish[stretch.kind])
        else:
            short = stretch.laps if is_short else stretch.ending_early(length, problem.min_run)
            last = stretch.ending_early(length, 1)
        if short > last:
            return False
    return True


def _stretches(timetable: Timetable) -> Iterator[_Stretch]:
    done: Counter[int] = Counter()
    for lane in timetable.lanes:
        current, slots, now = IDLE, 0, 0
        for block in lane:
            steps, repeats = block
            if len({kind for kind, _ in steps}) == 1:
                steps, repeats = [(steps[0][0], block.period * repeats)], 1
            strides: Counter[int] = Counter()
            for kind, length in steps if repeats > 1 else ():
                strides[kind] += length
            period = strides.total()
            for laps in (1, repeats - 1)[:repeats]:
                for kind, length in steps:
                    if kind != current:
                        if current != IDLE:
                            end = now + (laps - 1) * period
                            yield _Stretch(
                                current, slots, done[current], end, strides[current], laps
                            )
                        current, slots = kind, 0
                    slots, now = slots + length, now + length
                    done[kind] += length
                done.update({kind: (laps - 1) * stride for kind, stride in strides.items()})
                now += (laps - 1) * period
        if current != IDLE:
            yield _Stretch(current, slots, done[current], now)


def _most_open(problem: Problem, lane: Lane, counts: Counter[int]) -> int:
    lengths, done, opened, most = problem.pieces_per_job, Counter[int](), set[int](), 0

    def advance(kind: int, pieces: int) -> None:
        done[kind] += pieces
        is_open = done[kind] % lengths[kind] and done[kind] < counts[kind]
        (opened.add if is_open else opened.discard)(kind)

    for steps, repeats in lane:
        kinds = [kind for kind, _ in steps if kind != IDLE]
        strides = Counter(kinds) if repeats > 1 else Counter()
        possible = len(opened | {k for k in strides if lengths[k] > 1})
        possible += any(lengths[k] == 1 for k in strides)
        cycle = math.lcm(*(lengths[k] // math.gcd(lengths[k], n) for k, n in strides.items()))
        laps = 0
        while laps < min(repeats, cycle + 1) and not (laps and most >= possible):
            for kind in kinds:
                most = max(most, len(opened) + (kind not in opened))
                advance(kind, 1)
            laps += 1
            if laps < repeats and laps * len(kinds) > _MOST_STEPS_IN_A_LOOP:
                most = max(most, possible)
        for kind, stride in strides.items():
            advance(kind, stride * (repeats - laps))
    return most


def _floor_sum(count: int, step: int, first: int, divisor: int) -> int:
    """The sum of ``(first + i * step) // divisor`` for i below `count`, by Euclid's algorithm.

    >>> _floor_sum(5, 3, 1, 4) == sum((1 + 3 * i) // 4 for i in range(5))
    True
    """
    total = 0
    while count:
        total += step // divisor * count * (count - 1) // 2 + first // divisor * count
        step, first = step % divisor, first % divisor
        count, first = divmod(step * count + first, divisor)
        step, divisor = divisor, step
    return total
