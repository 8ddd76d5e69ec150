"""Says why no run exists: the first position that none passes, or the counts that none meets."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from core.mealy.census import Range
from core.mealy.exists.network import SILENT
from core.mealy.given.dynamic import DynamicProgram
from core.mealy.given.tally import Tally
from core.mealy.given.unroll import Arcs, forced_counts

_EFFORT = 20_000
_MOST_LETTERS = 1000


class Count(NamedTuple):
    """Every run on the word writes `letter` at most, or else at least, `limit` times."""

    letter: Hashable
    limit: int
    is_most: bool


@dataclass(frozen=True)
class Obstacle:
    """What is known of the cause. Every part that is given is proven.

    Attributes
    ----------
    position
        No run within the census gets past this index of the word. The word's length stands for
        ending in a final state.
    count
        A letter that cannot reach its range, whatever the counts of the others.
    letters
        Letters whose counts cannot all be met.
    """

    position: int | None = None
    count: Count | None = None
    letters: tuple[Hashable, ...] = ()


def out_of_range(letter: int, wanted: Range, fewest: int, most: int | None) -> Obstacle | None:
    """The obstacle if all runs write `letter` too often or too seldom. `most` may be unknown."""
    if wanted.high is not None and fewest > wanted.high:
        return Obstacle(count=Count(letter, fewest, is_most=False))
    if most is not None and most < wanted.low:
        return Obstacle(count=Count(letter, most, is_most=True))
    return None


def blame(table: DynamicProgram, census: Sequence[Range]) -> Obstacle | None:
    """A single letter that no run writes as often as the census asks, if there is one."""
    trellis = table.trellis
    forced = forced_counts(trellis.layers, len(census))
    fewest, most = trellis.tally.unpack([table.fewest, table.most]).tolist()
    for letter, few, many in zip(trellis.letters, fewest, most, strict=True):
        base = forced[letter]
        if miss := out_of_range(letter, census[letter], base + few, base + many):
            return miss
    return None


def first_excess(arcs: Arcs, word: Sequence[Hashable], census: Sequence[Range]) -> int | None:
    """The first letter that no run reads without writing too much, if a short search shows one."""
    if len(word) > _EFFORT or len(census) > _MOST_LETTERS:
        return None
    tally = Tally.holding(len(census), _EFFORT + 1)
    limits = tally.pack([min(wanted.high or 0, tally.largest) for wanted in census])
    ones = {i: 0 if wanted.high is None else tally.one(i) for i, wanted in enumerate(census)}
    ones[SILENT] = 0
    pending, seen, furthest = [(0, 0, 0)], {(0, 0, 0)}, 0
    while pending:
        position, state, counts = pending.pop()
        furthest = max(furthest, position)
        if furthest == len(word) or len(seen) > _EFFORT:
            return None
        reading = arcs.reading.get((state, word[position]), ())
        for advance, leaving in enumerate((arcs.idle.get(state, ()), reading)):
            for arc in leaving:
                entry = position + advance, arc.target, counts + ones[arc.letter]
                if entry not in seen and tally.within(entry[2], limits):
                    seen.add(entry)
                    pending.append(entry)
    return furthest
