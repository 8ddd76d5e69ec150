"""Fractions over one denominator are the same numbers as fractions one by one."""

import math
from fractions import Fraction

import pandas as pd
from hypothesis import example, given
from hypothesis import strategies as st

from core.tables import Ratios, numbers, read_table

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


@given(st.lists(st.floats(0, 1e9) | st.floats(0, 100, width=32), min_size=1, max_size=9))
@example([1.5e-7, 2.0**-20, 1 + 2.0**-17, 5.0])
def test_a_float_is_the_decimal_that_it_prints_as(floats):
    parsed = numbers(read_table(pd.DataFrame({"x": floats})), 0)
    assert [parsed.values[code] for code in parsed.cells.codes] == [
        Fraction(repr(number)) for number in floats
    ]
