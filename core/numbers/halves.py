"""Few items: list the sums of each half, and match the two lists (Horowitz and Sahni).

The cost is the square root of the number of choices, whatever the size of the values. Sums that
repeat or overshoot are dropped. What fits in neither list is tried one sum at a time.

With too many choices for that, the first list is pruned as it grows. If only k more items fit on
top of a sum, and the k largest do, then those are its best completion and it leaves the list. That
keeps the list short when the values lie far apart, with or without a common offset, and when the
limit is near the least or the most that its number of items can make.
"""

import math
from collections import Counter
from collections.abc import Iterator
from itertools import chain
from typing import TypeAlias

import numpy as np

from core.clock import Clock
from core.numbers.knapsack import Choice, Knapsack, bundles
from core.numbers.multiset import total
from core.numbers.sum_list import SumList, fits_a_word

#: Values, each with a number of copies that are taken or left together.
_Bundles: TypeAlias = Iterator[tuple[int, int]]

_SUMS_PER_MICROSECOND = 8
_LONGEST_LIST = 2**23
_MOST_ROUNDS = 2**12
_FEW_VALUES = 20  # With fewer values, and many copies of each, the lattice is far quicker.
_PRUNED_LISTS = 4  # Pruning may look at as many sums as so many full lists hold.
_RUN_WORK = 5  # Microseconds to prune one run of sums, however short.
_TRIAL = 1 / 16  # A list that grows to this share of its length and loses no sum is given up.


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
    reach = math.log2(longest**2 * rounds)
    bits = sum(math.log2(count + 1) for count in supply.values())
    fitting = sum(math.log2(min(n, high // (v * len(supply))) + 1) for v, n in supply.items())
    if fitting > reach and len(supply) < _FEW_VALUES:
        return None
    left, right, rest = lists = [SumList(high, clock) for _ in range(3)]
    waiting: _Bundles = (
        (value, copies)
        for value, count in knapsack.ranking.outside_in()
        for copies in sorted(bundles(count), reverse=True)
    )
    best: Counter[int] = Counter()
    if bits > reach:
        if (pruned := _list_with_pruning(knapsack, left, waiting, work, clock)) is None:
            return None
        best, waiting = pruned
    enough = 2 ** min(bits / 2, 60)
    for bundle in waiting:
        if not (
            (len(left.sums) < enough and left.add(*bundle, longest))
            or right.add(*bundle, longest)
            or rest.add(*bundle, rounds)
        ):
            return None
    return dict(sorted(max(best, _matched(lists, high, clock), key=total).items(), reverse=True))


def _list_with_pruning(
    knapsack: Knapsack, left: SumList, waiting: _Bundles, work: float, clock: Clock
) -> tuple[Counter[int], _Bundles] | None:
    """Fill `left`. Returns the best completion of a sum that left it, and the bundles to go."""
    ranking, high, (longest, _) = knapsack.ranking, knapsack.high, _capacity(knapsack, work)
    start, stop = 0, ranking.size  # The ranks of the waiting items.
    best, source = 0, (0, 0, start, stop)
    spent = 0.0  # As a share of `work`.
    for added, (value, copies) in enumerate(waiting, 1):
        if spent > 1 or not left.add(value, copies, longest):
            waiting = chain([(value, copies)], waiting)
            break
        is_least = value == ranking.value(start)
        start, stop = (start + copies, stop) if is_least else (start, stop - copies)
        runs, at = [], 0
        while at < len(left.sums):  # Each run of sums leaves room for the same number of items.
            clock.check()
            items = min(ranking.fitting(high - int(left.sums[at]), start), stop - start)
            least, most = ranking.sum(start, start + items), ranking.sum(stop - items, stop)
            done, end = len(left.up_to(high - most)), len(left.up_to(high - least))
            if done > at and (part := int(left.sums[done - 1])) + most > best:
                best, source = part + most, (part, added, start, stop)
            runs.append(left.sums[max(at, done) : end])
            at = end
        spent += len(left.sums) / (_PRUNED_LISTS * longest) + len(runs) * _RUN_WORK / work
        left.sums = np.concatenate(runs)
        if best == high or not len(left.sums):
            waiting = iter(())
            break
        if len(left.sums) == 2**added > _TRIAL * longest:
            return None
    part, added, start, stop = source
    completion = Knapsack.of(ranking.items(start, stop), 0, best - part).greedy()
    return left.choice(part, added) + Counter(completion), waiting


def _matched(lists: list[SumList], high: int, clock: Clock) -> Counter[int]:
    """The best choice that is made of one sum from each list."""
    left, right, rest = lists
    best, parts = 0, [0, 0, 0]
    for extra, firsts in ((e, part) for e in rest.sums.tolist() for part in left.parts(high - e)):
        clock.check()
        seconds = right.nearest_below(high - extra - firsts)
        at = np.argmax(firsts + seconds)
        if sum(found := [int(firsts[at]), int(seconds[at]), extra]) > best:
            best, parts = sum(found), found
        if best == high:
            break
    return sum(map(SumList.choice, lists, parts), Counter())


def _capacity(knapsack: Knapsack, work: float) -> tuple[int, int]:
    """The length of each list, and how often the two may be matched."""
    slowness = 1 if fits_a_word(knapsack.high) else 8 + knapsack.high.bit_length() // 64
    sums = max(4, int(work * _SUMS_PER_MICROSECOND) // slowness)
    longest = min(sums, _LONGEST_LIST, 2 * _LONGEST_LIST // slowness + 4)
    return longest, min(2 * (sums // longest), _MOST_ROUNDS)
