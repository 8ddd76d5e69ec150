"""What a run earns: points for each transition, and prizes that pay only once.

Prizes are numbered from 0. See `core.mealy.scored.search` for the search.
"""

from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from core.mealy.run import Run, Transition

Integers: TypeAlias = NDArray[np.int64]


class Stretches(NamedTuple):
    """Offers cut where they change: loads from ``starts[i]`` on see the bids in row ``i``.

    A row names a prize at most once, and is padded with bids of 0 for prize -1.
    """

    starts: Integers
    prizes: Integers
    bids: Integers

    def at(self, loads: Integers) -> Integers:
        """The row for each load."""
        return np.searchsorted(self.starts, loads, side="right") - 1


@dataclass(frozen=True, eq=False)
class Offers:
    """Bids that depend on the load: ``bid[i]`` for ``prize[i]`` from ``low[i]`` to ``high[i]``.

    The load is the one before the transition, and both ends are included.
    """

    prize: Integers
    bid: Integers
    low: Integers
    high: Integers

    def at(self, load: int) -> Integers:
        """The indices of the offers that are open at `load`."""
        return np.flatnonzero((self.low <= load) & (load <= self.high))

    def plus(self, prize: int, bid: int, low: int, high: int) -> "Offers":
        """These offers and one more."""
        columns = self.prize, self.bid, self.low, self.high
        return Offers(*map(np.append, columns, (prize, bid, low, high)))

    def stretches(self) -> Stretches:
        """The same offers, arranged for looking up many loads at once."""
        low, end = np.maximum(self.low, 0), np.maximum(self.high + 1, 0)
        starts = np.sort(np.concatenate([[0], low, end]))
        starts = starts[np.diff(starts, prepend=-1) > 0]
        first = np.searchsorted(starts, low)
        spans = np.maximum(np.searchsorted(starts, end) - first, 0) * (self.bid > 0)
        offer = np.repeat(np.arange(len(spans)), spans)
        row = first[offer] + np.arange(len(offer)) - np.repeat(np.cumsum(spans) - spans, spans)
        pair = row * (self.prize.max(initial=0) + 1) + self.prize[offer]
        order = np.argsort(pair)
        group = np.flatnonzero(np.diff(pair[order], prepend=-1))
        highest = np.maximum.reduceat(self.bid[offer[order]], group)
        row, offer = row[order[group]], offer[order[group]]
        column = np.arange(len(row)) - np.searchsorted(row, row)
        shape = len(starts), column.max(initial=-1) + 1
        prizes, bids = np.full(shape, -1, np.int64), np.zeros(shape, np.int64)
        prizes[row, column], bids[row, column] = self.prize[offer], highest
        return Stretches(starts, prizes, bids)


NO_OFFERS = Offers(*np.zeros((4, 0), np.int64))


class Reward(NamedTuple):
    """What taking one transition earns.

    Attributes
    ----------
    points
        Earned each time. May be negative.
    bids
        Pairs ``(prize, bid)``, made at any load.
    factor
        Multiplies the bids of the `Offers` that are open at its load. 0 passes them by.
    """

    points: int = 0
    bids: tuple[tuple[int, int], ...] = ()
    factor: int = 1


def score_runs(
    runs: Iterable[Run],
    rewards: Mapping[Transition, Reward],
    offers: Offers,
    weights: Mapping[Hashable, int],
) -> list[int]:
    """Score runs by the definition: all their points, and their highest bid for each prize."""

    @cache
    def offered(load: int) -> dict[int, int]:
        now = offers.at(load)
        now = now[np.argsort(offers.bid[now])]
        return dict(zip(offers.prize[now].tolist(), offers.bid[now].tolist(), strict=True))

    scores = []
    for run in runs:
        points = load = 0
        made: list[tuple[int, int]] = []
        for transition in run:
            earned, bids, factor = rewards.get(transition, Reward())
            made += [*bids, *((prize, factor * bid) for prize, bid in offered(load).items())]
            points += earned
            load += weights[transition.writes]
        scores.append(points + sum(bid for bid in dict(sorted(made)).values() if bid > 0))
    return scores
