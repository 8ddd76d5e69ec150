"""Two ways to share work among machines when there are too many pieces to hand out singly."""

import heapq
from bisect import bisect_right
from collections import Counter
from dataclasses import replace
from itertools import accumulate
from operator import add

from heatsched.model.problem import Problem
from heatsched.model.timetable import Block, Lane, length

_FINENESS = 1024


def share_out(problem: Problem) -> list[Problem]:
    """One problem for each machine. Whole jobs go, by release and then size, to the least busy."""
    kinds, limit = problem.kinds, max(problem.thermal.limit, 1)
    # A job hotter than the limit also costs the idle time that makes up for it.
    costs = [kind.slots * max(_FINENESS, _FINENESS * kind.heat // limit) for kind in kinds]
    shares: list[Counter[int]] = [Counter() for _ in range(problem.machines)]
    loads = [(0, machine) for machine in range(problem.machines)]
    for kind in sorted(problem.present, key=lambda k: (kinds[k].release, -costs[k])):
        left = kinds[kind].copies
        while left:
            load, machine = loads[0]
            copies = max(1, left // (2 * problem.machines))
            load = max(load, kinds[kind].release * _FINENESS) + copies * costs[kind]
            heapq.heapreplace(loads, (load, machine))
            shares[machine][kind] += copies
            left -= copies
    return [replace(problem.with_copies(share), machines=1) for share in shares]


def cut(lane: Lane, parts: int) -> list[Lane]:
    """Cut one long lane between steps into `parts` orders of nearly equal length."""
    total, now = length(lane), 0
    orders: list[list[Block]] = [[] for _ in range(parts)]

    def part_at(doubled_time: int) -> int:
        return min(parts - 1, doubled_time * parts // (2 * total))

    for block in lane:
        repeats, period = block.repeats, block.period
        while repeats:
            part = part_at(2 * now)
            laps = min(repeats, (total * (part + 1) // parts - now) // period)
            if laps > 0:
                orders[part].append(Block(block.steps, laps))
                now, repeats = now + laps * period, repeats - laps
                continue
            ends = list(accumulate((slots for _, slots in block.steps), initial=now))
            middles = list(map(add, ends, ends[1:]))  # Doubled, to stay whole.
            first = 0
            while first < len(middles):
                part = part_at(middles[first])
                last = bisect_right(middles, part, key=part_at)
                orders[part].append(Block(block.steps[first:last], 1))
                first = last
            now, repeats = now + period, repeats - 1
    return list(orders)
