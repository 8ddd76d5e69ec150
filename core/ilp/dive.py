"""Finds a solution by rounding the relaxation, a batch of variables at a time.

The bulk of each variable is fixed at once, so that only a remainder of about one unit for each
row is ever searched, however large the counts. Batches grow while the relaxation stays within the
target and shrink when it does not. At a dead end some fixed units are let go again.
"""

import numpy as np

from core.ilp.program import Indices, Integers, LazyConstraint, Program
from core.ilp.relaxation import Region, Relaxation, Vertex


class Dive:
    """Rounding dives on one program, each making other random choices than the last."""

    def __init__(
        self, program: Program, lp: Relaxation, lazy_constraint: LazyConstraint | None
    ) -> None:
        self._program, self._lp, self._objection = program, lp, lazy_constraint
        self._random = np.random.default_rng(0)
        matrix = program.matrix
        mixed = np.zeros(matrix.height, bool)
        mixed[matrix.rows[matrix.values < 0]] = True
        self._is_packing = ~mixed

    def run(self, target: int, *, backtracks: int, settle: bool) -> Integers | None:
        """Look for a solution that costs at most `target`, getting past `backtracks` dead ends.

        After that, `settle` raises the target as far as needed, where otherwise the dive fails.
        """
        lp, region = self._lp, self._lp.root
        vertex = lp.solve(region, target + 1)
        share, met = 0.25, 0
        for _ in range(20 * (backtracks + 10) + 10 * self._program.matrix.height):
            if vertex is None:
                break
            rows = self._objection(vertex.support) if self._objection else ()
            if rows:
                options = [region.with_cut(lp.add_cut(row)) for row in rows]
            elif not len(vertex.fractional):
                return vertex.whole if self._program.admits(vertex.whole) else None
            else:
                region = Region(np.maximum(region.low, vertex.whole), region.high, region.cuts)
                options = self._roundings(region, vertex, share)

            for attempt, option in enumerate(options):
                if found := lp.solve(option, target + 1, hasty=True):
                    region, vertex = option, found
                    share = min(1.0, share * 1.5) if attempt == 0 else share / 3**attempt
                    share = max(share, 0.02)
                    break
            else:
                met += 1
                if met <= backtracks:
                    region, vertex = self._unfix(options[0] if rows else region, target)
                elif not settle:
                    break
                else:
                    region, vertex = self._least_bad(options[-2:])
                    if vertex is None and met <= backtracks + 10:
                        region, vertex = self._unfix(options[0] if rows else region, None)
                    target = max(target, vertex.estimate) if vertex else target
        return None

    def _roundings(self, region: Region, vertex: Vertex, share: float) -> list[Region]:
        """Ever smaller batches rounded up, and lastly the first variable rounded down."""
        order = np.argsort(-vertex.parts - 0.05 * self._random.random(len(vertex.parts)))
        ranked = vertex.fractional[order]
        batch = self._compatible(region, ranked[: 1 + int(share * len(ranked) / 2)])
        options, size = [], len(batch)
        while size:
            options.append(region.at_least(batch[:size], vertex.whole[batch[:size]] + 1))
            size = 0 if size == 1 else max(1, size // 3)
        return [*options, region.at_most(ranked[0], vertex.whole[ranked[0]])]

    def _compatible(self, region: Region, ranked: Indices) -> Indices:
        """Drop each variable whose rounding up would overfill a row, given those before it."""
        if len(ranked) == 1:
            return ranked
        room = (self._program.row_high - self._program.matrix.times(region.low)).tolist()
        part = self._program.matrix.take(ranked)
        starts, rows, values = part.starts.tolist(), part.rows.tolist(), part.values.tolist()
        kept = []
        for place in range(len(ranked)):
            entries = [e for e in range(*starts[place : place + 2]) if self._is_packing[rows[e]]]
            if all(values[entry] <= room[rows[entry]] for entry in entries):
                kept.append(place)
                for entry in entries:
                    room[rows[entry]] -= values[entry]
        return ranked[kept]

    def _unfix(self, region: Region, target: int | None) -> tuple[Region, Vertex | None]:
        """Unfix random units, more and more of them, until there is room to go on."""
        root, low = self._lp.root, region.low.copy()
        for share, units in ((0.1, 1), (0.2, 1), (0.5, 1), (1, 2), (1, 16), (1, 1024)):
            fixed = np.flatnonzero(low > root.low)
            freed = fixed[self._random.random(len(fixed)) < share + 4 / (1 + len(fixed))]
            low[freed] = np.maximum(root.low[freed], low[freed] - units)
            region = Region(low.copy(), root.high, region.cuts)
            if vertex := self._lp.solve(region, None if target is None else target + 1):
                return region, vertex
        return root, self._lp.solve(root)

    def _least_bad(self, options: list[Region]) -> tuple[Region, Vertex | None]:
        solved = [(option, vertex) for option in options if (vertex := self._lp.solve(option))]
        return min(solved, key=lambda pair: pair[1].value, default=(options[0], None))
