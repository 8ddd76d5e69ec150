"""How a machine's temperature moves, in integer arithmetic that errs in a known direction.

Temperatures are integers above ambient, in a unit that makes every heat whole. One slot takes T to
``H + r * (T - H)``.

With the paper's r = 1/2 the result is rounded up. That loses nothing: the state is then the ceiling
of the true temperature, which passes a whole limit exactly when the true one does.

With ``r = exp(-decay)`` the result is irrational. It is computed to within two units, where a unit
is some 2^-80 of the data's last digit, and moved to the hot side for plans or to the cool side for
bounds.

Where a share of each rise is instant, that T is the slow part, and the sensor reads a mix of it and
the heat. A job hotter than the limit must then leave T under a ceiling of its own.
"""

import math
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property, lru_cache

import numpy as np

from core.ilp import Integers
from core.tables.exact import decimals

EXTRA_BITS = 80


@dataclass(frozen=True)
class Thermal:
    """One machine's thermal law and limit.

    Attributes
    ----------
    floor, top
        No temperature or heat lies outside these.
    decay
        The slot over the time constant, or ``None`` for r = 1/2.
    instant
        The share of a rise that comes at once.
    optimistic
        Whether results may be too cool, where otherwise they may be too hot.
    """

    limit: int
    start: int
    floor: int
    top: int
    decay: Fraction | None = None
    instant: Fraction = Fraction(0)
    optimistic: bool = False

    @cached_property
    def relaxed(self) -> "Thermal":
        """The same law for proving bounds."""
        return replace(self, optimistic=True)

    @cached_property
    def rate(self) -> float:
        """``-log(r)``, for estimates."""
        return math.log(2) if self.decay is None else float(min(self.decay, Fraction(700)))

    @cached_property
    def bits(self) -> int:
        """Enough binary places for a power of r to be right to well within one unit."""
        return (self.top - self.floor).bit_length() + 8

    def after(self, temperature: int, heat: int, slots: int) -> int:
        """The temperature after `slots` slots under `heat`.

        >>> Thermal(limit=10, start=0, floor=0, top=20).after(3, heat=16, slots=1)
        10
        """
        if self.decay is None:
            return heat - ((heat - temperature) >> slots)
        if not slots:
            return temperature
        kept = self._powers.get(slots) or self.kept(slots)
        moved = heat + ((temperature - heat) * kept >> self.bits) + self._margin
        return moved if moved <= temperature or moved <= heat else max(temperature, heat)

    def reading(self, temperature: int, heat: int) -> int:
        """What the sensor shows under `heat`, rounded up."""
        share, whole = self._instant
        return temperature - (temperature - heat) * share // whole

    def ceiling(self, heat: int) -> int:
        """The highest temperature at which a piece of `heat` may end."""
        share, whole = self._instant
        return self.limit + min(0, (self.limit - heat) * share // (whole - share))

    def table(self, temperatures: Integers, heats: list[int], slots: list[int]) -> Integers:
        """`after` for each temperature (rows) and each pair of heat and slots (columns)."""
        kind = np.int64 if self.bits < 62 and self.decay is None else object
        before, heat = temperatures.astype(kind)[:, None], np.array(heats, kind)
        if self.decay is None:
            shifts = np.array([min(length, self.bits) for length in slots], kind)
            return np.asarray(heat - ((heat - before) >> shifts))
        kept = np.array([self.kept(length) for length in slots], object)
        moved = (heat + self._margin) + ((before - heat) * kept >> self.bits)
        return np.asarray(np.minimum(moved, np.maximum(before, heat)))

    def threshold(self, heat: int, slots: int) -> int:
        """The highest temperature from which `slots` slots under `heat` stay within the limit."""
        if heat <= self.limit:
            return self.limit
        return min(self.limit, self.before(self.ceiling(heat), heat, slots))

    def before(self, goal: int, heat: int, slots: int) -> int:
        """The inverse of `after`: the highest temperature that leads to `goal` or less."""
        if self.decay is None:
            return heat - ((heat - goal) << min(slots, self.bits))
        room = (goal - heat - self._margin + 1) << self.bits
        return heat + (room - 1) // self.kept(slots)

    def cooling(self, temperature: int, goal: int) -> int | None:
        """The fewest idle slots that bring `temperature` down to `goal`, if any number does."""
        if temperature <= goal:
            return 0
        if goal <= 0 or (self.decay is not None and goal < self._margin):
            return None
        if self.after(temperature, 0, 1) <= goal:
            return 1
        too_few, enough = 1, 2
        while self.after(temperature, 0, enough) > goal:
            too_few, enough = enough, 2 * enough
        while enough - too_few > 1:
            middle = (too_few + enough) // 2
            if self.after(temperature, 0, middle) > goal:
                too_few = middle
            else:
                enough = middle
        return enough

    def stores(self, rise: int) -> int:
        """The most heat, summed over slots, that a machine takes in by ending `rise` hotter.

        Summing the thermal law over n slots gives ``sum(H) = sum(T) + (T_n - T_0) * r / (1 - r)``.
        """
        kept = self.kept(1) + (self.decay is not None)
        return -(-rise * kept // ((1 << self.bits) - kept))

    def kept(self, slots: int) -> int:
        """``r**slots * 2**bits``, to within 1, and at least 1."""
        if (known := self._powers.get(slots)) is None:
            known = self._powers[slots] = _power(self.decay, slots, self.bits)
        return known

    @cached_property
    def _powers(self) -> dict[int, int]:
        return {}

    @cached_property
    def _instant(self) -> tuple[int, int]:
        return self.instant.as_integer_ratio()

    @cached_property
    def _margin(self) -> int:
        return -1 if self.optimistic else 2


@lru_cache(maxsize=2**14)
def _power(decay: Fraction | None, slots: int, bits: int) -> int:
    if decay is None:
        return max(1, (1 << bits) >> slots)
    exponent = decay * slots
    if exponent > bits:
        return 1
    context = decimals(bits // 3 + 20)
    power = context.exp(context.divide(-exponent.numerator, exponent.denominator))
    return max(1, round(Fraction(power) * (1 << bits)))
