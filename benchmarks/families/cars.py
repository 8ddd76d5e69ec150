"""Car sequencing, as exists-word on the product of the options' windows."""

import time
from collections.abc import Hashable, Iterator
from functools import cache, partial
from pathlib import Path
from typing import TypeAlias

import core
from benchmarks.entrants import solvers
from benchmarks.entrants.solvers import Program, Solver
from benchmarks.families.case import Case, Lineup, decided, read
from benchmarks.families.words import Step, flow_model
from benchmarks.problems.answer import Answer
from benchmarks.problems.cars import KNOWN_INFEASIBLE, Assembly, random_assembly, read_assemblies

#: The state of one station: how many cars must pass before each of the next that it can fit.
_Waits: TypeAlias = tuple[int, ...]


def sequence(problem: Assembly, seconds: float) -> Answer:
    machine = core.MealyMachine(_steps(problem), start=0)
    result = core.exists_word(machine, problem.orders, time_limit=seconds)
    return read(decided(result), lambda run: [move.writes for move in run])


def _steps(problem: Assembly) -> Iterator[Step]:
    """The product of the stations, with its states numbered. Each step writes a car."""
    windows = [window for _, window in problem.capacities]
    states = [tuple(tuple(range(most)) for most, _ in problem.capacities)]
    numbers = {states[0]: 0}
    for source, state in enumerate(states):
        for car in problem.orders:
            if not any(has and waits[0] for has, waits in zip(car, state, strict=True)):
                target = tuple(map(_after, state, car, windows))
                if target not in numbers:
                    numbers[target] = len(states)
                    states.append(target)
                yield source, None, car, numbers[target]


@cache
def _after(waits: _Waits, has: int, window: int) -> _Waits:
    waits = (*waits[1:], window) if has else waits
    return tuple(max(wait - 1, ahead) for ahead, wait in enumerate(waits))


def cars_slots(solver: Solver, problem: Assembly, seconds: float) -> Answer:
    """A variable for each slot and kind of car, with the implied rows of Dincbas and others."""
    end, slots = time.monotonic() + seconds, range(sum(problem.orders.values()))
    options = range(len(problem.capacities))
    program = Program({(slot, what): 1 for slot in slots for what in (*problem.orders, *options)})
    for slot in slots:
        program.equal({(slot, car): 1 for car in problem.orders}, 1)
    for car, count in problem.orders.items():
        program.equal({(slot, car): 1 for slot in slots}, count)
    for option, (most, window) in enumerate(problem.capacities):
        having = [car for car in problem.orders if car[option]]
        for slot in slots:
            fitted: dict[Hashable, int] = {(slot, car): 1 for car in having}
            program.equal(fitted | {(slot, option): -1}, 0)
            program.at_most({(at, option): 1 for at in slots[slot : slot + window]}, most)
        # What the last windows cannot hold must come before them.
        needed = sum(problem.orders[car] for car in having)
        for last in range(needed // most):
            before = slots[: max(0, len(slots) - last * window)]
            program.at_most({(at, option): -1 for at in before}, last * most - needed)
    return read(
        solver(program, end),
        lambda point: [car for _, car in sorted(x for x in point if x[1] in problem.orders)],
    )


def cars_flow(solver: Solver, problem: Assembly, seconds: float) -> Answer:
    return flow_model(solver, _steps(problem), 0, problem.orders, time.monotonic() + seconds)


CARS = Lineup(
    sequence,
    {
        "CP-SAT, slots": partial(cars_slots, solvers.cp_sat),
        "CP-SAT, flow": partial(cars_flow, solvers.cp_sat),
    },
    Assembly([(1, 2), (2, 3)], {(0, 0): 1, (0, 1): 3, (1, 0): 2, (1, 1): 2}),
)


def cars(path: Path | None = None) -> Iterator[Case]:
    """The instances of the file, which are many and so get one peer, or else our own."""
    if path:
        for name, assembly in read_assemblies(path):
            yield Case(name, assembly, CARS.without("flow"), solvable=name not in KNOWN_INFEASIBLE)
        return
    yield Case("100 cars, stations 90% busy", random_assembly(100, 0.9), CARS)
    yield Case("100 cars, stations 100% busy", random_assembly(100, 1), CARS, solvable=False)
    yield Case("400 cars, stations 95% busy", random_assembly(400, 0.95), CARS)
