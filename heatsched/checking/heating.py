"""Decides exactly whether one machine ever passes its limit.

Temperatures are integers measured from the limit, so the question is whether a reading is positive.
Under a steady heat it moves one way, and a step that cools starts below the last reading, so only
the ends of steps matter.

One pass carries an upper bound, at one multiplication a step. A bound that is positive by more than
its rounding error is proof. Otherwise the temperature is written as a sum of powers of r, and its
sign is found from the latest terms backwards. The sum is zero only if like terms cancel: distinct
rational powers of e are linearly independent (Lindemann), as are those of 2 with exponents in
[0, 1). If it is not zero, enough digits show its sign.
"""

import math
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

from flint import arb, ctx, fmpq

#: Callers scale temperatures by this many binary places, which makes close calls rare.
SPARE_BITS = 96
_ERROR_PER_STEP = 2
_PRECISION_LOCK = threading.Lock()  # FLINT has one precision for the whole process.


@dataclass(frozen=True)
class Law:
    """A slot of `slot` ticks keeps ``exp(-decay)`` of a difference in temperature, or else 1/2."""

    slot: int
    decay: Fraction | None
    #: The sensor reads this share of the heat, and the rest of the slow temperature.
    instant: Fraction = Fraction(0)

    def kept(self, slots: Fraction) -> arb:
        """A ball around ``r ** slots``."""
        rate = arb.const_log2() if self.decay is None else _ball(self.decay)
        return (-rate * _ball(slots)).exp()

    def kept_between(self, ticks: int, bits: int) -> tuple[int, int]:
        """Integers below and above ``2**bits`` times the share that is kept."""
        slots = Fraction(ticks, self.slot)
        if self.decay is None and slots.denominator == 1 and slots <= bits:
            return (1 << bits - slots.numerator,) * 2
        if slots * (self.decay or 1) > bits:
            return 0, 1
        share = self.kept(slots) * (1 << bits)
        low, high = (_integer(end) for end in (share.lower().floor(), share.upper().ceil()))
        return max(low, 0), min(high, 1 << bits)

    def ticks_to_limit(self, temperature: int, heat: int) -> Fraction:
        """About how long a positive `heat` takes to raise the reading to 0."""
        reading = min(temperature + self.instant * (heat - temperature), Fraction(0))
        with _precision(128):
            logarithm = Fraction(float(_ball(-reading / heat).log1p()))
        return logarithm * self.slot / (self.decay or Fraction(math.log(2)))


class Excess(NamedTuple):
    """The first step that ends above the limit, the slow temperature before it, and its reading."""

    step: int
    before: int
    after: int


def replay(
    law: Law, start: int, heats: Sequence[int], lengths: Sequence[int]
) -> tuple[int, Excess | None]:
    """The peak and the first excess, from a `start` of at most 0. Lengths are positive ticks.

    Heats must be multiples of the numerator of ``1 - instant``.

    >>> replay(Law(slot=1, decay=None), -80, heats=[80, -80, 80], lengths=[1, 1, 1])
    (20, Excess(step=2, before=-40, after=20))
    """
    span = max(start, *heats) - min(start, *heats)
    bits = span.bit_length() + 4
    with _precision(bits + 64):
        shares = {length: law.kept_between(length, bits) for length in set(lengths)}
    # Halving and rounding up, step after step, gives the very ceiling of the true temperature.
    is_ceiling = law.decay is None and not any(length % law.slot for length in shares)
    temperature = peak = start
    excess = None
    share, whole = law.instant.as_integer_ratio()
    for step, (heat, length) in enumerate(zip(heats, lengths, strict=True)):
        before, below = temperature, heat - temperature
        temperature = heat - (below * shares[length][below < 0] >> bits)
        reading = temperature - (temperature - heat) * share // whole if share else temperature
        if reading > 0 and excess is None:
            is_clear = is_ceiling or reading > _ERROR_PER_STEP * (step + 1) + 1
            if is_clear or _ends_above(law, start, heats, lengths, step, span):
                excess = Excess(step, before, reading)
            else:
                temperature, reading = -heat * share // (whole - share), 0
        if reading > peak:
            peak = reading
    return peak, excess


def _ends_above(
    law: Law, start: int, heats: Sequence[int], lengths: Sequence[int], last: int, span: int
) -> bool:
    """Whether step `last` ends above 0, given that no earlier one does.

    The slow temperature is the step's heat plus, for each earlier change of heat, the drop times
    ``r ** age``. All changes of some age or more add up to at most ``span * r ** age``.
    """
    terms = {Fraction(0): heats[last] / (1 - law.instant)}  # The reading over 1 - instant.

    def add(amount: int, age: Fraction) -> None:
        halvings = math.floor(age) if law.decay is None else 0
        total = terms.pop(age - halvings, 0) + Fraction(amount, 1 << halvings)
        if total:
            terms[age - halvings] = total

    age = next_look = Fraction(0)
    for step in range(last, -1, -1):
        age += Fraction(lengths[step], law.slot)
        if not terms:  # All has cancelled so far, and a common factor changes no sign.
            age = next_look = Fraction(0)
        elif age > next_look:
            if sign := _sign(law, terms, span, age):
                return sign > 0
            next_look = 2 * age
        add(-heats[step], age)
        if not terms:  # What remains is a share of an earlier temperature.
            return False
        add(heats[step - 1] if step else start, age)
    return bool(terms) and _sign(law, terms, 0, age) > 0


def _sign(law: Law, terms: dict[Fraction, Fraction], span: int, age: Fraction) -> int:
    """The sign of a sum that is not zero, or 0 if ``span * r ** age`` might outweigh it."""
    bits = 4 * SPARE_BITS
    while True:
        with _precision(bits):
            total = sum((_ball(size) * law.kept(power) for power, size in terms.items()), arb(0))
            rest = span * law.kept(age)
            if abs(total) > rest:
                return 1 if total > 0 else -1
            if abs(total) < 2 * rest:
                return 0
        bits *= 2


def _ball(number: Fraction) -> arb:
    return arb(fmpq(number.numerator, number.denominator))


def _integer(ball: arb) -> int:
    integer = ball.unique_fmpz()
    assert integer is not None
    return int(integer)


@contextmanager
def _precision(bits: int) -> Iterator[None]:
    with _PRECISION_LOCK:
        before, ctx.prec = ctx.prec, bits
        try:
            yield
        finally:
            ctx.prec = before
