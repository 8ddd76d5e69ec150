"""For tables with more heats than any method should visit one by one: solve two bucketed copies.

With every heat raised to the top of its bucket, a plan is safe for the real jobs. With every heat
lowered to the bottom, a bound holds for them.
"""

from collections import defaultdict
from dataclasses import dataclass, replace

from heatsched.methods.letters import deal
from heatsched.model.problem import NEVER, Kind, Problem
from heatsched.model.timetable import Lane, Timetable

_BUCKETS = 4096
_MANY_KINDS = 20_000


@dataclass(frozen=True, eq=False)
class Buckets:
    """`members` lists the real kinds behind each kind of `hotter` and `cooler`."""

    real: Problem
    hotter: Problem
    cooler: Problem
    members: list[list[int]]

    @classmethod
    def of(cls, problem: Problem) -> "Buckets | None":
        """The copies, if they would be much smaller than the problem."""
        if len(problem.present) < _MANY_KINDS or problem.has_windows or problem.may_migrate:
            return None
        kinds, thermal = problem.kinds, problem.thermal
        width = (thermal.top - thermal.floor) // _BUCKETS + 1
        groups: defaultdict[tuple[int, int], list[int]] = defaultdict(list)
        for kind in problem.present:
            # Counted from the limit, so that no bucket mixes jobs that always fit with others.
            groups[(thermal.limit - kinds[kind].heat) // width, problem.piece_slots[kind]].append(
                kind
            )
        if 2 * len(groups) > len(problem.present):
            return None
        hotter, cooler = [], []
        for (_, slots), members in groups.items():
            heats = [kinds[kind].heat for kind in members]
            pieces = sum(problem.pieces[kind] for kind in members)
            hotter.append(Kind(max(heats), slots, 0, NEVER, 0, pieces))
            cooler.append(Kind(min(heats), slots, 0, NEVER, 0, pieces))
        copies = (
            replace(problem, kinds=tuple(side), preemptive=False) for side in (hotter, cooler)
        )
        return cls(problem, next(copies), next(copies), list(groups.values()))

    def real_lanes(self, timetable: Timetable) -> list[Lane]:
        """A timetable for `hotter`, with the real kinds in place of their buckets."""
        return deal(self.real, self.members, dict(enumerate(self.real.pieces)), timetable.lanes)
