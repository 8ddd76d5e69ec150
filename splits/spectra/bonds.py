"""The bonds of an order, and the peaks that show them."""

from typing import NamedTuple


class Fragment(NamedTuple):
    """A peak and the one ion it is credited to. `error` is its m/z less the ion's."""

    ion: str
    series: str
    mz: float
    intensity: float
    error: float


class _BondFields(NamedTuple):
    position: int
    left: str
    right: str
    evidenced: bool
    fragments: tuple[Fragment, ...]


class Bond(_BondFields):
    """The bond after the first `position` residues of the top order.

    `probability` is the estimated chance that the residues before it are the right ones, in some
    order. It is `evidenced` if that is at least 0.9 and a b or y ion (for ETD, c or z) shows it,
    unless a close rival has the same ions. Otherwise it is a guess.
    """

    # Not a field, so that a bond still unpacks into five values.
    probability: float
