"""The chain that explains the most measured splits, when some are missing or spurious."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import accumulate, groupby, islice

from core.clock import Clock
from core.mealy.given.allowance import Allowance
from core.mealy.given.portfolio import OUT_OF_TIME, Decision
from core.mealy.machine import MealyMachine
from core.result import Status
from splits.amounts import counted
from splits.folding import BestChains, Step, best_chains
from splits.orientations import assemble, labelled, shells
from splits.puzzle import Puzzle
from splits.reconstruction import Reconstruction

_PATHS = 64  # looked through for a second chain; only mirror images repeat


@dataclass(frozen=True, eq=False, repr=False)
class PartialReconstruction(Reconstruction):
    """A `Reconstruction` whose rivals are the chains that explain as many splits."""

    _best: BestChains

    @cached_property
    def unique(self) -> bool | None:
        paths = list(islice(self._best.paths(), _PATHS))
        named = labelled(iter([list(self._found)]), self._puzzle.units)
        others = (_chain(path) not in (self._found, self._found[::-1]) for path in paths)
        if any(others) or len(list(islice(filter(None, named), 2))) > 1:
            return False if self.status == Status.OPTIMAL else None
        return True if self._best.complete and len(paths) < _PATHS else None

    def _summary(self) -> str:
        best, size = self._best, len(self._found)
        proof = "No chain explains more."
        if self.status != Status.OPTIMAL:
            proof = f"That is not proven best, but none explains more than {best.bound:,}."
        return (
            f"A chain of {counted(size, 'unit')} explains {best.explained:,} of the "
            f"{counted(len(self._puzzle.splits), 'split')}, with "
            f"{counted(size - 1 - best.explained, 'bond')} unmeasured. {proof}"
        )

    @cached_property
    def _settled(self) -> list[bool]:
        if self.unique:
            return [True] * len(self._found)
        agreed = _agreed(self._best, self._found)
        labels = self._puzzle.units.labels
        # Where the search may have missed a rival, only measured splits vouch for a unit.
        shown = [True, *(self._best.complete or m is not None for m in self._measured), True]
        return [
            agreed[at] and len(labels[weight]) == 1 and shown[at] and shown[at + 1]
            for at, weight in enumerate(self._found)
        ]


def reconstruct_partly(puzzle: Puzzle, clock: Clock, solver: str) -> Reconstruction:
    best = best_chains(puzzle, clock.share(0.7))
    if len(puzzle.splits) == puzzle.units.size - 1 and not (best and best.complete):
        # Nothing may be amiss after all, and the exact methods reach much longer chains.
        decision = puzzle.decide(clock, solver)
        if decision.run is not None:
            puzzle.check(chain := assemble(shells(decision.run)))
            decision = replace(decision, status=Status.OPTIMAL)
            return Reconstruction(puzzle, decision, chain, Allowance(clock.remaining))
    verdict = Decision(MealyMachine([], 0), {}, Status.UNKNOWN, why_unknown=OUT_OF_TIME)
    if best is None:
        return Reconstruction(puzzle, verdict, [], Allowance(0))
    puzzle.check(chain := _chain(next(best.paths())), best.explained)
    status = Status.OPTIMAL if best.bound == best.explained else Status.FEASIBLE
    return PartialReconstruction(puzzle, replace(verdict, status=status), chain, Allowance(0), best)


def _chain(path: Sequence[Step]) -> list[int]:
    ends: tuple[list[int], list[int]] = [], []
    for step, end in zip(path, _ends(path), strict=False):
        ends[end].append(step.weight)
    return ends[0] + ends[1][::-1]


def _ends(path: Sequence[Step]) -> list[int]:
    """Which end is the lighter before each step, and after the last: 0 is the left."""
    return list(accumulate(path, lambda end, step: end ^ step.overtakes, initial=0))


def _is_firm(layer: Sequence[Step]) -> bool:
    """Whether all the best chains pass through one partial chain here, whose ends differ."""
    return len({step.source for step in layer}) == 1 and layer[0].lag > 0


def _agreed(best: BestChains, chain: Sequence[int]) -> list[bool]:
    """For each unit of the first path's `chain`, whether all the best chains have it there.

    Mirror images are one chain, so all are turned to have the same lighter end at one place: the
    middle of the longest stretch that has no alternatives. From there the ends spread both ways.
    """
    layers, bonds = best.layers, [0, *accumulate(chain)]
    firm = groupby(range(len(layers)), lambda at: _is_firm(layers[at]))
    longest = max((list(group) for is_firm, group in firm if is_firm), key=len, default=[0])
    anchor = longest[len(longest) // 2]
    end = _ends(next(best.paths()))[anchor]
    own, agreed = dict(zip(bonds, chain, strict=False)), [True] * len(chain)

    def place(step: Step, ends: set[int]) -> None:
        for start in ((step.depth, bonds[-1] - step.depth - step.weight)[end] for end in ends):
            if own.get(start) != step.weight:
                first, last = (
                    bisect_right(bonds, start) - 1,
                    bisect_left(bonds, start + step.weight),
                )
                agreed[first:last] = [False] * (last - first)

    after = before = {step.source: {end} for step in layers[anchor]}
    for layer in layers[anchor:]:
        known, after = after, defaultdict(set)
        for step in layer:
            ends = known[step.source] if step.lag or not step.depth else {0, 1}
            place(step, ends)
            after[step.target] |= {end ^ step.overtakes for end in ends}
    for layer in reversed(layers[:anchor]):
        known, before = before, defaultdict(set)
        for step in layer:
            ends = {end ^ step.overtakes for end in known[step.target]}
            place(step, ends)
            before[step.source] |= ends if step.lag else {0, 1}
    return agreed
