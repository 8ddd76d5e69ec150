"""Plans under `max_open` and `min_run`: hot jobs run whenever they fit, and one cool job between.

A kind's pieces go to its jobs in order, so each kind has at most one job open. Limiting the kinds
in hand therefore limits the open jobs, and cycles can still be repeated by arithmetic.
"""

from bisect import bisect_left, insort
from collections.abc import Iterator
from contextlib import suppress
from typing import TypeAlias

from core.clock import Clock
from heatsched.model.problem import NEVER, Problem
from heatsched.model.timetable import Lane, pieces
from heatsched.solve.greedy import latest_of_use
from heatsched.solve.incumbent import Incumbent
from heatsched.solve.lanes.builder import LaneBuilder
from heatsched.solve.lanes.idling import whole_jobs
from heatsched.solve.lanes.sharing import share_out

_CLOSE_ENOUGH = 2e-3  # A gap at which the second way is not tried.
_MOST_STEPS = 1_000_000  # Without a cycle by then, the plan would be too long to build.
#: Under `min_run` a cycle must also repeat how far each open job has come, which can take ages.
#: So after this many steps, the open jobs are finished before any other begins.
_STEPS_BEFORE_FINISHING = 400

#: (threshold, -heat, kind), which sorts the hottest kinds first.
_Entry: TypeAlias = tuple[int, int, int]


def keep_few_open(incumbent: Incumbent) -> None:
    """Each machine gets whole jobs. Its cool job is the warmest that waits, or else the coolest."""
    problem = incumbent.problem
    parts = share_out(problem) if problem.machines > 1 else [problem]
    latest = latest_of_use(incumbent)
    for warmest in (True, False):
        with suppress(_TooLateError):
            lanes = [_Alternation(part, incumbent.clock, warmest).lane(latest) for part in parts]
            incumbent.offer(
                whole_jobs(problem, lanes, incumbent.clock) if incumbent.may_drop else lanes
            )
        if incumbent.finished or incumbent.gap < _CLOSE_ENOUGH:
            return


class _TooLateError(Exception):
    """A lane is sure to end after the latest time that is of use."""


