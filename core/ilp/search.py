"""Branch and bound in which every discarded region has an exact certificate.

Floating point only steers. Where it fails to prove or to find anything, the region is halved, down
to single points if need be, so the search is complete and its verdicts are proofs.
"""

import heapq
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import count
from typing import NamedTuple

import numpy as np

from core.clock import Clock
from core.ilp.certificate import Multipliers, tighten
from core.ilp.dive import Dive
from core.ilp.program import Effort, Integers, LazyConstraint, Outcome, Program, dot
from core.ilp.relaxation import Region, Relaxation, Vertex
from core.result import Status

_MOST_OPEN_NODES = 200_000


class _Change(NamedTuple):
    """One branching decision, linked to those above it so that a node takes constant memory."""

    above: "_Change | None"
    column: int | None = None
    low: int = 0
    high: int = 0
    cut: int | None = None


@dataclass(order=True)
class _Node:
    bound: int
    age: int
    change: _Change | None = field(compare=False)


class Search:
    """The state of one solve: the best solution, the open regions, and a warm relaxation."""

    def __init__(
        self, program: Program, clock: Clock, lazy_constraint: LazyConstraint | None, effort: Effort
    ) -> None:
        self.program, self.lazy_constraint, self.effort = program, lazy_constraint, effort
        self.best: Integers | None = None
        self._clock = clock
        cheap = np.where(program.cost > 0, program.low, program.high)
        dear = np.where(program.cost > 0, program.high, program.low)
        #: Only solutions that cost less than this are still of interest.
        self.cutoff = dot(program.cost, dear) + 1
        if effort.cutoff is not None:
            self.cutoff = min(self.cutoff, effort.cutoff)
        self._ages = count(0, -1)
        self._floor = dot(program.cost, cheap)
        is_empty = np.any(program.low > program.high) or np.any(program.row_low > program.row_high)
        self._open = [] if is_empty else [_Node(self._floor, next(self._ages), None)]
        self._lp = Relaxation(program, clock, effort.seeds)
        self._dive = Dive(program, self._lp, lazy_constraint)
        self._relaxed: dict[int, float] = {}

    @property
    def bound(self) -> int:
        """Proven: no solution costs less."""
        lowest = self._open[0].bound if self._open else self.cutoff
        return min(self.cutoff, max(self._floor, lowest))

    @property
    def finished(self) -> bool:
        slack = 0 if self.best is None else self.effort.slack
        return self.bound + slack >= self.cutoff

    def outcome(self) -> Outcome:
        proven = self.bound >= self.cutoff
        if self.best is None:
            status = Status.INFEASIBLE if proven else Status.UNKNOWN
            return Outcome(status, bound=self.bound, relaxed=self._relaxed)
        status = Status.OPTIMAL if proven else Status.FEASIBLE
        return Outcome(status, self.best, self.cutoff, self.bound, self._relaxed)

    def offer(self, x: Integers | None) -> bool:
        """Keep `x` if it passes the exact check and improves on the best."""
        if (
            x is None
            or not self.program.admits(x)
            or (self.lazy_constraint and self.lazy_constraint(x != 0))
        ):
            return False
        value = dot(self.program.cost, x)
        if value < self.cutoff:
            self.best, self.cutoff = x, value
        return True

    def raise_bound(self, bound: int) -> None:
        """Take note of a bound that was proven elsewhere."""
        self._floor = max(self._floor, bound)

    def relax(self) -> None:
        """Bound the whole program by its relaxation."""
        vertex = self._lp.solve(self._lp.root)
        self.raise_bound(int(min(max(self._lp.prove(), self._floor), self.cutoff)))
        if vertex:
            used = np.flatnonzero(vertex.support)
            values = np.clip(vertex.whole[used], -(2**62), 2**62).astype(float)
            self._relaxed = dict(zip(used.tolist(), values.tolist(), strict=True))
            for column, part in zip(vertex.fractional.tolist(), vertex.parts, strict=True):
                self._relaxed[column] += part

    def dive(self, backtracks: int) -> None:
        """Try to meet the bound by rounding; with no solution yet, settle for less."""
        target = min(self.bound + self.effort.slack, self.cutoff - 1)
        self.offer(self._dive.run(target, backtracks=backtracks, settle=self.best is None))
        halfway = (self.bound + self.cutoff) // 2
        if not self.finished and self.best is not None and halfway > target:
            self.offer(
                self._dive.run(min(halfway, self.cutoff - 1), backtracks=backtracks, settle=False)
            )

    def tightened(self, worst: int) -> Program:
        """A narrower program that keeps every solution of cost `worst` or less."""
        if self._lp.solve(self._lp.root) is None:
            return self.program
        y = self._lp.multipliers()
        own_rows = y.numerators[: self.program.matrix.height]
        return tighten(self.program, Multipliers(own_rows, y.bits), worst)

    def branch(self, nodes: int) -> None:
        """Explore up to `nodes` regions: the lowest bound first, the newest among equals."""
        for _ in range(nodes):
            if self.finished or len(self._open) > _MOST_OPEN_NODES:
                return
            self._clock.check()
            # The node stays open until its children are known, in case time runs out meanwhile.
            children = self._split(self._open[0])
            heapq.heappop(self._open)
            for child in children:
                heapq.heappush(self._open, child)

    def _split(self, node: _Node) -> list[_Node]:
        region = self._region(node.change)
        vertex = self._lp.solve(region, self.cutoff)
        bound = max(node.bound, self._floor)
        if vertex is None or vertex.estimate > bound:
            bound = int(min(max(bound, self._lp.prove()), self.cutoff))
        if vertex and not len(vertex.fractional):
            self.offer(vertex.whole)
        if bound >= self.cutoff:
            return []
        changes = self._decisions(node.change, region, vertex)
        return [_Node(bound, next(self._ages), change) for change in reversed([*changes])]

    def _decisions(
        self, above: _Change | None, region: Region, vertex: Vertex | None
    ) -> Iterator[_Change]:
        """Regions that together hold every solution in `region`, likeliest first."""
        rows = self.lazy_constraint(vertex.support) if vertex and self.lazy_constraint else ()
        cuts = [self._lp.add_cut(row) for row in rows]
        if cuts and not set(cuts) & set(region.cuts):
            yield from (_Change(above, cut=cut) for cut in cuts)
            return
        if vertex and len(vertex.fractional):
            place = self._most_promising(vertex)
            column = int(vertex.fractional[place])
            last, up_first = int(vertex.whole[column]), vertex.parts[place] >= 0.5
        elif np.any(region.low < region.high):
            widths = region.high - region.low
            column = int(np.argmax(widths * (1 + (self.program.cost != 0))))
            last, up_first = (int(region.low[column]) + int(region.high[column])) // 2, False
        else:
            self.offer(region.low)
            return
        down = _Change(above, column, int(region.low[column]), last)
        up = _Change(above, column, last + 1, int(region.high[column]))
        yield from (up, down) if up_first else (down, up)

    def _most_promising(self, vertex: Vertex) -> int:
        """Prefer variables that carry cost, then small ones, where a unit matters most."""
        columns = vertex.fractional
        sizes = np.clip(np.abs(vertex.whole[columns]), 0, 10**6).astype(float)
        scores = vertex.parts * (1 - vertex.parts) / np.sqrt(1 + sizes)
        return int(np.argmax(scores * (1 + (self.program.cost[columns] != 0))))

    def _region(self, change: _Change | None) -> Region:
        low, high, cuts = self._lp.root.low.copy(), self._lp.root.high.copy(), []
        while change:
            if change.cut is not None:
                cuts.append(change.cut)
            elif change.column is not None:
                low[change.column] = max(low[change.column], change.low)
                high[change.column] = min(high[change.column], change.high)
            change = change.above
        return Region(low, high, tuple(cuts))
