"""Solves a knapsack by whichever method suits it, without having to know which one that is.

After simplifying, the methods take turns, with four times the work in each round. So the whole
costs a small multiple of the best of them. Work is counted, not timed: answers are repeatable.
"""

import math
import random
from collections import Counter
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from itertools import count

from core import ilp
from core.clock import Clock, OutOfTimeError
from core.ilp.lattice_search import MOST_DIMENSIONS, LatticeSearch
from core.ilp.program import Integers
from core.numbers.bitset import bitset_work, by_bitset
from core.numbers.halves import by_halves, halves_reach
from core.numbers.knapsack import Choice, Knapsack
from core.numbers.multiset import total
from core.numbers.narrowing import around_core, by_differencing

_FIRST_WORK = 1000  # Microseconds, roughly.
_LAST_LEVEL = 15


@dataclass(frozen=True)
class Filling:
    """The best choice found within the limits, and whether a better one is ruled out."""

    choice: Choice | None
    proven: bool


def fill(knapsack: Knapsack, solver: str, clock: Clock) -> Filling:
    """The largest sum within the knapsack's limits, as far as time allows.

    >>> fill(Knapsack.of({6: 9, 10: 9, 15: 9}, 0, 29), "auto", Clock.start(None))
    Filling(choice={10: 1, 6: 3}, proven=True)
    """
    if knapsack.low > min(knapsack.high, knapsack.total):
        return Filling(None, proven=True)
    if knapsack.low == knapsack.high and 2 * knapsack.high > knapsack.total:
        rest = knapsack.total - knapsack.high
        left = fill(Knapsack.of(knapsack.stock, rest, rest), solver, clock)
        if left.choice is None:
            return left
        return replace(left, choice=dict(Counter(knapsack.stock) - Counter(left.choice)))

    forced, rest_of_it = _forced(knapsack)
    unit = math.gcd(*rest_of_it.stock) or 1
    stock = {value // unit: copies for value, copies in rest_of_it.stock.items()}
    race = _Race(Knapsack(stock, -(-rest_of_it.low // unit), rest_of_it.high // unit), clock)
    with suppress(OutOfTimeError):
        race.run(solver)
    if race.best is None:
        return Filling(None, race.finished)
    found = {value * unit: copies for value, copies in race.best.items()}
    return Filling(dict(Counter(forced) + Counter(found)), race.finished)


def _forced(knapsack: Knapsack) -> tuple[Choice, Knapsack]:
    """Settle the largest values while fewer copies than fit could not be made up for."""
    forced, low, high, smaller = {}, knapsack.low, knapsack.high, knapsack.total
    for value, copies in knapsack.stock.items():
        smaller -= value * copies
        fitting = min(copies, high // value)
        if fitting and smaller > value and (fitting - 1) * value + smaller >= low:
            break
        forced[value] = fitting
        low, high = low - value * fitting, high - value * fitting
    if not forced:
        return forced, knapsack
    rest = {value: copies for value, copies in knapsack.stock.items() if value not in forced}
    return forced, Knapsack.of(rest, max(low, 0), high)


def _ceiling(knapsack: Knapsack) -> int:
    """No sum passes that of the largest items, taken as often as the smallest ones would fit."""
    items, room = 0, knapsack.high
    for value, copies in reversed([*knapsack.stock.items()]):
        if value > room:
            break
        items += (fitting := min(copies, room // value))
        room -= value * fitting
    most = 0
    for value, copies in knapsack.stock.items():
        most, items = most + value * min(copies, items), items - copies
        if items <= 0 or most >= knapsack.high:
            break
    return min(most, knapsack.high)


class _Race:
    """The best choice so far, and what is left to look for: `wanted` holds the better sums."""

    def __init__(self, knapsack: Knapsack, clock: Clock) -> None:
        self.wanted = replace(knapsack, high=_ceiling(knapsack))
        self.best: Choice | None = None
        self._clock = clock
        self._lattice: LatticeSearch | None = None

    @property
    def finished(self) -> bool:
        return self.wanted.low > self.wanted.high

    def run(self, solver: str) -> None:
        self._offer(self.wanted.greedy())
        if solver != "auto" and not self.finished:
            program = _program(self.wanted)
            outcome = ilp.solve(
                program, self._clock.share(1 / 2), solver, effort=ilp.Effort(rounds=1)
            )
            self._offer(_choice(self.wanted, outcome.x))
        for level in count():
            for method in (self._enumerate, self._difference, self._reduce_core, self._reduce):
                if self.finished:
                    return
                self._clock.check()
                method(_FIRST_WORK * 4 ** min(level, _LAST_LEVEL), random.Random(level))

    def _offer(self, choice: Choice | None) -> None:
        if choice is not None and self.wanted.low <= total(choice) <= self.wanted.high:
            self.best, self.wanted = choice, replace(self.wanted, low=total(choice) + 1)

    def _enumerate(self, work: float, _: random.Random) -> None:
        if (choice := _enumerated(self.wanted, work, self._clock)) is not None:
            self._offer(choice)
            self.wanted = replace(self.wanted, high=total(choice))

    def _difference(self, work: float, chance: random.Random) -> None:
        values, size = list(self.wanted.stock), halves_reach(self.wanted, work)
        if len(values) > size:
            core = dict.fromkeys(chance.sample(values, min(len(values), int(work / 5))), 1)
            exact = partial(_enumerated, work=work, clock=self._clock)
            method = partial(by_differencing, size=size, method=exact, clock=self._clock)
            self._offer(around_core(self.wanted, core, method))

    def _reduce_core(self, work: float, chance: random.Random) -> None:
        """Search the lattice of as few values as should reach every sum near their middle."""
        stock, core, bits = self.wanted.stock, {}, 0.0
        for value in sorted(stock, key=lambda v: (-stock[v].bit_length(), chance.random())):
            core[value], bits = stock[value], bits + math.log2(stock[value] + 1)
            if len(core) > min(len(stock) * 3 / 4, MOST_DIMENSIONS / 2):
                return
            if bits > math.log2(total(core)) + len(core) / 4 + math.log2(work):
                break
        self._offer(around_core(self.wanted, core, partial(_hit, work=work, clock=self._clock)))

    def _reduce(self, work: float, _: random.Random) -> None:
        size = len(self.wanted.stock)
        if size > MOST_DIMENSIONS or work < size**2:
            return
        search = self._lattice = self._lattice or LatticeSearch(_program(self.wanted), self._clock)
        search.narrow(-self.wanted.high, 1 - self.wanted.low)
        try:
            search.advance(work * (4 if size < 16 else 1))
        finally:
            self._offer(_choice(self.wanted, search.best))
            self.wanted = replace(self.wanted, high=min(self.wanted.high, -search.bound))


def _enumerated(knapsack: Knapsack, work: float, clock: Clock) -> Choice | None:
    if knapsack.total <= knapsack.high:
        return dict(knapsack.stock)
    if bitset_work(knapsack) <= work:
        return by_bitset(knapsack, clock)
    return by_halves(knapsack, work, clock)


def _hit(knapsack: Knapsack, work: float, clock: Clock) -> Choice | None:
    search = LatticeSearch(_program(replace(knapsack, low=knapsack.high)), clock)
    search.advance(work)
    return _choice(knapsack, search.best)


def _program(knapsack: Knapsack) -> ilp.Program:
    """The paper's program: a variable for each distinct value."""
    row = ilp.Row.of(dict(enumerate(knapsack.stock)), knapsack.low, knapsack.high)
    return ilp.Program.of([0] * len(knapsack.stock), knapsack.stock.values(), [row], -row.values)


def _choice(knapsack: Knapsack, x: Integers | None) -> Choice | None:
    return None if x is None else dict(zip(knapsack.stock, x.tolist(), strict=True))
