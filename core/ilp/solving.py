"""Solves an integer program: relax, then dive, branch and reduce in rounds of growing effort.

Branching on variables suits many variables with small coefficients. It may never end when the
relaxation is feasible along a long, thin region that holds no integer point, as happens with large
coefficients, or with large counts and a parity. The lattice search ends there, so the two take
turns and share their solutions and bounds.
"""

from contextlib import suppress
from itertools import count
from typing import TYPE_CHECKING

import numpy as np

from core.clock import Clock, OutOfTimeError
from core.ilp.backends import EMBEDDED, propose
from core.ilp.lattice import MOST_DIMENSIONS
from core.ilp.program import Effort, Integers, LazyConstraint, Outcome, Program, magnitude
from core.ilp.search import Search

if TYPE_CHECKING:  # Loading FLINT takes longer than most solves, which never need it.
    from core.ilp.lattice.search import LatticeSearch

_FULL_EFFORT = Effort()
_FIRST_ROUND_WITH_HIGHS = 4
_MOST_SOLVER_CALLS = 10
_LARGE_COEFFICIENT = 1000
_FEW_VARIABLES = 300
_LATTICE_WORK = 20_000  # Microseconds in the first round, roughly.
_WORK_PER_ENTRY = 30
_MOST_VARIABLES_TO_ELIMINATE = 5000


def solve(
    program: Program,
    clock: Clock,
    solver: str = "auto",
    *,
    lazy_constraint: LazyConstraint | None = None,
    hint: Integers | None = None,
    effort: Effort = _FULL_EFFORT,
) -> Outcome:
    """Find the best solution that meets `lazy_constraint`, and prove it best, as time allows.

    A named `solver` goes first. What it returns is one more candidate for the exact check, and
    what it claims is ignored: bounds and infeasibility always come from the exact searches.

    >>> from core.ilp import Row
    >>> change = Program.of([0, 0], [9, 9], [Row.of({0: 3, 1: 5}, 19, 19)], cost=[1, 1])
    >>> solve(change, Clock.start(10)).x.tolist()
    [3, 2]
    """
    search = Search(program, clock, lazy_constraint, effort)
    search.offer(hint)
    lattices = _Lattices(search, clock)
    with suppress(OutOfTimeError):
        if solver not in EMBEDDED and effort.rounds != 0 and not search.finished:
            _ask_solver(search, program, solver, clock.share(1 / 3), nodes=None)
        if effort.rounds != 0 and _suits_a_lattice(program):
            lattices.advance(search.cutoff - 1, _LATTICE_WORK, narrowing=False)
        if not search.finished:
            search.relax()
        for level in count(1):
            if search.finished or (effort.rounds is not None and level > effort.rounds):
                break
            _search_round(search, lattices, clock, level)
    return search.outcome()


def _search_round(search: Search, lattices: "_Lattices", clock: Clock, level: int) -> None:
    clock.check()
    size = 2 ** min(level - 1, 12)
    if level > 1:
        lattices.take_turn(size**2)
    if level == 2 and search.program.matrix.width <= _FEW_VARIABLES:
        search.branch(nodes=100)  # Where a dive has missed the bound, the bound is often wrong.
    if not search.finished:
        search.dive(backtracks=4 * size)
    if level > 1:
        search.branch(nodes=25 * size**2)
    if level >= _FIRST_ROUND_WITH_HIGHS and not search.finished:
        narrowed = search.tightened(search.cutoff - 1)
        _ask_solver(search, narrowed, "highs", clock.share(1 / 3), nodes=20 * size**2)


class _Lattices:
    """The lattice search's side of a solve."""

    def __init__(self, search: Search, clock: Clock) -> None:
        self._search, self._clock = search, clock
        #: For each limit on the cost, the search of what exact reduced costs leave open.
        self._within: dict[int, LatticeSearch | None] = {}

    def take_turn(self, size: int) -> None:
        """Try the bound alone, where reduced costs fix the most, then all below the cutoff."""
        search = self._search
        work = size * (_LATTICE_WORK + _WORK_PER_ENTRY * len(search.program.matrix.values))
        for worst in sorted({search.bound, search.cutoff - 1}):
            self.advance(worst, work, narrowing=True)

    def advance(self, worst: int, work: int, *, narrowing: bool) -> None:
        """Search for about `work` microseconds among the solutions that cost `worst` or less."""
        search = self._search
        if search.finished:
            return
        if worst not in self._within:
            from core.ilp.lattice.search import LatticeSearch

            program = search.tightened(worst) if narrowing else search.program
            fits = _open_variables(program) <= _MOST_VARIABLES_TO_ELIMINATE
            self._within[worst] = (
                LatticeSearch(program, self._clock, search.lazy_constraint) if fits else None
            )
        if (lattice := self._within[worst]) is None:
            return
        lattice.narrow(search.bound, min(search.cutoff, worst + 1))
        try:
            lattice.advance(work)
        finally:
            search.offer(lattice.best)
            # Its program lacks the solutions that cost more than `worst`.
            bound = lattice.bound
            if lattice.finished and lattice.best is None:
                bound = search.cutoff
            search.raise_bound(min(bound, worst + 1))


def _open_variables(program: Program) -> int:
    return int(np.count_nonzero(program.low < program.high))


def _suits_a_lattice(program: Program) -> bool:
    return (
        magnitude(program.matrix.values) >= _LARGE_COEFFICIENT
        and _open_variables(program) <= MOST_DIMENSIONS / 4
    )


def _ask_solver(
    search: Search, program: Program, solver: str, clock: Clock, nodes: int | None
) -> None:
    """Ask an outside solver, and again with a new row whenever it breaks the lazy constraint."""
    for _ in range(_MOST_SOLVER_CALLS):
        if (x := _proposal(program, solver, clock, nodes)) is None or search.offer(x):
            return
        rows = (
            search.lazy_constraint(x != 0) if search.lazy_constraint and program.admits(x) else ()
        )
        if not rows:
            return
        program = program.with_rows(rows[:1])


def _proposal(program: Program, solver: str, clock: Clock, nodes: int | None) -> Integers | None:
    if not _suits_a_lattice(program):
        return propose(program, solver, clock, nodes)
    from core.ilp.lattice.program import reformulate

    with suppress(OutOfTimeError):
        if reformulated := reformulate(program, clock):
            smaller, way_back = reformulated
            steps = propose(smaller, solver, clock, nodes)
            return None if steps is None else way_back(steps)
    return None
