"""The best-scoring runs that meet a census.

Letters have weights, and a run's *load* is the weight that it has written so far. A transition
earns points, and bids for *prizes*, some of them only at certain loads. A prize pays once, at its
highest bid, so a run's score is not a sum over its steps and plain dynamic programming fails.

We relax the problem: prizes pay every time, and partial runs with the same state and load merge.
Dynamic programming solves that, in O(loads x transitions), and so bounds what any partial run can
still earn. A beam search then follows the partial runs with the best bounds under the true score,
in O(letters written x width x (transitions per state + prizes)). If none that it dropped had a
bound above the best run found, that run is proven best; otherwise the beam widens, a few times.
Scores are integers, so the proof is exact.
"""

from collections.abc import Hashable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from core.clock import Clock, OutOfTimeError
from core.errors import InputError
from core.mealy.census import CensusLike, read_census
from core.mealy.machine import MealyMachine, check_run
from core.mealy.run import Run, Transition
from core.mealy.scored.relaxation import IMPOSSIBLE, Instance, ScoreBounds, relax, tabulate
from core.mealy.scored.rewards import NO_OFFERS, Integers, Offers, Reward, score_runs
from core.result import Result, Status

# Effort is capped by counts, not by seconds, so that answers do not depend on the machine.
WIDTHS = (256, 4096)
RELAXATION_SIZE = 12_000_000


class ScoredRun(NamedTuple):
    score: int
    run: Run


@dataclass(frozen=True)
class _Sweep:
    """What one pass of the beam found, and the best bound among the partial runs it dropped."""

    found: list[tuple[int, tuple[int, ...]]]
    dropped: int


def best_runs(
    machine: MealyMachine,
    census: CensusLike,
    rewards: Mapping[Transition, Reward],
    *,
    offers: Offers = NO_OFFERS,
    weights: Mapping[Hashable, int] | None = None,
    top: int = 1,
    time_limit: float | None = 60,
) -> Result[tuple[ScoredRun, ...]]:
    """Find the highest-scoring accepted runs that meet a census.

    Parameters
    ----------
    machine
        Every transition must write a letter. What it reads is ignored.
    census
        Every range must have an upper end.
    rewards
        What each transition earns. One left out gets the defaults of `Reward`.
    offers
        The bids that depend on the load.
    weights
        What each letter adds to the load: a positive integer, 1 unless given.
    top
        How many runs to return at most.
    time_limit
        Seconds for the whole call.

    Returns
    -------
    Result
        Its solution lists distinct runs, best first. ``optimal`` speaks of the first: no run scores
        more. The others are the next best that the search met.

    Examples
    --------
    >>> a, b = Transition("s", None, "a", "s"), Transition("s", None, "b", "s")
    >>> rewards = {a: Reward(1, bids=((0, 5),)), b: Reward(2)}
    >>> result = best_runs(MealyMachine([a, b], "s"), {"a": (0, 2), "b": (0, 1)}, rewards, top=4)
    >>> str(result.status), [score for score, run in result.solution]
    ('optimal', [9, 9, 9, 8])
    """
    clock = Clock.start(time_limit)
    if isinstance(top, bool) or not isinstance(top, int | np.integer) or top < 1:
        raise InputError(f"top: {top!r} is not a whole number, 1 or more")
    ranges = read_census(census)
    weights = {letter: (weights or {}).get(letter, 1) for letter in ranges}
    instance = tabulate(machine, ranges, rewards, offers, weights)

    found: list[tuple[int, tuple[int, ...]]] = []
    dropped: int | None = None
    with suppress(OutOfTimeError):
        relaxation = relax(instance, RELAXATION_SIZE, clock)
        for width in WIDTHS:
            floor = found[-1][0] if len(found) == top else IMPOSSIBLE // 2
            sweep = _sweep(instance, relaxation, max(width, top), top, floor, clock)
            found = sorted({*found, *sweep.found}, key=lambda run: (-run[0], run[1]))[:top]
            dropped = sweep.dropped if dropped is None else min(dropped, sweep.dropped)
            if dropped <= (found[0][0] if found else IMPOSSIBLE):
                break

    if dropped is None or (not found and dropped > IMPOSSIBLE):
        return Result(Status.UNKNOWN, "The search ended before it found a run.")
    if not found:
        return Result(Status.INFEASIBLE, "No accepted run meets the census.")
    runs = [
        ScoredRun(score, Run(((tuple(instance.transitions[move] for move in moves), 1),)))
        for score, moves in found
    ]
    rescored = score_runs((run for _, run in runs), rewards, offers, weights)
    for (score, run), true_score in zip(runs, rescored, strict=True):
        check_run(run, machine, ranges)
        if score != true_score:
            raise AssertionError(f"a run scores {true_score}, not {score}")
    best = runs[0].score
    if dropped <= best:
        return Result(Status.OPTIMAL, f"No run scores more than {best}.", tuple(runs), best, best)
    reason = f"The best run found scores {best}; none scores more than {dropped}."
    return Result(Status.FEASIBLE, reason, tuple(runs), best, dropped)


def _sweep(
    instance: Instance, relaxation: ScoreBounds, width: int, top: int, floor: int, clock: Clock
) -> _Sweep:
    """Extend the `width` most promising partial runs a letter at a time, down to score `floor`."""
    state, cell, load, score = np.zeros((4, 1), np.int64)
    counts = np.zeros((1, len(instance.high)), np.int32)
    held = np.zeros((1, instance.prizes + 1), instance.bid_type)  # the last column takes padding
    trail: list[tuple[Integers, Integers]] = []
    found: list[tuple[int, tuple[int, ...]]] = []
    dropped = IMPOSSIBLE
    while len(state):
        clock.check()
        ended = np.flatnonzero(instance.final[state] & (counts >= instance.low).all(axis=1))
        for row in ended[np.argsort(-score[ended], kind="stable")[:top]]:
            found.append((int(score[row]), _retrace(trail, row)))

        parent, slot = np.nonzero(instance.leaving[state] >= 0)
        move = instance.leaving[state[parent], slot]
        allowed = (counts < instance.high)[parent, instance.letter[move]]
        parent, move = parent[allowed], move[allowed]
        after, ahead = relaxation.look_ahead(instance, cell[parent], move)
        bound = score[parent] + ahead
        kept = np.flatnonzero(bound >= floor)
        if len(kept) > width:
            cut = np.partition(bound[kept], -width - 1)[-width - 1]
            above, level = kept[bound[kept] > cut], kept[bound[kept] == cut]
            kept = np.concatenate([above, level[: width - len(above)]])
            dropped = max(dropped, int(cut))
        parent, move, cell = parent[kept], move[kept], after[kept]

        held, counts = held[parent], counts[parent]
        score = score[parent] + instance.earn(move, load[parent], held)
        load = load[parent] + instance.weight[instance.letter[move]]
        counts[np.arange(len(move)), instance.letter[move]] += 1
        state = instance.target[move]
        trail.append((parent, move))
    return _Sweep(found, dropped)


def _retrace(trail: list[tuple[Integers, Integers]], row: int) -> tuple[int, ...]:
    moves = []
    for parent, move in reversed(trail):
        moves.append(int(move[row]))
        row = parent[row]
    return tuple(reversed(moves))
