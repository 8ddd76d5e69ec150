"""The one integer-program type: integer data of any size, and finite bounds throughout.

Finite bounds are what lets any vector of multipliers prove a bound (see `certificate`).
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from core.result import Status

#: Exact integers: ``int64`` while they are small, Python integers (``object``) beyond that.
Integers: TypeAlias = NDArray[Any]
Indices: TypeAlias = NDArray[np.intp]
Floats: TypeAlias = NDArray[np.float64]

_ROOMY = 2**60  # A few numbers below this can be added in int64.


def integers(values: Iterable[int] | Integers) -> Integers:
    """An exact array: ``int64`` if every value is well inside its range, else ``object``."""
    array = values if isinstance(values, np.ndarray) else np.array([*map(int, values)], object)
    return array.astype(np.int64 if magnitude(array) < _ROOMY else object, copy=False)


def magnitude(values: Integers) -> int:
    """The largest absolute value, or 0."""
    return max(int(values.max()), -int(values.min())) if values.size else 0


def dot(left: Integers, right: Integers) -> int:
    """An inner product that cannot overflow."""
    both = np.flatnonzero((left != 0) & (right != 0))
    return sum(a * b for a, b in zip(left[both].tolist(), right[both].tolist(), strict=True))


@dataclass(frozen=True, eq=False)
class Matrix:
    """A sparse integer matrix, stored by column. SciPy's cannot hold integers past 64 bits."""

    height: int
    starts: Indices
    rows: Indices
    values: Integers

    @classmethod
    def from_entries(
        cls, shape: tuple[int, int], rows: Indices, columns: Indices, values: Integers
    ) -> "Matrix":
        """Build from coordinates. Repeated coordinates add up."""
        height, width = shape
        keys = columns.astype(np.int64) * height + rows
        order = np.argsort(keys, kind="stable")
        keys, values = keys[order], _widen(values[order], len(keys))
        first = np.flatnonzero(np.diff(keys, prepend=-1))
        keys, values = keys[first], np.add.reduceat(values, first)
        keys, values = keys[values != 0], values[values != 0]
        columns, rows = np.divmod(keys, max(height, 1))
        return cls(height, np.searchsorted(columns, np.arange(width + 1)), rows, integers(values))

    @property
    def width(self) -> int:
        return len(self.starts) - 1

    @cached_property
    def columns(self) -> Indices:
        """The column of each entry."""
        return np.repeat(np.arange(self.width), np.diff(self.starts))

    def take(self, columns: Indices) -> "Matrix":
        """The matrix of the given columns."""
        sizes = self.starts[columns + 1] - self.starts[columns]
        starts = np.concatenate(([0], np.cumsum(sizes)))
        entries = np.repeat(self.starts[columns] - starts[:-1], sizes) + np.arange(starts[-1])
        return Matrix(self.height, starts, self.rows[entries], self.values[entries])

    def times(self, x: Integers) -> Integers:
        """``A @ x``, exactly."""
        return self._gather(self.rows, self.height, x, self.columns)

    def transposed_times(self, y: Integers) -> Integers:
        """``A.T @ y``, exactly."""
        return self._gather(self.columns, self.width, y, self.rows)

    def estimate_transposed(self, y: Floats) -> Floats:
        """``A.T @ y`` in floating point, for entries that floats can hold."""
        return np.asarray(np.bincount(self.columns, self.values * y[self.rows], self.width), float)

    def _gather(self, into: Indices, size: int, vector: Integers, at: Indices) -> Integers:
        live = np.flatnonzero((vector != 0)[at])
        factors = vector[at[live]]
        terms = _widen(self.values[live], magnitude(factors) * len(live)) * factors
        total = np.zeros(size, terms.dtype)
        np.add.at(total, into[live], terms)
        return total


def _widen(values: Integers, factor: int) -> Integers:
    """Switch to Python integers if multiplying by `factor` could overflow."""
    return values if magnitude(values) * factor < _ROOMY else values.astype(object)


