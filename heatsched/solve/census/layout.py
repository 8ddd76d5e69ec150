"""Lays out the arcs and budgets of a reduction."""

import numpy as np

from core.ilp import Indices, Integers, Row, integers
from core.mealy.census import Range
from core.mealy.exists.network import SILENT, Extra, Network
from heatsched.model.timetable import IDLE
from heatsched.solve.census.alphabet import Alphabet, build_alphabet
from heatsched.solve.census.automaton import NEXT_MACHINE, NOTHING, Automaton
from heatsched.solve.census.grid import rounded
from heatsched.solve.census.reduction import Reduction, cuts_of


def build_automaton(reduction: Reduction, grid: Integers, most_letters: int) -> Automaton:
    """The automaton whose levels are `grid`, with about `most_letters` letters or fewer."""
    problem = reduction.problem
    thermal = problem.thermal.relaxed if reduction.optimistic else problem.thermal
    traits = [
        (slots, kind.release, kind.deadline) if reduction.is_timed else None
        for slots, kind in zip(problem.piece_slots, problem.kinds, strict=True)
    ]
    alphabet = build_alphabet(problem, thermal, grid, traits, most_letters)
    start = rounded(grid, integers([thermal.start]), down=reduction.optimistic)[0]
    return _Builder(reduction, alphabet, int(start)).build()


