"""The thermal law in floating point, for display and for methods whose answers are rechecked."""

import math
from collections.abc import Sequence
from typing import NamedTuple, TypeVar

import numpy as np

from core.ilp import Floats, Indices
from heatsched.model.problem import Problem
from heatsched.model.thermal import Thermal

_Slots = TypeVar("_Slots", float, Floats)


def kept(thermal: Thermal, slots: _Slots) -> _Slots:
    """The share of a temperature difference that is left after `slots`. Exact for r = 1/2."""
    return 2.0 ** (-thermal.rate / math.log(2) * slots)  # type: ignore[no-any-return]


class Lines(NamedTuple):
    """Pieces as maps ``T -> kept * T + gain`` that must end by `ceiling`. The limit is at 1."""

    kept: Floats
    gain: Floats
    ceiling: Floats

    @classmethod
    def of(
        cls, thermal: Thermal, heats: Sequence[int], slots: Sequence[int], zero: int = 0
    ) -> "Lines":
        """`zero` is the temperature that is at 0."""
        unit, lengths = max(thermal.limit - zero, 1), np.array(slots, float)
        scaled = np.array([min(heat - zero, unit << 100) / unit for heat in heats])
        gain = -scaled * np.expm1(-thermal.rate * lengths)
        ceiling = 1 - np.maximum(scaled - 1, 0) * float(thermal.instant / (1 - thermal.instant))
        return cls(np.maximum(kept(thermal, lengths), 1e-90), gain, ceiling)

    @classmethod
    def of_kinds(cls, problem: Problem, kinds: Sequence[int]) -> "Lines":
        heats = [problem.kinds[kind].heat for kind in kinds]
        return cls.of(problem.thermal, heats, [problem.piece_slots[kind] for kind in kinds])

    def take(self, which: Indices | slice) -> "Lines":
        return Lines(*(field[which] for field in self))
