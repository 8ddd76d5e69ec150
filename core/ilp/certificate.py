"""Bounds that hold in exact arithmetic, whatever the solver that suggested them.

For any multipliers y, ``c @ x = y @ (A @ x) + (c - A.T @ y) @ x``. Both ``A @ x`` and ``x`` lie in
finite boxes, so taking each term at its worse end bounds the objective from below. Poor
multipliers give a weak bound, never a wrong one. With c = 0, a positive bound proves that there
is no solution at all.
"""

from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np

from core.ilp.program import Indices, Integers, Program, dot, integers, magnitude

_NOISE = 1e-9  # Far above the relative rounding error of summing one column in floats.


@dataclass(frozen=True, eq=False)
class Multipliers:
    """One dyadic number for each row: ``numerators / 2**bits``."""

    numerators: Integers
    bits: int


def lower_bound(program: Program, y: Multipliers) -> Fraction:
    """A value below which the program has no solution, not even a fractional one.

    >>> from core.ilp.program import Row
    >>> program = Program.of([0], [9], [Row.of({0: 2}, 7, None)], cost=[1])
    >>> lower_bound(program, Multipliers(integers([1]), bits=1))
    Fraction(7, 2)
    """
    columns = _columns_that_count(program, y)
    reduced = reduced_costs(program, y, columns)
    rows = dot(y.numerators, np.where(y.numerators > 0, program.row_low, program.row_high))
    ends = np.where(reduced > 0, program.low[columns], program.high[columns])
    return Fraction(rows + dot(reduced, ends), 1 << y.bits)


def reduced_costs(program: Program, y: Multipliers, columns: Indices) -> Integers:
    """``c - A.T @ y`` for the given columns, times ``2**y.bits``."""
    priced = program.matrix.take(columns).transposed_times(y.numerators)
    reduced: Integers = (program.cost[columns].astype(object) << y.bits) - priced
    return reduced


def tighten(program: Program, y: Multipliers, worst: int) -> Program:
    """Narrow variables and rows without losing any solution that costs at most `worst`.

    Each step away from the end that the bound assumed costs the term's reduced cost, and only
    ``worst - bound`` is there to be spent.
    """
    spare = max(0, int((worst - lower_bound(program, y)) * (1 << y.bits)))
    reduced = reduced_costs(program, y, np.arange(program.matrix.width))
    low, high = _narrow(program.low, program.high, reduced, spare)
    row_low, row_high = _narrow(program.row_low, program.row_high, y.numerators, spare)
    return replace(program, low=low, high=high, row_low=row_low, row_high=row_high)


def _narrow(
    low: Integers, high: Integers, prices: Integers, spare: int
) -> tuple[Integers, Integers]:
    steps = spare // np.maximum(np.abs(prices.astype(object)), 1)
    return (
        integers(np.where(prices < 0, np.maximum(low, high - steps), low)),
        integers(np.where(prices > 0, np.minimum(high, low + steps), high)),
    )


def _columns_that_count(program: Program, y: Multipliers) -> Indices:
    """Skip columns that add exactly 0: their lower end is 0 and their reduced cost positive."""
    matrix = program.matrix
    wide = object in (matrix.values.dtype, program.cost.dtype)
    if wide or matrix.width < 200 or max(y.bits, magnitude(y.numerators).bit_length()) > 800:
        return np.arange(matrix.width)
    floats = np.ldexp(y.numerators.astype(float), -y.bits)
    estimate = program.cost - matrix.estimate_transposed(floats)
    sizes = replace(matrix, values=np.abs(matrix.values))
    noise = _NOISE * (np.abs(program.cost) + sizes.estimate_transposed(np.abs(floats)))
    return np.flatnonzero((program.low != 0) | ((estimate <= noise) & (program.high != 0)))
