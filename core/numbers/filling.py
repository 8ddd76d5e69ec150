"""Solves a knapsack by whichever method suits it, without having to know which one that is.

After simplifying, the methods take turns, with four times the work in each round. So the whole
costs a small multiple of the best of them. Work is counted, not timed: answers are repeatable.
"""

import math
import random
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from itertools import count, cycle

from core import ilp
from core.clock import Clock, OutOfTimeError
from core.ilp.lattice import MOST_DIMENSIONS
from core.ilp.lattice.search import LatticeSearch
from core.ilp.program import Integers
from core.numbers.bitset import bitset_work, by_bitset
from core.numbers.halves import by_halves, halves_reach
from core.numbers.knapsack import Choice, Knapsack
from core.numbers.multiset import total
from core.numbers.narrowing import around_core, by_differencing
from core.numbers.offset import with_offset, without_offset
from core.numbers.residues import capped_by_residues
from core.numbers.wheel import by_wheel, wheel_work

_FIRST_WORK = 1000  # Microseconds, roughly.
_MOST_WORK = 10**12
_WHEEL_CREDIT = 4  # The wheel is sure to finish, so it may take as long as a whole round.


@dataclass(frozen=True)
class Filling:
    """The best choice found, the knapsack that it is for, and whether a better one is ruled out."""

    choice: Choice | None
    knapsack: Knapsack
    proven: bool


def fill(knapsacks: Sequence[Knapsack], solver: str, clock: Clock) -> Filling:
    """The choice that leaves the least room in any of the knapsacks; the first wins a tie.

    >>> fill([Knapsack.of({7: 9, 10: 9}, 0, 25)], "auto", Clock.start(None)).choice
    {10: 1, 7: 2}
    """
    lowered = [without_offset(knapsack) for knapsack in knapsacks]
    incumbents = [_Incumbent(knapsack, clock) for knapsack, _ in lowered]
    with suppress(OutOfTimeError):
        for incumbent, turns in cycle(
            [(incumbent, incumbent.turns(solver)) for incumbent in incumbents]
        ):
            room, winner = min(
                (incumbent.room, place) for place, incumbent in enumerate(incumbents)
            )
            for place, other in enumerate(incumbents) if isinstance(room, int) else ():
                other.leave_at_most(int(room) - (place >= winner or room == 0))
            if all(incumbent.finished for incumbent in incumbents):
                break
            if not incumbent.finished:
                clock.check()
                next(turns)
    best = min(range(len(incumbents)), key=lambda place: incumbents[place].room)
    choice, is_proven = incumbents[best].choice(), all(each.finished for each in incumbents)
    return Filling(choice and with_offset(choice, lowered[best][1]), knapsacks[best], is_proven)


