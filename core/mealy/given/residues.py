"""Refutes a census by divisibility, as when every run writes an odd number of some letters.

Any two paths differ by an integer combination of the trellis's fundamental cycles. So the census
must differ from one path by a point of their lattice, which a Hermite normal form decides.
"""

from flint import fmpz_mat

from core.clock import Clock
from core.mealy.given.trellis import CUT, Trellis

_MOST_LETTERS = 100


def off_lattice(trellis: Trellis, clock: Clock) -> bool:
    """Whether the letters with exact counts prove that no path meets the census."""
    tally = trellis.tally
    low, high, guards = tally.unpack([trellis.low, trellis.high, tally.guards])
    exact = (low == high).nonzero()[0]
    if not 0 < len(exact) <= _MOST_LETTERS:
        return False
    cycles, after = set(), {CUT: 0}
    for step in reversed(trellis.steps):
        clock.check()
        before = {
            source: edges[0].vector + after[edges[0].target] for source, edges in step.items()
        }
        for source, edges in step.items():
            for edge in edges[1:]:
                cycles.add(tally.guards + edge.vector + after[edge.target] - before[source])
        after = before
    rows = (tally.unpack(cycles) - guards)[:, exact]
    basis: list[list[int]] = []
    for first in range(0, len(rows), 100):
        clock.check()
        basis = _normal_form(basis + rows[first : first + 100].tolist())
    missing = (low - tally.unpack([after[CUT]])[0])[exact].tolist()
    return _normal_form([*basis, missing]) != basis


def _normal_form(rows: list[list[int]]) -> list[list[int]]:
    return [[int(entry) for entry in row] for row in fmpz_mat(rows).hnf().tolist() if any(row)]
