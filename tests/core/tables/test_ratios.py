"""Fractions over one denominator are the same numbers as fractions one by one."""

import math

from hypothesis import given
from hypothesis import strategies as st

from core.tables import Ratios

FRACTIONS = st.fractions(-50, 50, max_denominator=12)


@given(st.lists(FRACTIONS, max_size=5), FRACTIONS, FRACTIONS, FRACTIONS)
def test_moved_and_in_their_largest_unit(values, factor, shift, other):
    moved = Ratios.of(values, "x").moved(factor, shift)
    expected = [factor * value + shift for value in values]
    assert list(moved) == [moved[at] for at in range(len(moved))] == expected
    assert moved.extremes() == ((min(expected), max(expected)) if values else ())
    unit, wholes = moved.in_largest_unit(other)
    assert [unit * whole for whole in wholes] == expected
    assert (other / unit).denominator == 1
    assert math.gcd(int(other / unit), *wholes) == 1 or (unit == 1 and not any(wholes))
