"""Cuts a word into stretches that each repeat a period, with plain stretches between them.

If a piece of the word occurs again within its own length, the distance is a period there. Long
pieces are tried first, then pieces of half the length in what is left. A stretch of five periods
or more is not missed, unless it is short or overlaps another. The cost is n log n, in `str.find`.
"""

import sys
from collections.abc import Hashable, Iterator, Sequence
from typing import NamedTuple

#: Shorter pieces find stretches that save too little to make up for a weaker relaxation.
_SHORTEST_PIECE = 16


class Stretch(NamedTuple):
    """From `start` up to `stop`, letters that are `period` apart are equal."""

    start: int
    stop: int
    period: int


def stretches_of(word: Sequence[Hashable]) -> list[Stretch]:
    """Stretches that cover `word` in order. The last period of each may be partial.

    >>> stretches_of("go" + "abc" * 100 + "a")
    [Stretch(start=0, stop=2, period=2), Stretch(start=2, stop=303, period=3)]
    """
    # The text only proposes periods, so it does no harm if two letters share a character.
    characters = {letter: chr(i % sys.maxunicode) for i, letter in enumerate(dict.fromkeys(word))}
    text = "".join([characters[letter] for letter in word])

    def cover(first: int, end: int, piece: int) -> Iterator[Stretch]:
        if piece < _SHORTEST_PIECE:
            if first < end:
                yield Stretch(first, end, end - first)
            return
        at = first
        while at + piece < end:
            period = text.find(text[at : at + piece], at + 1, min(end, at + 2 * piece)) - at
            if period < 0:
                at += piece
                continue
            start, stop = at, at + period
            while start > first and word[start - 1] == word[start - 1 + period]:
                start -= 1
            while stop < end and word[stop] == word[stop - period]:
                stop += 1
            yield from cover(first, start, piece // 2)
            # A few long periods may hold many short ones.
            finer = list(cover(start, stop, period // 2))
            yield from min([Stretch(start, stop, period)], finer, key=folded_length)
            first = at = stop
        yield from cover(first, end, piece // 2)

    return list(cover(0, len(word), len(word) // 2))


def folded_length(stretches: Sequence[Stretch]) -> int:
    """The letters that are left if each stretch keeps one period."""
    return sum(stretch.period for stretch in stretches)
