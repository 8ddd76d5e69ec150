"""Improves the order of whole jobs by annealing, and with it their machines and modes.

Each job waits just until it fits, and a wait brings the machine to the same temperature whatever
went before. So a move is timed only until the temperature rejoins its old course, which takes a few
jobs however long the order is. Waits are fractional at first, which makes small gains felt, and
whole slots at the end.
"""

import math
from collections.abc import Sequence

from heatsched.model import floats
from heatsched.model.problem import Problem
from heatsched.model.timetable import IDLE, Block
from heatsched.solve.annealing import Annealing
from heatsched.solve.incumbent import Incumbent
from heatsched.solve.lanes.idling import insert_idle_on_all

_MOST_WORK, _WORK_PER_JOB = 9_000_000, 120_000  # The most takes about 2.5 s.
#: For each phase: whether waits are whole, its share of the work, and its first and last allowance.
_PHASES = ((False, 0.7, 0.03, 0.002), (True, 0.3, 0.008, 0.002))
_NEAR = 1e-12


def improve_orders(incumbent: Incumbent) -> None:
    problem, limit = incumbent.problem, incumbent.problem.thermal.limit
    assert incumbent.best
    orders = [
        [kind for steps, repeats in lane for kind, _ in [*steps] * repeats if kind != IDLE]
        for lane in incumbent.best.lanes
    ]
    orders += [[] for _ in range(problem.machines - len(orders))]
    lines = floats.Lines.of_kinds(problem, range(len(problem.kinds)))
    pieces = [
        (kept, gain, max(threshold, 0) / limit + _NEAR, kind.slots, kind.release, kind.deadline)
        for kind, threshold, kept, gain in zip(
            problem.kinds, problem.thresholds, lines.kept.tolist(), lines.gain.tolist(), strict=True
        )
    ]
    work = min(_MOST_WORK, _WORK_PER_JOB * min(sum(map(len, orders)), 3 * len(problem.present)))
    for is_whole, share, first, last in _PHASES:
        annealing = Annealing(
            incumbent, [_Timing(problem, pieces, own, is_whole) for own in orders]
        )
        for best in annealing.run(share * work, first, last):
            if annealing.shortest <= incumbent.cutoff - 1 + 1e-6:
                lanes = [[Block([(k, problem.kinds[k].slots) for k in own], 1)] for own in best]
                incumbent.offer(insert_idle_on_all(problem, lanes, incumbent.clock))
        orders = annealing.best


class _Timing:
    """One machine's order, with each job's time, wait included, and the temperature before it."""

    def __init__(
        self,
        problem: Problem,
        pieces: Sequence[tuple[float, ...]],
        order: list[int],
        is_whole: bool,
    ) -> None:
        thermal = problem.thermal
        self.pieces, self.is_whole, self.has_windows = pieces, is_whole, problem.has_windows
        self.rate, self.cooled = thermal.rate, floats.kept(thermal, 1.0)
        # Whole waits and windows make even a small difference count, however far ahead.
        self.tolerance = -1 if self.has_windows else _NEAR if is_whole else 1e-4
        self.order: list[int] = []
        self.times: list[float] = []
        self.temperatures, self.total, self.work = [thermal.start / thermal.limit], 0.0, 0
        self.splice(0, 0, order, keep=True)

    def splice(self, at: int, cut: int, jobs: list[int], keep: bool = False) -> tuple[float, int]:
        pieces, before, rate, tolerance = self.pieces, self.temperatures, self.rate, self.tolerance
        is_whole, has_windows = self.is_whole, self.has_windows
        temperature, rest = before[at], at + cut
        now = began = sum(self.times[:at]) if has_windows else 0.0
        times, temperatures, reached = [], [], rest - len(jobs)
        for kind in jobs + self.order[rest:]:
            if reached >= rest and -tolerance < temperature - before[reached] < tolerance:
                break
            kept, gain, threshold, slots, release, deadline = pieces[kind]
            if temperature > threshold or now < release:
                wait = math.log(temperature / threshold) / rate if temperature > threshold else 0
                if is_whole or has_windows:
                    wait = max(math.ceil(wait) if is_whole else wait, release - now)
                    temperature *= self.cooled**wait
                else:
                    temperature = threshold
                slots += wait
            temperature, now, reached = kept * temperature + gain, now + slots, reached + 1
            if now > deadline and not keep:
                return math.inf, reached
            if keep:
                times.append(slots)
                temperatures.append(temperature)
        self.work += reached - rest + len(jobs)
        change = now - began - sum(self.times[at:reached])
        if keep:
            self.order[at:rest], self.times[at:reached] = jobs, times
            before[at + 1 : reached + 1] = temperatures
            self.total += change
        return change, reached
