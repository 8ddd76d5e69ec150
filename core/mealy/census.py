"""The census requirement: how often each output letter must be written."""

import math
from collections.abc import Hashable, Mapping
from contextlib import suppress
from typing import Any, NamedTuple, TypeAlias

from core.errors import InputError
from core.numbers.multiset import read_integer

CensusLike: TypeAlias = Mapping[Any, int | tuple[int, int | None]]


class Range(NamedTuple):
    """From `low` to `high` times, both included. ``None`` is no upper end."""

    low: int
    high: int | None

    def admits(self, count: int) -> bool:
        return self.low <= count and (self.high is None or count <= self.high)


Census: TypeAlias = dict[Hashable, Range]


def read_census(census: CensusLike) -> Census:
    """Validate a user's census and spell every requirement as a range.

    >>> read_census({"a": 2, "b": (1, None)})
    {'a': Range(low=2, high=2), 'b': Range(low=1, high=None)}
    """
    if not hasattr(census, "items"):
        raise InputError(f"census: {census!r} is not a mapping from letter to count")
    ranges: Census = {}
    for letter, wanted in census.items():
        if letter is None:
            raise InputError("census: None is the empty letter, which is not counted")
        if letter in ranges:
            raise InputError(f"census: the letter {letter!r} is listed twice")
        ranges[letter] = _range(letter, wanted)
    return ranges


def meets(written: Mapping[Hashable, int], census: Census) -> bool:
    """Whether letters written this often meet the census."""
    return all(letter in census for letter, count in written.items() if count) and all(
        wanted.admits(written.get(letter, 0)) for letter, wanted in census.items()
    )


def _range(letter: Hashable, wanted: object) -> Range:
    def count(value: object) -> int:
        with suppress(InputError):
            if (whole := read_integer("census", value)) >= 0:
                return whole
        raise InputError(
            f"census, letter {letter!r}: {wanted!r} is neither a count (an integer, 0 or more) "
            "nor a pair (low, high)"
        )

    if not isinstance(wanted, tuple | list) or len(wanted) != 2:
        return Range(count(wanted), count(wanted))
    is_open = wanted[1] is None or (isinstance(wanted[1], float) and wanted[1] == math.inf)
    low, high = count(wanted[0]), None if is_open else count(wanted[1])
    if high is not None and high < low:
        raise InputError(f"census, letter {letter!r}: {wanted!r} ends below its start")
    return Range(low, high)
