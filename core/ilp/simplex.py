"""A warm HiGHS simplex over some of a program's columns, all in floating point.

Every row is elastic: it may be violated at a price. So the linear program always has an optimal
basis, and one kind of multipliers serves for pricing, for bounds and for infeasibility.
"""

from typing import Any

import highspy
import numpy as np

from core.clock import Clock
from core.ilp.program import Floats, Indices, Matrix

TOLERANCE = 1e-9
_PIVOTS_BETWEEN_LOOKS = 2000  # How often the clock and Ctrl-C get their turn.
_PRIMAL, _DUAL = 4, 1
_PIVOTS_PER_START = 30  # What starting a run, and reading its answer, costs as much as.


class Simplex:
    """The linear program over the columns loaded so far, in the order of loading."""

    def __init__(self, clock: Clock) -> None:
        self._clock = clock
        self._highs: Any = highspy.Highs()
        for option, value in {
            "output_flag": False,
            "solver": "simplex",
            "presolve": "off",
            "dual_feasibility_tolerance": TOLERANCE,
            "simplex_iteration_limit": _PIVOTS_BETWEEN_LOOKS,
            "simplex_dual_edge_weight_strategy": 1,  # Devex: steepest edge is slow to restart.
        }.items():
            self._highs.setOptionValue(option, value)
        self._places = np.zeros(0, np.int32)
        self._elastic = np.zeros(0, np.int32)  # Two for each row: one adds to it, one takes away.
        self.penalty = 1.0
        self.x = self.duals = np.zeros(0)
        self.violation = 0.0

    def add_rows(self, count: int) -> None:
        """Add free rows with no entries yet."""
        free, none = np.full(count, np.inf), np.zeros(0, np.int32)
        self._highs.addRows(count, -free, free, 0, none, none, np.zeros(0))
        self._make_elastic(count)

    def add_row(self, columns: Indices, values: Floats) -> None:
        """Add a free row with entries in loaded columns."""
        self._highs.addRow(-np.inf, np.inf, len(columns), self._places[columns], values)
        self._make_elastic(1)

    def _make_elastic(self, count: int) -> None:
        first = self._highs.getNumRow() - count
        places = self._append(
            np.full(2 * count, self.penalty),
            np.full(2 * count, np.inf),
            np.arange(2 * count),
            np.repeat(first + np.arange(count), 2),
            np.tile([1.0, -1.0], count),
        )
        self._elastic = np.concatenate([self._elastic, places])

    def add_columns(self, columns: Matrix, cost: Floats, high: Floats) -> None:
        """Add columns that start at 0."""
        places = self._append(cost, high, columns.starts[:-1], columns.rows, columns.values)
        self._places = np.concatenate([self._places, places])

    def set_bounds(self, low: Floats, high: Floats, row_low: Floats, row_high: Floats) -> None:
        self._highs.changeColsBounds(len(low), self._places, low, high)
        rows = np.arange(len(row_low), dtype=np.int32)
        self._highs.changeRowsBounds(len(rows), rows, row_low, row_high)

    def set_costs(self, cost: Floats, penalty: float) -> None:
        self.penalty = penalty
        self._highs.changeColsCost(len(cost), self._places, cost)
        count = len(self._elastic)
        self._highs.changeColsCost(count, self._elastic, np.full(count, penalty))

    def run(self, *, primal: bool) -> None:
        """Optimise. The primal method suits new columns or costs, the dual one new bounds.

        If HiGHS gives up twice, its last point stands: nothing here is trusted anyway.
        """
        highs, statuses = self._highs, highspy.HighsModelStatus
        patience = 5 + (highs.getNumRow() + highs.getNumCol()) // 50
        for method in (_PRIMAL if primal else _DUAL, _DUAL):
            highs.setOptionValue("simplex_strategy", method)
            for _ in range(patience):
                self._clock.check()
                highs.setOptionValue("time_limit", highs.getRunTime() + self._clock.remaining)
                highs.run()
                pivots = max(0, highs.getInfoValue("simplex_iteration_count")[1])
                self._clock.spend((_PIVOTS_PER_START + pivots) * (10 + highs.getNumNz() / 100))
                status = highs.getModelStatus()
                if status not in (statuses.kIterationLimit, statuses.kTimeLimit):
                    break
            self._read_solution()
            if status in (statuses.kOptimal, statuses.kModelEmpty):
                return
            highs.clearSolver()

    def basis(self) -> tuple[Indices, Indices, Floats] | None:
        """For each basic variable, what pins the duals: a loaded column (or -1), or else a row
        and the value that its dual must have."""
        if not self._highs.getBasis().valid or not len(self._elastic):
            return None
        status, basic = self._highs.getBasicVariables()
        if status != highspy.HighsStatus.kOk:
            return None
        role = np.empty(self._highs.getNumCol(), np.intp)
        role[self._places] = np.arange(len(self._places))
        role[self._elastic] = -1 - np.arange(len(self._elastic))
        roles = role[np.maximum(basic, 0)]
        elastic = (basic >= 0) & (roles < 0)
        columns = np.where((basic >= 0) & (roles >= 0), roles, -1)
        rows = np.where(elastic, (-1 - roles) // 2, np.maximum(-1 - basic, 0))
        return columns, rows, np.where(elastic, np.where(roles % 2, 1.0, -1.0), 0.0)

    def solve_transposed(self, residuals: Floats) -> Floats:
        """The change of duals that cancels the given reduced costs of the basic variables."""
        return np.asarray(self._highs.getBasisTransposeSolve(residuals)[1])

    def _append(
        self, cost: Floats, high: Floats, starts: Indices, rows: Indices, values: Floats
    ) -> Any:
        first, count = self._highs.getNumCol(), len(cost)
        self._highs.addCols(count, cost, np.zeros(count), high, len(values), starts, rows, values)
        return np.arange(first, first + count, dtype=np.int32)

    def _read_solution(self) -> None:
        solution = self._highs.getSolution()
        values = _finite(solution.col_value, self._highs.getNumCol())
        self.x, self.violation = values[self._places], float(values[self._elastic].sum())
        self.duals = _finite(solution.row_dual, self._highs.getNumRow())


def _finite(values: list[float], size: int) -> Floats:
    array = np.array(values, float)
    return array if len(array) == size and np.isfinite(array).all() else np.zeros(size)
