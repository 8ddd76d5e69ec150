"""How far a lattice's box reaches in a direction: the dual simplex method, in integers.

Floats cannot tell a thin box from an empty one, and the lattices that get here have few dimensions,
so a dense fraction-free tableau (Bareiss) is both exact and quick. Every coordinate has two limits,
which makes any basis dual feasible for any objective: there is no first phase.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import count
from typing import Any

from flint import fmpq, fmpz, fmpz_mat

from core.ilp.lattice.basis import Lattice, Meter

_PATIENCE = 200  # Pivots before Bland's rule, which is slow but cannot cycle.


@dataclass(frozen=True, eq=False)
class Tableau:
    """Each quantity as ``table @ (the quantities in corner) / divisor``.

    The quantities are the steps along each basis vector, then the lattice's moving coordinates,
    measured from its origin. Only those in `limits` are restricted.
    """

    table: Any
    divisor: Any
    corner: tuple[int, ...]
    limits: dict[int, tuple[Any, Any]]

    @classmethod
    def of(cls, lattice: Lattice, meter: Meter) -> "Tableau":
        size = len(lattice.basis)
        rows = [[int(i == j) for j in range(size)] for i in range(size)]
        limits = {}
        for at in lattice.moving:
            origin = lattice.origin[at]
            limits[len(rows)] = fmpz(lattice.low[at] - origin), fmpz(lattice.high[at] - origin)
            rows.append([vector.get(at, 0) for vector in lattice.basis])
        tableau = cls(fmpz_mat(rows), fmpz(1), tuple(range(size)), limits)
        for column in range(size):
            meter.spend(tableau._pivot_work)
            tableau = tableau._pivot(next(i for i in limits if tableau.table[i, column]), column)
        return tableau

    def fixing(self, quantity: int, value: int) -> "Tableau":
        return replace(self, limits={**self.limits, quantity: (fmpz(value), fmpz(value))})

    def span(self, quantity: int, meter: Meter) -> tuple[int, int, "Tableau"]:
        """The least and greatest integer within a quantity's real range, and a warm tableau.

        The greatest is below the least when there is none.
        """
        least, tableau = self._least(quantity, 1, meter)
        if least is None:
            return 1, 0, tableau
        negated, tableau = tableau._least(quantity, -1, meter)
        assert negated is not None
        return least, -negated, tableau

    def _least(self, quantity: int, sign: int, meter: Meter) -> tuple[int | None, "Tableau"]:
        """Minimise ``sign * quantity`` and round up; ``None`` if the box holds no real point."""
        tableau, limits = self, self.limits
        raised = [False] * len(self.corner)
        for pivots in count():
            meter.spend(tableau._pivot_work)
            costs = tableau._row(quantity)
            raised = [sign * c < 0 if c else was for c, was in zip(costs, raised, strict=True)]
            corner = [limits[i][up] for i, up in zip(tableau.corner, raised, strict=True)]
            values = (tableau.table * fmpz_mat(len(corner), 1, corner)).entries()
            careful = pivots > _PATIENCE
            row, excess = tableau._violation(values, careful)
            if not excess:
                return -int(-sign * values[quantity] // tableau.divisor), tableau
            column = tableau._entering(row, excess, costs, raised, careful)
            if column is None:
                break
            raised[column] = excess > 0
            tableau = tableau._pivot(row, column)
        return None, tableau

    def _violation(self, values: Sequence[Any], careful: bool) -> tuple[int, Any]:
        """The quantity farthest outside its limits for their width, and by how much."""
        worst, worst_excess, worst_width = 0, 0, 1
        divisor = self.divisor
        for row, (low, high) in sorted(self.limits.items()) if careful else self.limits.items():
            value = values[row]
            if (excess := value - low * divisor) >= 0 and (excess := value - high * divisor) <= 0:
                continue
            if careful or low == high:
                return row, excess
            if abs(excess) * worst_width > abs(worst_excess) * (high - low):
                worst, worst_excess, worst_width = row, excess, high - low
        return worst, worst_excess

    def _entering(
        self, row: int, excess: Any, costs: Sequence[Any], raised: list[bool], careful: bool
    ) -> int | None:
        """The ratio test. Columns too weak to mend the row flip to their other limit instead."""
        entries, above = self._row(row), excess > 0
        options = []
        for column, (quantity, entry) in enumerate(zip(self.corner, entries, strict=True)):
            if entry and ((entry > 0) == raised[column]) == above:
                low, high = self.limits[quantity]
                if low != high:
                    ratio = abs(fmpq(costs[column], entry))
                    options.append((ratio, quantity, column, abs(entry) * (high - low)))
        left = abs(excess)
        for _, _, column, reach in sorted(options):
            if careful or reach >= left:
                return column
            left -= reach
            raised[column] = not raised[column]
        return None

    @property
    def _pivot_work(self) -> float:
        rows, words = self.table.nrows(), self.divisor.bit_length() / 64
        return float(20 + rows * (3 + len(self.corner) * (0.05 + 0.2 * words)))

    def _row(self, row: int) -> list[Any]:
        table = self.table
        return [table[row, column] for column in range(len(self.corner))]

    def _pivot(self, row: int, column: int) -> "Tableau":
        table, size = self.table, len(self.corner)
        entries = self._row(row)
        pivot = entries[column]
        entries[column] -= self.divisor
        unit = fmpz_mat(size, 1)
        unit[column, 0] = 1
        table = table * pivot - (table * unit) * fmpz_mat(1, size, entries)
        corner = (*self.corner[:column], row, *self.corner[column + 1 :])
        divisor = self.divisor if pivot > 0 else -self.divisor
        return Tableau(table / divisor, abs(pivot), corner, self.limits)
