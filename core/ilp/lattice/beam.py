"""Lists the lattice points near a target, with no promise that the nearest is among them.

This is Schnorr-Euchner enumeration, breadth first, keeping only the nearest partial points at each
level. In NumPy a node costs a tenth of a microsecond, against milliseconds for an exact linear
program.
"""

import numpy as np

from core.ilp.lattice.basis import Meter
from core.ilp.program import Floats

_NEIGHBOURS = np.array([[0], [-1], [1]], np.float32)


def triangular(rows: Floats) -> Floats:
    """The rows as the columns of an upper triangle, with the same lengths and angles."""
    return np.asarray(np.linalg.qr(rows.T, mode="r"))


def nearest(
    triangle: Floats, target: Floats, radius: float, width: int, meter: Meter
) -> tuple[Floats, bool]:
    """Rows of steps that bring ``triangle @ steps`` within `radius` of `target`, nearest first.

    Also says whether a beam of more than `width` points could find others.

    >>> from core.clock import Clock
    >>> grid, meter = np.array([[2.0, 1], [0, 2]]), Meter(Clock.start(None))
    >>> steps, was_full = nearest(grid, np.array([3.2, 1.9]), 1.9, 10, meter)
    >>> steps.tolist(), was_full
    ([[1.0, 1.0], [2.0, 1.0]], False)
    """
    size, pivots = len(triangle), triangle.diagonal()
    slopes = (np.column_stack([-triangle, target]) / pivots[:, None]).astype(np.float32)
    # Row by row, the steps taken along each basis vector, and a last 1 that stands for the target.
    steps, squares = np.zeros((1, size + 1), np.float32), np.zeros(1, np.float32)
    steps[0, -1], was_full = 1, False
    for level, pivot in reversed(list(enumerate(pivots.tolist()))):
        meter.spend(25 + len(steps) * (0.05 + size / 2000))
        # Not `@`: BLAS would start threads, which gain nothing here and crawl on a busy machine.
        ideal = np.einsum("ij,j", steps[:, level + 1 :], slopes[level, level + 1 :])
        options = np.rint(ideal) + _NEIGHBOURS
        squares = (squares + (pivot * (options - ideal)) ** 2).ravel()
        kept = (squares <= radius**2).nonzero()[0]
        if len(kept) > width:
            kept, was_full = kept[squares[kept].argpartition(width)[:width]], True
        steps, squares = steps.take(kept % len(steps), axis=0), squares[kept]
        steps[:, level] = options.ravel()[kept]
        if not len(kept):
            break
    return steps[squares.argsort(), :-1].astype(float), was_full
