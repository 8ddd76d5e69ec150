"""The one form that subset sum and partition take: the largest reachable sum within limits."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TypeAlias

from core.numbers.multiset import total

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
        items, room = 0, self.high
        for value, copies in reversed([*self.supply.items()]):
            if value > room:
                break
            items += (fitting := min(copies, room // value))
            room -= value * fitting
        most = 0
        for value, copies in self.supply.items():
            most, items = most + value * min(copies, items), items - copies
            if items <= 0 or most >= self.high:
                break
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
