"""Chooses each job's mode by a price on heat, which also gives a bound.

A machine sheds at most the limit's worth of heat in a slot. So a plan lasts as long as its work,
and as long as its heat takes to shed. Starting from the fastest modes, the changes that save most
heat for each slot that they add are made first, until the two are equal. If jobs could be divided
among modes, no choice would be better. `census` and `local_search` improve on the choice.
"""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import replace
from fractions import Fraction
from itertools import pairwise

from heatsched.model.problem import NEVER, Problem
from heatsched.solve import bounds
from heatsched.solve.incumbent import Incumbent

_PRICINGS = 3  # Each uses the rate at which the plan before it shed heat.
_CLOSE_ENOUGH = 2e-3  # A gap at which no further choice is tried.
_HEAT_CAPS = (102, 105, 110, 120)  # In percent of the limit.


def useful_modes(problem: Problem, keeping: Iterable[int] = ()) -> Problem:
    """Without the modes that cannot run, and those that another beats in both time and heat.

    A job with no mode that can run keeps the one that comes closest, so that it can be named.
    """
    if not problem.choices:
        return problem
    kinds, thermal = problem.kinds, problem.thermal
    too_hot, too_long = set(bounds.too_hot(problem)), set(bounds.too_long(problem))

    def distance(kind: int) -> tuple[int, int]:
        end = thermal.after(0, kinds[kind].heat, problem.opening_slots[kind])
        return (kind in too_long) * kinds[kind].slots, thermal.reading(end, kinds[kind].heat)

    kept = set(keeping)
    for choice in problem.choices:
        able = [k for k in choice if k not in too_hot and k not in too_long]
        coolest: int | float = NEVER
        for kind in sorted(
            able or [min(choice, key=distance)], key=lambda k: (kinds[k].slots, kinds[k].heat)
        ):
            # A mode that is cooler than idling may be worth its extra time.
            if kinds[kind].heat < max(coolest, 0):
                kept.add(kind)
                coolest = min(coolest, kinds[kind].heat)
    return problem.without(set(problem.present) - kept)


