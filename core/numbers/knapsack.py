"""The one form that subset sum and partition take: the largest reachable sum within limits."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import TypeAlias

from core.numbers.multiset import total

#: Value -> how many copies are taken.
Choice: TypeAlias = dict[int, int]


@dataclass(frozen=True, eq=False)
class Knapsack:
    """Choose from `stock` the largest sum from `low` to `high`.

    The values of `stock` are positive and listed in descending order.
    """

    stock: Mapping[int, int]
    low: int
    high: int

    @classmethod
    def of(cls, stock: Mapping[int, int], low: int, high: int) -> "Knapsack":
        """Sort the stock and drop the copies that cannot fit.

        >>> Knapsack.of({3: 100, 20: 1, 5: 1}, 0, 10).stock
        {5: 1, 3: 3}
        """
        items = ((value, stock[value]) for value in sorted(stock, reverse=True))
        kept = {v: n if v * n <= high else high // v for v, n in items if n and 0 < v <= high}
        return cls(kept, low, high)

    @cached_property
    def total(self) -> int:
        return total(self.stock)

    def greedy(self) -> Choice:
        """Take all that fits, the largest values first."""
        choice, room = {}, self.high
        for value, count in self.stock.items():
            if value <= room:
                choice[value] = copies = min(count, room // value)
                room -= value * copies
        return choice


def bundles(count: int) -> Iterator[int]:
    """Few sizes whose subsets add up to every number from 0 to `count`.

    >>> list(bundles(10))
    [1, 2, 4, 3]
    """
    size = 1
    while count > 0:
        yield min(size, count)
        count, size = count - size, 2 * size
