"""The best-scoring runs that meet a census.

Letters have weights, and a run's *load* is the weight that it has written so far. A transition
earns points, and bids for *prizes*, some of them only at certain loads. A prize pays once, at its
highest bid, so a run's score is not a sum over its steps and plain dynamic programming fails.

We relax the problem: prizes pay every time, and partial runs with the same state and load merge.
Dynamic programming solves that, in O(loads x transitions), and so bounds what any partial run can
still earn. A beam search (`beam.py`) then follows the partial runs with the best bounds under the
true score. If none that it dropped had a bound above the best run found, that run is proven best;
otherwise the beam widens, a few times.
Scores are integers, so the proof is exact.
"""

from collections.abc import Hashable, Mapping
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from core.clock import Clock, OutOfTimeError
from core.errors import InputError
from core.mealy.census import CensusLike, read_census
from core.mealy.machine import MealyMachine, check_run
from core.mealy.run import Run, Transition
from core.mealy.scored.beam import Beam, Moves, sweep
from core.mealy.scored.relaxation import IMPOSSIBLE, relax, tabulate
from core.mealy.scored.rewards import NO_OFFERS, Offers, Reward, score_runs
from core.result import Result, Status

# Effort is capped by counts, not by seconds, so that answers do not depend on the machine.
BEAMS = (Beam(256, merging=False), Beam(1024, merging=True), Beam(2048, merging=False))
RELAXATION_SIZE = 12_000_000


class ScoredRun(NamedTuple):
    score: int
    run: Run


def best_runs(
    machine: MealyMachine,
    census: CensusLike,
    rewards: Mapping[Transition, Reward],
    *,
    offers: Offers = NO_OFFERS,
    weights: Mapping[Hashable, int] | None = None,
    loads: tuple[int, int] | None = None,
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
    loads
        The least and the most that a whole run may weigh.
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
    instance = tabulate(machine, ranges, rewards, offers, weights, loads)

    found: list[tuple[int, Moves]] = []
    dropped: int | None = None
    with suppress(OutOfTimeError):
        relaxation = relax(instance, RELAXATION_SIZE, clock)
        for beam in BEAMS:
            floor = found[-1][0] if len(found) == top else IMPOSSIBLE // 2
            met, unexplored = sweep(instance, relaxation, beam, top, floor, clock)
            found = sorted({*found, *met}, key=lambda run: (-run[0], run[1]))[:top]
            dropped = unexplored if dropped is None else min(dropped, unexplored)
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
        if loads and not loads[0] <= sum(weights[move.writes] for move in run) <= loads[1]:
            raise AssertionError(f"a run's load is outside {loads}")
        if score != true_score:
            raise AssertionError(f"a run scores {true_score}, not {score}")
    best = runs[0].score
    if dropped <= best:
        return Result(Status.OPTIMAL, f"No run scores more than {best}.", tuple(runs), best, best)
    reason = f"The best run found scores {best}; none scores more than {dropped}."
    return Result(Status.FEASIBLE, reason, tuple(runs), best, dropped)
