"""How far a peak may lie from where a fragment should be."""

import re
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from core.errors import InputError

_TOLERANCE = re.compile(r"±? *((?:\d+\.?\d*|\.\d+)(?:e-?\d{1,2})?) *(da|th|mda|ppm)", re.ASCII)
MAX_DALTONS = 2
MAX_PPM = 2000


@dataclass(frozen=True)
class Tolerance:
    """An error in m/z, either way: absolute or relative."""

    daltons: float = 0
    ppm: float = 0

    def at(self, mz: ArrayLike) -> NDArray[np.float64]:
        return self.daltons + self.ppm * 1e-6 * np.asarray(mz, np.float64)


def read_tolerance(text: str) -> Tolerance:
    """Parse a number with its unit. A bare number is refused, since 5 could be either.

    >>> read_tolerance("20 ppm"), read_tolerance("0.02Da")
    (Tolerance(daltons=0, ppm=20.0), Tolerance(daltons=0.02, ppm=0))
    """
    if not isinstance(text, str) or not (found := _TOLERANCE.fullmatch(text.strip().lower())):
        raise InputError(f'tolerance: {text!r} is not a number with a unit, "0.02Da" or "20ppm"')
    value, unit = float(found[1]), found[2]
    if unit == "ppm":
        tolerance = Tolerance(ppm=value)
    else:
        tolerance = Tolerance(daltons=value / 1000 if unit == "mda" else value)
    if not value or tolerance.daltons > MAX_DALTONS or tolerance.ppm > MAX_PPM:
        raise InputError(
            f"tolerance: {text!r} must be above 0 and at most {MAX_DALTONS}Da or {MAX_PPM}ppm"
        )
    return tolerance