class _Builder:
    """A state's number is ``layer * levels + level``."""

    def __init__(self, reduction: Reduction, alphabet: Alphabet, start: int) -> None:
        self.reduction, self.problem, self.alphabet = reduction, reduction.problem, alphabet
        self.start, self.levels = start, len(alphabet.grid)
        self.cuts = cuts_of(self.problem)
        self.depth = len(self.cuts) + 1
        self.pool = self.problem.machines // reduction.copies
        last_cut = self.cuts[-1].time if self.cuts else 0
        self.horizon = last_cut + self.problem.work + (self.problem.size + 1) * self.levels
        self.extras: list[Extra] = []

    def build(self) -> Automaton:
        problem, reduction = self.problem, self.reduction
        sources, targets, actions = self._arcs()
        census = []
        for kinds in self.alphabet.members:
            pieces = sum(problem.pieces[kind] for kind in kinds)
            census.append(Range(0 if reduction.leaves_some_out else pieces, pieces))
        letters = np.where(actions >= 0, actions, SILENT)
        if self.pool > 1:
            letters[actions == NEXT_MACHINE] = len(census)
            census.append(Range(self.pool - 1, self.pool - 1))
        budgets = self._demand_rows(actions) if reduction.leaves_some_out else []
        budgets += self._time_rows(sources, actions) if reduction.is_timed else []
        final = np.zeros(reduction.copies * self.depth * self.levels, bool)
        final[-1] = True
        network = Network(
            sources,
            targets,
            letters,
            costs=((actions == IDLE) & (not reduction.is_timed)).astype(np.int64),
            start=self.start,
            final=final,
            census=tuple(census),
            budgets=tuple(budgets),
            extras=tuple(self.extras),
            most=self.pool * (self.horizon + self.depth),
        )
        return Automaton(reduction, self.alphabet, network, actions)

    def _arcs(self) -> tuple[Indices, Indices, Indices]:
        table, levels, top = self.alphabet.targets, self.levels, self.levels - 1
        is_last_into_level = (np.diff(table, axis=0, append=levels) != 0) & (table < levels)
        source, column = np.nonzero(is_last_into_level)
        target = table[source, column]
        action = np.where(column == table.shape[1] - 1, IDLE, column)
        first, last = self._layers_of_letters()
        each = np.arange(levels)

        arcs: list[tuple[Indices | int, Indices | int, Indices | int]] = []
        layers = self.reduction.copies * self.depth
        for layer in range(layers):
            base, interval = layer * levels, layer % self.depth
            here = ((first <= interval) & (interval <= last))[column]
            arcs.append((base + source[here], base + target[here], action[here]))
            arcs.append((base + each[:-1], base + each[1:], NOTHING))
            if interval + 1 < self.depth:
                arcs.append((base + each, base + levels + each, NOTHING))
            elif layer + 1 < layers:
                arcs.append((base + top, base + levels + self.start, NEXT_MACHINE))
            elif self.pool > 1:
                arcs.append((base + top, self.start, NEXT_MACHINE))
        sources, targets, actions = np.hstack(
            [np.reshape(np.broadcast_arrays(*group), (3, -1)) for group in arcs]
        )
        return sources, targets, actions

    def _layers_of_letters(self) -> tuple[Indices, Indices]:
        """The first and last interval in which each letter, and lastly idling, may occur."""
        opens = {cut.time: i + 1 for i, cut in enumerate(self.cuts) if cut.is_release}
        closes: dict[int | float, int] = {
            cut.time: i for i, cut in enumerate(self.cuts) if cut.is_deadline
        }
        kinds = [self.problem.kinds[members[0]] for members in self.alphabet.members]
        return (
            np.array([opens.get(kind.release, 0) for kind in kinds] + [0]),
            np.array([closes.get(kind.deadline, self.depth) for kind in kinds] + [self.depth]),
        )

    def _extra(self, actions: Indices, low: int, high: int, cost: int = 0) -> int:
        self.extras.append(Extra(low, high, cost))
        return len(actions) + len(self.extras) - 1

    def _demand_rows(self, actions: Indices) -> list[Row]:
        """A kind's jobs are run, or else left out: to run in another mode, or dropped at a cost.

        The first extras count those left out. Without budgets of time, each saves its slots.
        """
        problem, reduction, left_out = self.problem, self.reduction, {}
        for number in problem.present:
            kind = problem.kinds[number]
            cost = -kind.slots * (not reduction.is_timed) if problem.choices else kind.weight
            left_out[number] = self._extra(actions, 0, kind.copies, cost)
        rows = []
        for choice in problem.choices:
            kind = problem.kinds[choice[0]]
            dropped = self._extra(
                actions, 0, kind.copies * reduction.may_drop, kind.weight * reduction.may_drop
            )
            others = (len(choice) - 1) * kind.copies
            rows.append(Row.of({left_out[k]: 1 for k in choice} | {dropped: -1}, others, others))
        for letter, kinds in enumerate(self.alphabet.members):
            terms = dict.fromkeys(np.flatnonzero(actions == letter).tolist(), 1)
            terms |= {left_out[kind]: problem.pieces_per_job[kind] for kind in kinds}
            pieces = sum(problem.pieces[kind] for kind in kinds)
            rows.append(Row.of(terms, pieces, pieces))
        return rows

    def _time_rows(self, sources: Indices, actions: Indices) -> list[Row]:
        """Each layer ends when the one before it did, plus its own length."""
        lengths = integers([self.problem.piece_slots[m[0]] for m in self.alphabet.members] + [1])
        cost = int(not self.reduction.may_drop)
        makespan = self._extra(actions, 0, self.horizon, cost)
        rows, layers = [], sources // self.levels
        for copy in range(self.reduction.copies):
            previous: dict[int, int] = {}
            for interval, (low, high) in enumerate(self._layer_ends(int(lengths.max()))):
                end = self._extra(actions, self.pool * low, self.pool * high)
                arcs = np.flatnonzero((layers == copy * self.depth + interval) & (actions >= IDLE))
                terms = dict(zip(arcs.tolist(), lengths[actions[arcs]].tolist(), strict=True))
                rows.append(Row.of(terms | previous | {end: -1}, 0, 0))
                previous = {end: 1}
            rows.append(Row.of(previous | {makespan: -self.pool}, None, 0))
        return rows

    def _layer_ends(self, longest: int) -> list[tuple[int, int]]:
        """When each layer may end.

        A job that starts before a release and ends after a later deadline fits no layer. Plans do
        without such jobs; bounds make room for them by moving that deadline.
        """
        ends, straddle = [], 0
        for time, is_release, is_deadline in self.cuts:
            latest = max(time, straddle) if self.reduction.optimistic else time
            ends.append((time * is_release, latest if is_deadline else self.horizon))
            straddle = time + longest - 1 if is_release else straddle
        return [*ends, (0, self.horizon)]
