"""One small value in ample supply: only the least sum with each remainder by it matters.

Every larger sum with that remainder follows by adding copies of the value. So a table with an entry
for each remainder holds all that can be reached, and a bundle of another value turns the table like
a wheel. The cost is the small value times the number of bundles, however large the others are.
"""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from core.clock import Clock
from core.numbers.knapsack import Choice, Knapsack, bundles

_BYTES_PER_MICROSECOND = 8000
_MOST_BYTES = 3 * 10**8  # Held at once.


def wheel_work(knapsack: Knapsack) -> float:
    """About how many microseconds `by_wheel` takes; infinity if it does not apply."""
    if (modulus := _modulus(knapsack)) is None or knapsack.high >= 2**62:
        return math.inf
    size = modulus * _dtype(knapsack).itemsize
    if size * (len(knapsack.supply) + 4) > _MOST_BYTES:
        return math.inf
    turns = sum(min(count, modulus).bit_length() + 2 for count in knapsack.supply.values())
    return turns * (3 + size / _BYTES_PER_MICROSECOND)


def by_wheel(knapsack: Knapsack, clock: Clock) -> Choice:
    """The choice with the largest sum up to ``knapsack.high``, given a finite `wheel_work`.

    >>> by_wheel(Knapsack.of({6: 99, 9: 99, 20: 99}, 0, 43), Clock.start(None))
    {6: 7}
    """
    modulus, high = _modulus(knapsack), knapsack.high
    assert modulus is not None
    # More copies than these would only come round to a remainder that fewer have reached.
    others = {
        value: min(count, high // value, modulus // math.gcd(modulus, value) - 1)
        for value, count in knapsack.supply.items()
    }
    least = np.full(modulus, high + 1, _dtype(knapsack))
    least[0], tables = 0, []
    for value, count in others.items():
        clock.check()
        tables.append(least)
        least = _turned(least, value, count)

    # Look downwards from the remainder of the limit itself.
    room = int(np.argmax(np.roll(least[::-1], high % modulus + 1) <= high))
    rest = int(least[(high - room) % modulus])
    choice = {modulus: (high - room - rest) // modulus}
    for value, count in reversed(others.items()):
        before = tables.pop()
        if before[rest % modulus] != rest:
            sums = rest - value * np.arange(min(count, rest // value) + 1)
            choice[value] = int(np.argmax(before[sums % modulus] == sums))
            rest -= value * choice[value]
    return choice


def _turned(table: NDArray[Any], value: int, count: int) -> NDArray[Any]:
    """The least sums once up to `count` copies of `value` may be added."""
    least, raised = table.copy(), np.empty_like(table)
    for copies in bundles(count):
        turn = value * copies % len(least)
        np.add(least[:-turn], value * copies, out=raised[turn:])
        np.add(least[-turn:], value * copies, out=raised[:turn])
        np.minimum(least, raised, out=least)
    return least


def _modulus(knapsack: Knapsack) -> int | None:
    """The smallest value that has enough copies to fill the knapsack alone."""
    return min((v for v, n in knapsack.supply.items() if n >= knapsack.high // v), default=None)


def _dtype(knapsack: Knapsack) -> np.dtype[Any]:
    """Holds the sum of two numbers up to the limit."""
    return np.dtype(np.int32 if knapsack.high < 2**30 else np.int64)
