"""Few items: list the sums of each half, and match the two lists (Horowitz and Sahni).

The cost is the square root of the number of choices, whatever the size of the values. Sums that
repeat or overshoot are dropped. What fits in neither list is tried one sum at a time.
"""

import math
from collections import Counter
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from core.clock import Clock
from core.numbers.knapsack import Choice, Knapsack, bundles

_SUMS_PER_MICROSECOND = 8
_LONGEST_LIST = 2**23
_MOST_ROUNDS = 2**12
_PART = 2**14


def halves_reach(knapsack: Knapsack, work: float) -> int:
    """How many single items `by_halves` can handle in about `work` microseconds."""
    return 2 * (_capacity(knapsack, work)[0].bit_length() - 1)


def by_halves(knapsack: Knapsack, work: float, clock: Clock) -> Choice | None:
    """The choice with the largest sum up to ``knapsack.high``, if `work` microseconds will do.

    >>> by_halves(Knapsack.of({700: 1, 500: 2, 310: 1}, 0, 1400), 100, Clock.start(None))
    {500: 2, 310: 1}
    """
    supply, high = knapsack.supply, knapsack.high
    longest, rounds = _capacity(knapsack, work)
    bits = sum(math.log2(count + 1) for count in supply.values())
    unpruned = sum(math.log2(min(n, high // (v * len(supply))) + 1) for v, n in supply.items())
    if unpruned > math.log2(longest**2 * rounds):
        return None
    left, right, rest = lists = [_Sums(high, clock) for _ in range(3)]
    enough = 2 ** min(bits / 2, 60)
    for value, count in supply.items():
        for copies in bundles(count):
            if not (
                (len(left.sums) < enough and left.add(value, copies, longest))
                or right.add(value, copies, longest)
                or rest.add(value, copies, rounds)
            ):
                return None

    best, parts = -1, [0, 0, 0]
    for extra, firsts in ((e, part) for e in rest.sums.tolist() for part in left.parts(high - e)):
        clock.check()
        seconds = right.nearest_below(high - extra - firsts)
        at = np.argmax(firsts + seconds)
        if sum(found := [int(firsts[at]), int(seconds[at]), extra]) > best:
            best, parts = sum(found), found
        if best == high:
            break
    choice: Counter[int] = Counter()
    for sums, part in zip(lists, parts, strict=True):
        choice.update(sums.choice(part))
    return dict(sorted(choice.items(), reverse=True))


def _capacity(knapsack: Knapsack, work: float) -> tuple[int, int]:
    """The length of each list, and how often the two may be matched."""
    slowness = 1 if _fits_a_word(knapsack.high) else 8 + knapsack.high.bit_length() // 64
    sums = max(4, int(work * _SUMS_PER_MICROSECOND) // slowness)
    longest = min(sums, _LONGEST_LIST, 2 * _LONGEST_LIST // slowness + 4)
    return longest, min(2 * (sums // longest), _MOST_ROUNDS)


def _fits_a_word(high: int) -> bool:
    return high < 2**62


class _Sums:
    """The distinct sums up to `high` of the bundles added so far, in ascending order."""

    def __init__(self, high: int, clock: Clock) -> None:
        self._high, self._clock = high, clock
        self.sums: NDArray[Any] = np.zeros(1, np.int64 if _fits_a_word(high) else object)
        self._bundles: list[tuple[int, int]] = []

    def up_to(self, limit: int) -> NDArray[Any]:
        return self.sums[: np.searchsorted(self.sums, limit, "right")]

    def parts(self, limit: int) -> Iterator[NDArray[Any]]:
        """The sums up to `limit`, descending, in parts that suit the cache and the clock."""
        sums = self.up_to(limit)[::-1]
        return (sums[start : start + _PART] for start in range(0, len(sums), _PART))

    def nearest_below(self, limits: NDArray[Any]) -> NDArray[Any]:
        """For each of the ascending `limits`, the largest sum that does not pass it."""
        sums = self.sums[len(self.up_to(limits[0])) - 1 : len(self.up_to(limits[-1]))]
        return sums[np.searchsorted(sums, limits, "right") - 1]

    def add(self, value: int, copies: int, longest: int) -> bool:
        """Add a bundle, unless the list might grow beyond `longest`."""
        self._clock.check()
        bases = self.up_to(self._high - value * copies)
        if len(self.sums) + len(bases) > longest:
            return False
        sums = np.concatenate([self.sums, bases + value * copies])
        sums.sort(kind="stable")  # This kind merges the two runs in one pass.
        self.sums = sums[np.concatenate([[True], sums[1:] != sums[:-1]])]
        self._bundles.append((value, copies))
        return True

    def choice(self, wanted: int) -> Counter[int]:
        """Bundles that make a listed sum, found by splitting them in halves again."""
        if len(self._bundles) == 1 or not wanted:
            return Counter(dict(self._bundles) if wanted else {})
        first, second = _Sums(wanted, self._clock), _Sums(wanted, self._clock)
        for place, (value, copies) in enumerate(self._bundles):
            if value * copies <= wanted:
                (second if place % 2 else first).add(value, copies, 2 * len(self.sums))
        gaps = wanted - first.sums[::-1]
        at = np.argmax(second.nearest_below(gaps) == gaps)
        return first.choice(wanted - int(gaps[at])) + second.choice(int(gaps[at]))
