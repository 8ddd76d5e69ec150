"""A solution: for each machine a sequence of steps, with repetition kept as loops.

Steps name kinds, not jobs. A kind's pieces go to its jobs in order, machine after machine.
"""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from operator import countOf, itemgetter
from typing import NamedTuple, TypeAlias

IDLE = -1

#: (kind, slots): one piece of a job, or a stretch of `IDLE`.
Step: TypeAlias = tuple[int, int]


class Block(NamedTuple):
    steps: Sequence[Step]
    repeats: int

    @property
    def period(self) -> int:
        """The slots of one lap."""
        return sum(map(itemgetter(1), self.steps))


#: What one machine does from time 0. In a timetable it does not end idle.
Lane: TypeAlias = Sequence[Block]


@dataclass(frozen=True, eq=False)
class Timetable:
    lanes: Sequence[Lane]

    @cached_property
    def makespan(self) -> int:
        return max(map(length, self.lanes), default=0)

    @cached_property
    def size(self) -> int:
        """The number of pieces."""
        return sum(
            repeats * (len(steps) - countOf(map(itemgetter(0), steps), IDLE))
            for lane in self.lanes
            for steps, repeats in lane
        )

    @cached_property
    def lane_pieces(self) -> list[Counter[int]]:
        """For each machine, how many pieces of each kind it runs."""
        return [pieces(lane) for lane in self.lanes]

    @cached_property
    def pieces(self) -> Counter[int]:
        total: Counter[int] = Counter()
        for counts in self.lane_pieces:
            total.update(counts)
        return total


def length(lane: Lane) -> int:
    return sum(block.period * block.repeats for block in lane)


def pieces(lane: Lane) -> Counter[int]:
    counts: Counter[int] = Counter()
    for steps, repeats in lane:
        if repeats == 1:
            counts.update(map(itemgetter(0), steps))
        else:
            for kind, _ in steps:
                counts[kind] += repeats
    del counts[IDLE]
    return counts


def trimmed(lane: Lane) -> Lane:
    """The lane without the idle time at its end."""
    blocks = list(lane)
    while blocks and (not blocks[-1].steps or blocks[-1].steps[-1][0] == IDLE):
        steps, repeats = blocks.pop()
        if busy := [place for place, (kind, _) in enumerate(steps) if kind != IDLE]:
            blocks += [Block(steps, repeats - 1)] * (repeats > 1)
            blocks.append(Block(steps[: busy[-1] + 1], 1))
    return blocks
