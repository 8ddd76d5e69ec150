"""Weighted Splits Reconstruction for paths, validated and posed to the engine."""

import math
from bisect import bisect_left
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate
from typing import Any

from core.clock import Clock, OutOfTimeError
from core.errors import InputError
from core.mealy.census import read_census
from core.mealy.given.obstacle import Obstacle
from core.mealy.given.portfolio import OUT_OF_TIME, TOO_LARGE, Decision, decide
from core.mealy.given.unroll import TooLargeError
from core.mealy.machine import MealyMachine
from core.result import Status
from core.tables import exact_number, quote
from splits.amounts import counted, spell
from splits.inputs import SPLITS, WEIGHTS, Inputs
from splits.machines import chain_machine, chain_word
from splits.reasons import count_reason
from splits.units import Units


@dataclass(frozen=True, eq=False)
class Puzzle:
    """All numbers are in the ticks of `units`, and the splits are sorted."""

    units: Units
    splits: list[int]
    tolerance: int
    partial: bool

    @classmethod
    def read(cls, weights: Any, splits: Any, tolerance: object, partial: bool = False) -> "Puzzle":
        units, amounts = Inputs().units(WEIGHTS, weights), Inputs().amounts(SPLITS, splits)
        slack = exact_number(tolerance, "tolerance")
        if slack < 0:
            raise InputError(f"tolerance: {quote(tolerance)} is negative")
        if not units.size:
            raise InputError("weights: a chain needs at least one unit")
        if len(amounts.ticks) != units.size - 1 and not partial:
            raise InputError(
                f"splits: {len(amounts.ticks):,} given, but a chain of "
                f"{counted(units.size, 'unit')} has {counted(units.size - 1, 'bond')}, and each "
                "bond has one split. If some are missing or spurious, use partial=True (--partial)"
            )
        scale = math.lcm(units.scale, amounts.scale, slack.denominator)
        return cls(units.at(scale), sorted(amounts.at(scale)), int(slack * scale), partial)

    def decide(self, clock: Clock, solver: str) -> Decision:
        word, census = chain_word(self.splits, self.units.total), read_census(self.units.counts)
        try:
            machine = chain_machine(word, list(self.units.counts), self.tolerance, clock)
        except (OutOfTimeError, TooLargeError) as error:
            why_unknown = OUT_OF_TIME if isinstance(error, OutOfTimeError) else TOO_LARGE
            return Decision(MealyMachine([], 0), census, Status.UNKNOWN, why_unknown=why_unknown)
        return decide(machine, word, census, clock, solver)

    def match(self, chain: Sequence[int]) -> list[int | None]:
        """The measured split that each bond explains, in a pairing that explains the most."""
        splits, measured, at = bond_splits(chain), self.splits, 0
        matched: list[int | None] = [None] * len(splits)
        for bond in sorted(range(len(splits)), key=splits.__getitem__):
            at = bisect_left(measured, splits[bond] - self.tolerance, at)
            if at < len(measured) and measured[at] <= splits[bond] + self.tolerance:
                matched[bond], at = measured[at], at + 1
        return matched

    def check(self, chain: Sequence[int], explained: int | None = None) -> None:
        """Raise `AssertionError` unless `chain` explains that many splits, by default all."""
        matched = sum(split is not None for split in self.match(chain))
        wanted = len(self.splits) if explained is None else explained
        if Counter(chain) != self.units.counts or matched != wanted:
            raise AssertionError("the chain does not have the given units and splits")

    def explain(self, obstacle: Obstacle) -> str:
        """Name the first split that cannot be met, the count that cannot, or both."""
        at, scale = obstacle.position, self.units.scale
        half = self.units.total + 2 * self.tolerance
        heavy = next((i for i, split in enumerate(self.splits) if 2 * split > half), None)
        sentences = []
        if heavy is not None and (at is None or heavy <= at):
            sentences.append(
                f"{self._name(heavy)}: a split is the lighter side's weight, so at most half of "
                f"the total, {spell(self.units.total, scale)}."
            )
        elif at is not None and at < len(self.splits):
            within = f" within {spell(self.tolerance, scale)}" if self.tolerance else ""
            sentences.append(f"{self._name(at)}{within} by any unit that is left, from either end.")
        elif at is not None:
            sentences.append(f"{self._name(at - 1)} so that the last unit fits in the middle.")
        if obstacle.count or not sentences:
            sentences.append(count_reason(obstacle, self.units, "splits", "unit", "weight"))
        if scale > 1 and not self.tolerance:
            sentences.append("If the splits are measured or rounded, give a tolerance.")
        return " ".join(sentences)

    def _name(self, index: int) -> str:
        value = spell(self.splits[index], self.units.scale)
        rank = f"{index + 1:,} of {len(self.splits):,}, from the smallest"
        return f"The split {value} ({rank}) cannot be met"


def bond_splits(chain: Sequence[int]) -> list[int]:
    """The lighter side's weight at each bond, along the chain."""
    total = sum(chain)
    return [left if 2 * left < total else total - left for left in accumulate(chain[:-1])]
