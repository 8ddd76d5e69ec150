"""The main job: from a table of jobs to a checked plan with a bound."""

import os
from collections.abc import Callable, Mapping
from typing import Any

import pandas as pd

from core import ilp
from core.clock import Clock
from core.errors import InputError
from core.tables import Ratios, ReadOptions, Source, show
from heatsched.jobs.reader import read_jobs
from heatsched.model.instance import Instance
from heatsched.model.solution import Solution
from heatsched.plan import Plan
from heatsched.profile import ProfileLike, read_profile
from heatsched.settings import Objective, has_unit, read_settings
from heatsched.solve.incumbent import Incumbent
from heatsched.solve.objectives import Solver
from heatsched.views.explanation import explain
from heatsched.views.summary import spell_time

#: The rest of the time is for checking the plan.
_SHARE_FOR_SEARCH = 0.9
_HOTTEST = 10**100  # Plans show temperatures as floats.


def schedule(
    jobs: pd.DataFrame | Source,
    limit: Any = None,
    *,
    objective: Objective = "makespan",
    deadline: Any = None,
    machines: int = 1,
    preemptive: bool | None = None,
    modes: str | None = None,
    max_open: int | None = None,
    min_run: Any = None,
    gap: Any = None,
    levels: int | None = None,
    profile: ProfileLike = None,
    room: Any = None,
    ambient: Any = None,
    start: Any = None,
    slot: Any = 1,
    time_constant: Any = None,
    degrees_per_watt: Any = None,
    columns: Mapping[str, str] | None = None,
    reading: ReadOptions | None = None,
    solver: str = "auto",
    time_limit: float | None = 60,
    progress: Callable[[str], object] | None = None,
) -> Plan:
    """Order jobs so that no machine ever passes `limit`.

    A job's heat H is the temperature at which a machine would settle under it. One slot takes the
    temperature T to ``r * T + (1 - r) * H``, and an idle machine has H = `ambient`.

    Parameters
    ----------
    jobs
        A DataFrame or a file with the column ``heat`` (or ``power``), and optionally ``job``,
        ``count``, ``duration``, ``release``, ``deadline`` and ``weight``.
    limit
        The highest allowed temperature.
    objective
        ``"makespan"``: end as early as possible. ``"peak"``: stay as cool as the deadlines allow;
        needs no limit. ``"throughput"``: finish the most weight on time and drop the rest.
    deadline
        When all jobs are due.
    machines
        How many identical machines there are. They do not heat each other.
    preemptive
        Whether a job may be paused between slots, and resumed on any machine. Left out, it may
        only if `max_open` or `min_run` is given.
    modes
        The header of a column that tells apart rows with one ``job`` name, such as their power
        caps. Each job then runs in just one of its modes, which is chosen along with the order.
    max_open
        The most jobs that a machine may have begun and not finished. Jobs then stay on a machine.
    min_run
        The shortest time for which a job runs before a pause.
    gap
        A share, such as 0.01. The search goes on until plan and bound are this close, or time is
        up. Left out, it stops when it no longer makes progress.
    levels
        Search only the paper's grid, with this many steps from ambient to the limit. Left out,
        grids are chosen and refined. Status and bound always speak of the real numbers.
    profile
        A `Profile`, or its file. `ambient`, `time_constant` and `degrees_per_watt` override it.
    room
        The room's temperature now. `ambient` shifts by its difference from the profile's.
    ambient, start
        The temperature of an idle machine (0 unless given), and the one at time 0 (`ambient`).
    slot
        The length of one step of time. Durations and releases round up to it, deadlines down.
    time_constant
        Gives ``r = exp(-slot / time_constant)``. Left out, r is the paper's 1/2.
    degrees_per_watt
        Gives ``heat = ambient + degrees_per_watt * power``, less any idle power in the profile.
    columns
        The header for each role that the table names otherwise: ``{"power": "average_power"}``.
    reading
        Settles what a file leaves ambiguous.
    solver
        ``"auto"``, ``"glpk"``, or another solver that Pyomo knows.
    time_limit
        Seconds for the whole call. Then the best plan so far is returned.
    progress
        Is told in a short sentence whenever the best plan or the bound improves.

    Examples
    --------
    >>> jobs = pd.DataFrame({"job": ["render", "backup"], "heat": [16, 4], "count": [3, 2]})
    >>> plan = schedule(jobs, limit=10)
    >>> print(plan.status, plan.makespan, plan.bound)
    optimal 7 7
    """
    clock = Clock.start(time_limit).share(_SHARE_FOR_SEARCH)
    ilp.check_solver(solver)
    instance = prepare(
        jobs,
        limit,
        objective=objective,
        deadline=deadline,
        machines=machines,
        preemptive=preemptive,
        modes=modes,
        max_open=max_open,
        min_run=min_run,
        gap=gap,
        levels=levels,
        profile=profile,
        room=room,
        ambient=ambient,
        start=start,
        slot=slot,
        time_constant=time_constant,
        degrees_per_watt=degrees_per_watt,
        columns=columns,
        reading=reading,
    )

    def report(incumbent: Incumbent) -> None:
        if progress is not None:
            progress(_standing(instance, incumbent))

    outcome = Solver(instance, clock, solver, report).solve()
    solution = Solution.verified(instance, outcome)
    explanation = explain(instance, outcome, solution)
    sources = (os.fspath(jobs),) if isinstance(jobs, str | os.PathLike) else ()
    return Plan(
        *explanation,
        instance,
        solution if explanation.status.solved else None,
        sources,
        outcome.single_mode,
    )


def prepare(
    jobs: pd.DataFrame | Source,
    limit: object,
    *,
    profile: ProfileLike = None,
    room: object = None,
    ambient: object = None,
    time_constant: object = None,
    modes: str | None = None,
    degrees_per_watt: object = None,
    columns: Mapping[str, str] | None = None,
    reading: ReadOptions | None = None,
    **arguments: Any,
) -> Instance:
    """Validate the table and the other `arguments` of `schedule`, and group the jobs into kinds."""
    in_seconds = profile is not None or has_unit(time_constant)
    profile = read_profile(
        profile,
        room,
        ambient=ambient,
        time_constant=time_constant,
        degrees_per_watt=degrees_per_watt,
    )
    machine = profile.exact
    table = read_jobs(
        jobs,
        ambient=machine.ambient,
        degrees_per_watt=machine.degrees_per_watt,
        idle_power=machine.idle_power,
        modes=modes,
        columns=columns,
        reading=reading,
        slot=arguments.get("slot"),
    )
    settings = read_settings(
        limit=limit,
        profile=profile,
        origin=table.origin,
        in_seconds=table.in_seconds or (in_seconds and machine.time_constant is not None),
        **arguments,
    )
    heats = Ratios.of(table.heat.values, "heat")
    given = (settings.start, settings.limit or settings.start, *heats.extremes())
    for degrees in given:
        if abs(degrees.numerator) > _HOTTEST * degrees.denominator:
            raise InputError(f"temperatures: {show(degrees)} is past the limit of 10^100 degrees")
    return Instance.of(table, settings)


def _standing(instance: Instance, incumbent: Incumbent) -> str:
    if instance.settings.objective == "peak":
        return "Looking for a lower peak"
    if incumbent.best is None:
        return "Looking for a first plan"
    if incumbent.may_drop:
        return f"Within {incumbent.gap:.2%} of the most weight"
    best, bound = (
        spell_time(instance.settings.time(int(slots)), instance.settings)
        for slots in (incumbent.cutoff, incumbent.bound)
    )
    return f"Best makespan so far {best}, bound {bound}"
