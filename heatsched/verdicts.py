"""Runs the chosen objective, and says in the user's numbers what it found and what it proved."""

import math
from fractions import Fraction
from typing import NamedTuple

import pandas as pd

from core.errors import InputError
from core.result import Status
from core.tables import show
from heatsched.methods.objectives import Solver
from heatsched.methods.race import Race
from heatsched.model.instance import Instance
from heatsched.model.problem import NEVER, Problem
from heatsched.model.solution import Solution
from heatsched.views.reasons import name_jobs, need_cold, obstacle, spelled

_MOST_SECONDS = 10**9  # Past this, a timestamp might overflow.
_TRY_THROUGHPUT = 'objective="throughput" finishes as many as it can'


class Verdict(NamedTuple):
    status: Status
    reason: str
    objective: int | float | None
    bound: int | float | None
    instance: Instance
    solution: Solution | None = None


def judge(solver: Solver) -> Verdict:
    instance = solver.instance
    settings = instance.settings
    limit = instance.top_heat if settings.limit is None else settings.limit
    if settings.objective == "throughput":
        return _most_weight(solver, limit)
    if reason := obstacle(instance, instance.problem(limit)[0], limit):
        return Verdict(Status.INFEASIBLE, reason, None, None, instance)
    return _lowest_peak(solver, limit) if settings.objective == "peak" else _shortest(solver, limit)


def _shortest(solver: Solver, limit: Fraction) -> Verdict:
    instance, race = solver.instance, solver.shortest(limit)
    time, deadline = instance.settings.time, instance.settings.deadline
    if race.bound == NEVER:
        return Verdict(
            Status.INFEASIBLE, _missed_windows(solver, race.problem, limit), None, None, instance
        )
    bound = max(int(race.bound), instance.last_instant)
    solution = Solution(instance, race.problem, race.best) if race.best else None
    if solution is None or solution.makespan > deadline:
        status = Status.INFEASIBLE if bound > deadline else Status.UNKNOWN
        reason = _missed_deadline(instance, solution, bound) if deadline != NEVER else _lost(race)
        return Verdict(status, reason, None, time(bound), instance)
    makespan = time(solution.makespan)
    if solution.makespan == bound:
        reason = f"No safe plan is shorter than {show(makespan)}."
        return Verdict(Status.OPTIMAL, reason, makespan, makespan, instance, solution)
    reason = (
        f"This safe plan takes {show(makespan)}, and none takes less than {show(time(bound))} "
        f"(a gap of {_percent(1 - Fraction(bound, solution.makespan))})."
    )
    return Verdict(Status.FEASIBLE, reason, makespan, time(bound), instance, solution)


def _most_weight(solver: Solver, limit: Fraction) -> Verdict:
    instance = solver.instance
    race = solver.most_weight(limit, instance.settings.deadline)
    assert race.best is not None
    solution, jobs = Solution(instance, race.problem, race.best), instance.jobs
    instants = sum(jobs.weight[row] * jobs.count[row] for row in instance.instants)
    weight, bound = (
        instants + (race.total_weight - int(lost)) * instance.weight_unit
        for lost in (race.cutoff, race.bound)
    )
    done = instance.job_count - sum(solution.dropped.values())
    reason = f"{done:,} of {instance.job_count:,} jobs finish on time, with weight {show(weight)}. "
    if weight == bound:
        reason += "No safe plan does better."
    else:
        reason += f"No safe plan reaches more than {show(bound)}."
    if solution.dropped:
        reason += f" Dropped: {name_jobs(instance, solution.dropped)}."
    status = Status.OPTIMAL if weight == bound else Status.FEASIBLE
    return Verdict(status, reason, _plain(weight), _plain(bound), instance, solution)


def _lowest_peak(solver: Solver, ceiling: Fraction) -> Verdict:
    instance = solver.instance
    deadline = instance.settings.deadline
    if deadline == NEVER and all(time is None for time in instance.jobs.deadline.values):
        raise InputError(
            'deadline: objective "peak" needs one, for all jobs or in a deadline column; with time '
            "enough, every job could wait for a cold machine"
        )
    if instance.last_instant > deadline:
        return _shortest(solver, ceiling)
    race, bound = solver.lowest_peak(ceiling, deadline)
    if race.best is None:
        if race.proven and (verdict := _shortest(solver, ceiling)).status == Status.INFEASIBLE:
            return verdict._replace(bound=None)
        if race.proven:
            return Verdict(
                Status.INFEASIBLE, "No safe plan meets the deadlines.", None, None, instance
            )
        return Verdict(Status.UNKNOWN, _lost(race), None, None, instance)
    solution = Solution(instance, race.problem, race.best)
    if solution.makespan > deadline:
        raise AssertionError("A timetable misses the deadline. This is a fault in heatsched.")
    peak, ambient = float(solution.peak), instance.settings.ambient
    high, low = (
        spelled(x, up=up, zero=ambient) for x, up in ((solution.peak, True), (bound, False))
    )
    if bound >= solution.peak:
        reason = f"No plan that is on time has a lower peak than this one, {high}."
        return Verdict(Status.OPTIMAL, reason, peak, peak, instance, solution)
    reason = f"This plan peaks at {high}, and none that is on time below {low}."
    if solution.peak < ambient:
        reason += " Peaks below ambient are not searched."
    return Verdict(Status.FEASIBLE, reason, peak, float(bound), instance, solution)


def _missed_deadline(instance: Instance, late: Solution | None, bound: int) -> str:
    settings = instance.settings

    def moment(slots: int | float) -> str:
        time, origin = int(slots) * settings.slot, instance.jobs.origin
        if origin is not None and time < _MOST_SECONDS:
            return str(origin + pd.Timedelta(math.ceil(time * 10**9), "ns"))
        return show(Fraction(math.ceil(time * 10**9), 10**9), 60)

    if bound > settings.deadline:
        opening = f"No safe plan ends by {moment(settings.deadline)}."
    else:
        opening = (
            f"A safe plan that ends by {moment(settings.deadline)} was neither found nor ruled out."
        )
    if late is None:
        return f"{opening} None ends before {moment(bound)}."
    if late.makespan == bound:
        return f"{opening} The earliest deadline that works is {moment(bound)}."
    return (
        f"{opening} A deadline of {moment(late.makespan)} works, and none before {moment(bound)}."
    )


def _missed_windows(solver: Solver, problem: Problem, limit: Fraction) -> str:
    """Name the jobs that a good attempt leaves late."""
    instance = solver.instance
    if not problem.has_deadlines:
        return need_cold(instance, problem, limit)
    reason = "No safe plan meets every job's deadline."
    if late := solver.late_kinds(limit):
        rows = [row for kind in late for row in instance.rows_of_kind(kind)]
        reason += f" Later deadlines for {name_jobs(instance, rows)} would help."
    machines = " or more machines" * (instance.job_count > problem.machines)
    return f"{reason} A higher limit{machines} may help, and {_TRY_THROUGHPUT}."


def _lost(race: Race) -> str:
    cause = "Time ran out" if race.clock.expired else "The search ended"
    advice = f" Try more time; or {_TRY_THROUGHPUT}." * race.problem.has_deadlines
    return f"{cause} before a safe plan for all jobs was found or ruled out.{advice}"


def _percent(share: Fraction) -> str:
    return f"{show(100 * share, 2)}%" if share >= Fraction(1, 10**5) else "under 0.001%"


def _plain(number: Fraction) -> int | float:
    return int(number) if number.denominator == 1 else float(number)
