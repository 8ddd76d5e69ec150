"""Lenstra's algorithm: solve a program of few variables exactly, whatever the size of its numbers.

Reduce the basis, then visit the layers of the lattice that cut the box, the middle one first. When
that drags on, the real solutions fill the box badly: shrink the box around them, reduce again and
treat each layer as a new problem. The cost is exponential in the dimension and polynomial in the
number of digits. Every decision is reached in integers.

The searches are generators that pause at each node, so that they can take turns with other methods.
"""

from collections.abc import Generator, Iterator
from dataclasses import replace
from itertools import count, islice
from math import isqrt
from typing import TypeAlias, TypeVar

from core.clock import Clock
from core.ilp.lattice import MOST_DIMENSIONS
from core.ilp.lattice.basis import Lattice, Meter, Point
from core.ilp.lattice.guess import guesses
from core.ilp.lattice.simplex import Tableau
from core.ilp.program import Integers, LazyConstraint, Program, dot, integers

T = TypeVar("T")
Pausing: TypeAlias = Generator[None, None, T]

_FEW_DIMENSIONS = 40  # With more, a guess costs little beside the first linear programs.
_GAIN = 32  # A fine guess is to narrow the gap so many times.
_BEAMS = (12, None)  # All guesses are tried briefly before any is tried in full.
_NODES_PER_DIMENSION = 30  # Shrinking the box costs about a tenth of this.


