"""The matching problems. A multiset maps each value to its count."""

import random
from collections import Counter
from collections.abc import Mapping, Sequence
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


@dataclass(frozen=True)
class TargetSums:
    """Three lists of distinct numbers, in an order that does not give the pairs away."""

    a: Sequence[int]
    b: Sequence[int]
    sums: Sequence[int]

    @classmethod
    def of(cls, pairs: Sequence[tuple[int, int]]) -> "TargetSums":
        return cls(*map(sorted, zip(*((x, y, x + y) for x, y in pairs), strict=True)))

    def score(self, solution: Mapping[tuple[int, int, int], int]) -> None:
        triples = list(Counter(solution).elements())
        demand(all(x + y == z for x, y, z in triples), "a pair misses its sum")
        for place, side in enumerate((self.a, self.b, self.sums)):
            used = sorted(triple[place] for triple in triples)
            demand(used == sorted(side), "does not use each item once")


def triplets(bins: int, copies: int = 1, seed: int = 0) -> Triplets:
    """Falkenauer's recipe: bins of 1000, each filled exactly by three items."""
    chance, sizes = random.Random(seed), Counter[int]()
    for _ in range(bins):
        first = chance.randint(380, 490)
        second = chance.randint(250, (1000 - first) // 2)
        sizes.update((first, second, 1000 - first - second))
    return Triplets({size: count * copies for size, count in sizes.items()}, 1000)


def skolem(order: int) -> TargetSums:
    """Left ends, differences and right ends in Skolem's own sequence. `order` is 8, 12, 16, ...

    >>> skolem(8).a, skolem(8).sums
    ([1, 2, 4, 5, 8, 9, 10, 11], [3, 6, 7, 12, 13, 14, 15, 16])
    """
    s = order // 4
    ends = [(s - 1, 3 * s), (s, s + 1), (2 * s, 4 * s - 1), (2 * s + 1, 6 * s)]
    ends += [(4 * s + i, 8 * s - i) for i in range(2 * s)]
    ends += [(i, 4 * s - 1 - i) for i in range(1, s - 1)]
    ends += [(s + 1 + i, 3 * s - i) for i in range(1, s - 1)]
    return TargetSums.of([(left, right - left) for left, right in ends])


def distinct_pairs(size: int, below: int, seed: int = 0) -> TargetSums:
    """Random pairs of numbers under `below`. The higher that is, the fewer other pairs fit."""
    chance = random.Random(seed)
    pairs: list[tuple[int, int]] = []
    while len(pairs) < size:
        x, y = chance.randrange(below), chance.randrange(below)
        if all(x != a and y != b and x + y != a + b for a, b in pairs):
            pairs.append((x, y))
    return TargetSums.of(pairs)
