"""Beam search for jobs with many different windows, where no census is small.

All beams move through time together, one machine and one slot at a time, as rows of NumPy arrays.
They are ranked by the weight already lost, and then by their backlog: the time and heat of
waiting jobs, counted more as a deadline nears, and the heat stored in the machines. Floats
will do, because the winner's orders are timed again in exact arithmetic.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from core.ilp import Floats, Indices
from heatsched.model import floats
from heatsched.model.problem import Problem
from heatsched.model.timetable import IDLE, Block, Lane, Step
from heatsched.solve.incumbent import Incumbent
from heatsched.solve.lanes.idling import insert_idle_on_all, whole_jobs

_NARROW, _WIDE = 24, 300
_MOST_DECISIONS = 60_000
_MOST_DECISIONS_FOR_TRIALS = 10_000
_MOST_WAITING = 256
_LOSS = 12.0  # The cost of losing the heaviest job, where a waiting slot at the limit costs 1.
_SLOT = 0.3  # The cost of a waiting slot of work, apart from its heat.
_BUSY = -2
_NEAR = 1e-12


class _Weights(NamedTuple):
    """Over how many slots a deadline's urgency fades, and the cost of heat stored in a machine."""

    fading: float
    caution: float


#: The first suits wide windows, the second narrow ones.
_WEIGHTINGS = (_Weights(30, 5), _Weights(4, 0.5), _Weights(12, 3))


def search_beam(incumbent: Incumbent) -> None:
    """Try each weighting with a narrow beam, and the best of them with a wide one."""
    problem = incumbent.problem
    last_release = max(problem.kinds[kind].release for kind in problem.present)
    decisions = last_release * problem.machines + 2 * problem.work
    if decisions > _MOST_DECISIONS or (problem.may_migrate and not problem.moves_freely):
        return
    if decisions > _MOST_DECISIONS_FOR_TRIALS:
        _attempt(incumbent, _NARROW * incumbent.effort, _WEIGHTINGS[-1])
    else:
        _attempt(
            incumbent,
            _WIDE * incumbent.effort,
            min(_WEIGHTINGS, key=lambda weights: _attempt(incumbent, _NARROW, weights)),
        )


def _attempt(incumbent: Incumbent, width: int, weights: _Weights) -> tuple[float, int]:
    """Offer the best beam's plan. Returns what that beam lost, and how long it took."""
    if incumbent.finished:
        return 0, 0
    problem, beam = incumbent.problem, _Beam(incumbent, width, weights)
    lanes = insert_idle_on_all(
        problem, beam.run(), incumbent.clock, keep_idles=not _is_lazy(problem)
    )
    incumbent.offer(whole_jobs(problem, lanes, incumbent.clock) if incumbent.may_drop else lanes)
    return float(beam.beams.lost[0]), len(beam.history)


def _is_lazy(problem: Problem) -> bool:
    return problem.waits_lazily and not problem.may_migrate


class _Jobs(NamedTuple):
    """One entry for each kind. Temperatures are in units of the limit."""

    number: Indices
    release: Floats
    deadline: Floats
    length: Indices
    per_job: Indices
    pieces: Indices
    weight: Floats
    kept: Floats
    gain: Floats
    ceiling: Floats
    backlog: Floats

    def take(self, which: Indices) -> "_Jobs":
        return _Jobs._make(field[which] for field in self)


@dataclass
class _Beams:
    """One row for each beam. `left` has a column for each waiting kind."""

    left: Indices
    lost: Floats
    temperature: Floats
    free_at: Indices
    running: Indices

    def take(self, rows: Indices) -> "_Beams":
        return _Beams(*(field[rows] for field in vars(self).values()))


