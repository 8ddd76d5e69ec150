"""fpylll's BKZ on the basis of Coster, Joux, LaMacchia, Odlyzko, Schnorr and Stern.

A subset is a vector of ones and minus ones in that lattice, and at low density the shortest. Blocks
grow by two, and the basis is searched after every tour. It takes items one by one, not counts.
"""

import time
from collections import Counter
from collections.abc import Iterable, Sequence

from benchmarks.problems.answer import Answer
from benchmarks.problems.sums import SubsetSum

_FIRST_BLOCK = 10
_TOURS = 4  # For each size of block.


def bkz(problem: SubsetSum, seconds: float) -> Answer:
    from fpylll import BKZ, GSO, LLL, IntegerMatrix

    end, items = time.monotonic() + seconds, list(Counter(problem.stock).elements())
    size = len(items)
    rows = [[2 * (i == j) for j in range(size)] + [size * item] for i, item in enumerate(items)]
    basis = LLL.reduction(IntegerMatrix.from_matrix([*rows, [1] * size + [size * problem.target]]))
    # The rows that meet the equation are small, so that machine words and doubles will do.
    rows = [list(row)[:-1] for row in basis if not row[-1]]
    basis = IntegerMatrix.from_matrix(rows, int_type="long")
    gram_schmidt = GSO.Mat(basis, float_type="d")
    lll = LLL.Reduction(gram_schmidt)
    lll()
    blocks = (block for block in range(_FIRST_BLOCK, size + 1, 2) for _ in range(_TOURS))
    while (subset := _subset(basis, items, problem.target)) is None:
        if (block := next(blocks, None)) is None or time.monotonic() > end:
            return Answer()
        BKZ.Reduction(gram_schmidt, lll, BKZ.Param(block, max_loops=1, flags=BKZ.MAX_LOOPS))()
    return Answer(subset, proven=True)


def _subset(
    basis: Iterable[Sequence[int]], items: Sequence[int], target: int
) -> Counter[int] | None:
    for row in basis:
        for sign in (1, -1) if all(abs(entry) == 1 for entry in row) else ():
            taken = [item for item, entry in zip(items, row, strict=True) if entry == sign]
            if sum(taken) == target:
                return Counter(taken)
    return None
