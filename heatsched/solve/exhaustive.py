"""Depth-first search over true temperatures, for small problems that no grid settles.

The machine that is free first decides next. Where waiting lazily is best, it picks a job and waits
just as long as that needs; otherwise it decides slot by slot. A state is dropped when another one
with the same jobs left is at least as early and as cool on every machine. The cost is exponential,
so the search has a budget of states, and proves something only if it ends within it.
"""

from collections import defaultdict
from collections.abc import Hashable, Iterator
from typing import NamedTuple, TypeAlias

from heatsched.model.problem import NEVER, Problem
from heatsched.model.timetable import IDLE, Block, Lane, Step, Timetable
from heatsched.model.verify import hottest
from heatsched.solve.incumbent import Incumbent
from heatsched.solve.modes import every_choice

#: In states, of which some 40,000 take a second. Past `_SMALL` pieces a proof is rare.
_BUDGET, _BUDGET_WHEN_SMALL, _SMALL = 25_000, 150_000, 12

#: (what went before, machine, steps)
_Trail: TypeAlias = "tuple[_Trail, int, tuple[Step, ...]] | None"


class _Machine(NamedTuple):
    free_at: int
    temperature: int
    last: int
    number: int
    #: Under limits on pauses: the slots that `last` must still run, and the kinds left unfinished.
    owed: int = 0
    opened: frozenset[int] = frozenset()


class _State(NamedTuple):
    left: tuple[int, ...]
    machines: tuple[_Machine, ...]  # Those still in use, the earliest first.
    end: int
    pauses: int
    trail: _Trail


def search_all(incumbent: Incumbent) -> None:
    """Improve the plan, and prove it best if the budget suffices. Larger problems rarely end."""
    budget = incumbent.effort * (
        _BUDGET_WHEN_SMALL if incumbent.problem.most_pieces <= _SMALL else _BUDGET
    )
    problems = every_choice(incumbent.problem) if incumbent.problem.choices else [incumbent.problem]
    is_conclusive = True
    for problem in problems:
        search = _Search(incumbent, problem, pauses_to_beat=None)
        budget = search.run(budget - 2 * len(problem.kinds))
        if budget < 0 or incumbent.finished:
            return
        is_conclusive &= search.conclusive
    if is_conclusive:
        incumbent.raise_bound(incumbent.cutoff)


def fewest_pauses(incumbent: Incumbent, pauses_to_beat: int) -> list[Lane] | None:
    """Lanes under the incumbent's cutoff with fewer pauses: the fewest, if the budget suffices."""
    search = _Search(incumbent, incumbent.problem, pauses_to_beat)
    search.run(_BUDGET)
    return search.fewest