class _Alternation:
    """Builds one machine's lane."""

    def __init__(self, problem: Problem, clock: Clock, warmest: bool) -> None:
        self.problem, self.builder, self.warmest = problem, LaneBuilder(problem, clock), warmest
        self.left = {kind: problem.pieces[kind] for kind in problem.present}
        self.coming = sorted(((problem.kinds[k].release, k) for k in self.left), reverse=True)
        self.waiting: list[_Entry] = []
        self.opened: list[_Entry] = []
        self.running: int | None = None  # The kind whose job ran last slot and is unfinished.
        stored = problem.thermal.stores(problem.thermal.limit - problem.thermal.floor)
        #: The heat that the kinds not yet begun must shed, which takes a slot for each `limit`.
        self.to_shed = sum(map(self._heat, self.left)) - stored

    def lane(self, latest: int | float) -> Lane:
        builder, left, steps = self.builder, self.left, 0
        for _ in range(_MOST_STEPS // self.problem.machines):
            while self.coming and self.coming[-1][0] <= builder.now:
                insort(self.waiting, self._entry(self.coming.pop()[1]))
                builder.forget()
            arrival = self.coming[-1][0] if self.coming else NEVER
            is_due, steps = steps >= _STEPS_BEFORE_FINISHING and self._has_phases(), steps + 1
            unfinished = [entry for entry in self.opened if is_due and self._progress(entry[2])]
            if is_due and not unfinished:  # Assuming the worst is safe, and closes the cycle.
                steps, builder.temperature = 0, self.problem.thermal.limit
            options = [(self._wait(entry[2]), entry) for entry in unfinished or self._candidates()]
            wait, entry = min(options, default=(NEVER, None), key=lambda option: option[0])
            if entry is None or wait:
                if (wait := min(wait, arrival - builder.now)) == NEVER:
                    break
                builder.idle(int(wait))
                self.running = None
                continue
            self._run(entry)
            if builder.now + max(self.to_shed, 0) // max(self.problem.thermal.limit, 1) > latest:
                raise _TooLateError
            phase = (
                tuple(self._progress(k) for _, _, k in self.opened) if self._has_phases() else ()
            )
            if cycle := builder.mark((builder.temperature, self.running, phase)):
                uses = pieces([cycle.lap])
                # Enough is kept back that a kind's last stretch is run step by step.
                spare = ((left[k] - self.problem.min_run) // n for k, n in uses.items())
                laps = max(0, int(min(builder.laps_before(cycle, arrival), *spare)))
                builder.repeat(cycle, laps)
                for kind, count in uses.items():
                    left[kind] -= count * laps
        return builder.lane()

    def _entry(self, kind: int) -> _Entry:
        heat, slots = self.problem.kinds[kind].heat, self.problem.opening_slots[kind]
        return self.problem.thermal.threshold(heat, slots), -heat, kind

    def _heat(self, kind: int) -> int:
        heat, slots, *_, copies = self.problem.kinds[kind]
        return heat * slots * copies

    def _progress(self, kind: int) -> int:
        """The slots that the kind's open job has had."""
        return -self.left[kind] % self.problem.pieces_per_job[kind]

    def _has_phases(self) -> bool:
        """Whether it matters, to what recurs, how far each open job has come."""
        return self.problem.min_run > 1 and any(
            self.left[k] > self.problem.pieces_per_job[k] for _, _, k in self.opened
        )

    def _candidates(self) -> Iterator[_Entry]:
        """The open hot jobs, a new hot one if there is room, and the cool one; best first."""
        problem, waiting, opened = self.problem, self.waiting, self.opened
        first_cool = (problem.thermal.limit, -problem.thermal.limit, -1)
        hot_open, hot_waiting = bisect_left(opened, first_cool), bisect_left(waiting, first_cool)
        room = (problem.max_open or len(problem.kinds)) - len(opened)
        needs_cool = hot_open == len(opened) and hot_waiting < len(waiting)
        yield from opened[:hot_open]
        if hot_waiting and room > (needs_cool and bool(opened)):
            fitting = bisect_left(waiting, (self.builder.temperature, -NEVER))
            yield self._most_urgent(slice(hot_waiting), min(fitting, hot_waiting - 1))
        yield from opened[hot_open:]
        if needs_cool and room:
            yield self._most_urgent(slice(hot_waiting, None), hot_waiting if self.warmest else -1)

    def _most_urgent(self, among: slice, usual: int) -> _Entry:
        if not self.problem.has_deadlines:
            return self.waiting[usual]
        entries = [self.waiting[usual], *self.waiting[among]]
        return min(entries, key=lambda entry: self.problem.kinds[entry[2]].deadline)

    def _stretch(self, kind: int) -> int:
        """The fewest slots for which it would run now."""
        rest = (self.left[kind] - 1) % self.problem.pieces_per_job[kind] + 1
        return 1 if kind == self.running else min(rest, self.problem.min_run)

    def _wait(self, kind: int) -> int | float:
        problem, slots = self.problem, self._stretch(kind)
        thermal, threshold = problem.thermal, problem.thresholds[kind]
        if slots > 1:
            threshold = thermal.threshold(problem.kinds[kind].heat, slots)
        wait = thermal.cooling(self.builder.temperature, threshold)
        return NEVER if wait is None else wait

    def _run(self, entry: _Entry) -> None:
        """Run a stretch of this kind. If it is then late or finished, it leaves its place."""
        problem, builder, kind = self.problem, self.builder, entry[2]
        if entry not in self.opened:
            del self.waiting[bisect_left(self.waiting, entry)]
            insort(self.opened, entry)
            self.to_shed -= self._heat(kind)
            builder.forget()
        slots = self._stretch(kind)
        if builder.now + slots > problem.kinds[kind].deadline:
            self.left[kind] = 0
        else:
            builder.run(kind, slots)
            self.left[kind] -= slots
        self.running = kind if self._progress(kind) else None
        if not self.left[kind]:
            self.opened.remove(entry)
            builder.forget()
