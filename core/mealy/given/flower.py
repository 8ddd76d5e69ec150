"""Given-word as exists-word on the folded word, whose size does not grow with the repeats.

The petals hang on a hub. A petal's way in writes a letter of its own, once for each block that it
stands for, and so does the way back to the start of a ring, once for each further period. A walk
through that flower is cut back into one lap for each block. Cycles of empty reads may repeat any
number of times.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import TypeAlias

import numpy as np

from core.clock import Clock
from core.ilp import Effort
from core.mealy.census import Range
from core.mealy.exists.flow import cheapest_walk
from core.mealy.exists.network import Network
from core.mealy.exists.walks import Walk
from core.mealy.given.folding import Block, Folding, Petal
from core.mealy.given.unroll import MOST_ARCS, Arc, TooLargeError, forced_counts, still_wanted
from core.mealy.run import Run, Transition
from core.result import Status

_Segment: TypeAlias = tuple[tuple[Transition, ...], int]

_HUB = 0


def solve_folded(
    folding: Folding, census: Sequence[Range], clock: Clock, solver: str, rounds: int | None
) -> Run | Status:
    """A run, or ``infeasible``, or ``unknown`` after `rounds` of search."""
    forced = forced_counts([block[0] for block in folding.blocks], len(census))
    left = list(map(still_wanted, census, forced))
    if any(wanted.high is not None and wanted.high < 0 for wanted in left):
        return Status.INFEASIBLE
    if folding.size > MOST_ARCS // 4:
        raise TooLargeError

    flower = _Flower(left)
    for petal in folding.petals:
        flower.add(petal, clock)
    flow = cheapest_walk(flower.network(), clock, solver, Effort(rounds=rounds))
    if flow.walk is None:
        return flow.status
    laps = flower.laps(flow.walk)
    segments: list[_Segment] = []
    for block in folding.blocks:
        segments += [(_moves(block[0].reading), 1)] if block[0].forced else laps[block].pop()
    return Run(tuple(_joined(segments)))


class _Flower:
    """The arcs and the census of the exists-word instance, built petal by petal."""

    def __init__(self, census: Sequence[Range]) -> None:
        self._arcs: list[Arc] = []
        self._census = list(census)
        self._nodes = 1
        self._block_of: dict[int, Block] = {}  # By the letter on the way in.

    def add(self, petal: Petal, clock: Clock) -> None:
        arcs, entries, way_in = self._arcs, self._new_nodes(), self._new_letter(petal.times)
        self._block_of[way_in] = petal.block
        arcs.append(Arc(_HUB, entries[petal.block[0].entries[0]], way_in, None))
        for number, (layers, length, exits) in enumerate(petal.rings, start=1):
            returns, last = divmod(length - 1, len(layers))
            nodes = [entries, *(self._new_nodes() for _ in layers)]
            onward = self._new_nodes() if number < len(petal.rings) else defaultdict(lambda: _HUB)
            for depth, layer in enumerate(layers):
                clock.check()
                self._link(layer.idle, nodes[depth], nodes[depth])
                if returns or depth < last:
                    self._link(layer.reading, nodes[depth], nodes[depth + 1])
            self._link(exits, nodes[last], onward)
            if returns:
                way_back = self._new_letter(returns)
                arcs += [Arc(node, entries[s], way_back, None) for s, node in nodes[-1].items()]
            entries = onward

    def network(self) -> Network:
        columns = np.array([arc[:3] for arc in self._arcs], np.intp).reshape(-1, 3).T
        sources, targets, letters = columns
        return Network(
            sources,
            targets,
            letters,
            costs=np.zeros(len(letters), np.int64),
            start=_HUB,
            final=np.arange(self._nodes) == _HUB,
            census=tuple(self._census),
        )

    def laps(self, walk: Walk) -> dict[Block, list[list[_Segment]]]:
        """For each kind of block, the walk's laps through it."""
        laps: defaultdict[Block, list[list[_Segment]]] = defaultdict(list)
        lap: list[_Segment] = []
        for numbers, repeats in walk:
            loop = [self._arcs[number] for number in numbers]
            if all(arc.source != _HUB for arc in loop):
                lap.append((_moves(loop), repeats))
                continue
            for arc in loop * repeats:
                if arc.source == _HUB:
                    lap = []
                    laps[self._block_of[arc.letter]].append(lap)
                elif arc.move:
                    lap.append(((arc.move,), 1))
        return laps

    def _link(self, arcs: Sequence[Arc], sources: dict[int, int], targets: dict[int, int]) -> None:
        self._arcs += [Arc(sources[s], targets[t], letter, move) for s, t, letter, move in arcs]

    def _new_nodes(self) -> dict[int, int]:
        """A node for each state, made when it is first asked for."""

        def new_node() -> int:
            self._nodes += 1
            return self._nodes - 1

        return defaultdict(new_node)

    def _new_letter(self, times: int) -> int:
        self._census.append(Range(times, times))
        return len(self._census) - 1


def _moves(arcs: Sequence[Arc]) -> tuple[Transition, ...]:
    return tuple(arc.move for arc in arcs if arc.move)


def _joined(segments: Sequence[_Segment]) -> Iterator[_Segment]:
    for is_loop, group in groupby(segments, key=lambda segment: segment[1] > 1):
        if is_loop:
            yield from group
        elif moves := tuple(move for part, _ in group for move in part):
            yield moves, 1