class _Incumbent:
    """One knapsack's best choice so far, and what is left to look for.

    `_wanted` holds the better sums, in a knapsack from which forced choices and any common divisor
    have been taken out.
    """

    def __init__(self, given: Knapsack, clock: Clock) -> None:
        self._clock = clock
        #: How far the best choice stays below the limit.
        self.room: int | float = math.inf
        self._forced, rest = given.without_forced()
        self._unit, self._space = math.gcd(*rest.supply) or 1, rest.high
        self._wanted = capped_by_residues(rest.divided(self._unit).capped())
        self._best: Choice | None = None
        self._lattice: LatticeSearch | None = None
        self._chance = random.Random(0)
        self._offer(self._wanted.greedy())

    @property
    def finished(self) -> bool:
        return self._wanted.low > self._wanted.high

    def choice(self) -> Choice | None:
        if self._best is None:
            return None
        found = {value * self._unit: copies for value, copies in self._best.items()}
        return dict(Counter(self._forced) + Counter(found))

    def leave_at_most(self, room: int) -> None:
        low = -((room - self._space) // self._unit)
        self._wanted = replace(self._wanted, low=max(self._wanted.low, low))

    def turns(self, solver: str) -> Iterator[None]:
        """Pause after each method's turn."""
        if solver != "auto":
            program, clock = _program(self._wanted), self._clock.share(1 / 2)
            outcome = ilp.solve(program, clock, solver, effort=ilp.Effort(rounds=1))
            self._offer(_choice(self._wanted, outcome.x))
            yield
        for level in count():
            work = min((_FIRST_WORK + len(self._wanted.supply)) * 4**level, _MOST_WORK)
            for method in (self._enumerate, self._difference, self._reduce_core, self._reduce):
                method(work)
                yield

    def _offer(self, choice: Choice | None) -> None:
        if choice is not None and self._wanted.low <= (sum_ := total(choice)) <= self._wanted.high:
            self._best, self.room = choice, self._space - sum_ * self._unit
            self._wanted = replace(self._wanted, low=sum_ + 1)

    def _rule_out_above(self, high: int) -> None:
        self._wanted = replace(self._wanted, high=min(self._wanted.high, high))

    def _enumerate(self, work: float) -> None:
        if (choice := _enumerated(self._wanted, work, self._clock)) is not None:
            self._offer(choice)
            self._rule_out_above(total(choice))

    def _difference(self, work: float) -> None:
        values, size = list(self._wanted.supply), halves_reach(self._wanted, work)
        if len(values) > size:
            core = dict.fromkeys(self._chance.sample(values, min(len(values), int(work / 5))), 1)
            exact = partial(_enumerated, work=work, clock=self._clock)
            method = partial(by_differencing, size=size, method=exact, clock=self._clock)
            self._offer(around_core(self._wanted, core, method))

    def _reduce_core(self, work: float) -> None:
        """Search the lattice of as few values as should reach every sum near their middle."""
        supply, core, bits = self._wanted.supply, {}, 0.0
        for value in sorted(supply, key=lambda v: self._chance.random() - supply[v].bit_length()):
            core[value], bits = supply[value], bits + math.log2(supply[value] + 1)
            if len(core) > min(len(supply) * 3 / 4, MOST_DIMENSIONS / 2):
                return
            if bits > math.log2(total(core)) + len(core) / 4 + math.log2(work):
                break
        self._offer(around_core(self._wanted, core, partial(_hit, work=work, clock=self._clock)))

    def _reduce(self, work: float) -> None:
        wanted, size = self._wanted, len(self._wanted.supply)
        if size > MOST_DIMENSIONS or work < 2 * size**2:
            return
        search = self._lattice = self._lattice or LatticeSearch(_program(wanted), self._clock)
        search.narrow(-wanted.high, 1 - wanted.low)
        try:
            search.advance(work * (4 if size < 20 else 1))
        finally:
            self._offer(_choice(wanted, search.best))
            self._rule_out_above(-search.bound)


def _enumerated(knapsack: Knapsack, work: float, clock: Clock) -> Choice | None:
    if knapsack.total <= knapsack.high:
        return dict(knapsack.supply)
    if bitset_work(knapsack) <= work:
        return by_bitset(knapsack, clock)
    choice = by_halves(knapsack, work, clock)
    if choice is None and wheel_work(knapsack) <= _WHEEL_CREDIT * work:
        return by_wheel(knapsack, clock)
    return choice


def _hit(knapsack: Knapsack, work: float, clock: Clock) -> Choice | None:
    search = LatticeSearch(_program(replace(knapsack, low=knapsack.high)), clock)
    search.advance(work)
    return _choice(knapsack, search.best)


def _program(knapsack: Knapsack) -> ilp.Program:
    """The paper's program: a variable for each distinct value."""
    row = ilp.Row.of(dict(enumerate(knapsack.supply)), knapsack.low, knapsack.high)
    return ilp.Program.of([0] * len(knapsack.supply), knapsack.supply.values(), [row], -row.values)


def _choice(knapsack: Knapsack, x: Integers | None) -> Choice | None:
    return None if x is None else dict(zip(knapsack.supply, x.tolist(), strict=True))
