"""Builds one machine's timetable step by step, and repeats a cycle once the state recurs.

Temperatures are integers and old ones fade, so any steady rule soon revisits a state. The steps
since then are a cycle, and can be repeated by arithmetic. That is how a billion jobs cost no more
than a thousand.
"""

from collections.abc import Callable, Hashable
from typing import NamedTuple

from core.clock import Clock
from heatsched.model.problem import FAR, Problem
from heatsched.model.timetable import IDLE, Block, Lane, Step

#: With more pieces than this, a slowly cooling machine's state is rounded up so that it recurs.
_MOST_EXACT_PIECES = 300_000
_ROUNDING = 2.0**-13  # As a share of what one idle slot cools.
_STEPS_BETWEEN_LOOKS = 1024  # At the clock.
_FEWEST_IN_BULK = 32


def grain(problem: Problem) -> int:
    """Temperatures are raised to a multiple of this below the limit; 0 keeps them as they are."""
    thermal = problem.thermal
    if thermal.decay is None or problem.size <= _MOST_EXACT_PIECES:
        return 0
    return thermal.limit // round(1 / (_ROUNDING * min(thermal.rate, 1)))


class Cycle(NamedTuple):
    """One lap that ends as it began, and the note left at its beginning."""

    lap: Block
    note: int


class LaneBuilder:
    def __init__(self, problem: Problem, clock: Clock) -> None:
        self.now, self.temperature = 0, problem.thermal.start
        self._problem, self._thermal, self._clock = problem, problem.thermal, clock
        self._blocks: list[Block] = []
        self._steps: list[Step] = []
        self._marks: dict[Hashable, tuple[int, int]] = {}
        self._steps_left = _STEPS_BETWEEN_LOOKS
        self._grain = grain(problem)

    def wait_for(self, kind: int, at_least: int = 0) -> int | None:
        """The fewest idle slots after which a piece of `kind` is released and fits."""
        problem, temperature = self._problem, self.temperature
        early = max(at_least, problem.kinds[kind].release - self.now)
        if not early:
            return self._thermal.cooling(temperature, problem.thresholds[kind])
        more = self._thermal.cooling(
            self._thermal.after(temperature, 0, early), problem.thresholds[kind]
        )
        return None if more is None else early + more

    def idle(self, slots: int) -> None:
        if slots:
            self._steps.append((IDLE, slots))
            self.temperature = self._thermal.after(self.temperature, 0, slots)
            self.now += slots

    def run(self, kind: int, pieces: int = 1) -> None:
        """Run so many pieces in a row, which must fit."""
        slots = self._problem.piece_slots[kind]
        self._steps += [(kind, slots)] * pieces
        slots *= pieces
        self.temperature = self._thermal.after(
            self.temperature, self._problem.kinds[kind].heat, slots
        )
        if self._grain:
            self.temperature += (self._thermal.limit - self.temperature) % self._grain
        self.now += slots
        self._steps_left -= 1
        if not self._steps_left:
            self._steps_left = _STEPS_BETWEEN_LOOKS
            self._clock.check()

    def run_repeatedly(self, kind: int, most: int | float, goes_on: Callable[[int], bool]) -> int:
        """Run up to `most` pieces in a row, while `goes_on` holds of the temperature before each.

        A machine that warms or cools slowly would otherwise take a step for each. The temperature
        moves one way only, so bisection finds the end. Returns the number of pieces.
        """
        problem, after = self._problem, self._thermal.after
        heat, slots = problem.kinds[kind].heat, problem.piece_slots[kind]
        low, high = 0, int(min(most, (min(problem.kinds[kind].deadline, FAR) - self.now) // slots))
        while low < high:
            middle = (low + high + 1) // 2
            if goes_on(after(self.temperature, heat, (middle - 1) * slots)):
                low = middle
            else:
                high = middle - 1
        if low < _FEWEST_IN_BULK:
            return 0
        self._blocks += [Block(self._steps, 1)] * bool(self._steps) + [Block([(kind, slots)], low)]
        self._steps = []
        self.temperature, self.now = (
            after(self.temperature, heat, low * slots),
            self.now + low * slots,
        )
        self.forget()
        return low

    def mark(self, state: Hashable, note: int = 0) -> Cycle | None:
        """Remember `state`, which includes the temperature. If it has recurred, say how."""
        here = len(self._steps), note
        place, note = self._marks.setdefault(state, here)
        return None if (place, note) == here else Cycle(Block(self._steps[place:], 1), note)

    def forget(self) -> None:
        """Drop the remembered states, because the jobs to choose from have changed."""
        self._marks.clear()

    def repeat(self, cycle: Cycle, laps: int) -> None:
        """Go through a cycle that has just closed `laps` more times."""
        steps = cycle.lap.steps
        if laps > 0 and steps:
            if len(self._steps) > len(steps):
                self._blocks.append(Block(self._steps[: -len(steps)], 1))
            self._blocks.append(Block(steps, laps + 1))
            self._steps = []
            self.now += laps * cycle.lap.period
        self.forget()

    def laps_before(self, cycle: Cycle, moment: int | float) -> int | float:
        """How many more laps end by `moment` and by the deadlines of the cycle's jobs."""
        kinds = self._problem.kinds
        moment = min([moment, *(kinds[k].deadline for k, _ in cycle.lap.steps if k != IDLE)])
        if isinstance(moment, float) or not cycle.lap.steps:
            return float("inf")
        return (moment - self.now) // cycle.lap.period

    def lane(self) -> Lane:
        steps = self._steps.copy()
        while steps and steps[-1][0] == IDLE:
            steps.pop()
        return [*self._blocks, Block(steps, 1)] if steps else self._blocks.copy()
