"""The linear relaxation of a program, for any number of columns and any size of numbers.

Columns: only those that pricing finds useful are loaded into the simplex.

Numbers: the simplex sees the distance from an exact integer origin, divided by ``2**zoom``. It
solves coarsely, moves the origin there and zooms in, until one unit is one unit again. So a count
of 10^30 costs a few warm re-solves more than a count of 10.
"""

import math
from collections.abc import Hashable
from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from core.clock import Clock
from core.ilp.certificate import Multipliers, lower_bound, reduced_costs
from core.ilp.program import Floats, Indices, Integers, Program, Row, dot, integers, magnitude
from core.ilp.scaling import far_is_infinite, scaled, unscaled
from core.ilp.simplex import TOLERANCE, Simplex

_VIEW_BITS = 22  # The simplex sees this far from the origin.
_ZOOM_BITS = 20
_ENTRY_BITS = 10  # Rows with larger entries are scaled down to this size.
_WHOLE = 1e-6  # Closer than this to an integer counts as integral, until the exact check.
_VIOLATED = 1e-7
_FIRST_PENALTY, _DOUBTFUL_PENALTY, _LAST_PENALTY = 2.0**4, 2.0**12, 2.0**28


@dataclass(frozen=True, eq=False)
class Region:
    """A part of the search space: bounds on the variables, and the cuts that apply."""

    low: Integers
    high: Integers
    cuts: tuple[int, ...] = ()

    def at_least(self, columns: Indices | int, values: Integers | int) -> "Region":
        low = self.low.copy()
        low[columns] = values
        return replace(self, low=low)

    def at_most(self, columns: Indices | int, values: Integers | int) -> "Region":
        high = self.high.copy()
        high[columns] = values
        return replace(self, high=high)

    def with_cut(self, cut: int) -> "Region":
        return replace(self, cuts=(*self.cuts, cut))


@dataclass(frozen=True, eq=False)
class Vertex:
    """An approximate optimum: `whole`, plus `parts` of a unit in the `fractional` columns."""

    whole: Integers
    fractional: Indices
    parts: Floats
    value: Fraction

    @property
    def estimate(self) -> int:
        """The bound that this vertex suggests. It is not proven."""
        return math.ceil(self.value - Fraction(_WHOLE))

    @property
    def support(self) -> NDArray[np.bool_]:
        support: NDArray[np.bool_] = self.whole != 0
        support[self.fractional] = True
        return support


