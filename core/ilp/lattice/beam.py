"""Guesses a lattice point in the box by looking for those nearest its middle.

This is Schnorr-Euchner enumeration, breadth first, keeping only the nearest partial points at each
level. In NumPy a node costs under a microsecond, against milliseconds for an exact linear program,
which is what finds the one subset among 2^60. It proves nothing, so floats will do.
"""

import numpy as np

from core.ilp.lattice.basis import Lattice, Meter, Point

_CHECKED = 50  # The nearest so many points get the exact check.


def guess(lattice: Lattice, width: int, meter: Meter) -> Point | None:
    """A point in the box of a reduced lattice, if a beam of this width meets one."""
    rows = lattice.in_cube()
    unit = max(max(map(abs, row)) for row in rows)
    floats = np.array([[entry / unit for entry in row] for row in rows])
    size = len(lattice.basis)
    triangle = np.asarray(np.linalg.qr(floats.T, mode="r"))
    if np.abs(triangle.diagonal()[:size]).min() < 1e-12:
        return None
    # Row by row, the steps taken along each basis vector; the last, the origin's, is always 1.
    steps, distances = np.ones((1, 1), np.float32), np.zeros(1)
    for level in reversed(range(size)):
        meter.spend(50 + len(steps) * (0.1 + size / 500))
        pivot = triangle[level, level]
        ideal = -(steps @ (triangle[level, level + 1 :] / pivot).astype(np.float32))
        options = np.rint(ideal)[:, None] + np.array([0, -1, 1], np.float32)
        distances = (distances[:, None] + (pivot * (options - ideal[:, None])) ** 2).ravel()
        kept = np.argpartition(distances, min(width, len(distances)) - 1)[:width]
        steps, distances = (
            np.column_stack([options.ravel()[kept], steps[kept // 3]]),
            distances[kept],
        )
    nearest = steps[np.argsort(distances)[:_CHECKED], :-1]
    points = (lattice.point([*map(int, row)]) for row in nearest.tolist())
    return next(filter(lattice.admits, points), None)