class LatticeSearch:
    """The state of one solve, which `advance` takes further.

    Attributes
    ----------
    best
        The cheapest solution found.
    bound
        Proven: no solution costs less.
    cutoff
        Only solutions that cost less than this are still of interest.

    Examples
    --------
    >>> from core.ilp.program import Row
    >>> coins = Program.of([0, 0], [9, 9], [Row.of({0: 3, 1: 5}, 30, 30)], cost=[1, 1])
    >>> search = LatticeSearch(coins, Clock.start(None))
    >>> search.advance(work=10**6)
    >>> search.finished, search.best.tolist(), search.bound
    (True, [0, 6], 6)
    """

    def __init__(
        self, program: Program, clock: Clock, lazy_constraint: LazyConstraint | None = None
    ) -> None:
        self._program, self._objection, self._meter = program, lazy_constraint, Meter(clock)
        lattice = Lattice.of(program)
        self.best: Integers | None = None
        self.bound, self.cutoff = lattice.low[-1], lattice.high[-1] + 1
        self._is_too_large = False
        self._allowance = 0.0
        self._nodes = self._optimise(lattice)

    @property
    def finished(self) -> bool:
        return self.bound >= self.cutoff

    def narrow(self, bound: int, cutoff: int) -> None:
        """Take note of what was proven or found elsewhere."""
        self.bound, self.cutoff = max(self.bound, bound), min(self.cutoff, cutoff)

    def advance(self, work: float) -> None:
        """Search on for about `work` microseconds. Raises `OutOfTimeError` when time is up."""
        self._allowance += work
        while not self.finished and self._meter.work < self._allowance:
            if self._is_too_large:
                return
            next(self._nodes, None)

    def _optimise(self, given: Lattice) -> Pausing[None]:
        """Bisect on the cost, because each narrower range of costs needs its own basis."""
        lattice = given.costing(self.bound, self.cutoff - 1).without_equations(self._meter)
        if lattice is None:
            self.bound = self.cutoff
            return
        if len(lattice.basis) > MOST_DIMENSIONS:  # Solving the equations was all that can be done.
            self._is_too_large = True
            return
        self._meter.spend(len(lattice.basis) ** 3 / 4)  # The reduction waits for a long turn.
        yield
        if len(lattice.origin) - 1 in lattice.moving:  # The cost varies.
            is_knapsack = self._program.matrix.height == 1 and not self._objection
            if is_knapsack and len(lattice.basis) > _FEW_DIMENSIONS:
                yield from self._guess_ahead(given)
            lattice = lattice.reduced(self._meter)
            tableau = yield from _tableau(lattice, self._meter)
            least, most, _ = tableau.span(len(lattice.basis) + len(lattice.moving) - 1, self._meter)
            self.narrow(lattice.origin[-1] + least, lattice.origin[-1] + most + 1)
        floor = self.bound
        for probe in count():
            yield
            limit = self.cutoff - 1
            if limit - floor > 4 * (self.bound - floor + 1):  # Find the gap's magnitude first.
                limit = (
                    floor + isqrt((limit - floor) * (self.bound - floor + 1)) if probe else limit
                )
            elif probe % 4 == 3:  # A failed probe is dear, so most try to be the last one.
                limit = (self.bound + limit) // 2
            x = yield from self._solution(lattice.costing(self.bound, limit))
            if x is None:
                self.narrow(limit + 1, self.cutoff)
            elif (cost := dot(self._program.cost, x)) < self.cutoff:
                self.best, self.cutoff = x, cost

    def _guess_ahead(self, given: Lattice) -> Pausing[None]:
        """Fill a knapsack of many items exactly if that can be guessed, and else ever better.

        Bisection would stay for good with its first range of costs that has no solution.
        """
        for beams in _BEAMS:
            yield from self._guess(given, 0, beams)
            for narrowed in (isqrt, lambda gap: gap // _GAIN):  # By half the digits, then finely.
                while gap := narrowed(self.cutoff - self.bound - 1):
                    if not (yield from self._guess(given, gap, beams)):
                        break

    def _guess(self, given: Lattice, gap: int, beams: int | None) -> Pausing[bool]:
        """Whether so many `beams` meet a solution within `gap` of the bound."""
        lattice = given.costing(self.bound, self.bound + gap).prepared(self._meter)
        for point in islice(guesses(lattice, self._meter), beams) if lattice else ():
            if point and point[-1] < self.cutoff:
                self.best, self.cutoff = integers(point[: self._program.matrix.width]), point[-1]
            yield
            if point:
                return True
        return False

    def _solution(self, lattice: Lattice) -> Pausing[Integers | None]:
        """A solution that meets the lazy constraint. Each violation splits it into cases."""
        cases, costs = [self._program], (lattice.low[-1], lattice.high[-1])
        while cases:
            case = cases.pop()
            if case is not self._program:
                lattice = Lattice.of(case).costing(*costs)
            point = yield from _find(lattice, self._meter, guessing=True)
            if point is not None:
                x = integers(point[: case.matrix.width])
                if not case.admits(x):
                    raise AssertionError("a point of the lattice is not a solution")
                if not (rows := self._objection(x != 0) if self._objection else ()):
                    return x
                cases.extend(case.with_rows([row]) for row in reversed(rows))
        return None


def _find(given: Lattice, meter: Meter, *, guessing: bool) -> Pausing[Point | None]:
    """A point in the box, if there is one."""
    yield
    lattice = given.prepared(meter)
    if lattice is None or lattice.admits(lattice.origin):
        return lattice.origin if lattice else None
    size = len(lattice.basis)
    for point in guesses(lattice, meter) if guessing else ():
        if point:
            return point
        yield

    tableau = yield from _tableau(lattice, meter)
    for nodes, steps in enumerate(_descend(tableau, size, [], meter)):
        if steps is not None:
            return lattice.point(steps)
        if nodes > _NODES_PER_DIMENSION * size:
            break
        yield
    else:
        return None

    lattice = (yield from _shrunk(lattice, tableau, meter)).prepared(meter)
    if lattice is None or lattice.admits(lattice.origin):
        return lattice.origin if lattice else None
    first, last, _ = Tableau.of(lattice, meter).span(len(lattice.basis) - 1, meter)
    for layer in _outwards(first, last):
        if point := (yield from _find(lattice.layer(layer), meter, guessing=False)):
            return point
    return None


def _tableau(lattice: Lattice, meter: Meter) -> Pausing[Tableau]:
    """Count the first linear programs' work in advance, so that a short turn does not overrun."""
    meter.spend(len(lattice.basis) ** 3)
    yield
    return Tableau.of(lattice, meter)


def _descend(
    tableau: Tableau, free: int, fixed: list[int], meter: Meter
) -> Iterator[list[int] | None]:
    """Fix the steps along the basis vectors, last to first. Yields ``None`` at inner nodes."""
    if not free:
        yield fixed
        return
    first, last, tableau = tableau.span(free - 1, meter)
    yield None
    for steps in _outwards(first, last):
        yield from _descend(tableau.fixing(free - 1, steps), free - 1, [steps, *fixed], meter)


def _shrunk(lattice: Lattice, tableau: Tableau, meter: Meter) -> Pausing[Lattice]:
    """Move each side of the box in until it touches the real solutions."""
    low, high = lattice.low[:], lattice.high[:]
    for quantity, at in enumerate(lattice.moving, len(lattice.basis)):
        least, greatest, tableau = tableau.span(quantity, meter)
        low[at], high[at] = lattice.origin[at] + least, lattice.origin[at] + greatest
        yield
    return replace(lattice, low=low, high=high)


def _outwards(first: int, last: int) -> Iterator[int]:
    """The integers from `first` to `last`, starting in the middle."""
    middle = (first + last) // 2
    for turn in range(last - first + 1):
        yield middle + (turn + 1) // 2 if turn % 2 else middle - turn // 2
