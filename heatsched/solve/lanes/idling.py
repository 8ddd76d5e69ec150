"""Makes an order of jobs safe, by placing idle slots against true temperatures."""

from collections import Counter
from collections.abc import Mapping, Sequence

from core.clock import Clock
from heatsched.model.interruptions import moving_kinds
from heatsched.model.problem import NEVER, Problem
from heatsched.model.timetable import IDLE, Lane, Timetable, pieces, trimmed
from heatsched.model.verify import moves_cleanly
from heatsched.solve.lanes.builder import LaneBuilder

_MOST_SHARED_PIECES = 100_000


def insert_idle(
    problem: Problem,
    order: Lane,
    clock: Clock,
    *,
    keep_idles: bool = False,
    quota: Counter[int] | None = None,
    taken: Mapping[int, set[int]] | None = None,
) -> Lane:
    """Run the pieces of `order`, each as soon as it fits. Those that never can are left out.

    With `keep_idles`, the order's own idle slots are waited out too. With a `quota`, which is used
    up, only so many pieces of each kind are run. Kinds in `taken` avoid the slots listed there, and
    add their own.
    """
    builder, owed = LaneBuilder(problem, clock), 0
    kinds = problem.kinds
    left = pieces(order) if quota is None else quota
    for steps, repeats in order:
        builder.forget()
        if all(kind == IDLE for kind, _ in steps):
            owed += keep_idles * repeats * sum(slots for _, slots in steps)
            continue
        is_shared = bool(taken) and any(kind in (taken or ()) for kind, _ in steps)
        if (
            len(steps) == 1 < repeats
            and not (is_shared or owed)
            and builder.wait_for(first := steps[0][0]) == 0
        ):
            ran = builder.run_repeatedly(
                first, min(repeats, left[first]), problem.thresholds[first].__ge__
            )
            left[first], repeats = left[first] - ran, repeats - ran
        while repeats:
            if (
                repeats > 1
                and not is_shared
                and (cycle := builder.mark((builder.temperature, owed), repeats))
            ):
                turn = cycle.note - repeats
                uses = pieces([cycle.lap])
                fitting = (left[kind] // n for kind, n in uses.items())
                laps = max(
                    0, int(min(repeats // turn, builder.laps_before(cycle, NEVER), *fitting))
                )
                if all(kinds[kind].release <= builder.now - cycle.lap.period for kind in uses):
                    builder.repeat(cycle, laps)
                    left.subtract({kind: n * laps for kind, n in uses.items()})
                    repeats -= laps * turn
                builder.forget()
                continue
            for kind, slots in steps:
                if kind == IDLE:
                    owed += slots * keep_idles
                    continue
                wait = builder.wait_for(kind, owed) if left[kind] > 0 else None
                if is_shared and taken and kind in taken:
                    while wait is not None and builder.now + wait in taken[kind]:
                        wait = builder.wait_for(kind, wait + 1)
                    taken[kind].add(builder.now + (wait or 0))
                if wait is not None and builder.now + wait + slots <= kinds[kind].deadline:
                    builder.idle(wait)
                    builder.run(kind)
                    left[kind] -= 1
                owed = 0
            repeats -= 1
    return builder.lane()


def insert_idle_on_all(
    problem: Problem, orders: Sequence[Lane], clock: Clock, *, keep_idles: bool = False
) -> Sequence[Lane]:
    """`insert_idle` for each machine, so that a job that two of them share never runs on both."""
    shared = moving_kinds(problem, Timetable(orders)) if problem.may_migrate else ()
    taken: dict[int, set[int]] = {
        kind: set() for kind in shared if problem.pieces[kind] <= _MOST_SHARED_PIECES
    }
    lanes = [
        insert_idle(problem, order, clock, keep_idles=keep_idles, taken=taken) for order in orders
    ]
    return lanes if not shared or moves_cleanly(problem, Timetable(lanes)) else []


def whole_jobs(problem: Problem, lanes: Sequence[Lane], clock: Clock) -> Sequence[Lane]:
    """The lanes without the pieces of any job that they leave unfinished."""
    while True:
        done = Timetable(lanes).pieces
        spare = {kind: count % problem.pieces_per_job[kind] for kind, count in done.items()}
        if not any(spare.values()):
            return lanes
        if problem.may_migrate:
            # Moving a piece could make it meet its job on another machine, so only blank out.
            lanes = [_blanked(lane, {kind for kind, n in spare.items() if n}) for lane in lanes]
            return lanes if problem.waits_lazily else []
        quota = done - Counter(spare)
        lanes = [insert_idle(problem, lane, clock, quota=quota) for lane in lanes]


def _blanked(lane: Lane, dropped: set[int]) -> Lane:
    return trimmed(
        [
            block._replace(steps=[(IDLE if k in dropped else k, slots) for k, slots in block.steps])
            for block in lane
        ]
    )
