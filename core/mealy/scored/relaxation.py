"""An upper bound on what a partial run can still earn, for `core.mealy.scored.search`.

The bound lets a prize pay every time it is bid for, and remembers of the letters written only their
load. The loads that part of the census can have are the *cells*. When there are too many, weights
are rounded to a coarser unit; a cell then stands for a range of true loads and takes the best
offers in that range, so the bound stays valid. One backward pass over cells and transitions fills
the table.
"""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from core.clock import Clock
from core.errors import InputError
from core.mealy.census import Census
from core.mealy.machine import MealyMachine
from core.mealy.run import Transition
from core.mealy.scored.rewards import Integers, Offers, Reward, Stretches

# Scores stay within a quarter of this, so sums with it neither overflow 32 bits nor look possible.
IMPOSSIBLE = -(2**29)
_BAND = 2**18  # table entries computed at once: about a cache's worth


@dataclass(frozen=True, eq=False)
class Instance:
    """A machine, its census and its rewards as arrays. State 0 is the start."""

    transitions: Sequence[Transition]
    # By state. `leaving` lists transitions, padded with -1.
    final: NDArray[np.bool_]
    leaving: Integers
    # By letter.
    low: Integers
    high: Integers
    weight: Integers
    # By transition. `bids` holds pairs (prize, bid); `most` is their sum plus the points.
    letter: Integers
    target: Integers
    points: Integers
    bids: Integers
    factor: Integers
    most: Integers

    loads: tuple[int, int]  # the least and the most that a whole run may weigh
    offers: Stretches
    prizes: int
    bid_type: np.dtype[Any]

    def earn(self, move: Integers, load: Integers, held: NDArray[Any]) -> Integers:
        """What each move adds to its run's score. Raises the run's row of `held` to its bids."""
        gain, runs, row = self.points[move], np.arange(len(move)), self.offers.at(load)
        prizes = np.hstack([self.bids[move, :, 0], self.offers.prizes[row]])
        bids = np.hstack([self.bids[move, :, 1], self.offers.bids[row] * self.factor[move, None]])
        for column in np.flatnonzero(bids.any(axis=0)):
            before = held[runs, prizes[:, column]]
            held[runs, prizes[:, column]] = after = np.maximum(before, bids[:, column])
            gain += after - before
        return gain


@dataclass(frozen=True, eq=False)
class ScoreBounds:
    """Tables by cell. Cell 0 is the empty load; cell -1 is a load that the census cannot have."""

    following: NDArray[np.int32]  # by letter: the cell after writing it
    offered: NDArray[np.int32]  # the most that the open offers pay
    to_come: NDArray[np.int32]  # by state: the most that the rest of a run earns

    def look_ahead(
        self, instance: Instance, cell: Integers, move: Integers
    ) -> tuple[Integers, Integers]:
        """The cell after each move, and the most that the move and all later ones can earn."""
        after = self.following[instance.letter[move], cell].astype(np.int64)
        now = instance.most[move] + instance.factor[move] * self.offered[cell]
        most: Integers = np.asarray(now + self.to_come[instance.target[move], after])
        return after, most


def tabulate(
    machine: MealyMachine,
    census: Census,
    rewards: Mapping[Transition, Reward],
    offers: Offers,
    weights: Mapping[Hashable, int],
    loads: tuple[int, int] | None,
) -> Instance:
    """Validate a problem and number its states, letters and transitions."""
    for transition in machine.transitions:
        if transition.writes is None:
            raise InputError(f"{transition} writes nothing, so runs have no bounded length")
    for letter, wanted in census.items():
        if wanted.high is None:
            raise InputError(f"census, letter {letter!r}: a best run needs an upper end")
        if not isinstance(weights[letter], int) or weights[letter] < 1:
            raise InputError(f"weights, letter {letter!r}: {weights[letter]!r} is not 1 or more")
    heaviest = sum(weights[letter] * (wanted.high or 1) for letter, wanted in census.items())
    if heaviest > 2**60:
        raise InputError("weights: the census weighs more than 2^60 in all")
    letters = {letter: index for index, letter in enumerate(census)}
    states = {state: index for index, state in enumerate(machine.states)}
    moves = [move for move in machine.transitions if move.writes in letters]
    earned = [rewards.get(move, Reward()) for move in moves]
    if any(reward.factor < 0 for reward in earned):
        raise InputError("rewards: a factor is negative")
    stretches = offers.stretches()

    exits: list[list[int]] = [[] for _ in states]
    bids = np.full((len(moves), max((len(r.bids) for r in earned), default=0), 2), (-1, 0))
    for index, (move, reward) in enumerate(zip(moves, earned, strict=True)):
        exits[states[move.source]].append(index)
        for column, (prize, bid) in enumerate(reward.bids):
            bids[index, column] = prize, max(bid, 0)
    leaving = np.full((len(states), max(map(len, exits))), -1)
    for row, listed in zip(leaving, exits, strict=True):
        row[: len(listed)] = listed

    step = max((abs(r.points) for r in earned), default=0) + int(bids[..., 1].sum(1).max(initial=0))
    step += max((r.factor for r in earned), default=0) * int(stretches.bids.sum(axis=1).max())
    length = sum(wanted.high or 0 for wanted in census.values())
    if max(step, 1) * max(length, 1) > -IMPOSSIBLE // 4 or length > 2**20:
        raise InputError(f"rewards: {length:,} steps of up to {step:,} points each are too many")
    points = _integers([reward.points for reward in earned])
    return Instance(
        transitions=moves,
        final=np.array([machine.accepts(state) for state in states]),
        leaving=leaving,
        low=_integers([wanted.low for wanted in census.values()]),
        high=_integers([wanted.high or 0 for wanted in census.values()]),
        weight=_integers([weights[letter] for letter in census]),
        letter=_integers([letters[move.writes] for move in moves]),
        target=_integers([states[move.target] for move in moves]),
        points=points,
        bids=bids,
        factor=_integers([reward.factor for reward in earned]),
        most=points + bids[..., 1].sum(axis=1),
        loads=(0, heaviest) if loads is None else (loads[0], max(min(loads[1], heaviest), 0)),
        offers=stretches,
        prizes=1 + int(max(bids[..., 0].max(initial=-1), stretches.prizes.max(initial=-1))),
        bid_type=np.min_scalar_type(step),
    )


