"""Improves a short plan by moving and swapping jobs, within machines and between them.

Each machine's order is timed with lazy waiting. The heat left at its end counts as the part of a
slot's cooling that it is, so that a change too small to save a whole slot is still felt. Changes
that cost a little are accepted early on (threshold accepting). Floats will do, because the best
orders are timed again in exact arithmetic.
"""

import math
import random
from collections.abc import Callable

import numpy as np

from heatsched.model import floats
from heatsched.model.problem import Problem
from heatsched.model.timetable import IDLE, Block
from heatsched.solve.incumbent import Incumbent
from heatsched.solve.lanes.idling import insert_idle_on_all

_WORK = 4_000_000  # Pieces timed, in all.
_MOVES_PER_PIECE = 400
_FIRST_THRESHOLD = 0.3  # In slots.
_NEAR = 1e-12


def improve_orders(incumbent: Incumbent) -> None:
    problem = incumbent.problem
    assert incumbent.best
    orders = [
        [kind for steps, repeats in lane for kind, _ in [*steps] * repeats if kind != IDLE]
        for lane in incumbent.best.lanes
    ]
    orders += [[] for _ in range(problem.machines - len(orders))]
    timer, chance = _timer(problem), random.Random(0)
    times = [timer(order) for order in orders]
    moves = min(_MOVES_PER_PIECE * problem.size, _WORK // (2 * problem.size // len(orders) + 10))
    for move in range(moves):
        if not move % 256:
            incumbent.clock.check()
        changed = _changed(orders, chance)
        new_times = [timer(changed[i]) if i in changed else time for i, time in enumerate(times)]
        if _cost(new_times) <= _cost(times) + _FIRST_THRESHOLD * (1 - move / moves) ** 3:
            orders, times = [changed.get(i, order) for i, order in enumerate(orders)], new_times
            if max(times)[0] < incumbent.cutoff:
                lanes = [[Block([(k, problem.piece_slots[k]) for k in own], 1)] for own in orders]
                incumbent.offer(insert_idle_on_all(problem, lanes, incumbent.clock))
            if incumbent.finished:
                return


def _cost(times: list[tuple[float, float]]) -> float:
    """The machines' total time, and how far the last to end is from the others."""
    ends = [end for end, _ in times]
    return (
        max(ends) - sum(ends) / len(ends) + sum(map(sum, times))
        if math.inf not in ends
        else math.inf
    )


def _changed(orders: list[list[int]], chance: random.Random) -> dict[int, list[int]]:
    """Swap a short stretch of one order with one of another or the same. Either may be empty."""
    one, other = chance.randrange(len(orders)), chance.randrange(len(orders))
    changed = {machine: orders[machine].copy() for machine in (one, other)}
    first, second = changed[one], changed[other]
    here = chance.randrange(len(first) or 1)
    taken = first[here : here + chance.choice((1, 1, 2, 3))]
    del first[here : here + len(taken)]
    there = chance.randrange(len(second) + 1)
    given = second[there : there + chance.choice((0, 1, 1, 2))]
    second[there : there + len(given)] = taken
    here += (len(taken) - len(given)) * (one == other and there < here)
    first[here:here] = given
    return changed


def _timer(problem: Problem) -> Callable[[list[int]], tuple[float, float]]:
    """Gives an order's end, and how many slots of cooling its last temperature is worth."""
    limit, rate = problem.thermal.limit, problem.thermal.rate
    lines = floats.Lines.of_kinds(problem, range(len(problem.kinds)))
    cooled = floats.kept(problem.thermal, 1.0)
    pieces = [
        (kept, gain, max(threshold, 0) / limit + _NEAR, slots, kind.release, kind.deadline)
        for kind, slots, threshold, kept, gain in zip(
            problem.kinds,
            problem.piece_slots,
            problem.thresholds,
            *np.array(lines[:2]).tolist(),
            strict=True,
        )
    ]

    def time(order: list[int]) -> tuple[float, float]:
        now, temperature = 0, problem.thermal.start / limit
        for kind in order:
            kept, gain, threshold, slots, release, deadline = pieces[kind]
            wait = release - now
            if temperature > threshold:
                wait = max(wait, math.ceil(math.log(temperature / threshold) / rate))
            if wait > 0:
                now, temperature = now + wait, temperature * cooled**wait
            now, temperature = now + slots, kept * temperature + gain
            if now > deadline:
                return math.inf, 0
        return now, math.log(max(temperature, 0.5)) / rate / 2

    return time
