"""A sorted array of sums that grows by one bundle at a time, and can say how it made each."""

from collections import Counter
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from core.clock import Clock

_PART = 2**14


def fits_a_word(high: int) -> bool:
    return high < 2**62


class SumList:
    """The distinct sums up to `high` of the bundles added so far, in ascending order.

    >>> listed = SumList(11, Clock.start(None))
    >>> listed.add(5, 2, longest=9), listed.add(1, 1, longest=9), listed.add(2, 1, longest=5)
    (True, True, False)
    >>> listed.sums.tolist(), listed.choice(11)
    ([0, 1, 10, 11], Counter({5: 2, 1: 1}))
    """

    def __init__(self, high: int, clock: Clock) -> None:
        self._high, self._clock = high, clock
        self.sums: NDArray[Any] = np.zeros(1, np.int64 if fits_a_word(high) else object)
        #: Each bundle's value and copies, and the sums that were new with it.
        self._bundles: list[tuple[int, int, NDArray[Any]]] = []

    def up_to(self, limit: int) -> NDArray[Any]:
        return self.sums[: self.sums.searchsorted(limit, "right") if limit >= 0 else 0]

    def parts(self, limit: int) -> Iterator[NDArray[Any]]:
        """The sums up to `limit`, descending, in parts that suit the cache and the clock."""
        sums = self.up_to(limit)[::-1]
        return (sums[start : start + _PART] for start in range(0, len(sums), _PART))

    def nearest_below(self, limits: NDArray[Any]) -> NDArray[Any]:
        """For each of the ascending `limits`, the largest sum that does not pass it."""
        sums = self.sums[len(self.up_to(limits[0])) - 1 : len(self.up_to(limits[-1]))]
        return sums[sums.searchsorted(limits, "right") - 1]

    def add(self, value: int, copies: int, longest: int) -> bool:
        """Add a bundle, unless the list might grow beyond `longest`."""
        self._clock.check()
        bases = self.up_to(self._high - value * copies)
        if len(self.sums) + len(bases) > longest:
            return False
        new = bases + value * copies
        sums = _merged(self.sums, new)
        if (is_first := np.append(True, sums[1:] != sums[:-1])).all():
            self.sums = sums
        else:  # Merge again, with a last bit that marks the new sums and puts them behind.
            is_new = (_merged(2 * self.sums, 2 * new + 1) & 1).astype(bool)
            self.sums, new = sums.compress(is_first), sums.compress(is_first & is_new)
        self._bundles.append((value, copies, new))
        return True

    def choice(self, wanted: int, added: int | None = None) -> Counter[int]:
        """Bundles that make a sum which is listed, or was after so many were `added`."""
        choice: Counter[int] = Counter()
        for value, copies, new in reversed(self._bundles[:added]):
            if (at := new.searchsorted(wanted)) < len(new) and new[at] == wanted:
                choice[value] += copies
                wanted -= value * copies
        return choice


def _merged(first: NDArray[Any], second: NDArray[Any]) -> NDArray[Any]:
    both = np.concatenate([first, second])
    both.sort(kind="stable")  # This kind merges the two runs in one pass.
    return both
