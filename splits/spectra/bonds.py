"""The bonds of an order, and the peaks that show them."""

from typing import NamedTuple


class Fragment(NamedTuple):
    """A peak and the one ion it is credited to. `error` is its m/z less the ion's."""

    ion: str
    series: str
    mz: float
    intensity: float
    error: float


class Bond(NamedTuple):
    """The bond after the first `position` residues of the top order.

    It is `evidenced` if a b or y ion shows it and no order that scores almost as well has other
    residues before it. Otherwise it is a guess.
    """

    position: int
    left: str
    right: str
    evidenced: bool
    fragments: tuple[Fragment, ...]