class _Search:
    def __init__(self, incumbent: Incumbent, problem: Problem, pauses_to_beat: int | None) -> None:
        self.incumbent, self.problem = incumbent, problem
        self.thermal = self.problem.thermal.relaxed
        self.pauses_to_beat = pauses_to_beat
        self.fewest: list[Lane] | None = None
        self.heeds_pauses = problem.limits_pauses or pauses_to_beat is not None
        self.lazy = problem.waits_lazily and not (problem.may_migrate or self.heeds_pauses)
        self.numbers = sorted(
            problem.present, key=lambda k: (problem.kinds[k].deadline, problem.thresholds[k])
        )
        self.kinds = [problem.kinds[k] for k in self.numbers]
        self.lengths = [problem.piece_slots[k] for k in self.numbers]
        self.per_job = [problem.pieces_per_job[k] for k in self.numbers]
        self.thresholds = [
            self.thermal.threshold(kind.heat, length)
            for kind, length in zip(self.kinds, self.lengths, strict=True)
        ]
        self.seen: defaultdict[Hashable, list[_State]] = defaultdict(list)
        #: False once the cool side and the hot side of the arithmetic disagree about a timetable.
        self.conclusive = True

    def run(self, budget: int) -> int:
        """Returns what is left of the budget, which is negative if it did not suffice."""
        incumbent, problem = self.incumbent, self.problem
        machines = (_Machine(0, self.thermal.start, IDLE, i) for i in range(problem.machines))
        left = tuple(problem.pieces[k] for k in self.numbers)
        stack = [iter([_State(left, tuple(machines), 0, 0, None)])]
        while stack:
            state = next(stack[-1], None)
            if state is None:
                stack.pop()
                continue
            budget -= 1
            if budget < 0 or incumbent.finished or self.pauses_to_beat == 0:
                break
            if not budget % 256:
                incumbent.clock.check()
            self._record(state)
            if state.machines and self._promising(state) and not self._dominated(state):
                stack.append(self._successors(state))
        return budget

    def _record(self, state: _State) -> None:
        if self.incumbent.may_drop:
            if any(left % per_job for left, per_job in zip(state.left, self.per_job, strict=True)):
                return
            jobs_left = map(int.__floordiv__, state.left, self.per_job)
            value = sum(kind.weight * n for kind, n in zip(self.kinds, jobs_left, strict=True))
        else:
            value = NEVER if any(state.left) else state.end  # type: ignore[assignment]
        if value >= self.incumbent.cutoff:
            return
        lanes = self._lanes(state.trail)
        if hottest(self.problem.thermal, self.problem.heats, Timetable(lanes)) > self.thermal.limit:
            self.conclusive = False
        elif self.pauses_to_beat is None:
            self.incumbent.offer(lanes)
        elif state.pauses < self.pauses_to_beat:
            self.fewest, self.pauses_to_beat = lanes, state.pauses

    def _promising(self, state: _State) -> bool:
        """Whether any way on from here could beat the best."""
        if self.pauses_to_beat is not None and state.pauses >= self.pauses_to_beat:
            return False
        now, machines = state.machines[0].free_at, state.machines
        coolest = min(machine.temperature for machine in machines)
        coolest = min(coolest, 1) if self.problem.waits_lazily else self.thermal.floor
        lost, work, heat, end = 0, 0, 0, state.end
        for place, left in enumerate(state.left):
            if not left:
                continue
            kind, per_job, length = self.kinds[place], self.per_job[place], self.lengths[place]
            finish = max(now, kind.release) + ((left - 1) % per_job + 1) * length
            if finish > kind.deadline or self.thresholds[place] < coolest:
                if not self.incumbent.may_drop or left % per_job:
                    return False
                lost += kind.weight * (left // per_job)
            else:
                work, end = work + left * length, max(end, finish)
                heat += left * length * kind.heat
        if self.incumbent.may_drop:
            return work > 0 and lost < self.incumbent.cutoff
        if not work or self.incumbent.cutoff == NEVER:
            return work > 0
        room = sum(max(0, int(self.incumbent.cutoff) - 1 - machine.free_at) for machine in machines)
        headroom = sum(self.thermal.limit - machine.temperature for machine in machines)
        can_shed = room * self.thermal.limit + self.thermal.stores(headroom)
        return work <= room and heat <= can_shed and end < self.incumbent.cutoff

    def _dominated(self, state: _State) -> bool:
        key: Hashable = state.left, len(state.machines)
        if not self.lazy:
            # What a machine ran last matters while it is still running it, or if pauses count.
            since = -1 if self.heeds_pauses else state.machines[0].free_at
            key = (
                state.left,
                *((m.free_at, m.free_at > since and m.last + 2, *m[4:]) for m in state.machines),
            )
        rivals, after = self.seen[key], self.thermal.after
        for rival in reversed(rivals[-64:]):
            if (
                (self.incumbent.may_drop or rival.end <= state.end)
                and (self.pauses_to_beat is None or rival.pauses <= state.pauses)
                and all(
                    a.free_at <= b.free_at
                    and after(a.temperature, 0, b.free_at - a.free_at) <= b.temperature
                    for a, b in zip(rival.machines, state.machines, strict=True)
                )
            ):
                return True
        rivals.append(state)
        return False

    def _successors(self, state: _State) -> Iterator[_State]:
        machine, *others = state.machines
        now = machine.free_at
        # Only where pauses are allowed can a job be found running on another machine.
        running = {other.last for other in others if other.free_at > now}
        options = []
        for place, left in enumerate(state.left):
            is_elsewhere = self.per_job[place] > 1 and place in running
            if left and not is_elsewhere and self._is_allowed(machine, place, left):
                wait = self._wait(machine, place)
                if wait is not None and (self.lazy or not wait):
                    options.append((wait, place != machine.last, place))
        for wait, _, place in sorted(options):
            yield self._running(state, place, wait)
        if self.lazy:
            if others:
                yield state._replace(machines=tuple(others))
            return
        if machine.owed:
            return
        pending = (kind for kind, left in zip(self.kinds, state.left, strict=True) if left)
        slots = max(1, min(kind.release for kind in pending) - now)
        cooled = self.thermal.after(machine.temperature, 0, slots)
        yield state._replace(
            machines=tuple(
                sorted(
                    [machine._replace(free_at=now + slots, temperature=cooled, last=IDLE), *others]
                )
            ),
            trail=(state.trail, machine.number, ((IDLE, slots),)),
        )

    def _is_allowed(self, machine: _Machine, place: int, left: int) -> bool:
        """Whether the limits on pauses let this machine run a piece of this kind now."""
        if machine.owed:
            return place == machine.last
        if self.problem.max_open is None or place in machine.opened:
            return True
        return not left % self.per_job[place] and len(machine.opened) < self.problem.max_open

    def _wait(self, machine: _Machine, place: int) -> int | None:
        """How long until a piece can begin, if it can then end in time."""
        kind = self.kinds[place]
        early = max(0, kind.release - machine.free_at)
        temperature = self.thermal.after(machine.temperature, 0, early)
        more = self.thermal.cooling(temperature, self.thresholds[place])
        if more is None or machine.free_at + early + more + self.lengths[place] > kind.deadline:
            return None
        return early + more

    def _running(self, state: _State, place: int, wait: int) -> _State:
        machine, *others = state.machines
        left, length, after = state.left, self.lengths[place], self.thermal.after
        temperature = after(after(machine.temperature, 0, wait), self.kinds[place].heat, length)
        moved = _Machine(machine.free_at + wait + length, temperature, place, machine.number)
        if self.problem.limits_pauses:
            rest = (left[place] - 1) % self.per_job[place]
            goes_on = machine.last == place and left[place] % self.per_job[place] > 0
            owed = max(0, (machine.owed if goes_on else self.problem.min_run) - 1)
            is_tracked = rest and self.problem.max_open is not None
            opened = machine.opened | {place} if is_tracked else machine.opened - {place}
            moved = moved._replace(owed=min(owed, rest), opened=opened)
        resumes = left[place] % self.per_job[place] > 0 and machine.last != place
        steps = ((IDLE, wait),) * (wait > 0) + ((self.numbers[place], length),)
        return _State(
            (*left[:place], left[place] - 1, *left[place + 1 :]),
            tuple(sorted([moved, *others])),
            max(state.end, moved.free_at),
            state.pauses + resumes,
            (state.trail, machine.number, steps),
        )

    def _lanes(self, trail: _Trail) -> list[Lane]:
        backwards: list[list[Step]] = [[] for _ in range(self.problem.machines)]
        while trail:
            trail, machine, steps = trail
            if backwards[machine] or steps[-1][0] != IDLE:
                backwards[machine] += reversed(steps)
        return [[Block(steps[::-1], 1)] if steps else [] for steps in backwards]