class _Beam:
    def __init__(self, incumbent: Incumbent, width: int, weights: _Weights) -> None:
        self.incumbent, self.problem, self.width, self.fading = (
            incumbent,
            incumbent.problem,
            width,
            weights.fading,
        )
        problem, thermal = self.problem, self.problem.thermal
        unit = thermal.limit or 1
        kinds = [problem.kinds[kind] for kind in problem.present]
        heat = np.array([min(kind.heat, unit << 60) / unit for kind in kinds])
        length = np.array([problem.piece_slots[kind] for kind in problem.present])
        lines = floats.Lines.of_kinds(problem, problem.present)
        heaviest = max(kind.weight for kind in kinds) or 1
        self.jobs = _Jobs(
            number=np.array(problem.present),
            release=np.array([kind.release for kind in kinds], float),
            deadline=np.array([min(kind.deadline, 2**60) for kind in kinds], float),
            length=length,
            per_job=np.array([problem.pieces_per_job[kind] for kind in problem.present]),
            pieces=np.array([problem.pieces[kind] for kind in problem.present]),
            weight=np.array(
                [kind.weight / heaviest if incumbent.may_drop else 1 for kind in kinds]
            ),
            kept=lines.kept,
            gain=lines.gain,
            ceiling=lines.ceiling * bool(thermal.limit) + _NEAR,
            backlog=length * (_SLOT + np.maximum(heat, 0) ** 2),
        )
        self.cooled = floats.kept(thermal, 1.0)
        self.stored = weights.caution * self.cooled / (1 - self.cooled)
        self.hashes = np.random.default_rng(0).random(len(problem.kinds))
        shape = (1, problem.machines)
        self.beams = _Beams(
            left=np.zeros((1, 0), np.intp),
            lost=np.zeros(1),
            temperature=np.full(shape, thermal.start / unit),
            free_at=np.zeros(shape, np.intp),
            running=np.full(shape, IDLE),
        )
        self.waiting = self.jobs.take(np.zeros(0, np.intp))
        #: For each decision: the machine, each new beam's parent, and the kind it ran.
        self.history: list[tuple[int, Indices, Indices]] = []

    def run(self) -> list[Lane]:
        coming = np.lexsort((self.jobs.deadline, self.jobs.release))
        releases, admitted = self.jobs.release[coming], 0
        last_slot = releases[-1] + 4 * _MOST_DECISIONS
        for now in range(int(last_slot)):
            self.incumbent.clock.check()
            room = _MOST_WAITING - len(self.waiting.number)
            due = min(int(np.searchsorted(releases, now, side="right")), admitted + room)
            self._update_waiting(now, coming[admitted:due])
            admitted = due
            is_done = admitted == len(coming) and not self.beams.left[0].any()
            if is_done and self.beams.lost[0] <= self.beams.lost.min():
                break
            if len(self.history) > 2 * _MOST_DECISIONS:
                break
            for machine in range(self.problem.machines):
                if (self.beams.free_at[:, machine] <= now).any():
                    self._decide(now, machine)
        return self._orders()

    def _update_waiting(self, now: int, arriving: Indices) -> None:
        """Admit new kinds, give up those that can no longer finish, and forget the finished."""
        beams = self.beams
        if len(arriving):
            new = self.jobs.take(arriving)
            self.waiting = _Jobs._make(map(np.concatenate, zip(self.waiting, new, strict=True)))
            beams.left = np.hstack([beams.left, np.tile(new.pieces, (len(beams.left), 1))])
        jobs = self.waiting
        late = now + ((beams.left - 1) % jobs.per_job + 1) * jobs.length > jobs.deadline
        beams.lost += (late * -(-beams.left // jobs.per_job)) @ jobs.weight
        beams.left[late] = 0
        alive = np.flatnonzero(beams.left.any(axis=0))
        if len(alive) < len(jobs.number):
            self.waiting, beams.left = jobs.take(alive), beams.left[:, alive]

    def _decide(self, now: int, machine: int) -> None:
        """Extend every beam by each choice for this machine and slot, and keep the best."""
        beams, jobs = self.beams, self.waiting
        is_free, before = beams.free_at[:, machine] <= now, beams.temperature[:, machine]
        after = before[:, None] * jobs.kept + jobs.gain
        fits = (beams.left > 0) & (after <= jobs.ceiling) & is_free[:, None]
        if self.problem.may_migrate:
            for other in range(machine):
                fits &= (beams.running[:, other, None] != jobs.number) | (jobs.per_job == 1)
        parents, places = np.nonzero(fits)

        slack = jobs.deadline - now - jobs.length * jobs.per_job
        urgency = (
            1 + 2 * np.exp(-np.maximum(slack, 0) / self.fading) + 1 / (1 + np.maximum(slack, 0))
        )
        backlog = jobs.backlog * urgency * (0.25 + 0.75 * jobs.weight)
        # A job that must start now, and does not, counts as lost.
        last_chance = (
            now + 1 + ((beams.left - 1) % jobs.per_job + 1) * jobs.length > jobs.deadline
        ) * (machine + 1 == self.problem.machines)
        price = backlog + _LOSS * jobs.weight * last_chance
        base = _LOSS * beams.lost + (beams.left * price).sum(axis=1)
        base += np.maximum(beams.free_at - now, 0).sum(axis=1) * (1 + _SLOT)
        base += self.stored * beams.temperature.sum(axis=1)

        rested = np.where(is_free, before * self.cooled, before)
        temperatures = np.concatenate([rested, after[parents, places]])
        lengths = np.concatenate([is_free.astype(np.intp), jobs.length[places]])
        scores = np.concatenate([base, base[parents] - price[parents, places]])
        parents = np.concatenate([np.arange(len(before)), parents])
        scores += self.stored * (temperatures - before[parents]) + (1 + _SLOT) * lengths
        keys = beams.left @ self.hashes[jobs.number] + beams.free_at.sum(axis=1) * math.pi
        keys = keys[parents] + lengths * math.pi
        keys[len(before) :] -= self.hashes[jobs.number[places]]

        kept = self._best(scores, keys)
        kinds = np.concatenate([np.where(is_free, IDLE, _BUSY), jobs.number[places]])[kept]
        ran = np.flatnonzero(kinds >= 0)
        self.beams = beams = beams.take(parents[kept])
        beams.left[ran, places[kept[ran] - len(before)]] -= 1
        beams.temperature[:, machine] = temperatures[kept]
        beams.free_at[:, machine] += lengths[kept]
        beams.running[:, machine] = kinds
        self.history.append((machine, parents[kept].astype(np.int32), kinds.astype(np.int32)))

    def _best(self, scores: Floats, keys: Floats) -> Indices:
        """The lowest scores, with only one beam for each set of jobs left."""
        pool = np.arange(len(scores))
        if len(scores) > 4 * self.width:
            pool = np.argpartition(scores, 4 * self.width)[: 4 * self.width]
        pool = pool[np.argsort(scores[pool], kind="stable")]
        firsts = np.unique(np.round(keys[pool], 7), return_index=True)[1]
        return pool[np.sort(firsts)[: self.width]]

    def _orders(self) -> list[Lane]:
        backwards: list[list[Step]] = [[] for _ in range(self.problem.machines)]
        beam = 0
        for machine, parents, kinds in reversed(self.history):
            kind, beam = int(kinds[beam]), parents[beam]
            if kind != _BUSY:
                backwards[machine].append(
                    (kind, 1 if kind == IDLE else self.problem.piece_slots[kind])
                )
        return [[Block(steps[::-1], 1)] for steps in backwards]
