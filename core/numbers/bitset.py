"""Small sums: every reachable sum is one bit of a Python integer.

Only changes to the greedy choice are tracked. Order the changes that lead to a best choice so that
the sum stays within v, the largest value, of where it started. A sum that recurs marks changes that
cancel, so 2v changes are enough, and the bitset is at most 2v^2 wide however large the counts.
"""

import math
from collections import Counter

from core.clock import Clock
from core.numbers.knapsack import Choice, Knapsack, bundles
from core.numbers.multiset import total

_BITS_PER_MICROSECOND = 5000
_MOST_BITS = 6 * 10**9  # Held at once.


def bitset_work(knapsack: Knapsack) -> float:
    """About how many microseconds `by_bitset` takes; infinity if it needs too much memory."""
    most = 2 * max(knapsack.supply)
    width = min(knapsack.high, most * most // 2)
    moves = sum(min(count, most).bit_length() for count in knapsack.supply.values())
    if width * (3 * math.isqrt(moves) + 4) > _MOST_BITS:
        return math.inf
    return 2 * moves * (1 + width / _BITS_PER_MICROSECOND)


def by_bitset(knapsack: Knapsack, clock: Clock) -> Choice:
    """The choice with the largest sum up to ``knapsack.high``.

    >>> by_bitset(Knapsack.of({6: 10**9, 10: 10**9}, 0, 10**10 + 3), Clock.start(None))
    {10: 999999999, 6: 2}
    """
    choice = Counter(knapsack.greedy())
    largest, start = max(knapsack.supply), total(choice)
    below = min(start, 2 * largest**2)
    top = below + knapsack.high - start
    # Copies leave before any come in, so that no sum on the way passes the top.
    moves = [(v, -n) for v, taken in choice.items() for n in bundles(min(taken, 2 * largest))]
    for value, count in knapsack.supply.items():
        moves += [(value, n) for n in bundles(min(count - choice[value], 2 * largest))]
    shifts = [value * copies for value, copies in moves]
    window = (2 << top) - 1

    def extended(sums: int, shift: int) -> int:
        clock.check()
        if shift < 0:
            return sums | sums >> -shift
        return sums if shift > top else sums | sums << shift & window

    # Keep one bitset in so many, and make the others again on the way back.
    stride, kept, sums = math.isqrt(len(moves)) + 1, [], 1 << below
    for move, shift in enumerate(shifts):
        if move % stride == 0:
            kept.append(sums)
        sums = extended(sums, shift)
        if sums.bit_length() > top:
            del shifts[move + 1 :]
    place = sums.bit_length() - 1
    while kept:
        stages, first = [kept.pop()], len(kept) * stride
        for shift in shifts[first : first + stride][:-1]:
            stages.append(extended(stages[-1], shift))
        for move, sums in reversed(list(enumerate(stages, first))):
            if not sums >> place & 1:
                place -= shifts[move]
                choice[moves[move][0]] += moves[move][1]
    return dict(choice)
