"""Between exact integers of any size and the floats that the simplex sees."""

import numpy as np

from core.ilp.program import Floats, Integers


def scaled(values: Integers, bits: Integers | int) -> Floats:
    """``values / 2**bits``, with anything past 2^200 cut down to that."""
    if values.dtype != object:
        return np.asarray(np.ldexp(values.astype(float), -np.asarray(bits)))
    units = 1 << np.asarray(bits).astype(object)
    floats: Floats = (np.clip(values, -(2**200) * units, 2**200 * units) / units).astype(float)
    return floats


def unscaled(values: Floats, bits: Integers | int) -> Integers:
    """``values * 2**bits``, rounded to integers."""
    if np.abs(values).max(initial=0) < 2.0 ** (58 - min(np.max(bits, initial=0), 1000)):
        return np.asarray(np.rint(np.ldexp(values, bits)).astype(np.int64))
    fractions, exponents = np.frexp(values)
    digits = np.ldexp(fractions, 53).astype(np.int64).astype(object)
    shifts = (exponents.astype(np.int64) + bits - 53).astype(object)
    return np.asarray((digits << np.maximum(shifts, 0)) >> np.maximum(-shifts, 0))


def far_is_infinite(limits: Floats) -> Floats:
    return np.where(np.abs(limits) > 1e15, np.copysign(np.inf, limits), limits)
