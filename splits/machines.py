"""The Mealy machines of the game and of a chain. Each reads gaps and writes lengths.

The state is how far the other processor lags. Only states that the word reaches are created, so
the size of the numbers does not matter.
"""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from itertools import accumulate, pairwise
from typing import Any, NamedTuple

from core.clock import Clock
from core.mealy.given.unroll import TooLargeError
from core.mealy.machine import MealyMachine

_MOST_TRANSITIONS = 1_000_000
_MOST_VISITS = 20_000_000


class Ends(NamedTuple):
    """How far a chain has been built from its two ends.

    Attributes
    ----------
    error
        The leading end's true weight minus the measured split. Carrying it is what keeps errors
        from adding up: each split is compared with an exact sum, never with its neighbour.
    lag
        How much lighter the other end is.
    led
        Whether the last unit went to the end that was already leading. Of the two ways to make
        equal splits, or a split of half, we allow only that one, so a chain has a single run.
    """

    error: int
    lag: int
    led: bool


class Middle(NamedTuple):
    """The last letter: the total weight less twice the last split."""

    rest: int


class Stop(NamedTuple):
    """A letter that writes nothing: the processor that lags by `lag` stops for good."""

    lag: int


def game_machine(word: Sequence[int | Stop], lengths: Iterable[int], clock: Clock) -> MealyMachine:
    """A processor that lags by more than the longest job is out: its lag becomes infinite."""
    jobs = set(lengths)
    longest = max(jobs, default=0)

    def moves(lag: float, gap: int | Stop) -> Iterator[tuple[float | None, float]]:
        if isinstance(gap, Stop):
            if lag == gap.lag:
                yield None, math.inf
            return
        behind = lag if lag == math.inf else lag + gap
        if gap in jobs:
            yield gap, behind if behind <= longest else math.inf
        if lag and behind in jobs:
            yield behind, gap

    return _explore(0, word, moves, clock)


def game_word(gaps: list[int], total: int) -> tuple[list[int | Stop], int]:
    """The gaps with a `Stop` among them, and its index. `total` is the jobs' summed length.

    One processor works until the last deadline, so the total says when the other one stops. The
    census implies as much, but only over the whole word, where no local search could see it.
    """
    deadlines = [0, *accumulate(gaps)]
    stop = total - deadlines[-1]
    if stop not in deadlines:
        return [*gaps, Stop(-1)], len(gaps)
    index = min(bisect_right(deadlines, stop), len(gaps))
    return [*gaps[:index], Stop(deadlines[index] - stop), *gaps[index:]], index


def chain_word(splits: Sequence[int], total: int) -> list[int | Middle]:
    """The gaps between the sorted splits, and then the middle."""
    marks = [0, *splits]
    return [*(later - earlier for earlier, later in pairwise(marks)), Middle(total - 2 * marks[-1])]


def chain_machine(
    word: Sequence[int | Middle], weights: Sequence[int], tolerance: int, clock: Clock
) -> MealyMachine:
    """The game with the two ends as processors. `weights` are distinct and sorted."""

    def near(weight: int, within: int) -> Sequence[int]:
        return weights[
            bisect_left(weights, weight - within) : bisect_right(weights, weight + within)
        ]

    def moves(ends: Ends, gap: int | Middle) -> Iterator[tuple[int, Ends]]:
        error, lag, led = ends
        if isinstance(gap, Middle):
            beyond_half = gap.rest - 2 * error
            if beyond_half > 0 or (beyond_half == 0 and led):
                yield from ((unit, Ends(0, 0, False)) for unit in near(beyond_half + lag, 0))
            return
        for unit in near(gap - error, tolerance):
            if lag + unit <= weights[-1]:
                yield unit, Ends(error + unit - gap, lag + unit, True)
        for unit in near(gap - error + lag, tolerance) if lag else ():
            if unit > lag or (unit == lag and led):
                yield unit, Ends(error + unit - lag - gap, unit - lag, False)

    return _explore(Ends(0, 0, False), word, moves, clock)


def _explore(
    start: Hashable,
    word: Iterable[Hashable],
    moves: Callable[[Any, Any], Iterable[tuple[Hashable, Hashable]]],
    clock: Clock,
) -> MealyMachine:
    """The transitions that some prefix of `word` can take, given the `moves` of each state."""
    known: dict[tuple[Hashable, Hashable], list[tuple[Hashable, Hashable]]] = {}
    after: dict[tuple[frozenset[Hashable], Hashable], frozenset[Hashable]] = {}
    states, transitions, visits = frozenset([start]), 0, 0
    for letter in word:
        if (onward := after.get((states, letter))) is None:
            for state in states:
                if (state, letter) not in known:
                    clock.check()
                    known[state, letter] = list(moves(state, letter))
                    transitions += 1 + len(known[state, letter])
                    if transitions > _MOST_TRANSITIONS:
                        raise TooLargeError
            onward = frozenset(target for state in states for _, target in known[state, letter])
            after[states, letter], visits = onward, visits + len(states)
            clock.check()
            if visits > _MOST_VISITS:
                raise TooLargeError
        states = onward
    return MealyMachine([(*key, *move) for key, found in known.items() for move in found], start)
