"""Many fractions over one denominator, which cost no more than as many integers."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import repeat
from typing import overload

from core.errors import InputError

_MOST_BITS = 8192


@dataclass(frozen=True, eq=False)
class Ratios(Sequence[Fraction]):
    """Each of `tops` over `bottom`, which is positive. A `Fraction` is made only when asked for.

    >>> quarters = Ratios.of([Fraction(1, 2), Fraction(3, 4)], "heat")
    >>> quarters.tops, quarters.bottom, quarters.moved(Fraction(2), Fraction(-1))[1]
    ([2, 3], 4, Fraction(1, 2))
    """

    tops: list[int]
    bottom: int
    #: Whether each value is known to be what some float prints as.
    are_floats: bool = False

    @classmethod
    def of(cls, values: Sequence[Fraction], name: str) -> "Ratios":
        """`name` is for the error, if no denominator of a workable size suits all `values`."""
        if isinstance(values, Ratios):
            return values
        bottom = 1
        for denominator in {value.denominator for value in values}:
            bottom = math.lcm(bottom, denominator)
            if bottom.bit_length() > _MOST_BITS:
                raise InputError(f"{name}: the fractions have no workable common unit; round them")
        return cls([value.numerator * (bottom // value.denominator) for value in values], bottom)

    def moved(self, factor: Fraction, shift: Fraction) -> "Ratios":
        """``factor * value + shift`` for each value."""
        bottom = math.lcm(self.bottom * factor.denominator, shift.denominator)
        slope, base = int(factor * bottom / self.bottom), int(shift * bottom)
        if slope == 1 and not base:
            return Ratios(self.tops, bottom)
        return Ratios([slope * top + base for top in self.tops], bottom)

    def in_largest_unit(self, *others: Fraction) -> tuple[Fraction, list[int]]:
        """The largest unit in which the values and all `others` are whole, and the values in it."""
        bottom = math.lcm(self.bottom, *(other.denominator for other in others))
        common = math.gcd(*self.tops)
        scaled = (int(other * bottom) for other in others)
        unit = Fraction(math.gcd(common * (bottom // self.bottom), *scaled) or bottom, bottom)
        times, over = (1 / (unit * self.bottom)).as_integer_ratio()
        return unit, self.tops if times == over else [top // over * times for top in self.tops]

    def extremes(self) -> tuple[Fraction, ...]:
        """The least and the greatest value, if there are any."""
        return tuple(Fraction(pick(self.tops), self.bottom) for pick in (min, max) if self.tops)

    @overload
    def __getitem__(self, at: int) -> Fraction: ...

    @overload
    def __getitem__(self, at: slice) -> "Ratios": ...

    def __getitem__(self, at: int | slice) -> "Fraction | Ratios":
        if isinstance(at, slice):
            return Ratios(self.tops[at], self.bottom)
        return Fraction(self.tops[at], self.bottom)

    def __iter__(self) -> Iterator[Fraction]:
        return map(Fraction, self.tops, repeat(self.bottom))

    def __len__(self) -> int:
        return len(self.tops)
