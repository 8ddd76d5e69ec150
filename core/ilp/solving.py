"""Solves an integer program: relax, then dive and branch in rounds of growing effort."""

from contextlib import suppress
from itertools import count

from core.clock import Clock, OutOfTimeError
from core.ilp.backends import EMBEDDED, propose
from core.ilp.program import Integers, Objection, Outcome, Program
from core.ilp.search import Effort, Search

_FULL_EFFORT = Effort()
_FIRST_ROUND_WITH_HIGHS = 4


def solve(
    program: Program,
    clock: Clock,
    solver: str = "auto",
    *,
    objection: Objection | None = None,
    hint: Integers | None = None,
    effort: Effort = _FULL_EFFORT,
) -> Outcome:
    """Find the best solution that `objection` accepts, and prove it best, as time allows.

    A named `solver` goes first. What it returns is one more candidate for the exact check, and
    what it claims is ignored: bounds and infeasibility always come from `Search`.

    >>> from core.ilp import Row
    >>> change = Program.of([0, 0], [9, 9], [Row.of({0: 3, 1: 5}, 19, 19)], cost=[1, 1])
    >>> solve(change, Clock.start(10)).x.tolist()
    [3, 2]
    """
    search = Search(program, clock, objection, effort)
    search.offer(hint)
    with suppress(OutOfTimeError):
        if solver not in EMBEDDED and effort.rounds != 0 and not search.finished:
            _consult(search, program, solver, clock.share(1 / 3), nodes=None)
        if not search.finished:
            search.relax()
        for level in count(1):
            if search.finished or (effort.rounds is not None and level > effort.rounds):
                break
            _search_round(search, clock, level)
    return search.outcome()


def _search_round(search: Search, clock: Clock, level: int) -> None:
    clock.check()
    size = 2 ** min(level - 1, 12)
    search.dive(setbacks=4 * size)
    if level > 1:
        search.branch(nodes=25 * size**2)
    if level >= _FIRST_ROUND_WITH_HIGHS and not search.finished:
        narrowed = search.tightened(search.cutoff - 1)
        _consult(search, narrowed, "highs", clock.share(1 / 3), nodes=20 * size**2)


def _consult(
    search: Search, program: Program, solver: str, clock: Clock, nodes: int | None
) -> None:
    """Ask an outside solver, and ask again with the likeliest remedy for each objection."""
    while (x := propose(program, solver, clock, nodes)) is not None and not search.offer(x):
        rows = search.objection(x != 0) if search.objection and program.admits(x) else ()
        if not rows:
            return
        program = program.with_rows(rows[:1])
