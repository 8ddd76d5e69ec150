"""Jobs as letters: kinds that act alike on a grid share one, which is the paper's bucketing."""

from collections import Counter, defaultdict
from collections.abc import Hashable, Sequence
from dataclasses import dataclass

import numpy as np

from core.ilp import Indices, Integers, integers
from heatsched.model.floats import Lines
from heatsched.model.problem import Problem
from heatsched.model.thermal import Thermal
from heatsched.model.timetable import IDLE, Block, Lane, Step
from heatsched.solve.census.grid import rounded

_FLOAT_MARGIN = 1e-12
_BITS = 50
#: Whole multiples line up with an even grid, so that a cluster rounds no more than the grid does.
_CELLS_PER_STEP = np.sort(np.outer([2, 3], 2.0 ** np.arange(-9, 9)), axis=None)


@dataclass(frozen=True, eq=False)
class Alphabet:
    """What each letter does at each level of `grid`. The last column of a table is for idling.

    Attributes
    ----------
    members
        For each letter, its kinds.
    landings
        The temperature reached, before rounding.
    targets
        The level reached, or ``len(grid)`` where the letter does not fit.
    """

    grid: Integers
    members: list[list[int]]
    landings: Integers
    targets: Indices


def build_alphabet(
    problem: Problem, thermal: Thermal, grid: Integers, traits: Sequence[Hashable], most: int
) -> Alphabet:
    """Group the kinds into about `most` letters or fewer. Only kinds with equal `traits` mix."""
    sorts: defaultdict[tuple[int, int, Hashable], list[int]] = defaultdict(list)
    for kind in problem.present:
        sorts[problem.kinds[kind].heat, problem.piece_slots[kind], traits[kind]].append(kind)
    # A letter is represented by its first member: the one that lands furthest from its level.
    keys = sorted(sorts, key=lambda key: key[0], reverse=thermal.optimistic)
    members = [sorts[key] for key in keys]
    if len(keys) <= 2 * most:
        landings = thermal.table(grid, [key[0] for key in keys], [key[1] for key in keys])
    else:
        clusters, landings = _clustered(thermal, grid, keys, most)
        members = _merged(members, clusters.tolist())
    if thermal.instant:
        pick = max if thermal.optimistic else min
        ceilings = [pick(thermal.ceiling(problem.kinds[k].heat) for k in own) for own in members]
        landings = np.where(landings > integers(ceilings), thermal.limit + 1, landings)
    landings = np.hstack([landings, thermal.table(grid, [0], [1])])
    targets = rounded(grid, landings, down=thermal.optimistic)

    letter_of: dict[Hashable, int] = {}
    letters = [
        letter_of.setdefault((traits[kinds[0]], column.tobytes()), len(letter_of))
        for kinds, column in zip(members, targets.T, strict=False)
    ]
    kept = [*np.unique(letters, return_index=True)[1], len(members)]
    return Alphabet(grid, _merged(members, letters), landings[:, kept], targets[:, kept])


def _merged(groups: Sequence[list[int]], labels: Sequence[int]) -> list[list[int]]:
    merged: list[list[int]] = [[] for _ in range(max(labels) + 1)]
    for group, label in zip(groups, labels, strict=True):
        merged[label] += group
    return merged


def _clustered(
    thermal: Thermal, grid: Integers, sorts: Sequence[tuple[int, int, Hashable]], most: int
) -> tuple[Indices, Integers]:
    """Each sort's cluster, and the clusters' landings.

    A piece maps the temperature along a straight line. Lines with near ends form a cluster, which
    is represented by a line below them all for bounds, or above them all for plans.
    """
    span = max(thermal.limit - thermal.floor, 1)
    lines = Lines.of(
        thermal, [sort[0] for sort in sorts], [sort[1] for sort in sorts], thermal.floor
    )
    ends = np.stack([lines.gain, lines.gain + lines.kept])
    trait_numbers: dict[Hashable, int] = {}
    traits = np.array([trait_numbers.setdefault(sort[2], len(trait_numbers)) for sort in sorts])
    groups = 2 * traits + np.array([heat <= thermal.limit for heat, _, _ in sorts])

    clusters = np.unique(groups, return_inverse=True)[1]
    steps = round(span / max(np.diff(grid).tolist(), default=span))
    for cells in _CELLS_PER_STEP * steps:
        corners = np.minimum(ends * cells, 2**20 - 1).astype(np.int64)
        finer = np.unique(groups << 40 | corners[0] << 20 | corners[1], return_inverse=True)[1]
        if finer.max() >= most:
            break
        clusters = finer

    sign = -1 if thermal.optimistic else 1
    line = np.full((clusters.max() + 1, 2), -np.inf)
    np.maximum.at(line, clusters, sign * ends.T)
    low, high = sign * (line.T + _FLOAT_MARGIN)
    places = np.array([(level - thermal.floor) / span for level in grid.tolist()])[:, None]
    shares = np.minimum(low + (high - low) * places, 2)
    always_fit = np.bincount(clusters, groups % 2) > 0
    shares[:, always_fit] = np.minimum(shares[:, always_fit], 1)
    exact = np.ldexp(shares, _BITS).astype(np.int64).astype(object) * span
    return clusters, thermal.floor + (exact >> _BITS if thermal.optimistic else -(-exact >> _BITS))


def spell_out(
    problem: Problem, members: Sequence[list[int]], supply: Sequence[int], lanes: Sequence[Lane]
) -> list[Lane]:
    """Turn orders of letters into orders of kinds, using up each letter's kinds one by one."""
    left = list(supply)
    piles = [[kind for kind in reversed(kinds) if left[kind]] for kinds in members]

    def spell(steps: Sequence[Step], laps: int) -> list[Step]:
        """One lap, paid for `laps` times."""
        lap = []
        for letter, slots in steps:
            if letter == IDLE:
                lap.append((IDLE, slots))
                continue
            kind = piles[letter][-1]
            lap.append((kind, problem.piece_slots[kind]))
            left[kind] -= laps
            if not left[kind]:
                piles[letter].pop()
        return lap

    orders: list[Lane] = []
    for lane in lanes:
        order, single = [], list[Step]()
        for steps, repeats in lane:
            uses = Counter(letter for letter, _ in steps if letter != IDLE).items()
            while repeats:
                laps = repeats
                for letter, n in uses:
                    if (laps := min(laps, left[piles[letter][-1]] // n)) <= 1:
                        break
                if laps <= 1:
                    single += spell(steps, 1)
                else:
                    order += [Block(single, 1), Block(spell(steps, laps), laps)]
                    single = []
                repeats -= max(laps, 1)
        orders.append([block for block in (*order, Block(single, 1)) if block.steps])
    return orders
