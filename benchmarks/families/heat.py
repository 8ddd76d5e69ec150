"""Unit jobs under the paper's thermal law."""

import time
from collections import Counter, defaultdict
from collections.abc import Hashable, Iterator, Mapping
from fractions import Fraction
from functools import partial
from typing import Any

import heatsched
from benchmarks.entrants import greedy, solvers
from benchmarks.entrants.greedy import greedy_order
from benchmarks.entrants.solvers import Program, Solver
from benchmarks.families.case import Case, Lineup, read
from benchmarks.problems.answer import Answer
from benchmarks.problems.heat import IDLE, HeatJobs, Laps, after, drawn, every_level, stranded


def schedule(jobs: HeatJobs, seconds: float) -> Answer:
    import pandas as pd  # Here, so that it does not count towards the memory of the others.

    table = pd.DataFrame({"heat": list(jobs.counts), "count": list(jobs.counts.values())})
    plan = heatsched.schedule(table, jobs.limit, time_limit=seconds)
    laps = _laps(plan, jobs.limit) if plan.status.solved else None
    return Answer(laps, plan.status in ("optimal", "infeasible"))


def _laps(plan: "heatsched.Plan", limit: int) -> Laps:
    """A billion rows cannot be listed, so the plan is taken in the form in which it is stored."""
    assert plan._solution
    problem, (lane,) = plan._solution.problem, plan._solution.timetable.lanes
    degree = Fraction(problem.thermal.limit, limit)
    heats = {index: int(kind.heat / degree) for index, kind in enumerate(problem.kinds)}
    return [
        ([heats.get(kind, IDLE) for kind, slots in steps for _ in range(slots)], repeats)
        for steps, repeats in lane
    ]


def heat_slots(solver: Solver, jobs: HeatJobs, seconds: float) -> Answer:
    """A variable for each slot and heat, over as many slots as hottest-first needs."""
    end, slots = time.monotonic() + seconds, range(len(greedy_order(jobs, hottest=True)))
    program = Program({(slot, heat): 1 for slot in slots for heat in jobs.counts})
    for slot in slots:
        used, temperature = ("used", slot), ("temperature", slot)
        program.most.update({used: 1, temperature: jobs.limit})
        program.cost[used] = 1
        program.at_most({(slot, heat): 1 for heat in jobs.counts} | {used: -1}, 0)
        heating: dict[Hashable, int] = {(slot, heat): heat for heat in jobs.counts}
        if slot:
            heating["temperature", slot - 1] = 1
            program.at_most({used: 1, ("used", slot - 1): -1}, 0)
        program.at_most(heating | {temperature: -2}, 0)
    for heat, count in jobs.counts.items():
        program.equal({(slot, heat): 1 for slot in slots}, count)

    def order(point: Mapping[Any, int]) -> Any:
        heats = {slot: heat for slot, heat in point if isinstance(slot, int)}
        return [([heats.get(slot, IDLE) for slot in range(max(heats) + 1)], 1)]

    return read(solver(program, end), order)


def heat_flow(solver: Solver, jobs: HeatJobs, seconds: float) -> Answer:
    """How often each heat runs at each temperature. A stranded cycle is cut off, to try again."""
    end, temperatures = time.monotonic() + seconds, range(jobs.limit + 1)
    # So many idle slots before each job cool the machine as far as it goes.
    idle = sum(jobs.counts.values()) * jobs.limit.bit_length()
    moves = {
        (temperature, heat): most if temperature else 1
        for temperature in temperatures
        for heat, most in {IDLE: idle, **jobs.counts}.items()
        if after(temperature, heat) <= jobs.limit and (heat != IDLE or temperature > 1)
    }
    ends = {("end", temperature): 1 for temperature in temperatures}
    program = Program({**moves, **ends}, cost=dict.fromkeys(moves, 1))
    balance: list[Counter[Hashable]] = [Counter({stop: 1}) for stop in ends]
    of_heat: dict[int, dict[Hashable, int]] = defaultdict(dict)
    for move in moves:
        balance[move[0]][move] += 1
        balance[after(*move)][move] -= 1
        of_heat[move[1]][move] = 1
    for temperature, terms in enumerate(balance):
        program.equal({name: c for name, c in terms.items() if c}, int(temperature == 0))
    for heat, count in jobs.counts.items():
        program.equal(of_heat[heat], count)
    while True:
        answer = read(solver(program, end), lambda x: {m: x[m] for m in x if m in moves})
        if not (island := stranded(answer.solution or ())):
            return answer
        if not answer.proven:
            return Answer()
        # Either the walk enters the island, or it makes no move from there.
        visit = ("visit", len(program.rows))
        program.most[visit] = 1
        entries = {move: -1 for move in moves if move[0] not in island and after(*move) in island}
        program.at_most({**entries, visit: 1}, 0)
        for move, most in moves.items():
            if move[0] in island:
                program.at_most({move: 1, visit: -most}, 0)


HEAT = Lineup(
    schedule,
    {
        "CP-SAT, slots": partial(heat_slots, solvers.cp_sat),
        "CP-SAT, flow": partial(heat_flow, solvers.cp_sat),
        "Pyomo GLPK, flow": partial(heat_flow, solvers.pyomo_glpk),
        "Pyomo HiGHS, flow": partial(heat_flow, solvers.pyomo_highs),
        "hottest first": greedy.hottest_first,
        "coolest first": greedy.coolest_first,
    },
    HeatJobs(4, {7: 2, 5: 2, 2: 1}),
)


def heat() -> Iterator[Case]:
    yield Case("limit 10, 12 jobs", drawn(10, 12), HEAT, "small")
    yield Case("limit 10, 100 jobs", drawn(10, 100), HEAT, "small")
    # These peers need room for every slot, and would only fill the memory.
    yield Case("limit 32, 10^9 jobs", every_level(32, 10**9), HEAT.without("slots", "first"))
    yield Case("limit 100, 10^4 jobs", every_level(100, 10**4), HEAT, "large")
