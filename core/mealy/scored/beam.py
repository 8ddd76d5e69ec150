"""One pass of beam search, for `core.mealy.scored.search`.

It costs O(letters written x width x (transitions per state + prizes)). On long runs a plain beam
fills up with rearrangements of one good beginning. A *merging* beam follows only the best of the
partial runs that have the same state and counts. The others can end in the same ways, so they are
joined to its endings afterwards, which gives the runners-up.
"""

import heapq
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from core.clock import Clock
from core.mealy.scored.relaxation import IMPOSSIBLE, Instance, ScoreBounds
from core.mealy.scored.rewards import Integers

Moves: TypeAlias = tuple[int, ...]

_MERGED = 4  # partial runs looked at for each place in a merging beam


class Beam(NamedTuple):
    width: int
    merging: bool


class _Layer(NamedTuple):
    """The partial runs of one length: each extends a `parent` in the layer before by a `move`.

    `merged` has a row (row followed instead, loss of bound, parent, move) for each of the others.
    """

    parent: Integers
    move: Integers
    merged: Integers


def sweep(
    instance: Instance, relaxation: ScoreBounds, beam: Beam, top: int, floor: int, clock: Clock
) -> tuple[list[tuple[int, Moves]], int]:
    """Extend the most promising partial runs a letter at a time, down to score `floor`.

    Returns whole runs with their scores, and the best bound among the partial runs dropped.
    """
    width = max(beam.width, top)
    state, cell, load, score = np.zeros((4, 1), np.int64)
    counts = np.zeros((1, len(instance.high)), np.int32)
    held = np.zeros((1, instance.prizes + 1), instance.bid_type)  # the last column takes padding
    layers: list[_Layer] = []
    ends: list[tuple[int, int, int]] = []
    dropped = IMPOSSIBLE
    while len(state):
        clock.check()
        whole = instance.final[state] & (counts >= instance.low).all(axis=1)
        ended = np.flatnonzero(whole & (load >= instance.loads[0]))
        for row in ended[np.argsort(-score[ended], kind="stable")[:top]]:
            ends.append((int(score[row]), len(layers), int(row)))

        parent, slot = np.nonzero(instance.leaving[state] >= 0)
        move = instance.leaving[state[parent], slot]
        letter = instance.letter[move]
        allowed = (counts < instance.high)[parent, letter]
        allowed &= load[parent] + instance.weight[letter] <= instance.loads[1]
        parent, move = parent[allowed], move[allowed]
        after, ahead = relaxation.look_ahead(instance, cell[parent], move)
        bound = score[parent] + ahead
        hopeful = np.flatnonzero(bound >= floor)
        kept = _best(hopeful, bound, width * (_MERGED if beam.merging else 1))
        merged = np.zeros((0, 4), np.int64)
        if beam.merging and len(kept):
            kept, others, rows = _merge(instance, counts, parent, move, kept, width)
            loss = bound[kept[rows]] - bound[others]
            merged = np.column_stack([rows, loss, parent[others], move[others]])
        bound[kept] = IMPOSSIBLE
        dropped = int(bound[hopeful].max(initial=dropped))
        parent, move, cell = parent[kept], move[kept], after[kept]

        held, counts = held[parent], counts[parent]
        score = score[parent] + instance.earn(move, load[parent], held)
        load = load[parent] + instance.weight[instance.letter[move]]
        counts[np.arange(len(move)), instance.letter[move]] += 1
        state = instance.target[move]
        layers.append(_Layer(parent, move, merged))
    # A joined run's score is only estimated, so more are taken than are wanted.
    runs = _retrace(layers, ends, 2 * top if beam.merging else top)
    return list(zip(_scores(instance, runs), runs, strict=True)), dropped


def _best(among: Integers, bound: Integers, count: int) -> Integers:
    """The `count` indices with the highest bounds, best first."""
    if len(among) > count:
        among = among[bound[among] >= np.partition(bound[among], -count)[-count]]
    return among[np.argsort(-bound[among], kind="stable")[:count]]


def _merge(
    instance: Instance,
    counts: NDArray[np.int32],
    parent: Integers,
    move: Integers,
    ranked: Integers,
    width: int,
) -> tuple[Integers, Integers, Integers]:
    """The first `width` of `ranked` that differ in state or counts; the others; the row of each."""
    keys = np.column_stack([counts[parent[ranked]], instance.target[move[ranked]]]).astype(np.int32)
    keys[np.arange(len(ranked)), instance.letter[move[ranked]]] += 1
    packed = np.ascontiguousarray(keys).view(f"V{keys.shape[1] * keys.itemsize}").ravel()
    _, first, group = np.unique(packed, return_index=True, return_inverse=True)
    leaders = np.sort(first)
    row = np.searchsorted(leaders, first[group])
    others = (first[group] != np.arange(len(ranked))) & (row < width)
    return ranked[leaders[:width]], ranked[others], row[others]


def _retrace(layers: list[_Layer], ends: list[tuple[int, int, int]], count: int) -> list[Moves]:
    """The `count` most promising runs, from `ends` given as (score, length, row)."""
    waiting: list[tuple[int, int, int, Moves]] = [(-s, length, row, ()) for s, length, row in ends]
    heapq.heapify(waiting)
    runs: list[Moves] = []
    while waiting and len(runs) < count:
        cost, length, row, ending = heapq.heappop(waiting)
        for depth in reversed(range(length)):
            parent, move, merged = layers[depth]
            if len(merged):
                for _, loss, other, last in merged[merged[:, 0] == row].tolist():
                    heapq.heappush(waiting, (cost + loss, depth, other, (last, *ending)))
            row, ending = int(parent[row]), (int(move[row]), *ending)
        runs.append(ending)
    return runs


def _scores(instance: Instance, runs: list[Moves]) -> list[int]:
    score, load = np.zeros((2, len(runs)), np.int64)
    held = np.zeros((len(runs), instance.prizes + 1), instance.bid_type)
    for depth in range(max(map(len, runs), default=0)):
        rows = [row for row, run in enumerate(runs) if len(run) > depth]
        move, own = np.array([runs[row][depth] for row in rows]), held[rows]
        score[rows] += instance.earn(move, load[rows], own)
        held[rows] = own
        load[rows] += instance.weight[instance.letter[move]]
    return [int(points) for points in score]
