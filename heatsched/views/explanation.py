"""Says in the user's numbers, and in a sentence, what was found and what was proven."""

import math
from fractions import Fraction
from typing import NamedTuple

import pandas as pd

from core.result import Status
from core.tables import show
from core.tables.exact import rounded_float
from heatsched.model.instance import Instance
from heatsched.model.problem import NEVER
from heatsched.model.solution import Outcome, Solution
from heatsched.settings import plain
from heatsched.views.reasons import name_jobs, need_cold, obstacle, spelled
from heatsched.views.summary import spell_time

_MOST_SECONDS = 10**9  # Past this, a timestamp might overflow.
_TRY_THROUGHPUT = 'objective="throughput" finishes as many as it can'


class Explanation(NamedTuple):
    """An objective is rounded to its worse side and a bound to its better one, so both hold."""

    status: Status
    reason: str
    objective: int | float | None = None
    bound: int | float | None = None


def explain(instance: Instance, outcome: Outcome, solution: Solution | None) -> Explanation:
    if outcome.bound == NEVER:
        return Explanation(Status.INFEASIBLE, _why_impossible(instance, outcome))
    if outcome.objective == "makespan":
        return _shortest(instance, outcome, solution)
    if solution is None:
        return Explanation(Status.UNKNOWN, _undecided(outcome))
    if solution.makespan > instance.settings.deadline:
        raise AssertionError("A timetable misses the deadline. This is a fault in heatsched.")
    describe = _lowest_peak if outcome.objective == "peak" else _most_weight
    return describe(solution, Fraction(outcome.bound))


def _shortest(instance: Instance, outcome: Outcome, solution: Solution | None) -> Explanation:
    settings, slots = instance.settings, int(outcome.bound)
    bound = settings.time(slots, up=False) if settings.objective == "makespan" else None
    if solution is None or solution.makespan > settings.deadline:
        status = Status.INFEASIBLE if slots > settings.deadline else Status.UNKNOWN
        if settings.deadline == NEVER:
            return Explanation(status, _undecided(outcome), None, bound)
        return Explanation(status, _missed_deadline(instance, solution, slots), None, bound)
    makespan = settings.time(solution.makespan)
    taken, least = spell_time(makespan, settings), spell_time(slots * settings.slot, settings)
    if solution.makespan == slots:
        reason = f"No safe plan is shorter than {taken}."
        return Explanation(Status.OPTIMAL, reason, makespan, bound)
    gap = _percent(1 - Fraction(slots, solution.makespan))
    reason = f"This safe plan takes {taken}, and none takes less than {least}: a gap of {gap}."
    return Explanation(Status.FEASIBLE, reason, makespan, bound)


def _most_weight(solution: Solution, most: Fraction) -> Explanation:
    instance, jobs, problem = solution.instance, solution.instance.jobs, solution.problem
    instants = sum(jobs.weight[row] * jobs.count[row] for row in instance.instants)
    finished = problem.weight_of(solution.timetable.pieces)
    weight, bound = (instants + units * instance.weight_unit for units in (finished, most))
    done = instance.job_count - sum(solution.dropped.values())
    reason = f"{done:,} of {instance.job_count:,} jobs finish on time, with weight {show(weight)}. "
    if weight == bound:
        reason += "No safe plan does better."
    else:
        reason += f"No safe plan reaches more than {show(bound)}."
    if solution.dropped:
        reason += f" Dropped: {name_jobs(instance, solution.dropped)}."
    status = Status.OPTIMAL if weight == bound else Status.FEASIBLE
    return Explanation(status, reason, plain(weight, up=False), plain(bound, up=True))


def _lowest_peak(solution: Solution, bound: Fraction) -> Explanation:
    peak, ambient = solution.peak, solution.instance.settings.ambient
    figures = rounded_float(peak, up=True), rounded_float(min(bound, peak), up=False)
    high, low = spelled(peak, up=True, zero=ambient), spelled(bound, up=False, zero=ambient)
    if bound >= peak:
        reason = f"No plan that is on time has a lower peak than this one, {high}."
        return Explanation(Status.OPTIMAL, reason, *figures)
    reason = f"This plan peaks at {high}, and none that is on time below {low}."
    if peak < ambient:
        reason += " Peaks below ambient are not searched."
    return Explanation(Status.FEASIBLE, reason, *figures)


def _missed_deadline(instance: Instance, late: Solution | None, bound: int) -> str:
    settings = instance.settings

    def moment(slots: int | float) -> str:
        time, origin = int(slots) * settings.slot, instance.jobs.origin
        if origin is not None and time < _MOST_SECONDS:
            return str(origin + pd.Timedelta(math.ceil(time * 10**9), "ns"))
        return spell_time(Fraction(math.ceil(time * 10**9), 10**9), settings, 60)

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


def _why_impossible(instance: Instance, outcome: Outcome) -> str:
    problem = outcome.problem
    if reason := obstacle(instance, problem, outcome.limit):
        return reason
    if outcome.objective == "peak":
        return "No safe plan meets the deadlines."
    if not problem.has_deadlines:
        return need_cold(instance, problem, outcome.limit)
    reason = "No safe plan meets every job's deadline."
    if rows := instance.rows_of_kinds(outcome.late_kinds):
        reason += f" Later deadlines for {name_jobs(instance, rows)} would help."
    machines = " or more machines" * (instance.job_count > problem.machines)
    return f"{reason} A higher limit{machines} may help, and {_TRY_THROUGHPUT}."


def _undecided(outcome: Outcome) -> str:
    cause = "Time ran out" if outcome.timed_out else "The search ended"
    advice = f" Try more time; or {_TRY_THROUGHPUT}." * outcome.problem.has_deadlines
    return f"{cause} before a safe plan for all jobs was found or ruled out.{advice}"


def _percent(share: Fraction) -> str:
    return f"{show(100 * share, 2)}%" if share >= Fraction(1, 10**5) else "under 0.001%"
