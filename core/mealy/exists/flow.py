"""Exists-word as an integer flow.

By Euler's theorem, arc counts belong to a run exactly when they balance at every state and every
used arc can be reached from the start. Balance and census are rows of an integer program. Reach
is enforced by branching, and only when a solution breaks it. The program's size follows the
machine's, so the size of the counts hardly matters.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from numpy.typing import NDArray

from core import ilp
from core.clock import Clock
from core.ilp.program import Indices, Integers
from core.mealy.exists.network import SILENT, Extra, Network, reachable
from core.mealy.exists.walks import Walk, walk_through
from core.result import Status

_FULL_EFFORT = ilp.Effort()


@dataclass(frozen=True, eq=False)
class Flow:
    """What is known about a network. `relaxed` maps an arc to its count in the relaxation."""

    status: Status
    walk: Walk | None
    cost: int | None
    bound: int | None
    relaxed: Mapping[int, float]
    extras: Sequence[int] = ()


def cheapest_walk(
    network: Network, clock: Clock, solver: str = "auto", effort: ilp.Effort = _FULL_EFFORT
) -> Flow:
    """The cheapest walk from the start to a final state that meets the census and budgets."""
    arcs = network.useful_arcs()
    extras = len(network.sources) + np.arange(len(network.extras))
    column_of = np.full(len(network.sources) + len(extras), -1)
    column_of[np.concatenate([arcs, extras])] = np.arange(len(arcs) + len(extras))
    if effort.seeds is not None:
        seeds = column_of[effort.seeds]
        effort = replace(effort, seeds=seeds[seeds >= 0])
    outcome = ilp.solve(
        _program(network, arcs, column_of),
        clock,
        solver,
        lazy_constraint=partial(_stranded, network, network.sources[arcs], network.targets[arcs]),
        effort=effort,
    )
    relaxed = {int(arcs[j]): x for j, x in outcome.relaxed.items() if j < len(arcs)}
    if outcome.x is None:
        return Flow(outcome.status, None, None, outcome.bound, relaxed)
    used = np.flatnonzero(outcome.x[: len(arcs)])
    counts = dict(zip(arcs[used].tolist(), outcome.x[used].tolist(), strict=True))
    walk, values = walk_through(network, counts), outcome.x[column_of[extras]].tolist()
    return Flow(outcome.status, walk, outcome.objective, outcome.bound, relaxed, values)


def _program(network: Network, arcs: Indices, column_of: Indices) -> ilp.Program:
    """Columns: arcs, extras, and a way out of each final state. Rows: states, letters, budgets."""
    letters, exits = network.letters[arcs], np.flatnonzero(network.final)
    columns, writing = np.arange(len(arcs)), np.flatnonzero(letters != SILENT)
    rows = [network.sources[arcs], exits, network.states + letters[writing], network.targets[arcs]]
    others = [*network.extras, *[Extra(0, 1)] * len(exits)]
    places = [columns, len(arcs) + np.arange(len(network.extras), len(others)), writing, columns]
    signs = np.repeat([1, 1, 1, -1], [len(part) for part in rows])
    shape = (network.states + len(network.census), len(arcs) + len(others))
    matrix = ilp.Matrix.from_entries(shape, np.concatenate(rows), np.concatenate(places), signs)

    most = _most_repeats(network)
    supply = [int(state == network.start) for state in range(network.states)]
    tops = [wanted.high for wanted in network.census]
    arc_tops = ilp.integers([most if top is None else top for top in tops] + [most])
    program = ilp.Program(
        matrix,
        row_low=ilp.integers(supply + [wanted.low for wanted in network.census]),
        row_high=ilp.integers(supply + [most * (len(arcs) + 1) if t is None else t for t in tops]),
        low=np.concatenate([np.zeros_like(arcs), ilp.integers(other.low for other in others)]),
        high=np.concatenate([arc_tops[letters], ilp.integers(other.high for other in others)]),
        cost=np.concatenate([network.costs[arcs], ilp.integers(other.cost for other in others)]),
    )
    return program.with_rows([_renumbered(row, column_of) for row in network.budgets])


def _most_repeats(network: Network) -> int:
    """How often some best run takes an arc at most.

    Mark the letters that the census needs or limits. A cycle between two marks can be cut out at
    no loss, so an arc occurs once in each stretch between marks, and once for each mark.
    """
    if network.most is not None:
        return network.most
    return 2 * sum(low if high is None else high for low, high in network.census) + 1


def _renumbered(row: ilp.Row, column_of: Indices) -> ilp.Row:
    columns = column_of[row.columns]
    return row._replace(columns=columns[columns >= 0], values=row.values[columns >= 0])


def _stranded(
    network: Network, sources: Indices, targets: Indices, support: NDArray[np.bool_]
) -> Sequence[ilp.Row]:
    """If a used cycle is cut off from the start: a run either enters its states or avoids them."""
    used = np.flatnonzero(support[: len(sources)])
    tails, heads = sources[used], targets[used]
    reached = reachable(network.states, tails, heads, np.array([network.start]))
    lost = tails[~reached[tails]]
    if not len(lost):
        return ()
    island = reachable(network.states, heads, tails, lost[:1])
    arriving = island[targets]
    entering, inside = np.flatnonzero(arriving & ~island[sources]), np.flatnonzero(arriving)
    return ilp.Row(entering, _ones(entering), 1, None), ilp.Row(inside, _ones(inside), 0, 0)


def _ones(columns: Indices) -> Integers:
    return np.ones(len(columns), np.int64)
