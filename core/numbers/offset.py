"""Values with a large common offset: the number of items is known, so the offset hardly matters.

Every sum of that many items holds the offset equally often. So it can be cut down to the least
that still tells the numbers of items apart. Sums then often fit a machine word or a bitset, and a
divisor that the values' differences share comes to divide the values too.
"""

import math

from core.numbers.knapsack import Choice, Knapsack


def without_offset(knapsack: Knapsack) -> tuple[Knapsack, int]:
    """A knapsack whose best choice leaves the same room, and how much smaller its values are.

    >>> lowered, by = without_offset(Knapsack.of({1001: 1, 1011: 1, 1031: 1}, 0, 2025))
    >>> lowered.supply, lowered.high, by
    ({60: 1, 40: 1, 30: 1}, 83, 971)
    """
    if (items := knapsack.fixed_count) is None:
        return knapsack, 0
    ranking, smallest = knapsack.ranking, min(knapsack.supply)
    # Fewer items must still make a worse sum, and more must still not fit.
    fewer = ranking.sum(ranking.size - items + 1, ranking.size)
    most = min(smallest, ranking.sum(0, items) - fewer, ranking.sum(0, items + 1) - knapsack.high)
    step = math.gcd(*(value - smallest for value in knapsack.supply)) or 1
    by = most - 1 - (most - 1 - smallest) % step
    supply = {value - by: copies for value, copies in knapsack.supply.items()}
    return Knapsack(supply, max(0, knapsack.low - items * by), knapsack.high - items * by), by


def with_offset(choice: Choice, by: int) -> Choice:
    return {value + by: copies for value, copies in choice.items()}
