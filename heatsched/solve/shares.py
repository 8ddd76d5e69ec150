"""Shares jobs that may be paused among machines, so that all end together and no job moves.

With pauses, a machine's time hardly depends on more than its share: it runs its hottest jobs until
it reaches the limit, and then holds the limit until its work is done and its heat is shed. That is
quick to estimate, so annealing can balance the shares before any is planned slot by slot.
"""

import math
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import replace

from heatsched.model import floats
from heatsched.model.problem import Problem
from heatsched.model.timetable import Lane
from heatsched.solve.annealing import Annealing
from heatsched.solve.greedy import latest_of_use
from heatsched.solve.incumbent import Incumbent
from heatsched.solve.lanes.sharing import share_out
from heatsched.solve.modes import present_choice

_MOST_WORK, _WORK_PER_JOB = 1_500_000, 30_000  # The most takes about half a second.
_MOST_JOBS = 20_000


def plan_shares(solve: Callable[[Incumbent], object], incumbent: Incumbent) -> None:
    """Give each machine whole jobs, and solve for it alone."""
    problem = incumbent.problem
    parts = share_out(
        problem.with_copies(present_choice(incumbent)) if problem.choices else problem
    )
    jobs = sum(kind.copies for part in parts for kind in part.kinds)
    is_balanced = (
        jobs <= _MOST_JOBS
        and problem.thermal.limit > 0
        and not (problem.has_windows or incumbent.may_drop)
    )
    if is_balanced:
        parts = _balanced(incumbent, parts, min(_MOST_WORK, _WORK_PER_JOB * jobs))
    lanes: list[Lane] = []
    for done, part in enumerate(parts):
        alone = incumbent.related(part, "one machine", may_drop=incumbent.may_drop)
        alone.clock, alone.quick = alone.clock.share(1 / (len(parts) - done)), is_balanced
        solve(alone)
        if alone.best is None or alone.best.makespan > latest_of_use(incumbent):
            return
        lanes += alone.best.lanes
    incumbent.offer(lanes)


def _balanced(incumbent: Incumbent, parts: Sequence[Problem], work: int) -> list[Problem]:
    problem = incumbent.problem
    thermal = problem.thermal
    heats = [min(kind.heat, thermal.limit << 60) / thermal.limit for kind in problem.kinds]
    loads = [
        (heat, kind.slots, floats.kept(thermal, float(kind.slots)))
        for heat, kind in zip(heats, problem.kinds, strict=True)
    ]
    shares = ([k for k in part.present for _ in range(part.kinds[k].copies)] for part in parts)
    annealing = Annealing(incumbent, [_Share(problem, loads, share) for share in shares])
    for _ in annealing.run(work, 0.02, 0.001):
        pass
    return [replace(problem.with_copies(Counter(share)), machines=1) for share in annealing.best]


class _Share:
    """Estimates one machine's time. Temperatures are in units of the limit."""

    def __init__(
        self, problem: Problem, loads: Sequence[tuple[float, int, float]], order: list[int]
    ) -> None:
        thermal = problem.thermal
        self.loads, self.start, self.rate = loads, thermal.start / thermal.limit, thermal.rate
        self.order, self.work = order, 0
        self.total = self._time(order)

    def splice(self, at: int, cut: int, jobs: list[int], keep: bool = False) -> tuple[float, int]:
        order = self.order[:at] + jobs + self.order[at + cut :]
        change = self._time(order) - self.total
        if keep:
            self.order, self.total = order, self.total + change
        return change, len(self.order)

    def _time(self, order: list[int]) -> float:
        self.work += len(order)
        loads = sorted(map(self.loads.__getitem__, order), reverse=True)
        temperature, work, excess, is_warm = self.start, 0, 0.0, False
        for heat, slots, kept in loads:
            work += slots
            if is_warm:
                excess += (heat - 1) * slots
            elif (end := heat + (temperature - heat) * kept) > 1 and heat > 1:
                warming = math.log((heat - temperature) / (heat - 1)) / self.rate
                excess, is_warm = (heat - 1) * (slots - warming), True
            else:
                temperature = end
        return work + max(excess, 0)