class Relaxation:
    """Solves one program's relaxation over region after region, keeping the basis warm."""

    def __init__(self, program: Program, clock: Clock, seeds: Indices | None = None) -> None:
        kind = np.result_type(program.low, program.high)
        self.root = Region(program.low.astype(kind), program.high.astype(kind))
        self._program = self._current = program
        self._cuts: dict[int, tuple[int, int]] = {}
        self._known_cuts: dict[Hashable, int] = {}
        self._simplex = Simplex(clock)
        self._loaded = np.zeros(0, np.intp)
        self._is_loaded = np.zeros(program.matrix.width, bool)
        self._cost_bits = max(0, magnitude(program.cost).bit_length() - 1)
        self._cost = scaled(program.cost, self._cost_bits)
        self._ignoring_cost = False
        self._zoom = 0

        self._scale_rows()
        self._simplex.penalty = _FIRST_PENALTY
        self._simplex.add_rows(program.matrix.height)
        if program.matrix.width <= 4 * program.matrix.height + 300:
            self._move_origin(np.clip(0, self.root.low, self.root.high))
            self._load(np.arange(program.matrix.width))
        else:
            self._move_origin(self.root.low)
            self._load(np.zeros(0, np.intp) if seeds is None else np.unique(seeds))

    def add_cut(self, row: Row) -> int:
        """Register a row, to be switched on by `Region.with_cut`."""
        key = (row.columns.tobytes(), tuple(row.values.tolist()), row.low, row.high)
        if key in self._known_cuts:
            return self._known_cuts[key]
        cut = self._known_cuts[key] = self._program.matrix.height
        self._cuts[cut] = self._program.limits(row)
        self._program = self._program.with_rows([row._replace(low=None, high=None)])
        self._scale_rows()
        loaded = self._floats.take(self._loaded)
        entries = loaded.rows == cut
        self._simplex.add_row(loaded.columns[entries], loaded.values[entries])
        self._move_origin(self._origin)
        return cut

    def solve(
        self, region: Region, cutoff: int | None = None, *, hasty: bool = False
    ) -> Vertex | None:
        """The optimum over `region`, or ``None`` if nothing there seems to cost under `cutoff`.

        A `hasty` solve stops loading columns at any vertex under the cutoff.
        """
        self._enter(region)
        primal = False
        for _ in range(30 + self._zoom // 4):
            self._optimise(cutoff if hasty and not self._zoom else None, primal=primal)
            primal = False
            if self._wants_to_leave_view():
                self._recentre(self._zoom + _ZOOM_BITS // 2)
            elif self._simplex.violation > _VIOLATED:
                penalty = self._simplex.penalty
                if self._ignoring_cost or self._reaches(cutoff) or not self._cost.any():
                    return None
                if penalty >= _LAST_PENALTY:
                    break
                self._set_costs(16 * penalty, ignore=penalty >= _DOUBTFUL_PENALTY)
                primal = True
            elif self._ignoring_cost:
                self._set_costs(self._simplex.penalty, ignore=False)
                primal = True
            elif self._zoom:
                self._recentre(max(0, self._zoom - _ZOOM_BITS))
            else:
                break
        return None if self._reaches(cutoff) else self._vertex()

    def prove(self) -> int | float:
        """An exact lower bound for the region solved last; infinity if the region is empty."""
        program = self._priced()
        hoped = math.ceil(self._value() - Fraction(_WHOLE))
        is_search = self._ignoring_cost or not self._cost.any()
        if is_search:
            hoped = int(self._simplex.violation > _VIOLATED)
        y = self._rounded_duals()
        bound = math.ceil(lower_bound(program, y))
        if bound < hoped:
            bound = max(bound, math.ceil(lower_bound(program, self._refined(y))))
        if is_search and bound > 0:
            return math.inf
        return -math.inf if self._ignoring_cost else bound

    def multipliers(self) -> Multipliers:
        """The duals of the last solve, with digits enough for the size of the program's numbers."""
        return self._refined(self._rounded_duals())

    def _enter(self, region: Region) -> None:
        program = self._program
        row_low, row_high = program.row_low, program.row_high
        if region.cuts:
            row_low, row_high = row_low.astype(object), row_high.astype(object)
            for cut in region.cuts:
                row_low[cut], row_high[cut] = self._cuts[cut]
        self._current = Program(
            program.matrix,
            integers(row_low),
            integers(row_high),
            region.low,
            region.high,
            program.cost,
        )
        if self._ignoring_cost or self._simplex.penalty > _DOUBTFUL_PENALTY:
            self._set_costs(_DOUBTFUL_PENALTY, ignore=False)
        self._zoom = 0
        # A column that is not loaded rests at the origin, which must be its lower end.
        self._load(np.flatnonzero((region.low != self._origin) & ~self._is_loaded))
        loaded, origin = self._loaded, self._origin[self._loaded]
        nearest = np.clip(origin, region.low[loaded], region.high[loaded])
        if magnitude(nearest - origin).bit_length() > _VIEW_BITS - 2:
            self._move_origin(np.clip(self._origin, region.low, region.high))
        missing = np.maximum(row_low - self._activity, self._activity - row_high)
        reach = magnitude(np.maximum(missing, 0) >> self._row_bits)
        self._zoom = max(0, reach.bit_length() + 2 - _VIEW_BITS)

    def _optimise(self, enough: int | None, *, primal: bool) -> None:
        """Solve over the loaded columns, load those that price well, and repeat."""
        program, simplex = self._current, self._simplex
        shifts = self._row_bits + self._zoom
        simplex.set_bounds(
            self._in_view(program.low, self._loaded),
            self._in_view(program.high, self._loaded),
            far_is_infinite(scaled(program.row_low - self._activity, shifts)),
            far_is_infinite(scaled(program.row_high - self._activity, shifts)),
        )
        simplex.run(primal=primal)
        while len(self._loaded) < program.matrix.width:
            if enough is not None and simplex.violation <= _VIOLATED and not self._reaches(enough):
                break
            reduced = self._costs() - self._floats.estimate_transposed(simplex.duals)
            useful = np.flatnonzero(reduced < -TOLERANCE)
            useful = useful[~self._is_loaded[useful] & (program.high[useful] > program.low[useful])]
            if not len(useful):
                break
            self._load(self._best_of_each_row(useful, reduced[useful]))
            simplex.run(primal=True)

    def _best_of_each_row(self, columns: Indices, reduced: Floats) -> Indices:
        """The best column that touches each row: a varied set, where the best overall are alike."""
        if len(columns) <= 20:
            return columns
        order = np.argsort(reduced, kind="stable")
        ranked = self._program.matrix.take(columns[order])
        best = np.zeros(ranked.height, np.intp)
        best[ranked.rows[::-1]] = ranked.columns[::-1]
        return columns[order[np.union1d(best, np.arange(20))]]

    def _load(self, columns: Indices) -> None:
        if len(columns):
            high = self._in_view(self._current.high, columns)
            self._simplex.add_columns(
                self._floats.take(columns), self._costs()[columns], np.maximum(high, 0)
            )
            self._loaded = np.concatenate([self._loaded, columns])
            self._is_loaded[columns] = True

    def _in_view(self, ends: Integers, columns: Indices) -> Floats:
        distances = scaled(ends[columns] - self._origin[columns], self._zoom)
        return np.clip(distances, -(2.0**_VIEW_BITS), 2.0**_VIEW_BITS)

    def _wants_to_leave_view(self) -> bool:
        x = self._simplex.x
        edge = np.flatnonzero(np.abs(x) >= 2.0**_VIEW_BITS - 1)
        if not len(edge):
            return False
        columns = self._loaded[edge]
        priced = self._floats.take(columns).estimate_transposed(self._simplex.duals)
        reduced = self._costs()[columns] - priced
        return bool(np.any(reduced * np.sign(x[edge]) < -TOLERANCE))

    def _recentre(self, zoom: int) -> None:
        self._move_origin(self._shifted(unscaled(self._simplex.x, self._zoom)))
        self._zoom = zoom

    def _shifted(self, steps: Integers) -> Integers:
        point, loaded = self._origin.copy(), self._loaded
        point[loaded] = np.clip(
            point[loaded] + steps, self._current.low[loaded], self._current.high[loaded]
        )
        return point

    def _move_origin(self, origin: Integers) -> None:
        self._origin = origin
        self._activity = self._program.matrix.times(origin)
        self._origin_cost = dot(self._program.cost, origin)

    def _scale_rows(self) -> None:
        matrix = self._program.matrix
        self._row_bits = np.zeros(matrix.height, np.int64)
        if magnitude(matrix.values).bit_length() > _ENTRY_BITS:
            largest = np.zeros(matrix.height, matrix.values.dtype)
            np.maximum.at(largest, matrix.rows, np.abs(matrix.values))
            self._row_bits[:] = [max(0, n.bit_length() - _ENTRY_BITS) for n in largest.tolist()]
        self._floats = replace(matrix, values=scaled(matrix.values, self._row_bits[matrix.rows]))

    def _costs(self) -> Floats:
        return np.zeros_like(self._cost) if self._ignoring_cost else self._cost

    def _set_costs(self, penalty: float, *, ignore: bool) -> None:
        self._ignoring_cost = ignore
        self._simplex.set_costs(self._costs()[self._loaded], penalty)

    def _priced(self) -> Program:
        """The program that the simplex's duals belong to."""
        program = self._current
        return replace(program, cost=0 * program.cost) if self._ignoring_cost else program

    def _value(self) -> Fraction:
        simplex = self._simplex
        seen = float(self._cost[self._loaded] @ simplex.x)
        if simplex.violation > _VIOLATED:
            seen += simplex.penalty * simplex.violation
        return self._origin_cost + Fraction(seen) * (1 << self._zoom + self._cost_bits)

    def _reaches(self, cutoff: int | None) -> bool:
        return cutoff is not None and self._value() > cutoff - 1 + Fraction(_WHOLE)

    def _vertex(self) -> Vertex:
        x = self._simplex.x
        floors = np.floor(x + _WHOLE)
        whole = self._shifted(unscaled(floors, self._zoom))
        split = np.flatnonzero(x - floors > _WHOLE)
        split = split[whole[self._loaded[split]] < self._current.high[self._loaded[split]]]
        return Vertex(whole, self._loaded[split], (x - floors)[split], self._value())

    def _rounded_duals(self) -> Multipliers:
        program = self._current
        sizes = (program.low, program.high, program.row_low, program.row_high)
        bits = 64 + max(magnitude(size).bit_length() for size in sizes)
        bits += magnitude(program.matrix.values).bit_length()
        return Multipliers(self._exact_duals(self._simplex.duals, bits), bits)

    def _exact_duals(self, duals: Floats, bits: int) -> Integers:
        """Undo the scaling of rows and costs, and multiply by ``2**bits``."""
        return unscaled(duals, bits + self._cost_bits - self._row_bits).astype(object)

    def _refined(self, y: Multipliers) -> Multipliers:
        """Iterative refinement: each pass cancels the exact error and gains some 40 bits."""
        basis = self._simplex.basis()
        if basis is None:
            return y
        places, rows, signs = basis
        is_column = places >= 0
        columns, rows, signs = self._loaded[places[is_column]], rows[~is_column], signs[~is_column]
        program, pinned = self._priced(), np.zeros(len(places))
        pinned[rows] = signs * self._simplex.penalty
        pinned_exactly = self._exact_duals(pinned, y.bits)[rows]
        for _ in range(y.bits // 40):
            numerators = y.numerators.copy()
            numerators[rows] = pinned_exactly
            y = Multipliers(numerators, y.bits)
            errors = np.zeros(len(places), object)
            errors[is_column] = reduced_costs(program, y, columns)
            size = magnitude(errors).bit_length()
            if size <= 16:
                break
            change = self._simplex.solve_transposed(scaled(errors, size))
            y = Multipliers(numerators + unscaled(change, size - self._row_bits), y.bits)
        return y
