"""Looks for an exact cover by triples, guided by belief propagation.

Belief propagation estimates how likely each triple is to be in a solution. A dive takes the few
likeliest, then those that are forced, and estimates again on what is left. After a dead end it goes
back, mostly a little and now and then a long way, and chance leads it down another path.

A dive costs some fifty passes over the triples. It finds solutions that are too rare for a random
walk, but it never shows that there is none. Floats only choose; the counts are integers.
"""

import random
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from core.clock import Clock
from core.ilp import Floats, Indices
from core.numbers.ejection import Triple

#: More passes for each estimate make a dive slower and surer.
_PASSES = 8
#: How far chance may raise an estimate: enough to vary the dives, too little to mislead them.
_NOISE = 0.3
#: The fewest steps to go back. The mistake behind a dead end is seldom among the last few.
_STEPS_BACK = 4
#: A step's work is the number of triples that still fit, and this much for NumPy's calls.
_OVERHEAD = 1000
#: To save memory, a dive cannot go back to a step with more triples than this, but for its first.
_MOST_KEPT = 100_000


@dataclass(frozen=True)
class _Partial:
    """A cover in the making."""

    #: The triples that still fit, one to a column, and what each of their items tells them.
    fitting: Indices
    messages: Floats
    #: The copies of each item that are left.
    spare: Indices
    taken: tuple[Indices, ...] = ()


def cover(
    start: Mapping[Triple, int], counts: Sequence[int], triples: Indices, dives: int, clock: Clock
) -> Counter[Triple] | None:
    """Triples that use item ``i`` exactly ``counts[i]`` times, if the work of `dives` finds them.

    All copies but one of each triple in `start` are kept, which leaves room to mend it.

    >>> triples = np.array([[0, 0, 1], [0, 1, 2], [1, 2, 2]])
    >>> cover({(0, 1, 2): 50}, [50, 50, 50], triples, 1, Clock.start(None))
    Counter({(0, 1, 2): 50})
    """
    kept, spare = Counter(start) - Counter(start.keys()), list(counts)
    for triple, times in kept.items():
        for item in triple:
            spare[item] -= times
    # A step takes at most one copy of an item, so many copies make for a long dive.
    if min(spare) < 0 or sum(spare) > dives * len(spare):
        return None
    nothing = triples.T[:, :0]
    root = _take(_Partial(triples.T, np.ones(triples.T.shape), np.array(spare)), nothing)
    if root is None or (found := _search(root, dives, clock)) is None:
        return None
    return kept + Counter(map(tuple, np.hstack(found.taken).T.tolist()))


def _search(partial: _Partial, dives: int, clock: Clock) -> _Partial | None:
    steps = min(int(partial.spare.sum()) // 6, 50)  # In a dive, roughly.
    work = dives * (8 * partial.fitting.shape[1] + steps * _OVERHEAD)
    chance, dead_ends = random.Random(dives), 0
    path: list[_Partial] = []
    while partial.spare.any():
        if work < 0:
            return None
        work -= partial.fitting.shape[1] + _OVERHEAD
        partial, beliefs = _estimate(partial, clock)
        if not path or len(beliefs) <= _MOST_KEPT:
            path.append(partial)
        # Importing numpy.random would take as long as a dive.
        beliefs *= 1 + _NOISE / 256 * np.frombuffer(chance.randbytes(len(beliefs)), np.uint8)
        if deeper := _take(partial, _likeliest(partial, beliefs)):
            partial = deeper
        else:
            dead_ends += 1  # Its lowest set bit runs 1, 2, 1, 4, 1, 2, 1, 8, ...
            depth = max(0, len(path) - _STEPS_BACK * (dead_ends & -dead_ends))
            partial, path = path[depth], path[:depth]
    return partial


def _take(partial: _Partial, chosen: Indices) -> _Partial | None:
    """Add the `chosen` triples and all that they force; ``None`` at a dead end."""
    while True:
        spare = partial.spare - np.bincount(chosen.ravel(), minlength=len(partial.spare))
        low, middle, high = partial.fitting
        # A triple is in ascending order, so an item that it repeats is its middle one.
        needed = 1 + (low == middle) + (middle == high)
        fits = (spare[low] > 0) & (spare[middle] >= needed) & (spare[high] > 0)
        fitting = partial.fitting.compress(fits, axis=1)
        options = np.bincount(fitting.ravel(), minlength=len(spare))
        if spare[options == 0].any():  # Also where an item is overdrawn.
            return None
        messages = partial.messages.compress(fits, axis=1)
        partial = _Partial(fitting, messages, spare, (*partial.taken, chosen))
        chosen = fitting[:, (options == 1)[fitting].any(axis=0)]
        if not chosen.size:
            return partial


def _estimate(partial: _Partial, clock: Clock) -> tuple[_Partial, Floats]:
    """Newer messages, and for each triple the largest share that it gets of one of its items.

    A triple bids for an item the product of its other two items' messages. The item's message in
    return is its copies over the bids that compete for them.
    """
    fitting, messages = partial.fitting, partial.messages
    copies = partial.spare[fitting].astype(float)
    # A bid for a last copy does not compete with itself, but for a trace that curbs certainty.
    own = (copies == 1) * 0.999
    for _ in range(_PASSES):
        clock.check()
        bids = messages.prod(axis=0) / messages
        totals = np.bincount(fitting.ravel(), bids.ravel())[fitting]
        # The mean with the old message damps oscillation. The constant rules out overflow.
        messages = np.sqrt(messages * copies / (totals - own * bids + 1e-30))
    return replace(partial, messages=messages), (bids / totals).max(axis=0)


def _likeliest(partial: _Partial, beliefs: Floats) -> Indices:
    """The best few triples, but for those that share an item with a better one."""
    # Of the triples still needed, take more at once where there are many to choose from.
    needed = int(partial.spare.sum()) // 3
    wanted = 1 + min(max(needed // 20, len(beliefs) // 400), needed // 4)
    used: set[int] = set()
    chosen = []
    for triple in partial.fitting[:, np.argsort(-beliefs)[:wanted]].T.tolist():
        if used.isdisjoint(triple):
            used.update(triple)
            chosen.append(triple)
    return np.array(chosen).T
