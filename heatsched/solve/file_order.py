"""The baseline for a plan: run the rows from top to bottom, and wait whenever it is too hot."""

import heapq
from collections.abc import Iterable

from heatsched.model.problem import Problem
from heatsched.solve.lanes.builder import grain

_MOST_STEPS = 10_000_000
_MOST_REMEMBERED = 100_000


def file_order_makespan(problem: Problem, rows: Iterable[tuple[int, int]]) -> int | None:
    """The slots that `rows`, pairs of kind and count, take on the first machine to be free.

    Releases are waited for and deadlines ignored. ``None`` if some job never fits in that order,
    or if the cycles are too long to find.
    """
    follow = _on_one_machine if problem.machines == 1 else _on_several_machines
    try:
        return follow(problem, rows, _Runner(problem))
    except _EndlessError:
        return None


class _EndlessError(Exception):
    """A job never fits, or no cycle shows in time."""


class _Runner(dict[tuple[int, int, int], tuple[int, int]]):
    """From (temperature, kind, jobs) to the slots taken and the temperature left, remembered."""

    def __init__(self, problem: Problem) -> None:
        self._problem, self._grain, self._steps_left = problem, grain(problem) or 1, _MOST_STEPS

    def __missing__(self, key: tuple[int, int, int]) -> tuple[int, int]:
        temperature, kind, jobs = key
        problem, thermal = self._problem, self._problem.thermal
        heat, pieces = problem.kinds[kind].heat, jobs * problem.pieces_per_job[kind]
        if heat <= thermal.limit:
            slots = pieces * problem.piece_slots[kind]
            moved = slots, thermal.after(temperature, heat, slots)
        elif pieces == 1:
            moved = self._hot_piece(temperature, kind)
        else:
            moved = self._hot_pieces(temperature, kind, pieces)
        if len(self) < _MOST_REMEMBERED:
            self[key] = moved
        return moved

    def _hot_piece(self, temperature: int, kind: int) -> tuple[int, int]:
        problem, thermal = self._problem, self._problem.thermal
        wait = thermal.cooling(temperature, problem.thresholds[kind])
        if wait is None:
            raise _EndlessError
        heat, slots = problem.kinds[kind].heat, problem.piece_slots[kind]
        temperature = thermal.after(thermal.after(temperature, 0, wait), heat, slots)
        return wait + slots, temperature + (thermal.limit - temperature) % self._grain

    def _hot_pieces(self, temperature: int, kind: int, left: int) -> tuple[int, int]:
        """Once a temperature recurs, whole cycles are skipped."""
        now, seen = 0, dict[int, tuple[int, int]]()
        while left:
            self._steps_left -= 1
            if self._steps_left < 0:
                raise _EndlessError
            slots, temperature = self._hot_piece(temperature, kind)
            left, now = left - 1, now + slots
            then, left_then = seen.setdefault(temperature, (now, left))
            if left_then > left:
                laps, left = divmod(left, left_then - left)
                now += laps * (now - then)
                seen.clear()
        return now, temperature


def _on_one_machine(problem: Problem, rows: Iterable[tuple[int, int]], runner: _Runner) -> int:
    """A row of one piece is computed directly, unless so few cases occur that caching pays."""
    thermal, kinds, thresholds = problem.thermal, problem.kinds, problem.thresholds
    after, may_pause = thermal.after, problem.preemptive
    recurs = (thermal.limit - thermal.floor) * len(kinds) < _MOST_REMEMBERED
    now, temperature = 0, thermal.start
    for kind, copies in rows:
        heat, slots, release, _, _, _ = kinds[kind]
        if now < release:
            now, temperature = release, after(temperature, 0, release - now)
        if recurs or copies > 1 or (may_pause and slots > 1):
            slots, temperature = runner[temperature, kind, copies]
        elif temperature <= thresholds[kind]:
            temperature = after(temperature, heat, slots)
        elif wait := thermal.cooling(temperature, thresholds[kind]):
            now, temperature = now + wait, after(after(temperature, 0, wait), heat, slots)
        else:
            raise _EndlessError
        now += slots
    return now


def _on_several_machines(problem: Problem, rows: Iterable[tuple[int, int]], runner: _Runner) -> int:
    """The machine that is free first takes half its share of a row's remaining jobs at once."""
    machines, parts = [(0, problem.thermal.start)] * problem.machines, 2 * problem.machines
    for kind, copies in rows:
        release = problem.kinds[kind].release
        while copies:
            now, temperature = machines[0]
            if now < release:
                now, temperature = release, problem.thermal.after(temperature, 0, release - now)
            batch = copies // parts or 1
            slots, temperature = runner[temperature, kind, batch]
            heapq.heapreplace(machines, (now + slots, temperature))
            copies -= batch
    return max(machines)[0]
