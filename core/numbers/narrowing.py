"""Many values: settle most of them, so that an exact method can search what is left.

With many values there are many solutions, and one of them usually survives. What is settled is a
guess, so finding nothing here proves nothing.
"""

import heapq
from bisect import bisect_left
from collections import Counter, defaultdict
from collections.abc import Callable, Mapping
from typing import TypeAlias

from core.clock import Clock
from core.numbers.knapsack import Choice, Knapsack
from core.numbers.multiset import total
from core.numbers.ranking import Ranking

Method: TypeAlias = Callable[[Knapsack], Choice | None]

_SPARED = 8  # Items fewer for a search that has next to no chance: a sixteenth of its work.


def around_core(knapsack: Knapsack, core: Mapping[int, int], method: Method) -> Choice | None:
    """Choose outside `core`, so as to leave `method` about half of the core's sum."""
    outside = {value: count - core.get(value, 0) for value, count in knapsack.supply.items()}
    if (items := knapsack.fixed_count) is None:
        settled = Knapsack.of(outside, 0, max(0, knapsack.high - total(core) // 2)).greedy()
    else:  # The largest items would leave too little for the rest of that count.
        ranking, inside = Ranking(+Counter(outside)), sum(core.values())
        size = min(max(0, items - inside // 2), ranking.size)
        settled = ranking.window(size, knapsack.high - total(core) * (items - size) // inside)
    if (spent := total(settled)) > knapsack.high:
        return None
    found = method(Knapsack.of(core, max(0, knapsack.low - spent), knapsack.high - spent))
    return None if found is None else dict(Counter(settled) + Counter(found))


def by_differencing(knapsack: Knapsack, size: int, method: Method, clock: Clock) -> Choice | None:
    """Leave `method` only `size` small items (Karmarkar and Karp), of one copy of each value.

    To take exactly one of the two largest items is to take the smaller, and to have their
    difference as a new item. One more item, the target's distance from half of the total, steers
    the target towards the middle, where the sums are densest.
    """
    # An item is a tree: taking it takes its first part and leaves its second, and the reverse.
    parts: list[tuple[int, int]] = []
    centred, values = _centred(knapsack, size, clock)
    heap = [(-value, item) for item, value in enumerate(values)]
    taken, target, whole = set(), knapsack.high - sum(centred), sum(values)
    least = max(size - _SPARED, 1)
    while len(heap) > size or (len(heap) > least and _is_hopeless(heap, knapsack)):
        clock.check()
        negated, item = heapq.heappop(heap)
        largest, second, excess = -negated, -heap[0][0], 2 * target - whole
        if abs(excess) >= second or target < second:
            whole -= largest
            if excess > 0 and target >= largest:
                taken.add(item)
                target -= largest
        else:
            parts.append((item, heap[0][1]))
            heapq.heapreplace(heap, (second - largest, len(values) + len(parts) - 1))
            target, whole = target - second, whole - 2 * second

    items = defaultdict(list)
    for negated, item in heap:
        items[-negated].append(item)
    found = method(Knapsack.of({value: len(alike) for value, alike in items.items()}, 0, target))
    if found is None:
        return None
    taken.update(item for value, copies in found.items() for item in items[value][:copies])
    for item, (first, other) in reversed(list(enumerate(parts, len(values)))):
        taken.add(first if item in taken else other)
    return dict.fromkeys([*centred, *(v for item, v in enumerate(values) if item in taken)], 1)


def _is_hopeless(heap: list[tuple[int, int]], knapsack: Knapsack) -> bool:
    """Whether the sums of these items, if evenly spread, would hardly ever meet the limits."""
    median = -sorted(heap)[len(heap) // 2][0]
    return (knapsack.high - knapsack.low + 1) << (len(heap) + _SPARED) < median


def _centred(knapsack: Knapsack, size: int, clock: Clock) -> tuple[list[int], list[int]]:
    """Values to take and values to keep open, so that the target is near half of the latter's sum.

    This is for a large common offset, where the differences of neighbours are too small to steer
    by. Items are settled until half of the rest are to be taken, at their mean value.
    """
    taken, values, target = [], sorted(knapsack.supply), knapsack.high
    whole, items = sum(values), knapsack.fixed_count
    while items and (left := len(values)) > max(size, items):
        clock.check()
        surplus = target * left - items * whole  # Over `items` of the mean, times `left`.
        if 2 * items == left and abs(surplus) <= 2 * (values[-1] - values[0]):
            break
        takes = 2 * items > left
        cancelling = (whole + surplus * (left - 1) // (left - items if takes else -items)) // left
        whole -= (value := values.pop(min(bisect_left(values, cancelling), left - 1)))
        if takes and value <= target:
            taken.append(value)
            target, items = target - value, items - 1
    return taken, values[::-1]
