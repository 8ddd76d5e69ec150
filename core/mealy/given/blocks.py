"""Given-word as an integer flow, in which equal blocks of the word share their variables.

Where only one state is possible, the run falls into independent blocks. Each kind of block becomes
a petal on a hub, and its way in writes a letter of its own, once for each time that it occurs. A
walk through that flower is cut back into one lap for each block. This is exists-word, so cycles of
empty reads may repeat any number of times.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from itertools import groupby, pairwise
from typing import TypeAlias

import numpy as np

from core.clock import Clock
from core.ilp import Effort
from core.mealy.census import Range
from core.mealy.exists.flow import cheapest_walk
from core.mealy.exists.network import Network
from core.mealy.exists.walks import Walk
from core.mealy.given.unroll import (
    MOST_ARCS,
    Arc,
    Layer,
    TooLargeError,
    forced_counts,
    still_wanted,
)
from core.mealy.run import Run, Transition
from core.result import Status

_Block: TypeAlias = tuple[Layer, ...]
_Segment: TypeAlias = tuple[tuple[Transition, ...], int]

_HUB = 0


def solve_blocks(
    layers: Sequence[Layer], census: Sequence[Range], clock: Clock, solver: str, rounds: int | None
) -> Run | Status:
    """A run, or ``infeasible``, or ``unknown`` after `rounds` of search."""
    cuts = [position for position, layer in enumerate(layers) if len(layer.entries) == 1]
    blocks = [tuple(layers[start:stop]) for start, stop in pairwise([*cuts, len(layers)])]
    kinds = Counter(block for block in blocks if not block[0].forced)
    left = list(map(still_wanted, census, forced_counts(layers, len(census))))
    if any(wanted.high is not None and wanted.high < 0 for wanted in left):
        return Status.INFEASIBLE
    if (
        sum(len(layer.idle) + len(layer.reading) for kind in kinds for layer in kind)
        > MOST_ARCS // 4
    ):
        raise TooLargeError

    arcs = list(_flower(list(kinds), len(census), clock))
    sources, targets, letters = np.array([arc[:3] for arc in arcs], np.intp).reshape(-1, 3).T
    network = Network(
        sources,
        targets,
        letters,
        costs=np.zeros(len(arcs), np.int64),
        start=_HUB,
        final=np.arange(1 + np.maximum(sources, targets).max(initial=0)) == _HUB,
        census=(*left, *(Range(times, times) for times in kinds.values())),
    )
    flow = cheapest_walk(network, clock, solver, Effort(rounds=rounds))
    if flow.walk is None:
        return flow.status
    laps = dict(zip(kinds, _laps(flow.walk, arcs, len(census)), strict=True))
    segments: list[_Segment] = []
    for block in blocks:
        segments += [(_moves(block[0].reading), 1)] if block[0].forced else laps[block].pop()
    return Run(tuple(_joined(segments)))


def _flower(kinds: Sequence[_Block], letters: int, clock: Clock) -> Iterator[Arc]:
    nodes: defaultdict[tuple[int, int, int], int] = defaultdict(lambda: len(nodes) + 1)
    for number, block in enumerate(kinds):
        yield Arc(_HUB, nodes[number, 0, block[0].entries[0]], letters + number, None)
        for depth, layer in enumerate(block):
            clock.check()
            for source, target, letter, move in layer.idle:
                yield Arc(nodes[number, depth, source], nodes[number, depth, target], letter, move)
            for source, target, letter, move in layer.reading:
                onward = _HUB if depth + 1 == len(block) else nodes[number, depth + 1, target]
                yield Arc(nodes[number, depth, source], onward, letter, move)


def _laps(walk: Walk, arcs: Sequence[Arc], letters: int) -> list[list[list[_Segment]]]:
    """For each kind of block, the walk's laps through it."""
    laps: defaultdict[int, list[list[_Segment]]] = defaultdict(list)
    lap: list[_Segment] = []
    for numbers, repeats in walk:
        loop = [arcs[number] for number in numbers]
        if all(arc.source != _HUB for arc in loop):
            lap.append((_moves(loop), repeats))
            continue
        for arc in loop * repeats:
            if arc.source == _HUB:
                lap = []
                laps[arc.letter - letters].append(lap)
            elif arc.move:
                lap.append(((arc.move,), 1))
    return [laps[number] for number in range(len(laps))]


def _moves(arcs: Sequence[Arc]) -> tuple[Transition, ...]:
    return tuple(arc.move for arc in arcs if arc.move)


def _joined(segments: Sequence[_Segment]) -> Iterator[_Segment]:
    for is_loop, group in groupby(segments, key=lambda segment: segment[1] > 1):
        if is_loop:
            yield from group
        elif moves := tuple(move for part, _ in group for move in part):
            yield moves, 1