def relax(instance: Instance, size: int, clock: Clock) -> ScoreBounds:
    """Solve the relaxed problem, with cells times transitions at most about `size`."""
    limit = max(size // max(len(instance.transitions), 1), int(instance.high.sum()) + 1)
    stride, cells, lightest, heaviest = _cells(instance, limit, clock)

    following = np.empty((len(stride), len(cells)), np.int32)
    for row, step in zip(following, stride, strict=True):
        index = np.minimum(np.searchsorted(cells, cells + step), len(cells) - 1)
        row[:] = np.where(cells[index] == cells + step, index, -1)

    offers = instance.offers
    ends = np.column_stack([offers.at(lightest), offers.at(heaviest) + 1]).ravel()
    offered = np.maximum.reduceat(np.append(offers.bids.sum(axis=1), 0), ends)[::2].astype(np.int32)

    to_come = np.full((len(instance.final), len(cells) + 1), IMPOSSIBLE, np.int32)
    whole = (cells >= stride @ instance.low) & (heaviest >= instance.loads[0])
    to_come[np.ix_(instance.final, np.flatnonzero(whole))] = 0
    if not instance.transitions:
        return ScoreBounds(following, offered, to_come)
    # Transitions that write the same letter into the same state share their future.
    arrivals, arrival = np.unique([instance.target, instance.letter], axis=1, return_inverse=True)
    most, factor = np.array([instance.most, instance.factor], np.int32)[..., None]
    band = max(_BAND // len(most), 1)
    end = len(cells)
    while end:
        clock.check()
        # Cells less than the least stride apart do not depend on each other.
        start = max(int(np.searchsorted(cells, cells[end - 1] - stride.min(), "right")), end - band)
        future = to_come[arrivals[0, :, None], following[arrivals[1], start:end]]
        value = np.full((len(most) + 1, end - start), IMPOSSIBLE, np.int32)
        value[:-1] = future[arrival] + factor * offered[start:end] + most
        best = np.maximum(to_come[:, start:end], value[instance.leaving].max(axis=1))
        to_come[:, start:end] = np.where(best > IMPOSSIBLE // 2, best, IMPOSSIBLE)
        end = start
    return ScoreBounds(following, offered, to_come)


def _cells(
    instance: Instance, limit: int, clock: Clock
) -> tuple[Integers, Integers, Integers, Integers]:
    """Each letter's rounded weight, the rounded loads, and the range of true loads in each."""
    weight, high = instance.weight, instance.high
    if (exact := _loads(weight, instance, limit, clock)) is not None:
        return weight, *exact
    # Loads cluster, so a unit much finer than total / limit often fits.
    unit = max(instance.loads[1] // limit // 6, 1)
    while True:
        units = np.unique(np.linspace(unit, 1.5 * unit, 1024).astype(np.int64))[:, None]
        strides = np.maximum((weight + units // 2) // units, 1)
        stride = strides[np.argmin(abs(strides * units - weight) @ high)]
        if (rounded := _loads(stride, instance, limit, clock)) is not None:
            return stride, *rounded
        unit *= 2


def _loads(
    stride: Integers, instance: Instance, limit: int, clock: Clock
) -> tuple[Integers, Integers, Integers] | None:
    """Every sum of strides, with its least and greatest true load; ``None`` if over `limit`."""
    cells, lightest, heaviest = np.zeros((3, 1), np.int64)
    for step, mass, count in zip(stride, instance.weight, instance.high, strict=True):
        copies = 1
        while count:  # Bundles of 1, 2, 4, ... copies make every count.
            clock.check()
            copies = min(copies, count)
            fits = lightest + copies * mass <= instance.loads[1]
            sums = np.concatenate([cells, cells[fits] + copies * step])
            order = np.argsort(sums, kind="stable")
            first = np.flatnonzero(np.diff(sums[order], prepend=-1))
            if len(first) > limit:
                return None
            cells, added = sums[order[first]], copies * mass
            lightest = np.append(lightest, lightest[fits] + added)
            heaviest = np.append(heaviest, heaviest[fits] + added)
            lightest = np.minimum.reduceat(lightest[order], first)
            heaviest = np.maximum.reduceat(heaviest[order], first)
            count, copies = count - copies, 2 * copies
    return cells, lightest, heaviest


def _integers(values: Sequence[int]) -> Integers:
    return np.array(values, np.int64)
