"""The yardstick for a plan: run the rows from top to bottom, and wait whenever it is too hot."""

import heapq
from collections.abc import Iterable

from heatsched.methods.tape import grain
from heatsched.model.problem import Problem

_MOST_STEPS = 10_000_000


def file_order_makespan(problem: Problem, rows: Iterable[tuple[int, int]]) -> int | None:
    """The slots that `rows`, pairs of kind and count, take on the first machine to be free.

    Releases are waited for and deadlines ignored. ``None`` if some job never fits in that order,
    or if the cycles are too long to find.
    """
    runner = _Runner(problem)
    machines = [(0, problem.thermal.start)] * problem.machines
    parts = 1 if problem.machines == 1 else 2 * problem.machines
    for kind, copies in rows:
        release = problem.kinds[kind].release
        while copies:
            now, temperature = machines[0]
            if now < release:
                now, temperature = release, problem.thermal.after(temperature, 0, release - now)
            batch = copies // parts or 1
            moved = runner[temperature, kind, batch]
            if moved is None:
                return None
            heapq.heapreplace(machines, (now + moved[0], moved[1]))
            copies -= batch
    return max(machines)[0]


class _Runner(dict[tuple[int, int, int], tuple[int, int] | None]):
    """From (temperature, kind, jobs) to the slots taken and the temperature left, remembered."""

    def __init__(self, problem: Problem) -> None:
        self._problem, self._grain, self._fuel = problem, grain(problem), _MOST_STEPS

    def __missing__(self, key: tuple[int, int, int]) -> tuple[int, int] | None:
        moved = self._run(*key)
        if len(self) < 100_000:
            self[key] = moved
        return moved

    def _run(self, temperature: int, kind: int, jobs: int) -> tuple[int, int] | None:
        problem, thermal = self._problem, self._problem.thermal
        heat, slots = problem.kinds[kind].heat, problem.piece_slots[kind]
        left, now = jobs * problem.pieces_per_job[kind], 0
        if heat <= thermal.limit:
            return left * slots, thermal.after(temperature, heat, left * slots)
        seen: dict[int, tuple[int, int]] = {}
        while left:
            wait = thermal.cooling(temperature, problem.thresholds[kind])
            self._fuel -= 1
            if wait is None or self._fuel < 0:
                return None
            temperature = thermal.after(thermal.after(temperature, 0, wait), heat, slots)
            temperature += (thermal.limit - temperature) % (self._grain or 1)
            left, now = left - 1, now + wait + slots
            then, left_then = seen.setdefault(temperature, (now, left))
            if left_then > left:
                laps, left = divmod(left, left_then - left)
                now += laps * (now - then)
                seen.clear()
        return now, temperature
