"""Turns arc counts into a walk: a path with repeated loops (the paper's Lemma 1).

Peeling a simple cycle uses up at least one arc, so there are no more loops than arcs. Each loop
is then hung where the walk first visits one of its states.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from typing import TypeAlias

from core.mealy.exists.network import Network

#: Pairs (arcs, repeats), in order.
Walk: TypeAlias = tuple[tuple[tuple[int, ...], int], ...]

_Loop: TypeAlias = tuple[list[int], int]


def walk_through(network: Network, counts: Mapping[int, int]) -> Walk:
    """A walk from the start that takes each arc as often as balanced, connected `counts` say."""
    source = {arc: int(network.sources[arc]) for arc in counts}
    target = {arc: int(network.targets[arc]) for arc in counts}
    path, loops = _peel(network.start, dict(counts), source, target)
    loops_at: defaultdict[int, list[int]] = defaultdict(list)
    for number, (arcs, _) in enumerate(loops):
        for arc in arcs:
            loops_at[source[arc]].append(number)
    waiting = set(range(len(loops)))

    def detours(state: int) -> Iterator[int | _Loop]:
        """Each waiting loop here: its repeats in bulk, then a last lap that may take detours."""
        for number in loops_at.pop(state, ()):
            if number in waiting:
                waiting.remove(number)
                arcs, repeats = loops[number]
                first = next(i for i, arc in enumerate(arcs) if source[arc] == state)
                lap = arcs[first:] + arcs[:first]
                if repeats > 1:
                    yield lap.copy(), repeats - 1
                yield from lap

    segments: list[_Loop] = []
    pending: list[Iterator[int | _Loop]] = [iter(path), detours(network.start)]
    while pending:
        item = next(pending[-1], None)
        if item is None:
            pending.pop()
        elif isinstance(item, tuple):
            segments.append(item)
        else:
            _extend(segments, item)
            pending.append(detours(target[item]))
    return tuple((tuple(arcs), repeats) for arcs, repeats in segments)


def _extend(segments: list[_Loop], arc: int) -> None:
    """Append one arc, and fold a finished lap back into the loop that it repeats."""
    if not segments or segments[-1][1] > 1:
        segments.append(([], 1))
    segments[-1][0].append(arc)
    if len(segments) > 1 and segments[-2][0] == segments[-1][0]:
        segments[-2:] = [(segments[-2][0], segments[-2][1] + 1)]


def _peel(
    start: int, left: dict[int, int], source: Mapping[int, int], target: Mapping[int, int]
) -> tuple[list[int], list[_Loop]]:
    """Split the counts into one simple path from `start` and simple cycles."""
    leaving: defaultdict[int, list[int]] = defaultdict(list)
    for arc in sorted(left, key=left.__getitem__):
        leaving[source[arc]].append(arc)
    loops: list[_Loop] = []

    def take(arcs: list[int], times: int) -> None:
        for arc in arcs:
            left[arc] -= times
            if not left[arc]:
                leaving[source[arc]].pop()

    def wander(state: int) -> list[int]:
        """Follow arcs until stuck, peeling each cycle as it closes. Returns what is left open."""
        trail: list[int] = []
        position = {state: 0}
        while leaving[state]:
            trail.append(leaving[state][-1])
            state = target[trail[-1]]
            if state in position:
                cycle = trail[position[state] :]
                loops.append((cycle, min(left[arc] for arc in cycle)))
                take(*loops[-1])
                del trail[position[state] :]
                for arc in cycle[1:]:
                    del position[source[arc]]
            else:
                position[state] = len(trail)
        take(trail, 1)
        return trail

    path = wander(start)
    for state in list(leaving):
        wander(state)
    return path, loops
