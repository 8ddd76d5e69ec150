"""Shrinks the integer program of a long word whose empty reads can write a great deal.

The word is first read as if they wrote nothing, which the direct methods can do. That run pins all
but a few layers. Pinned layers keep their empty reads, and are blocks of only a few kinds.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cache

from core.mealy.census import Range
from core.mealy.exists.network import SILENT
from core.mealy.given.unroll import Layer
from core.mealy.run import Run, Transition, reading_moves

_FIRST_FREE_LAYERS = 16


def is_worth_pinning(layers: Sequence[Layer]) -> bool:
    return len(layers) > 4 * _FIRST_FREE_LAYERS and bool(_idle_letters(layers))


def silenced(layers: Sequence[Layer], census: Sequence[Range]) -> tuple[list[Layer], list[Range]]:
    """A relaxation: empty reads write nothing, and the letters that they wrote may fall short."""
    quiet = {
        layer: replace(layer, idle=tuple(arc._replace(letter=SILENT) for arc in layer.idle))
        for layer in set(layers)
    }
    short = _idle_letters(layers)
    eased = [wanted._replace(low=0) if i in short else wanted for i, wanted in enumerate(census)]
    return [quiet[layer] for layer in layers], eased


def pinnings(layers: Sequence[Layer], guide: Run) -> Iterator[list[Layer]]:
    """Restrictions to the reading moves of `guide`, with more and more of the first layers free."""

    @cache
    def pin(layer: Layer, entry: int, move: Transition | None) -> Layer:
        return Layer((entry,), layer.idle, tuple(arc for arc in layer.reading if arc.move == move))

    moves = reading_moves(guide)
    pinned, entry = [], 0
    for layer, move in zip(layers, [*moves, None], strict=True):
        pinned.append(pin(layer, entry, move))
        entry = pinned[-1].reading[0].target
    free = _FIRST_FREE_LAYERS
    while 2 * free < len(layers):
        last, onward = layers[free - 1], pinned[free].entries[0]
        joining = replace(last, reading=tuple(arc for arc in last.reading if arc.target == onward))
        yield [*layers[: free - 1], joining, *pinned[free:]]
        free *= 4


def _idle_letters(layers: Sequence[Layer]) -> set[int]:
    return {arc.letter for layer in set(layers) for arc in layer.idle} - {SILENT}
