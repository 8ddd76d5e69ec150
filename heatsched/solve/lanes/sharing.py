"""Ways to share work among machines when there are too many pieces to hand out singly."""

import heapq
from bisect import bisect_left, bisect_right
from collections import Counter
from collections.abc import Sequence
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
    """Cut one long lane into `parts` orders of nearly equal length."""
    total = length(lane)
    return _cut_at(lane, [total * part // parts for part in range(1, parts)])


def level(lanes: Sequence[Lane]) -> list[Lane]:
    """Even out lanes by handing the ends of long ones to short ones. Beginnings stay, since they
    were planned for a machine that is still cool."""
    mean = sum(map(length, lanes)) // len(lanes)
    heads, tails = zip(*(_cut_at(lane, [mean]) for lane in lanes), strict=True)
    wanted = accumulate(max(0, mean - length(head)) for head in heads[:-1])
    shares = _cut_at([block for tail in tails for block in tail], list(wanted))
    return [[*head, *share] for head, share in zip(heads, shares, strict=True)]


def _cut_at(lane: Lane, moments: list[int]) -> list[Lane]:
    """The parts between ascending `moments`. A step goes where its middle lies."""
    parts: list[list[Block]] = [[] for _ in range(len(moments) + 1)]
    doubled, now = [2 * moment for moment in moments], 0
    for block in lane:
        repeats, period = block.repeats, block.period
        while repeats:
            part = bisect_right(moments, now)
            laps = (
                repeats if part == len(moments) else min(repeats, (moments[part] - now) // period)
            )
            if laps:
                parts[part].append(Block(block.steps, laps))
            else:
                ends = list(accumulate((slots for _, slots in block.steps), initial=now))
                homes = [bisect_right(doubled, middle) for middle in map(add, ends, ends[1:])]
                for home in dict.fromkeys(homes):
                    steps = block.steps[bisect_left(homes, home) : bisect_right(homes, home)]
                    parts[home].append(Block(steps, 1))
            now, repeats = now + max(laps, 1) * period, repeats - max(laps, 1)
    return list(parts)
