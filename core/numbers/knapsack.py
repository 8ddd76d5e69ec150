"""The one form that subset sum and partition take: the largest reachable sum within limits."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TypeAlias

from core.numbers.multiset import total
from core.numbers.ranking import Ranking

#: Value -> how many copies are taken.
Choice: TypeAlias = dict[int, int]


@dataclass(frozen=True, eq=False)
class Knapsack:
    """Choose from `supply` the largest sum from `low` to `high`.

    The values of `supply` are positive and listed in descending order.
    """

    supply: Mapping[int, int]
    low: int
    high: int

    @classmethod
    def of(cls, supply: Mapping[int, int], low: int, high: int) -> "Knapsack":
        """Sort the supply and drop the copies that cannot fit.

        >>> Knapsack.of({3: 100, 20: 1, 5: 1}, 0, 10).supply
        {5: 1, 3: 3}
        """
        items = ((value, supply[value]) for value in sorted(supply, reverse=True))
        kept = {v: n if v * n <= high else high // v for v, n in items if n and 0 < v <= high}
        return cls(kept, low, high)

    @cached_property
    def total(self) -> int:
        return total(self.supply)

    @cached_property
    def ranking(self) -> Ranking:
        return Ranking(self.supply)

    @cached_property
    def fixed_count(self) -> int | None:
        """How many items the best choice has, if as many as fit always beat fewer.

        >>> [Knapsack.of({n: 2, n + 5: 2}, 0, 3 * n + 5).fixed_count for n in (5, 100)]
        [None, 3]
        """
        ranking = self.ranking
        items, size = ranking.fitting(self.high), ranking.size
        is_fixed = 0 < items < size and ranking.sum(size - items + 1, size) < ranking.sum(0, items)
        return items if is_fixed else None

    def greedy(self) -> Choice:
        """Take all that fits, the largest values first."""
        choice, room = {}, self.high
        for value, count in self.supply.items():
            if value <= room:
                choice[value] = copies = min(count, room // value)
                room -= value * copies
        return choice

    def without_forced(self) -> tuple[Choice, "Knapsack"]:
        """Settle the largest values while fewer copies than fit could not be made up for."""
        forced, low, high, smaller = {}, self.low, self.high, self.total
        for value, copies in self.supply.items():
            smaller -= value * copies
            fitting = min(copies, high // value)
            if fitting and smaller > value and (fitting - 1) * value + smaller >= low:
                break
            forced[value] = fitting
            low, high = low - value * fitting, high - value * fitting
        if not forced:
            return forced, self
        rest = {value: copies for value, copies in self.supply.items() if value not in forced}
        return forced, Knapsack.of(rest, max(low, 0), high)

    def divided(self, unit: int) -> "Knapsack":
        """The same knapsack, measured in a common divisor of the values."""
        if unit == 1:
            return self
        supply = {value // unit: copies for value, copies in self.supply.items()}
        return Knapsack(supply, -(-self.low // unit), self.high // unit)

    def capped(self) -> "Knapsack":
        """No sum passes that of the largest items, as many as there is room for of the smallest."""
        ranking = self.ranking
        most = ranking.sum(ranking.size - ranking.fitting(self.high), ranking.size)
        return replace(self, high=min(most, self.high))


def bundles(count: int) -> Iterator[int]:
    """Few sizes whose subsets add up to every number from 0 to `count`.

    >>> list(bundles(10))
    [1, 2, 4, 3]
    """
    size = 1
    while count > 0:
        yield min(size, count)
        count, size = count - size, 2 * size