class Row(NamedTuple):
    """``low <= sum(values * x[columns]) <= high``, where ``None`` is no limit."""

    columns: Indices
    values: Integers
    low: int | None
    high: int | None

    @classmethod
    def of(cls, terms: Mapping[int, int], low: int | None, high: int | None) -> "Row":
        """Build from a mapping of column to coefficient."""
        return cls(np.fromiter(terms, np.intp, len(terms)), integers(terms.values()), low, high)


@dataclass(frozen=True, eq=False)
class Program:
    """Minimise ``cost @ x`` over integers ``low <= x <= high``, ``row_low <= A @ x <= row_high``.

    Examples
    --------
    >>> change = Program.of([0, 0], [9, 9], [Row.of({0: 3, 1: 5}, 19, 19)], cost=[1, 1])
    >>> change.admits(integers([3, 2])), change.admits(integers([2, 3]))
    (True, False)
    """

    matrix: Matrix
    row_low: Integers
    row_high: Integers
    low: Integers
    high: Integers
    cost: Integers

    @classmethod
    def of(
        cls,
        low: Iterable[int] | Integers,
        high: Iterable[int] | Integers,
        rows: Sequence[Row],
        cost: Iterable[int] | Integers | None = None,
    ) -> "Program":
        """Build row by row. Without a cost, any solution will do."""
        low, none = integers(low), np.zeros(0, np.int64)
        matrix = Matrix(0, np.zeros(len(low) + 1, np.intp), none, none)
        cost = np.zeros(len(low), np.int64) if cost is None else integers(cost)
        return cls(matrix, none, none, low, integers(high), cost).with_rows(rows)

    def with_rows(self, rows: Sequence[Row]) -> "Program":
        """This program with more rows below its own."""
        if not rows:
            return self
        old = self.matrix
        numbers = [np.full(len(row.columns), old.height + i) for i, row in enumerate(rows)]
        matrix = Matrix.from_entries(
            (old.height + len(rows), old.width),
            np.concatenate([old.rows, *numbers]),
            np.concatenate([old.columns, *(row.columns for row in rows)]),
            np.concatenate([old.values, *(row.values for row in rows)]),
        )
        lows, highs = zip(*map(self.limits, rows), strict=True)
        return replace(
            self,
            matrix=matrix,
            row_low=np.concatenate([self.row_low, integers(lows)]),
            row_high=np.concatenate([self.row_high, integers(highs)]),
        )

    def limits(self, row: Row) -> tuple[int, int]:
        """A row's limits, with an open end replaced by a value that the row cannot pass."""
        reach = (
            magnitude(row.values)
            * len(row.columns)
            * max(magnitude(self.low[row.columns]), magnitude(self.high[row.columns]))
        )
        low = min(-reach, row.high or 0) if row.low is None else row.low
        return low, max(reach, low) if row.high is None else row.high

    def admits(self, x: Integers) -> bool:
        """Whether `x` is a solution, in exact arithmetic."""
        activity = self.matrix.times(x)
        return bool(
            np.all((self.low <= x) & (x <= self.high))
            and np.all((self.row_low <= activity) & (activity <= self.row_high))
        )


#: A condition that rows cannot state, such as connectivity. Given which variables are non-zero,
#: it returns nothing if that is fine. Otherwise it returns rows, likeliest first, such that every
#: acceptable solution meets at least one and no point with this support meets any.
LazyConstraint: TypeAlias = Callable[[NDArray[np.bool_]], Sequence[Row]]


@dataclass(frozen=True, eq=False)
class Effort:
    """For callers that need less than a proven optimum, or know where to look.

    Attributes
    ----------
    cutoff
        Only solutions that cost less count; ``infeasible`` then says that there is none such.
    slack
        Stop at a solution this close to the bound.
    rounds
        Stop after so many rounds of search. Round 0 is the relaxation alone, round 1 one dive.
    seeds
        Variables that a good solution is likely to use.
    """

    cutoff: int | None = None
    slack: int = 0
    rounds: int | None = None
    seeds: Indices | None = None


@dataclass(frozen=True, eq=False)
class Outcome:
    """What is known about a program. A program without a cost is ``optimal`` once solved."""

    status: Status
    x: Integers | None = None
    objective: int | None = None
    bound: int | None = None
    #: The variables that the first linear relaxation uses, with their approximate values.
    relaxed: Mapping[int, float] = field(default_factory=dict)
