"""Says why no run exists: the first position that none passes, or the counts that none meets."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from core.mealy.census import Range
from core.mealy.given.tally import Tally
from core.mealy.given.unroll import SILENT, Arcs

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
