"""Greedy rules: whenever a machine is free, run the first job by some priority that fits."""

import heapq
from bisect import bisect_left
from collections import Counter
from collections.abc import Callable
from functools import partial
from typing import TypeAlias

from core.clock import Clock
from heatsched.model.problem import FAR, NEVER, Kind, Problem
from heatsched.model.timetable import Lane, pieces
from heatsched.solve.lanes.builder import LaneBuilder

#: A sort key for kinds. ``None`` is "the hottest job that fits".
Rule: TypeAlias = Callable[[Kind], tuple[int | float, ...]] | None

HOTTEST: Rule = None
_MOST_LOOKS = 512
_STREAK = 24  # After so many pieces of one kind in a row, try to run many more at once.
_MOST_BULK_RUNS = 8  # For each kind. More would keep a cycle with long streaks from being found.
_FEW_PIECES = 8  # Not worth looking for a cycle.


def coolest(kind: Kind) -> tuple[int | float, ...]:
    return kind.heat, kind.deadline


def earliest_deadline(kind: Kind) -> tuple[int | float, ...]:
    return kind.deadline, kind.heat


def earliest_deadline_hottest(kind: Kind) -> tuple[int | float, ...]:
    return kind.deadline, -kind.heat


def longest(kind: Kind) -> tuple[int | float, ...]:
    return -kind.slots, -kind.heat


def heaviest(kind: Kind) -> tuple[int | float, ...]:
    return -(kind.weight << 32) // kind.slots, kind.deadline, kind.heat


def dispatch(problem: Problem, rule: Rule, clock: Clock) -> list[Lane]:
    """Schedule by `rule`. Jobs that miss their deadline or never fit are left out.

    One machine costs a few steps for each kind. Several cost a step for each piece, and a job that
    may move between them must be the only one of its kind.
    """
    kinds, left = problem.kinds, problem.pieces.copy()
    builders = [LaneBuilder(problem, clock) for _ in range(problem.machines)]
    ready = _Ready(problem, rule)
    arrivals = sorted((kinds[kind].release, kind) for kind in problem.present)
    free = [(0, machine) for machine in range(problem.machines)]
    alone, migrating, timed = len(builders) == 1, problem.may_migrate, problem.has_deadlines

    last, streak, bulk_runs = None, 0, Counter[int]()
    while free:
        now, machine = free[0]
        builder = builders[machine]
        while arrivals and arrivals[0][0] <= now:
            ready.add(heapq.heappop(arrivals)[1])
            builder.forget()
        next_arrival = arrivals[0][0] if arrivals else NEVER
        kind = ready.choose(builder.temperature)
        if kind is None:
            easiest = ready.easiest()
            cooling = None if easiest is None else builder.wait_for(easiest)
            wait = min(NEVER if cooling is None else cooling, next_arrival - now)
            if wait == NEVER:
                heapq.heappop(free)
                continue
            builder.idle(int(wait))
            last = None
        elif timed and now + _slots_to_finish(problem, kind, left[kind]) > kinds[kind].deadline:
            ready.remove(kind)
            builder.forget()
        else:
            streak, last = streak + 1 if kind == last else 0, kind
            if alone and streak == _STREAK and bulk_runs[kind] < _MOST_BULK_RUNS:
                bulk_runs[kind] += 1
                most = min(
                    left[kind] - 1, (min(next_arrival, FAR) - now) // problem.piece_slots[kind]
                )
                ran = builder.run_repeatedly(kind, most, partial(ready.chooses, kind))
                left[kind] -= ran
                if ran:
                    heapq.heapreplace(free, (builder.now, machine))
                    continue
            builder.run(kind)
            left[kind] -= 1
            if not left[kind]:
                ready.remove(kind)
                builder.forget()
            elif migrating and kinds[kind].slots > 1:
                ready.remove(kind)
                heapq.heappush(arrivals, (builder.now, kind))
            elif (
                alone and left[kind] > _FEW_PIECES and (cycle := builder.mark(builder.temperature))
            ):
                uses = pieces([cycle.lap])
                # One piece of each is kept back, so that kinds run out only in the branch above.
                fitting = ((left[k] - 1) // n for k, n in uses.items())
                laps = max(0, int(min(builder.laps_before(cycle, next_arrival), *fitting)))
                builder.repeat(cycle, laps)
                for k, n in uses.items():
                    left[k] -= n * laps
        heapq.heapreplace(free, (builder.now, machine))
    return [builder.lane() for builder in builders]


def _slots_to_finish(problem: Problem, kind: int, left: int) -> int:
    """How long the kind's current job still has to run."""
    return ((left - 1) % problem.pieces_per_job[kind] + 1) * problem.piece_slots[kind]


class _Ready:
    """The kinds that are waiting, as flags in two orders: by threshold and by the rule."""

    def __init__(self, problem: Problem, rule: Rule) -> None:
        kinds, self._threshold = problem.kinds, problem.thresholds
        # Among jobs that always fit, long ones go first where machines have to end together.
        balancing = problem.machines > 1 and not problem.preemptive
        hardness = [
            (threshold, -kind.slots * balancing, -kind.heat, kind.deadline)
            for threshold, kind in zip(self._threshold, kinds, strict=True)
        ]
        self._by_threshold = sorted(range(len(kinds)), key=hardness.__getitem__)
        self._thresholds = [self._threshold[kind] for kind in self._by_threshold]
        self._by_rule = rule and sorted(range(len(kinds)), key=lambda kind: rule(kinds[kind]))
        orders = [self._by_threshold, self._by_rule] if self._by_rule else [self._by_threshold]
        self._places = [sorted(range(len(kinds)), key=order.__getitem__) for order in orders]
        self._flags = [bytearray(len(kinds)) for _ in orders]

    def add(self, kind: int) -> None:
        for flags, places in zip(self._flags, self._places, strict=True):
            flags[places[kind]] = 1

    def remove(self, kind: int) -> None:
        for flags, places in zip(self._flags, self._places, strict=True):
            flags[places[kind]] = 0

    def easiest(self) -> int | None:
        place = self._flags[0].rfind(1)
        return None if place < 0 else self._by_threshold[place]

    def chooses(self, kind: int, temperature: int) -> bool:
        return self.choose(temperature) == kind

    def choose(self, temperature: int) -> int | None:
        """The first kind by the rule that fits; the hottest that does, if the rule finds none."""
        hottest = self._flags[0].find(1, bisect_left(self._thresholds, temperature))
        if hottest < 0:
            return None
        if self._by_rule:
            place = -1
            for _ in range(_MOST_LOOKS):
                place = self._flags[1].find(1, place + 1)
                if self._threshold[self._by_rule[place]] >= temperature:
                    return self._by_rule[place]
        return self._by_threshold[hottest]
