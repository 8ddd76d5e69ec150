"""Guesses a lattice point in the box by looking for those nearest its middle.

Ever wider beams take turns with tours that improve the basis, which is what finds the one subset
among 2^80. It proves nothing and each point gets the exact check, so floats will do.
"""

from collections.abc import Iterator

import numpy as np

from core.ilp.lattice.basis import Lattice, Meter, Point, largest_entry
from core.ilp.lattice.beam import nearest, triangular
from core.ilp.lattice.blocks import BLOCK, tour

_NARROWEST, _WIDEST = 2**6, 2**17
_WIDTH_OF_A_TOUR = 2**10  # Narrower beams cost much less than a tour, so they come first.
_GROWTH = 4
_GROWTH_WITH_TOURS = 1.26  # Each new basis is a fresh chance, which is cheaper than more width.
_CHECKED = 100  # The nearest so many points are tried against the box.
_SLACK = 1 + 1e-4  # For rounding, since a solution may well be a corner of the box.


def guesses(lattice: Lattice, meter: Meter) -> Iterator[Point | None]:
    """For each beam, the point that it met in the box of a reduced lattice, if any."""
    size = len(lattice.basis)
    width, widest = _NARROWEST, min(2 ** (size // 3), _WIDEST)
    if width > widest:
        return
    rows, corner = lattice.in_cube(), lattice.corner()
    unit = largest_entry([*rows, corner])
    floats = np.array([[entry / unit for entry in row] for row in [*rows, corner]])
    basis, origin, limits = floats[:size], floats[size], _SLACK * floats[-1]
    change, radius = np.eye(size), float(np.linalg.norm(limits))
    lengths = np.abs(triangular(basis).diagonal())
    if lengths.min() < 1e-12:
        return
    # A tour mixes the vectors, so floats could not keep very short ones apart from long ones.
    has_tours = size > BLOCK and lengths.min() > 1e-5 * lengths.max()
    while width <= widest:
        if is_touring := has_tours and width >= _WIDTH_OF_A_TOUR:
            change = tour(change @ basis, max(512, width // 16), meter) @ change
        triangle = triangular(np.vstack([change @ basis, -origin]))[:size]
        steps, was_full = nearest(triangle[:, :-1], triangle[:, -1], radius, width, meter)
        steps = steps[:_CHECKED] @ change
        inside = steps[(np.abs(steps @ basis + origin) <= limits).all(axis=1)]
        points = (lattice.point([*map(int, row)]) for row in inside.tolist())
        yield next(filter(lattice.admits, points), None)
        if not was_full:
            return
        width = int(width * (_GROWTH_WITH_TOURS if is_touring else _GROWTH))
