"""Takes a user's multiset of integers, in any of its spellings, to value -> count."""

import math
import operator
import reprlib
import sys
from collections import Counter
from collections.abc import Iterable, Mapping
from decimal import Decimal
from numbers import Integral, Rational, Real
from typing import Any, TypeAlias

import numpy as np

from core.errors import InputError
from core.numbers.series import warn_of_counts

MultisetLike: TypeAlias = Iterable[Any] | Mapping[Any, Any]

_MOST_DECIMAL_DIGITS = 100_000  # Decimal("1e999999999") would take hours to spell out.


def read_multiset(name: str, numbers: MultisetLike) -> Counter[int]:
    """Validate an iterable or Series of values, or a mapping from value to count.

    >>> read_multiset("numbers", [3, -1, 3.0]) == read_multiset("numbers", {3: 2, -1: 1, 7: 0})
    True
    """
    multiset: Counter[int] = Counter()
    if isinstance(numbers, Mapping):
        for value, count in numbers.items():
            value = read_integer(name, value)
            if type(count) is not int or count < 0:
                place = f"{name}, count of {spell(value)}"
                if (count := read_integer(place, count)) < 0:
                    raise InputError(f"{place}: {spell(count)} is negative")
            multiset[value] += count
        return +multiset
    is_flat = getattr(numbers, "ndim", 1) == 1
    if isinstance(numbers, str | bytes) or not isinstance(numbers, Iterable) or not is_flat:
        raise InputError(
            f"{name}: {reprlib.repr(numbers)} is neither a flat collection of integers nor a "
            "mapping from value to count"
        )
    warn_of_counts(name, numbers)
    dtype = getattr(numbers, "dtype", None)
    if isinstance(dtype, np.dtype) and dtype.kind in "iu" and not np.ma.is_masked(numbers):
        distinct, counts = np.unique(np.asarray(numbers), return_counts=True)
        return Counter(dict(zip(distinct.tolist(), counts.tolist(), strict=True)))
    # Iterating over a Series would widen float32, and so hide the digits that it has lost.
    is_float = str(dtype).lower().startswith("float")
    values = list(np.asarray(numbers) if is_float and not np.ma.is_masked(numbers) else numbers)
    if set(map(type, values)) <= {int}:
        return Counter(values)
    return Counter(read_integer(f"{name}, position {i}", value) for i, value in enumerate(values))


def read_integer(place: str, value: object) -> int:
    """Accept any kind of number, provided that it is exactly one integer.

    >>> read_integer("target", 2.5)
    Traceback (most recent call last):
    core.errors.InputError: target: 2.5 is not an integer
    """
    match value:
        case bool():
            pass
        case Integral():
            return int(value)
        case Rational():
            if value.denominator == 1:
                return int(value.numerator)
        case Decimal():
            if value.is_finite() and value.adjusted() > _MOST_DECIMAL_DIGITS:
                raise InputError(f"{place}: {value} has over {_MOST_DECIMAL_DIGITS:,} digits")
            if value.is_finite() and value == int(value):
                return int(value)
        case Real() if math.isfinite(value) and value == math.floor(value):
            bits = np.finfo(value).nmant + 1 if isinstance(value, np.floating) else 53
            if abs(whole := operator.index(math.floor(value))) >= 2**bits:
                raise InputError(
                    f"{place}: {value} is a float too large to hold all its digits; "
                    "give it as an integer"
                )
            return whole
    shown = value.item() if isinstance(value, np.generic) else value
    raise InputError(f"{place}: {reprlib.repr(shown)} is not an integer")


def total(multiset: Mapping[int, int]) -> int:
    """The sum of all items."""
    return sum(map(operator.mul, multiset, multiset.values()))


def spell(number: int) -> str:
    """A number for a message. Python refuses to print the longest ones.

    >>> spell(-1234567), spell(10**5000)
    ('-1,234,567', 'about 1.000000e+5000')
    """
    if number.bit_length() < 3 * sys.int_info.str_digits_check_threshold:
        return f"{number:,}"
    return f"about {Decimal(number):.6e}"
