"""This project, through its public calls with their default solver."""

from fractions import Fraction
from typing import Any

import core
import heatsched
import splits
from benchmarks.problems.answer import Answer
from benchmarks.problems.heat import IDLE, HeatJobs, Laps
from benchmarks.problems.multisets import Partition, SubsetSum, Triplets
from benchmarks.problems.words import Chain, GivenWord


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


def subset_sum(problem: SubsetSum, seconds: float) -> Answer:
    return _decided(core.subset_sum(problem.stock, problem.target, time_limit=seconds))


def partition(problem: Partition, seconds: float) -> Answer:
    result = core.partition(problem.stock, closest=True, time_limit=seconds)
    return Answer(result.solution[0], result.status == "optimal")


def three_partition(problem: Triplets, seconds: float) -> Answer:
    return _decided(core.three_partition(problem.stock, time_limit=seconds))


def given_word(problem: GivenWord, seconds: float) -> Answer:
    machine = core.MealyMachine(problem.moves, start=0)
    answer = _decided(core.given_word(machine, problem.word, problem.census, time_limit=seconds))
    return Answer(answer.solution and list(answer.solution), answer.proven)


def reconstruct(problem: Chain, seconds: float) -> Answer:
    result = splits.reconstruct(problem.weights, problem.splits, time_limit=seconds)
    return Answer(result.chain if result.status.solved else None, result.status != "unknown")


def _decided(result: "core.Result[Any]") -> Answer:
    return Answer(result.solution if result.status.solved else None, result.status != "unknown")
