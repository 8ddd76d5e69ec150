"""Many values that share a divisor, and a few that do not: only those few decide the remainder.

The exact methods cannot list the sums of so many values, so without this bound a remainder that
cannot be reached would never be ruled out.
"""

import math
from collections import Counter
from dataclasses import replace

from core.numbers.knapsack import Knapsack, bundles

_GROUP = 4  # The values in a sample, whose greatest common divisor is a candidate.
_SAMPLES = 50
_MOST_WORK = 200_000


def capped_by_residues(knapsack: Knapsack) -> Knapsack:
    """Lower the limit to the nearest number whose remainder can be reached.

    >>> capped_by_residues(Knapsack.of({7: 2} | {100 * k: 1 for k in range(1, 30)}, 0, 9950)).high
    9914
    """
    values = list(knapsack.supply)
    starts = range(0, min(len(values) - _GROUP, _GROUP * _SAMPLES), _GROUP)
    divisors = Counter(math.gcd(*values[start : start + _GROUP]) for start in starts)
    high = knapsack.high
    for divisor, samples in divisors.most_common(3):
        if divisor > 1 and samples > 1 and (reached := _remainders(knapsack, divisor)):
            high -= min((high - remainder) % divisor for remainder in reached)
    return replace(knapsack, high=high)


def _remainders(knapsack: Knapsack, divisor: int) -> set[int] | None:
    """The remainders of all sums; ``None`` if that is every one, or too many to list."""
    reached, work = {0}, 0
    for value, count in knapsack.supply.items():
        for copies in bundles(min(count, divisor)) if value % divisor else ():
            reached |= {(remainder + value * copies) % divisor for remainder in reached}
            if (work := work + len(reached)) > _MOST_WORK or len(reached) == divisor:
                return None
    return reached
