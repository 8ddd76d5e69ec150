"""Simulated annealing over a list of whole jobs for each machine, to end all of them early.

A move exchanges a few neighbouring jobs for others, or gives one another mode. What a list costs in
time is up to its `Timing`. Floats will do, because every plan is built again in exact arithmetic.
"""

import math
import random
from collections.abc import Iterator, Sequence
from typing import Protocol, TypeAlias

from heatsched.solve.incumbent import Incumbent

_MOVE_WORK = 22  # What making a move costs, where timing one job costs 1.
_IMBALANCE = 0.3  # The cost of a slot by which a machine ends away from the mean.
_CLOSE_ENOUGH = 2e-4  # A gap that is not worth seconds of search.

#: (machine, position, how many jobs to take out, the jobs to put there)
_Splice: TypeAlias = tuple[int, int, int, list[int]]


class Timing(Protocol):
    """One machine's jobs, the `total` time that they take, and the `work` spent on timing them."""

    order: list[int]
    total: float
    work: int

    def splice(self, at: int, cut: int, jobs: list[int], keep: bool = False) -> tuple[float, int]:
        """Time `jobs` in place of `cut` others, and if asked `keep` them there.

        Returns the change in the total, and the position from which on nothing is affected.
        """


class Annealing:
    """`best` are the lists that have so far ended earliest, at `shortest`."""

    def __init__(self, incumbent: Incumbent, lanes: Sequence[Timing]) -> None:
        self.incumbent, self.lanes = incumbent, lanes
        self.chance = random.Random(incumbent.effort).random
        self.modes = {kind: choice for choice in incumbent.problem.choices for kind in choice}
        self.best = [lane.order.copy() for lane in lanes]
        self.shortest = max(lane.total for lane in lanes)

    def run(self, work: float, first: float, last: float) -> Iterator[list[list[int]]]:
        """Yield `best` now and then, if it is new. A move may add about `first` to the cost at the
        start and `last` at the end, both as shares of a typical job's length."""
        lanes, incumbent, moves = self.lanes, self.incumbent, 0
        lengths = [incumbent.problem.kinds[kind].slots for order in self.best for kind in order]
        typical, work = sum(lengths) / len(lengths), work * incumbent.effort
        while (done := (moves * _MOVE_WORK + sum(lane.work for lane in lanes)) / work) < 1:
            if incumbent.finished or incumbent.gap < _CLOSE_ENOUGH / incumbent.effort**2:
                return
            incumbent.clock.check()
            allowance, before = typical * first * (last / first) ** done, self.best
            for _ in range(batch := max(10, 10_000 // (20 + len(lengths) // 50))):
                self._try(self._move(), -allowance * math.log(1 - self.chance()))
            moves += batch
            if self.best is not before:
                yield self.best

    def _move(self) -> list[_Splice]:
        """Exchange a few jobs for a few others, or for none; or give one job another mode."""
        chance, lanes = self.chance, self.lanes
        one, other = int(chance() * len(lanes)), int(chance() * len(lanes))
        source, target = lanes[one].order, lanes[other].order
        here, there = int(chance() * len(source)), int(chance() * (len(target) + 1))
        taken = source[here : here + (1, 1, 1, 2, 3)[int(chance() * 5)]]
        given = target[there : there + (0, 1, 1, 1, 2)[int(chance() * 5)]]
        if self.modes and taken and chance() < 0.3:
            modes = self.modes[taken[0]]
            taken[0] = modes[int(chance() * len(modes))]
            if chance() < 0.5:
                return [(one, here, len(taken), taken)]
        splices = [(one, here, len(taken), given), (other, there, len(given), taken)]
        return splices if here < there else splices[::-1]

    def _try(self, splices: list[_Splice], allowed: float) -> None:
        """Make the move if it adds less than `allowed` to the cost."""
        lanes = self.lanes
        (one, here, cut, jobs), (other, there, later_cut, later_jobs) = splices[0], splices[-1]
        is_double = len(splices) > 1
        if is_double and one == other and here + cut > there:
            return
        change, reached = lanes[one].splice(here, cut, jobs)
        later_change = 0.0
        if is_double and one == other and reached >= there:  # The first place affects the second.
            jobs = jobs + lanes[one].order[here + cut : there] + later_jobs
            splices = [(one, here, there + later_cut - here, jobs)]
            change = lanes[one].splice(*splices[0][1:])[0]
        elif is_double:
            later_change = lanes[other].splice(there, later_cut, later_jobs)[0]
        cost = change + later_change
        if len(lanes) > 1 and cost < math.inf:
            old = [lane.total for lane in lanes]
            new = old.copy()
            new[one] += change
            new[other] += later_change
            cost += _IMBALANCE * (_spread(new) - _spread(old))
        if cost < allowed:
            for machine, at, count, new_jobs in reversed(splices):
                lanes[machine].splice(at, count, new_jobs, keep=True)
            if (longest := max(lane.total for lane in lanes)) < self.shortest:
                self.best, self.shortest = [lane.order.copy() for lane in lanes], longest


def _spread(totals: list[float]) -> float:
    mean = sum(totals) / len(totals)
    return sum([abs(total - mean) for total in totals])
