"""A run of a machine, stored as a path with repeated loops so that length costs no memory."""

from collections import Counter
from collections.abc import Hashable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from core.numbers.multiset import spell


class Transition(NamedTuple):
    """One move of a machine. ``None`` is the empty letter."""

    source: Hashable
    reads: Hashable
    writes: Hashable
    target: Hashable


@dataclass(frozen=True, repr=False)
class Run:
    """A sequence of transitions. Iterating over it is lazy.

    Attributes
    ----------
    segments
        Pairs ``(transitions, repeats)``, in order. A segment that repeats is a loop.

    Examples
    --------
    >>> tick = Transition("on", None, "tick", "on")
    >>> run = Run((((tick,), 10**12),))
    >>> run.length, run.written
    (1000000000000, Counter({'tick': 1000000000000}))
    """

    segments: tuple[tuple[tuple[Transition, ...], int], ...]

    def __iter__(self) -> Iterator[Transition]:
        for transitions, repeats in self.segments:
            for _ in range(repeats):
                yield from transitions

    @cached_property
    def length(self) -> int:
        """The number of transitions taken."""
        return sum(len(transitions) * repeats for transitions, repeats in self.segments)

    @property
    def counts(self) -> Counter[Transition]:
        """How often each transition is taken."""
        counts: Counter[Transition] = Counter()
        for transitions, repeats in self.segments:
            for transition, times in Counter(transitions).items():
                counts[transition] += times * repeats
        return counts

    @property
    def written(self) -> Counter[Hashable]:
        """How often each letter is written."""
        written: Counter[Hashable] = Counter()
        for transition, times in self.counts.items():
            if transition.writes is not None:
                written[transition.writes] += times
        return written

    def __repr__(self) -> str:
        return f"<Run: {spell(self.length)} transitions in {len(self.segments):,} segments>"


def reading_moves(run: Run) -> list[Transition]:
    """The transitions that read a letter, in order. Loops of empty reads cost nothing."""
    moves: list[Transition] = []
    for transitions, repeats in run.segments:
        if reading := [move for move in transitions if move.reads is not None]:
            moves += reading * repeats
    return moves
