"""Folds an unrolled word, so that the parts of it that repeat share their arcs.

Where only one state is possible, the run falls into independent blocks, and equal blocks become
one petal, wherever they stand. Inside a block the state carries over, so only neighbours can
share: a periodic stretch becomes a ring with one layer for each position in its period.
"""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import chain, pairwise
from typing import NamedTuple, TypeAlias

from core.clock import Clock
from core.mealy.given.periods import Stretch, folded_length, stretches_of
from core.mealy.given.unroll import Arc, Layer

Block: TypeAlias = tuple[Layer, ...]


class Ring(NamedTuple):
    """A run goes round these `layers` until it has read `length` letters, the last by `exits`."""

    layers: Sequence[Layer]
    length: int
    exits: Sequence[Arc]


class Petal(NamedTuple):
    """Stands for `block`, so many `times`. If more than once, no ring is gone round twice."""

    block: Block
    rings: Sequence[Ring]
    times: int


@dataclass(frozen=True, eq=False)
class Folding:
    """The word's `blocks` in order, and `petals` for those that leave a choice."""

    blocks: Sequence[Block]
    petals: Sequence[Petal]

    @property
    def layers(self) -> list[Layer]:
        return [layer for petal in self.petals for ring in petal.rings for layer in ring.layers]

    @cached_property
    def size(self) -> int:
        """The number of arcs in the petals."""
        return sum(len(layer.idle) + len(layer.reading) for layer in self.layers)


def fold(layers: Sequence[Layer], clock: Clock) -> Folding:
    """Fold each kind of block in the way that leaves fewer layers."""
    cuts = [position for position, layer in enumerate(layers) if len(layer.entries) == 1]
    blocks = [tuple(layers[start:stop]) for start, stop in pairwise([*cuts, len(layers)])]
    petals = []
    for block, times in Counter(blocks).items():
        if block[0].forced:
            continue
        clock.check()
        moves = [layer.reading[0].move for layer in block]
        stretches = stretches_of([move and move.reads for move in moves])
        # Equal blocks that shared a ring could trade periods, so each gets its own rings or none.
        if times * folded_length(stretches) < len(block):
            rings = [_ring(block, stretch, clock) for stretch in stretches]
            petals += [Petal(block, rings, 1)] * times
        else:
            petals.append(Petal(block, [Ring(block, len(block), block[-1].reading)], times))
    return Folding(blocks, petals)


def _ring(block: Block, stretch: Stretch, clock: Clock) -> Ring:
    start, stop, period = stretch
    layers = [_merged(block[first:stop:period], clock) for first in range(start, start + period)]
    return Ring(layers, stop - start, block[stop - 1].reading)


def _merged(layers: Sequence[Layer], clock: Clock) -> Layer:
    """Every way to read a letter that one of these layers has. They differ near the word's ends."""
    distinct = dict.fromkeys(layers)
    if len(distinct) == 1:
        return layers[0]
    clock.check()
    return Layer(
        tuple(dict.fromkeys(chain.from_iterable(layer.entries for layer in distinct))),
        tuple(dict.fromkeys(chain.from_iterable(layer.idle for layer in distinct))),
        tuple(dict.fromkeys(chain.from_iterable(layer.reading for layer in distinct))),
    )
