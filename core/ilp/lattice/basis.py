"""An integer program as the points of a lattice inside a box (Aardal, Hurkens and Lenstra).

Every variable, every row and the cost is a coordinate with a lower and an upper limit. The integer
solutions of the equations are one point plus a lattice. Scale the box to a cube and LLL-reduce that
lattice: its last basis vectors are then the directions in which few layers of points cut the box,
so that branching on them ends quickly however large the numbers are.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import TypeAlias

from flint import fmpz_mat

from core import worker
from core.clock import Clock
from core.ilp.lattice import MOST_DIMENSIONS
from core.ilp.program import Program

Point: TypeAlias = list[int]
#: Coordinate -> entry, without the zeros.
Vector: TypeAlias = dict[int, int]

_LAX = 0.4  # LLL's delta in a first pass; it is 0.99 in the last.
_FEW_ROWS = 20  # Up to here, one pass of LLL is quicker than several.
_LONG = 200_000  # Work that could overrun a time limit noticeably.


@dataclass
class Meter:
    """Counts work, in rough microseconds, so that methods take the same turns on any machine."""

    clock: Clock
    work: float = 0

    def spend(self, work: float) -> None:
        self.clock.check()
        self.clock.spend(work)
        self.work += work


@dataclass(frozen=True, eq=False)
class Lattice:
    """The points ``origin + integer combinations of basis`` from `low` to `high`.

    Examples
    --------
    >>> from core.ilp.program import Row
    >>> coins = Program.of([0, 0], [9, 9], [Row.of({0: 3, 1: 5}, 19, 19)])
    >>> meter = Meter(Clock.start(None))
    >>> lattice = Lattice.of(coins).prepared(meter)
    >>> lattice.origin[:2], len(lattice.basis)
    ([3, 2], 1)
    """

    origin: Point
    basis: list[Vector]
    low: Point
    high: Point

    @classmethod
    def of(cls, program: Program) -> "Lattice":
        """The coordinates are the program's variables, then its rows, and last its cost."""
        matrix, width = program.matrix, program.matrix.width
        low, high = program.low.tolist(), program.high.tolist()
        origin = [*low, *matrix.times(program.low).tolist(), 0]
        last = len(origin) - 1
        basis = []
        least, most = origin[:], origin[:]
        for column in (program.low < program.high).nonzero()[0].tolist():
            entries = slice(matrix.starts[column], matrix.starts[column + 1])
            rows, values = (matrix.rows[entries] + width).tolist(), matrix.values[entries].tolist()
            vector = {column: 1, **dict(zip(rows, values, strict=True))}
            if cost := int(program.cost[column]):
                vector[last] = cost
            basis.append(vector)
            for at, entry in vector.items():
                (most if entry > 0 else least)[at] += entry * (high[column] - low[column])
        origin[last] = sum(c * x for c, x in zip(program.cost.tolist(), low, strict=True))
        return cls(
            origin,
            basis,
            [*low, *map(max, program.row_low.tolist(), least[width:]), origin[last] + least[last]],
            [*high, *map(min, program.row_high.tolist(), most[width:]), origin[last] + most[last]],
        )

    @cached_property
    def moving(self) -> list[int]:
        """The coordinates in which the points differ."""
        return sorted({at for vector in self.basis for at in vector})

    def point(self, steps: list[int]) -> Point:
        """The point that lies so many steps along each basis vector."""
        point = self.origin[:]
        for vector, times in zip(self.basis, steps, strict=True):
            for at, entry in vector.items():
                point[at] += times * entry
        return point

    def admits(self, point: Point) -> bool:
        return all(a <= x <= b for a, x, b in zip(self.low, point, self.high, strict=True))

    def costing(self, low: int, high: int) -> "Lattice":
        """The points whose cost is from `low` to `high`."""
        low, high = max(low, self.low[-1]), min(high, self.high[-1])
        return replace(self, low=[*self.low[:-1], low], high=[*self.high[:-1], high])

    def layer(self, steps: int) -> "Lattice":
        """The points that lie exactly so many steps along the last basis vector."""
        origin = self.point([0] * (len(self.basis) - 1) + [steps])
        return replace(self, origin=origin, basis=self.basis[:-1])

    def prepared(self, meter: Meter) -> "Lattice | None":
        """Without equations and, unless it is too large, reduced; ``None`` if found empty."""
        solved = self.without_equations(meter)
        return solved.reduced(meter) if solved and len(solved.basis) <= MOST_DIMENSIONS else solved

    def without_equations(self, meter: Meter) -> "Lattice | None":
        """Solve in integers for every coordinate whose limits meet; ``None`` if that fails."""
        origin, basis = self.origin[:], [dict(vector) for vector in self.basis]
        for at in self.moving:
            if self.low[at] == self.high[at] and (pivot := _isolate(basis, at, meter)):
                times = (self.low[at] - origin[at]) // pivot[at]
                for other, entry in pivot.items():
                    origin[other] += times * entry
                basis = [vector for vector in basis if vector is not pivot]
        solved = replace(self, origin=origin, basis=basis)
        moving = set(solved.moving)
        limits = enumerate(zip(self.low, origin, self.high, strict=True))
        if all(low <= high if at in moving else low <= x <= high for at, (low, x, high) in limits):
            return solved
        return None

    def reduced(self, meter: Meter) -> "Lattice":
        """The same points, from a reduced basis and an origin near the middle of the box."""
        if not self.basis:
            return self
        *rows, offset = _reduce(self.in_cube(), meter)
        scaled = self._scales.items()
        origin = self.origin[:]
        for (at, s), entry in zip(scaled, offset, strict=True):
            origin[at] = (entry // s + self.low[at] + self.high[at]) // 2
        basis = [
            {at: entry // (2 * s) for (at, s), entry in zip(scaled, row, strict=True) if entry}
            for row in rows
        ]
        return replace(self, origin=origin, basis=basis)

    def in_cube(self) -> list[list[int]]:
        """The basis vectors and then the origin, with the box scaled to a cube around zero."""
        scaled = self._scales.items()
        # All is doubled, so that the middle of the box is a whole point.
        rows = [[2 * s * vector.get(at, 0) for at, s in scaled] for vector in self.basis]
        offset = [s * (2 * self.origin[at] - self.low[at] - self.high[at]) for at, s in scaled]
        return [*rows, offset]

    def corner(self) -> list[int]:
        """The highest corner of that cube."""
        return [s * (self.high[at] - self.low[at]) for at, s in self._scales.items()]

    @cached_property
    def _scales(self) -> dict[int, int]:
        sides = {at: self.high[at] - self.low[at] + 1 for at in self.moving}
        cube = 16 * max(sides.values())
        return {at: cube // side for at, side in sides.items()}


def _isolate(basis: list[Vector], at: int, meter: Meter) -> Vector | None:
    """Run Euclid's algorithm on `basis`, in place, until one vector alone moves `at`."""
    meter.spend(len(basis) / 10)
    movers = [vector for vector in basis if at in vector]
    while len(movers) > 1:
        pivot = min(movers, key=lambda vector: (abs(vector[at]), len(vector)))
        for vector in movers:
            if vector is not pivot:
                meter.spend(1 + len(pivot) / 4)
                times = (2 * vector[at] + pivot[at]) // (2 * pivot[at])
                for other, entry in pivot.items():
                    if rest := vector.get(other, 0) - times * entry:
                        vector[other] = rest
                    else:
                        del vector[other]
        movers = [vector for vector in movers if at in vector]
    return movers[0] if movers else None


def _reduce(rows: list[list[int]], meter: Meter) -> list[list[int]]:
    """LLL cannot be interrupted, so a reduction that may be long runs in a worker process."""
    bits = largest_entry(rows[:-1]).bit_length()
    work = len(rows) * len(rows[0]) * (2 + len(rows) ** 0.3 * bits**1.8 / 2000)
    meter.spend(work)
    return _lll(rows) if work < _LONG else worker.call(_lll, rows, clock=meter.clock)


def _lll(given: list[list[int]]) -> list[list[int]]:
    """Reduce all rows but the last, and shorten the last by whole multiples of them."""
    *rows, offset = given
    if len(rows) > _FEW_ROWS and largest_entry([offset]).bit_length() > 64:
        # One long row slows all of LLL down, so it is shortened apart, by exact least squares.
        # And a lax first pass takes most digits off the others in far fewer swaps.
        basis, far = fmpz_mat(rows).lll(False, _LAX).lll(), fmpz_mat([offset])
        exact = (basis * basis.transpose()).solve(basis * far.transpose())
        near = far - fmpz_mat([[steps.floor() for steps in exact.entries()]]) * basis
        rows, (offset,) = _listed(basis), _listed(near)
    # A row that outweighs all others stays last, and LLL shortens it by Babai's rounding.
    anchor = 4 * len(offset) * largest_entry(rows)
    reduced = _listed(fmpz_mat([*([*row, 0] for row in rows), [*offset, anchor]]).lll())
    if reduced[-1][-1] != anchor:
        raise AssertionError("the reduction moved the origin into the basis")
    return [row[:-1] for row in reduced]


def largest_entry(rows: list[list[int]]) -> int:
    return max(max(map(abs, row)) for row in rows)


def _listed(matrix: fmpz_mat) -> list[list[int]]:
    return [[*map(int, row)] for row in matrix.tolist()]
