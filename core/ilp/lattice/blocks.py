"""Block reduction in floats: a better basis than LLL's, in which a far narrower beam will do.

As in Schnorr and Euchner's BKZ, a window slides along the basis and short vectors are brought to
its front. One beam yields hundreds of them, so most of the window is replaced at once and it can
move on in long strides. In 80 dimensions a tour costs as much as a beam of a few thousand points,
and the first five together save a factor of several hundred in its width.
"""

import math

import numpy as np

from core.ilp.lattice.basis import Meter
from core.ilp.lattice.beam import nearest, triangular
from core.ilp.program import Floats

BLOCK = 40
_STRIDE = 10
_REPLACED = 3 / 4  # Past this share of a block, the beam has no short vectors left to offer.
_NEGLIGIBLE = 1e-9  # Of a squared length; a vector with no more left depends on those chosen.


def tour(basis: Floats, width: int, meter: Meter) -> Floats:
    """The integer matrix that turns the rows of `basis` into a better basis of their lattice."""
    change = np.eye(len(basis))
    for start in range(0, len(basis) - _STRIDE // 2, _STRIDE):
        stop = min(start + BLOCK, len(basis))
        meter.spend((stop - start) * (40 + width / 20) + stop**2 / 4)
        block = triangular(change[:stop] @ basis)[start:, start:]
        short, _ = nearest(block, np.zeros(len(block)), math.inf, width, meter)
        change[start:stop] = _shortest_first(block, short) @ change[start:stop]
        change[:stop] = _size_reduction(change[:stop] @ basis) @ change[:stop]
    return change


def _shortest_first(block: Floats, short: Floats) -> Floats:
    """A basis, in steps along the old one, in which each vector is shortest across those before.

    A vector can replace an old one along which it takes exactly one step, forwards or backwards.
    """
    size = len(block)
    pool = np.vstack([np.eye(size), short])
    vectors = np.einsum("ik,jk->ij", pool, block)
    squares = (vectors**2).sum(axis=1)
    negligible = _NEGLIGIBLE * squares
    # Rewrites steps without the replaced vectors, and up to multiples of the chosen ones.
    rewrite, axes = np.eye(size), np.zeros((size, size))
    chosen: list[int] = []
    while len(chosen) < _REPLACED * size:
        squares[squares <= negligible] = math.inf
        if squares[best := int(squares.argmin())] == math.inf:
            break
        steps, squares[best] = pool[best] @ rewrite, math.inf
        if abs(steps[old := (abs(steps) == 1).argmax()]) == 1:
            rewrite -= np.outer(rewrite[:, old] * steps[old], steps)
            axis = vectors[best] - axes @ vectors[best] @ axes
            axes[len(chosen)] = axis = axis / math.sqrt(axis @ axis)
            squares -= (vectors @ axis) ** 2
            chosen.append(best)
    return pool[[*chosen, *rewrite.diagonal().nonzero()[0]]]


def _size_reduction(basis: Floats) -> Floats:
    """The integer matrix that shortens each row by whole multiples of the earlier ones."""
    triangle, size = triangular(basis), len(basis)
    rows = np.hstack([triangle.T / triangle.diagonal(), np.eye(size)])
    for at in reversed(range(size - 1)):
        rows[at + 1 :] -= np.rint(rows[at + 1 :, at, None]) * rows[at]
    return rows[:, size:]
