"""3-Partition, Numerical 3-Dimensional Matching and Numerical Matching with Target Sums."""

from collections import Counter
from collections.abc import Mapping

import numpy as np

from core import ilp
from core.clock import Clock, OutOfTimeError
from core.errors import InputError
from core.numbers.ejection import Triple
from core.numbers.multiset import MultisetLike, read_integer, read_multiset, spell, total
from core.numbers.triples import MOST_TRIPLES, Items, use_up
from core.result import Result, Status


def three_partition(
    numbers: MultisetLike, *, solver: str = "auto", time_limit: float | None = 60
) -> Result[Counter[Triple]]:
    """Split 3n items into n triples that all have the same sum.

    Parameters
    ----------
    numbers
        Integers of any sign and size: an iterable, a Series, or a mapping from value to count.
        They need not lie between a quarter and a half of the triples' sum.
    solver
        ``"auto"``, ``"glpk"``, or another solver that Pyomo knows.
    time_limit
        Seconds for the whole call.

    Returns
    -------
    Result
        Its ``solution`` maps each triple, in ascending order, to how often it is formed.

    Examples
    --------
    >>> three_partition({1: 10**9, 2: 4 * 10**9, 3: 10**9}).status
    <Status.FEASIBLE: 'feasible'>
    >>> three_partition([1, 2, 3, 4, 5, 7]).solution
    Counter({(1, 3, 7): 1, (2, 4, 5): 1})
    """
    clock = Clock.start(time_limit)
    multiset = read_multiset("numbers", numbers)
    ilp.check_solver(solver)
    triples, spare = divmod(multiset.total(), 3)
    if spare:
        raise InputError(f"numbers: {spell(multiset.total())} items cannot be split into triples")
    target, remainder = divmod(total(multiset), triples or 1)
    if remainder:
        reason = (
            f"{spell(triples)} triples cannot share the total, {spell(total(multiset))}, evenly."
        )
        return Result(Status.INFEASIBLE, reason)
    return _match({"numbers": multiset}, target, 1, solver, clock)


def numerical_3dm(
    a: MultisetLike,
    b: MultisetLike,
    c: MultisetLike,
    target: int,
    *,
    solver: str = "auto",
    time_limit: float | None = 60,
) -> Result[Counter[Triple]]:
    """Form triples of one item each from `a`, `b` and `c` that all sum to `target`.

    Parameters
    ----------
    a, b, c
        Multisets of equal size, each given as for `three_partition`. Every item must be used.
    target
        The sum of each triple.
    solver, time_limit
        As for `three_partition`.

    Returns
    -------
    Result
        Its ``solution`` maps each triple ``(a, b, c)`` to how often it is formed.

    Examples
    --------
    >>> numerical_3dm([1, 2], [3, 5], [4, 5], target=10).solution
    Counter({(1, 5, 4): 1, (2, 3, 5): 1})
    """
    clock = Clock.start(time_limit)
    pools, target = _read_pools(a=a, b=b, c=c), read_integer("target", target)
    ilp.check_solver(solver)
    whole, needed = sum(map(total, pools.values())), target * pools["a"].total()
    if whole != needed:
        reason = f"The items sum to {spell(whole)}, but the triples need {spell(needed)}."
        return Result(Status.INFEASIBLE, reason)
    return _match(pools, target, 1, solver, clock)


def target_sums(
    a: MultisetLike,
    b: MultisetLike,
    sums: MultisetLike,
    *,
    solver: str = "auto",
    time_limit: float | None = 60,
) -> Result[Counter[Triple]]:
    """Pair the items of `a` with those of `b` so that the pairs add up to `sums`.

    Parameters
    ----------
    a, b, sums
        Multisets of equal size, each given as for `three_partition`. Every item must be used.
    solver, time_limit
        As for `three_partition`.

    Returns
    -------
    Result
        Its ``solution`` maps each triple ``(a, b, a + b)`` to how often it is formed.

    Examples
    --------
    >>> target_sums([1, 2], [10, 20], sums=[12, 21]).solution
    Counter({(1, 20, 21): 1, (2, 10, 12): 1})
    """
    clock = Clock.start(time_limit)
    pools = _read_pools(a=a, b=b, sums=sums)
    ilp.check_solver(solver)
    whole, needed = total(pools["a"]) + total(pools["b"]), total(pools["sums"])
    if whole != needed:
        reason = f"The items sum to {spell(whole)}, but the targets to {spell(needed)}."
        return Result(Status.INFEASIBLE, reason)
    return _match(pools, 0, -1, solver, clock)


def _read_pools(**given: MultisetLike) -> dict[str, Counter[int]]:
    pools = {name: read_multiset(name, numbers) for name, numbers in given.items()}
    if len({pool.total() for pool in pools.values()}) > 1:
        sizes = ", ".join(f"{name} has {spell(pool.total())}" for name, pool in pools.items())
        raise InputError(f"the three multisets must have equally many items: {sizes}")
    return pools


def _match(
    pools: Mapping[str, Counter[int]], target: int, sign: int, solver: str, clock: Clock
) -> Result[Counter[Triple]]:
    """Use up one pool, or three, in triples with ``first + second + sign * third == target``."""
    signs = [1, 1, sign]
    signed = [
        {factor * value: count for value, count in pool.items()}
        for factor, pool in zip(signs, pools.values(), strict=False)
    ]
    items = Items(signed, target)
    values = [signs[side] * value for side, value in items.names]
    if not values:
        return Result(Status.FEASIBLE, "There are no items, so no triples.", Counter())
    try:
        triples = items.triples(clock)
        if triples is not None:
            uses = np.bincount(triples.ravel(), minlength=len(values))
            if not uses[item := int(uses.argmin())]:
                where = f"{spell(values[item])} in {[*pools][items.names[item][0]]}"
                return Result(Status.INFEASIBLE, f"No triple can hold the {where}.")
        status, found = use_up(items, triples, solver, clock)
        if status is Status.UNKNOWN:
            clock.check()
    except OutOfTimeError:
        return Result(Status.UNKNOWN, "Time ran out before the triples were found or ruled out.")
    if status is Status.INFEASIBLE:
        return Result(status, "No choice of triples uses every item exactly once.")
    if found is None:
        return Result(status, f"Over {MOST_TRIPLES:,} triples fit, too many to search in full.")
    solution = Counter(
        {(values[i], values[j], values[k]): times for (i, j, k), times in sorted(found.items())}
    )
    _check(solution, list(pools.values()), target, sign)
    return Result(
        status, f"The triples, {spell(solution.total())} in all, use every item.", solution
    )


def _check(solution: Counter[Triple], pools: list[Counter[int]], target: int, sign: int) -> None:
    used: list[Counter[int]] = [Counter() for _ in pools]
    for triple, times in solution.items():
        if times < 1 or triple[0] + triple[1] + sign * triple[2] != target:
            raise AssertionError(f"{triple} does not fit")
        for place, value in enumerate(triple):
            used[place % len(pools)][value] += times
    if used != pools:
        raise AssertionError("the triples do not use each item once")
