"""Items in ascending order, for arguments about how many of them a sum can have.

The smallest items say how many fit, and the largest what so many can add up to. When the values
share a large offset, these two facts leave only narrow ranges of sums open.
"""

from bisect import bisect_right
from collections.abc import Iterator, Mapping
from itertools import accumulate
from operator import mul


class Ranking:
    """The copies of a supply, numbered from 0. A range of ranks stands for those items.

    >>> ranking = Ranking({9: 1, 5: 3})
    >>> ranking.size, ranking.fitting(23), ranking.sum(2, 4), ranking.items(2, 4)
    (4, 3, 14, {5: 1, 9: 1})
    """

    def __init__(self, supply: Mapping[int, int]) -> None:
        values = sorted(supply)
        counts = [supply[value] for value in values]
        self._ranks = [0, *accumulate(counts)]
        self._sums = [0, *accumulate(map(mul, values, counts))]
        self._values = [*values, self._sums[-1] + 1]  # The last stands for the end.
        self.size = self._ranks[-1]

    def sum(self, start: int, stop: int) -> int:
        return self._sum_below(stop) - self._sum_below(start)

    def items(self, start: int, stop: int) -> dict[int, int]:
        ranks, places = self._ranks, range(self._place(start), self._place(stop - 1) + 1)
        return {self._values[at]: min(stop, ranks[at + 1]) - max(start, ranks[at]) for at in places}

    def fitting(self, room: int, start: int = 0) -> int:
        """The most items, of those from rank `start` on, that fit in `room`."""
        limit = self._sum_below(start) + max(room, 0)
        at = bisect_right(self._sums, limit) - 1
        stop = self._ranks[at] + (limit - self._sums[at]) // self._values[at]
        return min(stop, self.size) - start

    def window(self, size: int, limit: int) -> dict[int, int]:
        """So many neighbouring items, the largest within `limit` or else the smallest of all."""
        first, last = 0, self.size - size
        while first < last:
            middle = (first + last + 1) // 2
            fits = self.sum(middle, middle + size) <= limit
            first, last = (middle, last) if fits else (first, middle - 1)
        return self.items(first, first + size)

    def outside_in(self) -> Iterator[tuple[int, int]]:
        """Each value and its count, from whichever end lies farther from the mean of the rest."""
        values, ranks, sums = self._values, self._ranks, self._sums
        first, last = 0, len(values) - 2
        while first <= last:
            size, whole = ranks[last + 1] - ranks[first], sums[last + 1] - sums[first]
            at = last if (values[first] + values[last]) * size >= 2 * whole else first
            first, last = (first, last - 1) if at == last else (first + 1, last)
            yield values[at], ranks[at + 1] - ranks[at]

    def value(self, rank: int) -> int:
        return self._values[self._place(rank)]

    def _place(self, rank: int) -> int:
        return bisect_right(self._ranks, rank) - 1

    def _sum_below(self, rank: int) -> int:
        at = self._place(rank)
        return self._sums[at] + (rank - self._ranks[at]) * self._values[at]
