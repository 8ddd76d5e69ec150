"""The matching problems. A multiset maps each value to its count."""

import random
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass

from benchmarks.problems.answer import demand


@dataclass(frozen=True)
class Triplets:
    stock: Mapping[int, int]
    target: int

    def score(self, solution: Mapping[tuple[int, int, int], int]) -> None:
        used = Counter[int]()
        for triple, times in solution.items():
            demand(len(triple) == 3 and sum(triple) == self.target, "a triple misses the sum")
            demand(times >= 0, "a triple has a negative count")
            for value in triple:
                used[value] += times
        demand(used == Counter(self.stock), "does not use each item once")


def triplets(bins: int, copies: int = 1, seed: int = 0) -> Triplets:
    """Falkenauer's recipe: bins of 1000, each filled exactly by three items."""
    chance, sizes = random.Random(seed), Counter[int]()
    for _ in range(bins):
        first = chance.randint(380, 490)
        second = chance.randint(250, (1000 - first) // 2)
        sizes.update((first, second, 1000 - first - second))
    return Triplets({size: count * copies for size, count in sizes.items()}, 1000)
