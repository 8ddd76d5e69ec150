"""Users' numbers as whole multiples of one small fraction, so that sums are exact, and back."""

import math
import reprlib
from collections.abc import Iterable, Mapping, Sequence, Set
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from typing import Any, TypeAlias

from core.errors import InputError
from core.numbers.series import warn_of_counts
from core.tables import exact_number, quote, show

Number: TypeAlias = int | float | Decimal | Fraction


@dataclass(frozen=True)
class Amounts:
    """The numbers ``ticks[i] / scale``."""

    ticks: list[int]
    scale: int

    def at(self, scale: int) -> list[int]:
        """The ticks at a finer scale, a multiple of this one."""
        factor = scale // self.scale
        return self.ticks if factor == 1 else [ticks * factor for ticks in self.ticks]


def listed(name: str, values: object, *, ordered: bool) -> list[Any]:
    """The items of a flat collection, as plain Python values."""
    unfit = (str, bytes, Mapping, Set) if ordered else (str, bytes, Mapping)
    if (
        isinstance(values, unfit)
        or not isinstance(values, Iterable)
        or getattr(values, "ndim", 1) != 1
    ):
        raise InputError(f"{name}: {reprlib.repr(values)} is not a list of numbers")
    warn_of_counts(name, values)
    if str(getattr(values, "dtype", "")) in ("float16", "float32"):
        # Widened, 0.1 would become 0.10000000149.
        return [float(text) for text in values.astype(str)]  # type: ignore[attr-defined]
    return values.tolist() if hasattr(values, "tolist") else list(values)


def read_amounts(name: str, values: Sequence[Any], *, zero: bool = False) -> Amounts:
    """Validate positive numbers, or with `zero` those that are not negative.

    A float means the decimal that it prints as.

    >>> read_amounts("gaps", [0.1, 2, "0.25"])
    Amounts(ticks=[2, 40, 5], scale=20)
    """
    if set(map(type, values)) <= {int}:
        amounts = Amounts(list(values), 1)
    else:
        ratios = [_ratio(name, position, value) for position, value in enumerate(values)]
        scale = math.lcm(*{bottom for _, bottom in ratios})
        amounts = Amounts([top * (scale // bottom) for top, bottom in ratios], scale)
    least = 0 if zero else 1
    if min(amounts.ticks, default=least) < least:
        position = next(i for i, ticks in enumerate(amounts.ticks) if ticks < least)
        fault = "is negative" if zero else "is not positive"
        raise InputError(f"{name}[{position}]: {quote(values[position])} {fault}")
    return amounts


def plain(ticks: int, scale: int) -> int | float | Fraction:
    """An integer at scale 1, else a float if one prints as this number, else a fraction.

    >>> plain(6, 1), plain(6, 20), plain(1, 3)
    (6, 0.3, Fraction(1, 3))
    """
    if scale == 1:
        return ticks
    if ticks.bit_length() - scale.bit_length() < 1000:
        top, bottom = Decimal(repr(ticks / scale)).as_integer_ratio()
        if top * scale == ticks * bottom:
            return ticks / scale
    return Fraction(ticks, scale)


def column(ticks: Iterable[int], scale: int) -> list[int] | list[float]:
    """Numbers for a table: integers at scale 1, else the nearest floats."""
    return list(ticks) if scale == 1 else [each / scale for each in ticks]


def spell(ticks: int, scale: int) -> str:
    """A number for a message."""
    return show(Fraction(ticks, scale), digits=17)


def counted(count: int, noun: str) -> str:
    """Such as ``1 unit`` or ``2 units``."""
    return f"{show(count)} {noun}{'s' * (count != 1)}"


def _ratio(name: str, position: int, value: object) -> tuple[int, int]:
    if type(value) is float and math.isfinite(value):
        return Decimal(repr(value)).as_integer_ratio()
    if type(value) is Fraction:
        return value.as_integer_ratio()
    return exact_number(value, f"{name}[{position}]").as_integer_ratio()
