"""Weighted Splits Reconstruction for paths: from a chain's units and splits back to their order.

A bond's split is the weight of its lighter side. Sorted splits are the deadlines of the paper's
game, the chain's two ends are the processors, and one last unit fills the middle.
"""

from collections.abc import Iterator
from decimal import MAX_PREC, Decimal
from fractions import Fraction
from typing import Any

from core.clock import Clock
from core.errors import InputError
from core.ilp import check_solver
from core.mealy.given.allowance import Allowance
from core.mealy.given.listing import metered
from core.tables.exact import decimals
from splits.ambiguity import aligned
from splits.amounts import Number, listed, plain, read_amounts
from splits.orientations import assemble, labelled, search_chains, shells
from splits.partial import reconstruct_partly
from splits.puzzle import Puzzle, bond_splits
from splits.reconstruction import Reconstruction
from splits.units import Label


def reconstruct(
    weights: Any,
    splits: Any,
    tolerance: Number | str = 0,
    *,
    partial: bool = False,
    solver: str = "auto",
    time_limit: float | None = 60,
) -> Reconstruction:
    """Order the units of a chain so that its bonds have the given splits.

    Parameters
    ----------
    weights
        The units: a list of weights, or a mapping from weight to count. Named units are a list of
        ``(name, weight)``, or a mapping from name to a weight or to ``(weight, count)``. A
        DataFrame or a path has the columns ``weight`` and perhaps ``name`` and ``count``.
    splits
        The lighter side's weight at each bond, in any order: a list, a mapping from split to count,
        or a table with the column ``split``.
    tolerance
        How far each split may be from the exact sum of the weights. It does not grow along the
        chain.
    partial
        Splits may be missing or spurious. The chain is then the one that explains the most of
        them: ``optimal`` if that is proven, else ``feasible``.
    solver
        ``"auto"``, ``"glpk"``, or another solver that Pyomo knows.
    time_limit
        Seconds for the whole call.

    Examples
    --------
    >>> units = {"G": (57.021, 2), "A": 71.037, "S": 87.032}
    >>> result = reconstruct(units, [57.02, 71.04, 128.06], tolerance=0.01)
    >>> result.chain, result.unique
    (('G', 'S', 'G', 'A'), True)
    >>> result = reconstruct([2, 30, 500, 7000], [2, 99, 532], partial=True)
    >>> result.unexplained, result.stretches
    ((99,), (range(1, 3),))
    """
    clock = Clock.start(time_limit)
    puzzle = Puzzle.read(weights, splits, tolerance, partial)
    check_solver(solver)
    if partial:
        return reconstruct_partly(puzzle, clock, solver)
    decision = puzzle.decide(clock, solver)
    chain = []
    if decision.run is not None:
        chain = assemble(shells(decision.run))
        puzzle.check(chain)
    return Reconstruction(puzzle, decision, chain, Allowance(clock.remaining))


def chains(
    weights: Any,
    splits: Any,
    tolerance: Number | str = 0,
    *,
    solver: str = "auto",
    time_limit: float | None = 60,
) -> Iterator[tuple[Label, ...]]:
    """Every chain that `reconstruct` could give, lazily and once each, mirror images being one.

    The first is that of `reconstruct`, and the others are turned to agree with its settled units.

    Raises
    ------
    TimeoutError
        If listing takes more than `time_limit`, not counting the caller's time between two chains.
        A list that ends without an error is complete.

    Examples
    --------
    >>> sorted(chains([1, 2, 3, 4, 5], [1, 3, 3, 7]))
    [(1, 2, 4, 5, 3), (1, 2, 5, 4, 3)]
    """
    clock = Clock.start(time_limit)
    puzzle = Puzzle.read(weights, splits, tolerance)
    check_solver(solver)
    decision = puzzle.decide(clock, solver)
    allowance = Allowance(clock.remaining)
    search = aligned(search_chains(puzzle, decision, allowance), puzzle, decision, allowance)
    return metered(labelled(search, puzzle.units), allowance)


def splits_of(chain: Any) -> list[Number]:
    """The sorted splits of a chain of weights, or of ``(name, weight)`` pairs. Sums are exact.

    Examples
    --------
    >>> splits_of([1, 2, 4, 5, 3]), splits_of([0.1, 0.2, 0.7])
    ([1, 3, 3, 7], [0.1, 0.3])
    """
    units = listed("chain", chain, ordered=True)
    if not units:
        raise InputError("chain: a chain needs at least one unit")
    weights = [unit[1] if _is_named(unit) else unit for unit in units]
    amounts, kinds = read_amounts("chain", weights), set(map(type, weights))
    splits, scale = sorted(bond_splits(amounts.ticks)), amounts.scale
    if Fraction in kinds:
        return [Fraction(split, scale) for split in splits]
    if Decimal in kinds and kinds <= {Decimal, int}:
        return [decimals(MAX_PREC).divide(split, scale) for split in splits]
    return [plain(split, scale) for split in splits]


def _is_named(unit: object) -> bool:
    return isinstance(unit, tuple | list) and len(unit) == 2 and isinstance(unit[0], str)
