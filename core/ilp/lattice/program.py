"""Rewrites a program in a reduced basis, where a floating-point solver stands a chance with it."""

from collections.abc import Callable
from typing import TypeAlias

from core.clock import Clock
from core.ilp.lattice import MOST_DIMENSIONS
from core.ilp.lattice.basis import Lattice, Meter
from core.ilp.lattice.simplex import Tableau
from core.ilp.program import Integers, Program, Row, integers

WayBack: TypeAlias = Callable[[Integers], Integers]


def reformulate(program: Program, clock: Clock) -> tuple[Program, WayBack] | None:
    """A program without equations whose solutions map one to one, and in order of cost, to these.

    ``None`` if there are too many variables, or too few solutions for a solver to be needed.

    Examples
    --------
    >>> coins = Program.of([0, 0], [10**7] * 2, [Row.of({0: 1000003, 1: 999983}, 10**13, 10**13)])
    >>> smaller, way_back = reformulate(coins, Clock.start(None))
    >>> smaller.low.tolist(), smaller.high.tolist(), coins.admits(way_back(smaller.low))
    ([-5], [4], True)
    """
    meter = Meter(clock)
    lattice = Lattice.of(program).prepared(meter)
    if lattice is None or not 0 < len(lattice.basis) <= MOST_DIMENSIONS:
        return None
    tableau, low, high = Tableau.of(lattice, meter), [], []
    for step in range(len(lattice.basis)):
        least, most, tableau = tableau.span(step, meter)
        if most < least:
            return None
        low.append(least)
        high.append(most)
    rows = [
        Row.of(
            {step: vector[at] for step, vector in enumerate(lattice.basis) if at in vector},
            lattice.low[at] - lattice.origin[at],
            lattice.high[at] - lattice.origin[at],
        )
        for at in lattice.moving
    ]
    cost = [vector.get(len(lattice.origin) - 1, 0) for vector in lattice.basis]

    def way_back(steps: Integers) -> Integers:
        return integers(lattice.point(steps.tolist())[: program.matrix.width])

    return Program.of(low, high, rows, cost), way_back
