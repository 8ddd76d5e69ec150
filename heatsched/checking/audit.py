"""Replays a plan table and names the first thing that goes wrong."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from core.result import Status
from core.tables import ReadOptions, Source
from heatsched.checking import rules
from heatsched.checking.amounts import to_float
from heatsched.checking.columns import open_plan
from heatsched.checking.pauses import few_open, long_stretches
from heatsched.checking.pieces import find_pieces
from heatsched.checking.runs import Runs, read_runs
from heatsched.checking.verdict import Verdict, Violation
from heatsched.jobs.reader import read_time
from heatsched.plan import Plan, machine_of
from heatsched.profile import ProfileLike, read_profile
from heatsched.settings import Settings, read_settings

_NO_POWER = "The plan gives no power, so degrees_per_watt has no effect."


def check(
    plan_table: pd.DataFrame | Source | Plan,
    limit: Any = None,
    *,
    deadline: Any = None,
    machines: int | None = None,
    preemptive: bool = True,
    max_open: int | None = None,
    min_run: Any = None,
    profile: ProfileLike = None,
    room: Any = None,
    ambient: Any = None,
    start: Any = None,
    slot: Any = None,
    time_constant: Any = None,
    degrees_per_watt: Any = None,
    origin: Any = None,
    columns: Mapping[str, str] | None = None,
    reading: ReadOptions | None = None,
) -> Verdict:
    """Replay a plan, and name its first overheating, overlap, missed window or unfinished job.

    The verdict is exact: a temperature of just the limit passes, and any higher one fails.

    Parameters
    ----------
    plan_table
        A DataFrame, a file or a `Plan`, with the columns ``start`` and ``heat`` (or ``power``),
        and optionally ``job``, ``machine``, ``end``, ``duration``, ``release`` and ``deadline``.
        A row without an end lasts its duration, or else one slot. A ``temperature`` is ignored.
    limit
        The highest allowed temperature. Left out, it is a `Plan`'s own; without one, the peak is
        only measured.
    deadline
        When all jobs are due.
    machines
        How many machines the plan may use. Left out, as many as it names.
    preemptive
        Whether several rows may add up to one job's duration.
    max_open, min_run
        Limits on pauses, as for `schedule`.
    profile, room, ambient, start, slot, time_constant, degrees_per_watt
        The machine, as for `schedule`. Left out, they are a `Plan`'s own.
    origin
        The timestamp of time 0. Left out, it is a `Plan`'s own, or the earliest release or start.
    columns
        The header for each role that the table names otherwise: ``{"start": "from"}``.
    reading
        Settles what the plan's file leaves ambiguous.

    Examples
    --------
    >>> plan = pd.DataFrame({"job": ["render", "train"], "start": [0, 1], "heat": [16, 15]})
    >>> verdict = check(plan, limit=10)
    >>> bool(verdict), verdict.violation.kind, verdict.violation.job, verdict.peak
    (False, 'overheating', 'train', 11.5)
    >>> print(check(plan.assign(start=[0, 2]), limit=10).status)
    feasible
    """
    given = {"limit": limit, "profile": profile, "start": start, "slot": slot}
    machine: dict[str, Any] = {"limit": None}
    machine |= machine_of(plan_table) if isinstance(plan_table, Plan) else {}
    machine |= {name: value for name, value in given.items() if value is not None}
    machine["profile"] = read_profile(
        machine.get("profile"),
        room,
        ambient=ambient,
        time_constant=time_constant,
        degrees_per_watt=degrees_per_watt,
    )
    settings = read_settings(
        objective="peak",  # The one that needs no limit.
        machines=1 if machines is None else machines,
        preemptive=preemptive,
        max_open=max_open,
        **machine,
    )
    if isinstance(plan_table, Plan):
        origin = plan_table.origin if origin is None else origin
        plan_table = plan_table.to_frame()
    columns = {} if columns is None else columns
    table, roles = open_plan(plan_table, columns, reading)
    runs = read_runs(
        table,
        roles,
        settings,
        trust_power="power" in columns,
        origin=origin,
        deadline=deadline,
    )

    peak, overheatings = rules.temperatures(runs, settings)
    pieces = find_pieces(runs, pauses=settings.preemptive)
    breaches = [
        *rules.one_job_a_machine(runs),
        *rules.whole_jobs(runs, pieces, pauses=settings.preemptive),
        *rules.windows(runs),
        *(() if machines is None else rules.enough_machines(runs, settings.machines)),
        *overheatings,
        *(() if settings.max_open is None else few_open(runs, pieces, settings.max_open)),
        *(() if min_run is None else long_stretches(runs, pieces, read_time(min_run, "min_run"))),
    ]
    first = min(breaches, key=lambda breach: breach.when, default=None)
    return Verdict(
        status=Status.FEASIBLE if first is None else Status.INFEASIBLE,
        reason=_reason(runs, settings, first),
        violation=None if first is None else _violation(runs, first),
        peak=to_float(peak),
        makespan=runs.timeline.length(runs.end.max(initial=0)),
        skipped=runs.rows.skipped,
        notes=(*runs.notes, *[_NO_POWER] * (degrees_per_watt is not None and "power" not in roles)),
    )


def _reason(runs: Runs, settings: Settings, first: rules.Breach | None) -> str:
    if first is not None:
        return f"{runs.place(first.run)}: {rules.job_name(runs, first.run)} {first.words}."
    heat = "No limit was given, so any temperature passes."
    if settings.limit is not None:
        heat = f"No machine passes the limit of {settings.spell_limit(settings.limit)}."
    return f"The plan holds, with no overlap and no missed window. {heat}"


def _violation(runs: Runs, breach: rules.Breach) -> Violation:
    run, other = breach.run, breach.other
    return Violation(
        kind=breach.kind,
        time=runs.timeline.time(breach.when),
        job=runs.job(run),
        machine=runs.machine(run),
        row=runs.label(run),
        value=breach.value,
        allowed=breach.allowed,
        other_job=None if other is None else runs.job(other),
        other_row=None if other is None else runs.label(other),
    )
