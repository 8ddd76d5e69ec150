"""For tables with more heats than any method should visit one by one: solve two bucketed copies.

With every heat raised to the top of its bucket, a plan is safe for the real jobs. With every heat
lowered to the bottom, a bound holds for them.
"""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import replace

from heatsched.model.problem import NEVER, Kind
from heatsched.solve import bounds, potential
from heatsched.solve.census.alphabet import spell_out
from heatsched.solve.incumbent import Incumbent

_BUCKETS = 4096


def solve_bucketed(solve: Callable[[Incumbent], object], incumbent: Incumbent) -> None:
    """Does nothing unless the copies are much smaller than the problem."""
    problem = incumbent.problem
    kinds, thermal = problem.kinds, problem.thermal
    width = (thermal.top - thermal.floor) // _BUCKETS + 1
    groups: defaultdict[tuple[int, int], list[int]] = defaultdict(list)
    for kind in problem.present:
        # Counted from the limit, so that no bucket mixes jobs that always fit with others.
        groups[(thermal.limit - kinds[kind].heat) // width, problem.piece_slots[kind]].append(kind)
    if 2 * len(groups) > len(problem.present):
        return
    hotter, cooler = [], []
    for (_, slots), members in groups.items():
        heats = [kinds[kind].heat for kind in members]
        pieces = sum(problem.pieces[kind] for kind in members)
        hotter.append(Kind(max(heats), slots, 0, NEVER, 0, pieces))
        cooler.append(Kind(min(heats), slots, 0, NEVER, 0, pieces))
    safe, relaxed = (
        incumbent.related(replace(problem, kinds=tuple(side), preemptive=False), "buckets")
        for side in (hotter, cooler)
    )
    incumbent.raise_bound(bounds.least_makespan(relaxed.problem))
    if not incumbent.finished:
        safe.cutoff, safe.enough, safe.clock = (
            incumbent.cutoff,
            incumbent.enough,
            safe.clock.share(0.5),
        )
        solve(safe)
    if safe.best:
        supply = dict(enumerate(problem.pieces))
        incumbent.offer(spell_out(problem, [*groups.values()], supply, safe.best.lanes))
    if potential.applies(relaxed) and not (incumbent.finished or incumbent.quick):
        potential.bound_by_potential(relaxed)
        incumbent.raise_bound(relaxed.bound)
