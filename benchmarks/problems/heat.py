"""Unit jobs with integer heats on one machine, where a slot takes T to (T + H) / 2.

The temperature is within an integer limit just when its ceiling is, and the ceiling follows
``T' = ceil((T + H) / 2)``. So a schedule is a walk over the integers up to the limit, and is
checked from how often it makes each move. That costs the same for any number of jobs.
"""

import random
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import TypeAlias

from benchmarks.problems.answer import demand

IDLE = 0

#: (temperature, heat) -> how often a slot of that heat begins at that temperature.
Moves: TypeAlias = Mapping[tuple[int, int], int]
#: In order: a heat for each slot of a lap, and how often the lap is run.
Laps: TypeAlias = Sequence[tuple[Sequence[int], int]]


@dataclass(frozen=True)
class HeatJobs:
    limit: int
    #: Heat, above 0 -> the number of such jobs.
    counts: Mapping[int, int]

    def score(self, solution: Moves | Laps) -> int:
        """The makespan. By Euler's theorem, balanced and connected moves can be put in order."""
        moves = solution if isinstance(solution, Mapping) else _replay(solution)
        done, balance = Counter[int](), Counter({0: 1})
        for (temperature, heat), times in moves.items():
            demand(times > 0, "a move has no positive count")
            demand(after(temperature, heat) <= self.limit, "overheats")
            done[heat] += times
            balance[temperature] -= times
            balance[after(temperature, heat)] += times
        del done[IDLE]
        demand(done == Counter(self.counts), "runs other jobs than those given")
        demand(min(balance.values()) >= 0, "leaves a temperature more often than it gets there")
        demand(not stranded(moves), "has a cycle that the start does not reach")
        return sum(moves.values())


def after(temperature: int, heat: int) -> int:
    return (temperature + heat + 1) // 2


def stranded(moves: Iterable[tuple[int, int]]) -> set[int]:
    """The temperatures that these moves leave, but do not reach from 0."""
    onward = defaultdict(list)
    for temperature, heat in moves:
        onward[temperature].append(after(temperature, heat))
    frontier = [0]
    while frontier:
        frontier += onward.pop(frontier.pop(), [])
    return set(onward)


def _replay(laps: Laps) -> Moves:
    moves, temperature = Counter[tuple[int, int]](), 0
    for heats, repeats in laps:
        while repeats > 0:
            entry, lap = temperature, []
            for heat in heats:
                lap.append((temperature, heat))
                temperature = after(temperature, heat)
            times = repeats if temperature == entry else 1
            moves.update({move: count * times for move, count in Counter(lap).items()})
            repeats -= times
    return moves


def every_level(limit: int, jobs: int, seed: int = 0) -> HeatJobs:
    """Heats from 1 to ``2 * limit - 1``: each once, and the other jobs in random shares."""
    chance, heats = random.Random(seed), range(1, 2 * limit)
    shares = [chance.randint(50, 150) for _ in heats]
    spare, whole = jobs - len(heats), sum(shares)
    counts = Counter({h: 1 + spare * n // whole for h, n in zip(heats, shares, strict=True)})
    counts.update(chance.choices(heats, k=jobs - counts.total()))
    return HeatJobs(limit, counts)


def drawn(limit: int, jobs: int, seed: int = 0) -> HeatJobs:
    """Each job's heat is drawn evenly from 1 to ``2 * limit - 1``."""
    return HeatJobs(limit, Counter(random.Random(seed).choices(range(1, 2 * limit), k=jobs)))


def replay_unit_jobs(starts: Iterable[int], heats: Iterable[float], limit: int) -> int:
    """The makespan of one machine's jobs, given by start. Heats may be floats."""
    temperature, free = 0.0, 0
    for start, heat in zip(starts, heats, strict=True):
        demand(start >= free, "overlaps")
        temperature, free = (temperature * 0.5 ** (start - free) + heat) / 2, start + 1
        demand(temperature <= limit + 1e-9, "overheats")
    return free
