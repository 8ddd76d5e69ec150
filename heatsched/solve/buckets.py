"""For tables with more heats than any method should visit one by one: solve two bucketed copies.

With every heat raised to the top of its bucket, a plan is safe for the real jobs. With every heat
lowered to the bottom, a bound holds for them.
"""

from collections import defaultdict
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

from core.clock import Clock, OutOfTimeError
from core.tables.collector import collector_paused
from heatsched.model.problem import NEVER, Kind, Problem
from heatsched.solve import bounds, potential
from heatsched.solve.census.alphabet import spell_out
from heatsched.solve.incumbent import Incumbent

_BUCKETS = 2048
#: For a first plan, even if reading the table has used up the time limit.
_FIRST_PLAN_SECONDS = 2
#: Kept back for spelling out the plan and checking it.
_SECONDS_PER_KIND = 3e-6


def solve_bucketed(solve: Callable[[Incumbent], object], incumbent: Incumbent) -> None:
    """Does nothing unless the copies are much smaller than the problem."""
    problem = incumbent.problem
    groups = _buckets(problem)
    if 2 * len(groups) > len(problem.present):
        return
    clock = incumbent.clock.extended(-_SECONDS_PER_KIND * len(problem.present))
    safe, relaxed = (
        incumbent.related(copy, "buckets", clock=clock) for copy in _copies(problem, groups)
    )
    incumbent.raise_bound(bounds.least_makespan(relaxed.problem))
    if incumbent.finished:
        return
    safe.cutoff, safe.enough = incumbent.cutoff, incumbent.enough
    if clock.remaining < _FIRST_PLAN_SECONDS and not incumbent.is_nested:
        safe.clock, safe.quick = Clock.start(_FIRST_PLAN_SECONDS), True
        solve(safe)
    if potential.applies(relaxed) and not (incumbent.quick or clock.expired):
        with suppress(OutOfTimeError):
            potential.bound_by_potential(relaxed)
        incumbent.raise_bound(relaxed.bound)
    safe.clock, safe.quick = clock, incumbent.quick
    if (gap := incumbent.wanted_gap) is not None:  # It is measured from the real jobs' bound.
        safe.wanted_gap, safe.enough = 0, max(safe.enough, incumbent.bound / max(1 - gap, 1e-9))
    solve(safe)
    if safe.best:
        with collector_paused():
            incumbent.offer(spell_out(problem, groups, problem.pieces, safe.best.lanes))


def _buckets(problem: Problem) -> list[list[int]]:
    thermal, heats, slots = problem.thermal, problem.heats, problem.piece_slots
    limit, width = thermal.limit, (thermal.top - thermal.floor) // _BUCKETS + 1
    groups: defaultdict[tuple[int, int], list[int]] = defaultdict(list)
    for kind in problem.present:
        # Counted from the limit, so that no bucket mixes jobs that always fit with others.
        groups[(limit - heats[kind]) // width, slots[kind]].append(kind)
    return list(groups.values())


def _copies(problem: Problem, groups: list[list[int]]) -> list[Problem]:
    """With a kind for each group: as hot as its hottest member, and as cool as its coolest."""
    hotter, cooler = [], []
    for members in groups:
        heats, slots = [problem.heats[kind] for kind in members], problem.piece_slots[members[0]]
        pieces = sum(map(problem.pieces.__getitem__, members))
        hotter.append(Kind(max(heats), slots, 0, NEVER, 0, pieces))
        cooler.append(Kind(min(heats), slots, 0, NEVER, 0, pieces))
    return [replace(problem, kinds=tuple(side), preemptive=False) for side in (hotter, cooler)]
