"""Completes a matching by a random walk, after Stinson's hill-climbing for triple systems.

Two unused items name their third. If that is in use, its triple is broken up, which leaves as many
items unused as before. So the walk drifts on the level until it can step down. A step takes
microseconds, and where triples are plentiful a few steps for each item are enough.
"""

import random
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from functools import cache
from typing import TypeAlias

from core.clock import Clock

Triple: TypeAlias = tuple[int, int, int]


def complete(
    start: Mapping[Triple, int],
    counts: Sequence[int],
    third: Callable[[int, int], int | None],
    steps: int,
    clock: Clock,
) -> Counter[Triple] | None:
    """Triples that use item ``i`` exactly ``counts[i]`` times, if `steps` steps find them.

    >>> complete({}, [1, 1, 1], lambda i, j: 3 - i - j if i != j else None, 99, Clock.start(None))
    Counter({(0, 1, 2): 1})
    """
    matching, chance = _Matching(counts), random.Random(0)
    for triple, times in start.items():
        matching.change(triple, times)
    if min(matching.spare) < 0 or sum(matching.spare) > steps:
        return None

    @cache
    def partners(item: int) -> list[int]:
        clock.check()
        return [other for other in range(len(counts)) if third(item, other) is not None]

    unused, misses, draw = matching.unused, 0, chance.random
    for step in range(steps):
        if not unused:
            break
        if step % 1024 == 0:
            clock.check()
        first, second = unused[int(draw() * len(unused))], unused[int(draw() * len(unused))]
        last = third(first, second)
        if last is None or (first == second and matching.spare[first] < 2):
            if (misses := misses + 1) < min(2 * len(unused) ** 2, 2000):
                continue
            if not partners(first):
                break
            second = chance.choice(partners(first))  # Stuck: step up, breaking two triples.
            last = third(first, second)
            assert last is not None
        misses = 0
        low, middle, high = sorted((first, second, last))
        triple = low, middle, high
        if all(triple.count(item) <= counts[item] for item in triple):
            for item in triple:
                while matching.spare[item] < triple.count(item):
                    matching.change(chance.choice([*matching.holding[item]]), -1)
            matching.change(triple, 1)
    return None if unused else +matching.triples


class _Matching:
    """Triples, and the items that they leave, kept so that one can be drawn at random."""

    def __init__(self, counts: Sequence[int]) -> None:
        self.triples: Counter[Triple] = Counter()
        self.holding: list[dict[Triple, None]] = [{} for _ in counts]
        self.spare = list(counts)
        self.unused = list(range(len(counts)))
        self._places = {item: item for item in self.unused}

    def change(self, triple: Triple, times: int) -> None:
        self.triples[triple] += times
        for item in triple:
            self.spare[item] -= times
            if self.triples[triple]:
                self.holding[item][triple] = None
            else:
                self.holding[item].pop(triple, None)
            if self.spare[item] > 0 and item not in self._places:
                self._places[item] = len(self.unused)
                self.unused.append(item)
            elif self.spare[item] <= 0 and item in self._places:
                place, moved = self._places.pop(item), self.unused.pop()
                if moved != item:
                    self.unused[place], self._places[moved] = moved, place
        if not self.triples[triple]:
            del self.triples[triple]
