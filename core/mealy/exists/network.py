"""A machine and a census as arrays: the form in which the engine solves exists-word.

Callers with hundreds of thousands of transitions build this directly and skip the tuples.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from core.ilp import Row
from core.ilp.program import Indices, Integers
from core.mealy.census import Range

SILENT = -1


class Extra(NamedTuple):
    """An integer variable that belongs to no arc."""

    low: int
    high: int
    cost: int = 0


@dataclass(frozen=True, eq=False)
class Network:
    """States and letters are numbered from 0. Arc ``i`` is the ``i``-th entry of each arc array.

    Attributes
    ----------
    letters
        What each arc writes, or `SILENT`.
    final
        For each state, whether a run may end there.
    census
        For each letter, how often it must be written.
    budgets
        Further rows over the arcs' counts, such as a limit on the time spent in some states.
    extras
        Further variables for the budgets, numbered on from the last arc.
    most
        How often an arc may be taken where the census does not limit it. Left out, a limit is
        derived that loses no optimum, which holds only without budgets or free negative cycles.
    """

    sources: Indices
    targets: Indices
    letters: Indices
    costs: Integers
    start: int
    final: NDArray[np.bool_]
    census: tuple[Range, ...]
    budgets: tuple[Row, ...] = ()
    extras: tuple[Extra, ...] = ()
    most: int | None = None

    @property
    def states(self) -> int:
        return len(self.final)

    def useful_arcs(self) -> Indices:
        """The arcs that may be written and lie on some path from the start to a final state."""
        allowed = np.array([wanted.high != 0 for wanted in self.census] + [True])[self.letters]
        sources, targets = self.sources[allowed], self.targets[allowed]
        ahead = reachable(self.states, sources, targets, np.array([self.start]))
        behind = reachable(self.states, targets, sources, np.flatnonzero(self.final))
        return np.flatnonzero(allowed & ahead[self.sources] & behind[self.targets])


def reachable(states: int, sources: Indices, targets: Indices, roots: Indices) -> NDArray[np.bool_]:
    """For each state, whether the arcs lead to it from one of `roots`."""
    successors = targets[np.argsort(sources, kind="stable")].tolist()
    firsts = [0, *np.cumsum(np.bincount(sources, minlength=states)).tolist()]
    stack = roots.tolist()
    seen = set(stack)
    while stack and len(seen) < states:
        state = stack.pop()
        fresh = set(successors[firsts[state] : firsts[state + 1]]) - seen
        seen |= fresh
        stack.extend(fresh)
    flags = np.zeros(states, bool)
    flags[list(seen)] = True
    return flags
