"""The temperatures that serve as an automaton's states, and how they are refined.

Rounding each temperature down onto any grid can only help, so it yields a bound; rounding up yields
a safe plan. Refinement follows a solution, so the grid grows fine only where the machine spends its
time.
"""

import math
from bisect import bisect_left
from collections import Counter

import numpy as np

from core.ilp import Indices, Integers, integers
from heatsched.model.problem import Problem
from heatsched.model.thermal import Thermal


def every_level(thermal: Thermal) -> Integers:
    """The grid on which nothing is rounded."""
    return np.arange(thermal.floor, thermal.limit + 1)


def even_levels(thermal: Thermal, levels: int) -> Integers:
    """The paper's grid: `levels` equal steps from ambient to the limit."""
    # Rounded up like temperatures, so that halving an even level lands on a level.
    steps = {-(-thermal.limit * step // levels) for step in range(levels + 1)}
    return integers(sorted(steps | {thermal.floor}))


def even_and_cold_levels(problem: Problem, levels: int) -> Integers:
    """The paper's grid, and below its first step a cooling curve for jobs that need it so cold."""
    thermal = problem.thermal
    points = set(even_levels(thermal, levels).tolist())
    coldest = max(1, problem.least_threshold)
    temperature = -(-thermal.limit // levels)
    while temperature > coldest and len(points) < 2 * levels:
        temperature = min(thermal.after(temperature, 0, 1), temperature - 1)
        points.add(temperature)
    return integers(sorted(points))


def first_levels(problem: Problem, thermal: Thermal, size: int) -> Integers:
    """About `size` levels: some evenly spread, the rest along cooling curves from the limit.

    Idling along such a curve is never rounded, which matters when one slot cools very little.
    """
    span, even = thermal.limit - thermal.floor, max(1, size // 4)
    points = {thermal.floor + span * step // even for step in range(even + 1)}
    points |= {0, min(1, thermal.limit), thermal.start}
    coldest = max(1, problem.least_threshold)
    depth = 2 + math.ceil((math.log(max(thermal.limit, 1)) - math.log(coldest)) / thermal.rate)
    curves = max(1, (size - even) // depth)
    drop = thermal.limit - thermal.after(thermal.limit, 0, 1)
    for curve in range(curves):
        temperature = thermal.limit - drop * curve // curves
        for _ in range(min(depth, 4 * size)):
            points.add(max(temperature, thermal.floor))
            temperature = thermal.after(temperature, 0, 1)
    return integers(sorted(points))


class Boundaries:
    """Temperatures at which the future changes, found backwards from the limit.

    If a piece from one end of a gap between levels lands in another gap than from the other end,
    the gap is split just there. Once no arc of a solution can be split, its rounding is harmless.
    This is partition refinement, and with few heats it ends long before every level is in use.
    """

    def __init__(self, problem: Problem, size: int) -> None:
        self._thermal = thermal = problem.thermal
        self._for_bounds = set(first_levels(problem, thermal.relaxed, size).tolist())
        self._for_plans = set(first_levels(problem, thermal, size).tolist())
        #: For a level just above a boundary, the level for plans just below it.
        self._twins = {thermal.limit + 1: thermal.limit}
        for kind in problem.present:
            heat = problem.kinds[kind].heat
            self.split(thermal.ceiling(heat) + 1, heat, problem.piece_slots[kind])

    def grid(self, *, optimistic: bool) -> Integers:
        return integers(sorted(self._for_bounds if optimistic else self._for_plans))

    def split(self, level: int, heat: int, slots: int) -> int | None:
        """Add the lowest temperature from which a piece reaches `level`. Returns it, if new."""
        thermal = self._thermal
        new = thermal.relaxed.before(level - 1, heat, slots) + 1
        if not thermal.floor < new <= thermal.limit or new in self._for_bounds:
            return None
        twin = thermal.before(self._twins.get(level, level - 1), heat, slots)
        self._twins[new] = twin = min(max(twin, thermal.floor), thermal.limit)
        self._for_bounds.add(new)
        self._for_plans.add(twin)
        return new


def refined(grid: Integers, errors: Counter[int], most: int) -> Integers:
    """The grid with about `most` more levels, spread evenly in the gaps that hold the `errors`."""
    levels = grid.tolist()
    by_gap: Counter[int] = Counter()
    for temperature, error in errors.items():
        by_gap[bisect_left(levels, temperature)] += error + 1
    # An error falls as 1 / parts, so the total is least with parts in proportion to its root.
    roots = {gap: math.sqrt(error) for gap, error in by_gap.items()}
    per_root = (most + len(roots)) / sum(roots.values())
    points = set(levels)
    for gap, root in roots.items():
        parts, width = min(8, round(root * per_root)), levels[gap] - levels[gap - 1]
        points.update(levels[gap - 1] + width * part // parts for part in range(1, parts))
    return integers(sorted(points))


def rounded(grid: Integers, temperatures: Integers, *, down: bool) -> Indices:
    """The level of each temperature. Above the limit, which is the last level, it is one more."""
    levels: Indices
    if grid.dtype == object or temperatures.dtype == object:
        # Comparing leading bits is quick, and settles all but the temperatures next to a level.
        shift = max(0, int(grid[-1] - grid[0]).bit_length() - 60)
        near = np.clip(temperatures.astype(object), grid[0], grid[-1] + 1)
        coarse, coarse_grid = (near >> shift).astype(np.int64), (grid >> shift).astype(np.int64)
        levels = np.searchsorted(coarse_grid, coarse)
        unsure = coarse_grid[np.minimum(levels, len(grid) - 1)] == coarse
        levels[unsure] = np.searchsorted(grid.astype(object), near[unsure])
    else:
        levels = np.searchsorted(grid, temperatures)
    if not down:
        return levels
    inside = levels < len(grid)
    above = grid[np.minimum(levels, len(grid) - 1)] > temperatures
    levels -= inside & above & (levels > 0)
    return levels