def bound_by_balance(incumbent: Incumbent) -> None:
    """The bounds that need no search, for problems with modes and without."""
    problem = incumbent.problem
    ideal = _ideal(problem) if problem.choices else problem
    incumbent.raise_bound(
        (bounds.least_loss if incumbent.may_drop else bounds.least_makespan)(ideal)
    )
    if problem.choices and not incumbent.may_drop and problem.thermal.limit > 0:
        incumbent.raise_bound(-(-_priced(problem, problem.thermal.limit)[0] // problem.machines))


def try_choices(solve: Callable[[Incumbent], object], incumbent: Incumbent) -> None:
    """Follow the greedy rules for each of a few likely choices of modes."""
    tried = []
    for copies in _likely_choices(incumbent):
        if copies not in tried:
            tried.append(copies)
            _solve_choice(solve, incumbent, copies, quick=True)
        if incumbent.finished or incumbent.gap < _CLOSE_ENOUGH:
            return
        incumbent.clock.check()


def solve_present(solve: Callable[[Incumbent], object], incumbent: Incumbent) -> None:
    """Keep the best plan's modes, so that the methods which cannot choose any may improve it."""
    _solve_choice(solve, incumbent, present_choice(incumbent), quick=False)


def _solve_choice(
    solve: Callable[[Incumbent], object],
    incumbent: Incumbent,
    copies: Mapping[int, int],
    *,
    quick: bool,
) -> None:
    fixed = incumbent.related(incumbent.problem.with_copies(copies), "fixed modes")
    fixed.may_drop, fixed.quick, fixed.enough = incumbent.may_drop, quick, incumbent.bound
    solve(fixed)
    if fixed.best:
        incumbent.offer(fixed.best.lanes)


def present_choice(incumbent: Incumbent) -> Counter[int]:
    """The modes of the best plan. Jobs that it lacks get their fastest."""
    problem = incumbent.problem
    copies = Counter(problem.jobs_in(incumbent.best.pieces) if incumbent.best else {})
    for choice in problem.choices:
        fastest = min(choice, key=lambda kind: problem.kinds[kind].slots)
        copies[fastest] += problem.kinds[fastest].copies - sum(copies[kind] for kind in choice)
    return copies


def every_choice(problem: Problem) -> Iterator[Problem]:
    """Each way to share the jobs among their modes."""
    stack = [(0, 0, Counter[int]())]
    while stack:
        at, first, copies = stack.pop()
        if at == len(problem.choices):
            yield problem.with_copies(copies)
            continue
        choice = problem.choices[at]
        if sum(copies[kind] for kind in choice) == problem.kinds[choice[0]].copies:
            stack.append((at + 1, 0, copies))
        else:
            stack += [(at, i, copies + Counter([choice[i]])) for i in range(first, len(choice))]


def _likely_choices(incumbent: Incumbent) -> Iterator[Mapping[int, int]]:
    problem, limit = incumbent.problem, incumbent.problem.thermal.limit
    kinds = problem.kinds

    def best_by(key: Callable[[int], tuple[int, ...]]) -> dict[int, int]:
        return {kind: kinds[kind].copies for kind in (min(c, key=key) for c in problem.choices)}

    yield best_by(lambda k: (max(kinds[k].heat, limit), kinds[k].slots))
    rate = limit
    for _ in range(_PRICINGS * (limit > 0)):
        yield (copies := _priced(problem, rate)[1])
        if incumbent.best is None or incumbent.may_drop:
            break
        heat = sum(n * kinds[k].slots * kinds[k].heat for k, n in copies.items())
        rate = min(limit, max(1, heat // (int(incumbent.cutoff) * problem.machines)))
    # A very hot mode keeps the machine well below the limit, which the price does not account for.
    for percent in _HEAT_CAPS if limit > 0 else ():
        cap = limit * percent // 100
        capped = (sorted(c, key=lambda k: kinds[k].heat) for c in problem.choices)
        hot = {k for _, *others in capped for k in others if kinds[k].heat > cap}
        yield _priced(problem.without(hot), limit)[1]
    if problem.has_deadlines or incumbent.best is None:
        yield best_by(lambda k: (kinds[k].slots, kinds[k].heat))
        yield best_by(lambda k: (kinds[k].heat, kinds[k].slots))


def _priced(problem: Problem, rate: int) -> tuple[Fraction, Counter[int]]:
    """The slots of all machines if each sheds heat at `rate`, and the copies in each mode."""
    kinds, thermal = problem.kinds, problem.thermal
    heats = [kind.slots * kind.heat for kind in kinds]
    copies: Counter[int] = Counter()
    changes = []

    def slope(old: int, new: int) -> Fraction:
        return Fraction(heats[new] - heats[old], kinds[new].slots - kinds[old].slots)

    for choice in problem.demands:
        # The lower convex hull of heat against time, as far as slower modes make less heat.
        hull: list[int] = []
        for kind in sorted(choice, key=lambda k: (kinds[k].slots, heats[k])):
            if not hull or heats[kind] < heats[hull[-1]]:
                while len(hull) > 1 and slope(hull[-1], kind) <= slope(hull[-2], hull[-1]):
                    hull.pop()
                hull.append(kind)
        copies[hull[0]] = kinds[hull[0]].copies
        changes += [(slope(old, new), old, new) for old, new in pairwise(hull)]
    work = Fraction(sum(kinds[k].slots * n for k, n in copies.items()))
    stored = problem.machines * thermal.stores(thermal.limit - thermal.start)
    excess = sum(heats[k] * n for k, n in copies.items()) - stored - rate * work
    for _, old, new in sorted(changes):
        if excess <= 0:
            break
        longer = kinds[new].slots - kinds[old].slots
        relief = heats[old] - heats[new] + rate * longer
        moved = min(Fraction(kinds[old].copies), excess / relief)
        work, excess = work + moved * longer, excess - moved * relief
        copies.update({old: -round(moved), new: round(moved)})
    return work + max(excess, Fraction(0)) / rate, +copies


def _ideal(problem: Problem) -> Problem:
    """Each job in a mode of its own, as short as its fastest and as cool as its coolest."""
    kinds = []
    for modes in ([problem.kinds[kind] for kind in choice] for choice in problem.choices):
        slots = min(mode.slots for mode in modes)
        heat = min(min(mode.heat, mode.heat * mode.slots // slots) for mode in modes)
        kinds.append(modes[0]._replace(heat=heat, slots=slots))
    return replace(problem, kinds=tuple(kinds), choices=())
