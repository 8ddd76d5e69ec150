"""Subset Sum and Partition."""

from collections import Counter
from dataclasses import dataclass

from core import ilp
from core.clock import Clock
from core.numbers.filling import fill
from core.numbers.knapsack import Choice, Knapsack
from core.numbers.multiset import MultisetLike, read_integer, read_multiset, spell, total
from core.result import Result, Status


def subset_sum(
    numbers: MultisetLike,
    target: int,
    *,
    closest: bool = False,
    solver: str = "auto",
    time_limit: float | None = 60,
) -> Result[Counter[int]]:
    """Find items that add up to `target`.

    Parameters
    ----------
    numbers
        Integers of any sign and size: an iterable, a Series, or a mapping from value to count.
    target
        The sum to reach. The empty subset reaches 0.
    closest
        Return the reachable sum nearest to `target`, the lower of two that are equally near. The
        result's ``objective`` is its distance from `target`.
    solver
        ``"auto"``, ``"glpk"``, or another solver that Pyomo knows.
    time_limit
        Seconds for the whole call.

    Returns
    -------
    Result
        Its ``solution`` maps each value to the number of copies taken.

    Examples
    --------
    >>> nuggets = {6: 10**9, 9: 10**9, 20: 10**9}
    >>> subset_sum(nuggets, 46).solution
    Counter({20: 2, 6: 1})
    >>> print(subset_sum(nuggets, 43))
    infeasible: No subset sums to 43.
    >>> print(subset_sum(nuggets, 43, closest=True))
    optimal: The closest sum to 43 is 42.
    """
    clock = Clock.start(time_limit)
    multiset, target = read_multiset("numbers", numbers), read_integer("target", target)
    ilp.check_solver(solver)
    subset, proven = _nearest(multiset, target, closest, solver, clock)
    goal = spell(target)
    if subset is None:
        if proven:
            return Result(Status.INFEASIBLE, f"No subset sums to {goal}.")
        return Result(
            Status.UNKNOWN, f"Time ran out before a sum of {goal} was found or ruled out."
        )
    reached = total(subset)
    distance, reason = abs(reached - target), f"A subset sums to {goal}."
    if not closest:
        return Result(Status.FEASIBLE, reason, subset)
    if not proven:
        reason = f"The closest sum to {goal} that was found in time is {spell(reached)}."
        return Result(Status.FEASIBLE, reason, subset, distance, 0)
    if distance:
        reason = f"The closest sum to {goal} is {spell(reached)}."
    return Result(Status.OPTIMAL, reason, subset, distance, distance)


def partition(
    numbers: MultisetLike,
    *,
    closest: bool = False,
    solver: str = "auto",
    time_limit: float | None = 60,
) -> Result[tuple[Counter[int], Counter[int]]]:
    """Split the items into two parts of equal sum.

    Parameters
    ----------
    numbers
        Integers of any sign and size: an iterable, a Series, or a mapping from value to count.
    closest
        Return the most even split, the smaller sum first. The result's ``objective`` is the
        difference between the two sums.
    solver, time_limit
        As for `subset_sum`.

    Returns
    -------
    Result
        Its ``solution`` is the two parts, each a mapping from value to count.

    Examples
    --------
    >>> partition([4, 5, 6, 7, 8]).solution
    (Counter({7: 1, 8: 1}), Counter({4: 1, 5: 1, 6: 1}))
    >>> print(partition([1, 2, 10], closest=True))
    optimal: The most even split has sums 3 and 10.
    """
    clock = Clock.start(time_limit)
    multiset = read_multiset("numbers", numbers)
    ilp.check_solver(solver)
    whole = total(multiset)
    if whole % 2 and not closest:
        return Result(Status.INFEASIBLE, f"The total, {spell(whole)}, is odd.")
    signless = _Signless.of(multiset)
    half = whole // 2 + signless.offset
    filling = fill([Knapsack.of(signless.supply, 0 if closest else half, half)], solver, clock)
    if filling.choice is None:
        if filling.proven:
            return Result(
                Status.INFEASIBLE, f"No subset sums to half the total, {spell(whole // 2)}."
            )
        return Result(Status.UNKNOWN, "Time ran out before an even split was found or ruled out.")
    first = signless.subset(filling.choice)
    parts, lighter = (first, multiset - first), total(first)
    difference, reason = whole - 2 * lighter, f"Both parts sum to {spell(lighter)}."
    if not closest:
        if difference:
            raise AssertionError("the parts differ")
        return Result(Status.FEASIBLE, reason, parts)
    sums = f"sums {spell(lighter)} and {spell(whole - lighter)}"
    if not filling.proven:
        reason = f"The most even split that was found in time has {sums}."
        return Result(Status.FEASIBLE, reason, parts, difference, whole % 2)
    if difference:
        reason = f"The most even split has {sums}."
    return Result(Status.OPTIMAL, reason, parts, difference, difference)


@dataclass(frozen=True)
class _Signless:
    """A multiset without signs: take all negative items, so that *leaving* one adds to the sum."""

    multiset: Counter[int]
    supply: Counter[int]
    #: How much larger each sum is without signs.
    offset: int

    @classmethod
    def of(cls, multiset: Counter[int]) -> "_Signless":
        supply = Counter({value: count for value, count in multiset.items() if value > 0})
        negatives = {-value: count for value, count in multiset.items() if value < 0}
        supply.update(negatives)
        return cls(multiset, supply, total(negatives))

    def subset(self, choice: Choice) -> Counter[int]:
        """The user's items for a choice from the supply, checked against what there is."""
        subset = Counter({value: count for value, count in self.multiset.items() if value < 0})
        for value, copies in choice.items():
            if not 0 <= copies <= self.supply[value]:
                raise AssertionError(f"there are not {copies} copies of {value}")
            left_out = min(copies, subset[-value])
            subset[-value] -= left_out
            subset[value] += copies - left_out
        return Counter({value: subset[value] for value in self.multiset if subset[value]})


def _nearest(
    multiset: Counter[int], target: int, closest: bool, solver: str, clock: Clock
) -> tuple[Counter[int] | None, bool]:
    """The subset for `target` or, if `closest`, the nearest to it; and whether that is proven."""
    signless = _Signless.of(multiset)
    supply, goal = signless.supply, target + signless.offset
    rest = total(supply) - goal
    # A sum just above the goal leaves out a sum just below the rest.
    sides = {False: goal, True: rest}
    if not closest:
        sides.pop(goal <= rest)  # Choosing the smaller of the two is less work.
    knapsacks = {
        Knapsack.of(supply, 0 if closest else max(high, 0), high): is_left_out
        for is_left_out, high in sides.items()
    }
    filling = fill([*knapsacks], solver, clock)
    if filling.choice is None:
        return None, filling.proven
    choice = supply - Counter(filling.choice) if knapsacks[filling.knapsack] else filling.choice
    subset = signless.subset(choice)
    if not closest and total(subset) != target:
        raise AssertionError("the subset misses the target")
    return subset, filling.proven
