"""Exists Word Mealy Machine: is there any run whose output meets a census?

An integer flow answers it. A beam search goes first where any run will do and the run is short.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from decimal import Decimal
from fractions import Fraction
from numbers import Rational, Real
from typing import Any, TypeAlias

import numpy as np

from core import ilp
from core.clock import Clock, OutOfTimeError
from core.errors import InputError
from core.mealy.census import Census, CensusLike, read_census
from core.mealy.exists.beam import beam_walk
from core.mealy.exists.flow import Flow, cheapest_walk
from core.mealy.exists.network import SILENT, Network
from core.mealy.machine import MealyMachine, check_run
from core.mealy.run import Run, Transition
from core.numbers.multiset import spell
from core.result import Result, Status
from core.tables import show

Cost: TypeAlias = Callable[[Transition], Any] | Mapping[Any, Any]


def exists_word(
    machine: MealyMachine,
    census: CensusLike,
    cost: Cost | None = None,
    *,
    solver: str = "auto",
    time_limit: float | None = 60,
) -> Result[Run]:
    """Find a run, on any input word, whose output meets `census`.

    Parameters
    ----------
    machine
        Any nondeterministic machine.
    census
        For each output letter a count, or ``(low, high)`` with ``None`` for no upper end. A letter
        that is left out must not be written.
    cost
        A function of a transition, or a mapping in which a missing transition costs 0. The run's
        total is minimised. Costs may be fractional or negative.
    solver
        ``"auto"``, ``"glpk"``, or another solver that Pyomo knows.
    time_limit
        Seconds for the whole call.

    Examples
    --------
    >>> clock = MealyMachine([(0, "a", "tick", 1), (1, "a", "tock", 0)], start=0)
    >>> exists_word(clock, {"tick": 10**12, "tock": (0, None)}, lambda t: 1).solution.length
    1999999999999
    >>> print(exists_word(clock, {"tick": 1, "tock": 2}))
    infeasible: No run of the machine meets the census.
    """
    clock = Clock.start(time_limit)
    if not isinstance(machine, MealyMachine):
        raise InputError(f"machine: {machine!r} is not a MealyMachine")
    ranges = read_census(census)
    ilp.check_solver(solver)
    moves = [move for move in machine.transitions if move.writes is None or move.writes in ranges]
    costs = _read_costs(cost, machine, moves)
    scale = math.lcm(*(value.denominator for value in costs))
    whole = [value.numerator * (scale // value.denominator) for value in costs]
    network = _network(machine, moves, ranges, whole)

    useful = network.useful_arcs()
    written = set(network.letters[useful].tolist())
    for number, (letter, wanted) in enumerate(ranges.items()):
        if wanted.low and number not in written:
            reason = f"No accepted run writes {letter!r} using only letters of the census."
            return Result(Status.INFEASIBLE, reason)
    try:
        _refuse_endless_gain(network, useful.tolist(), moves, clock)
        walk = beam_walk(network, useful, clock) if cost is None and solver == "auto" else None
    except OutOfTimeError:
        return Result(Status.UNKNOWN, _REASONS[Status.UNKNOWN])

    flow = Flow(Status.OPTIMAL, walk, 0, 0, {}) if walk else cheapest_walk(network, clock, solver)
    if flow.walk is None:
        return Result(flow.status, _REASONS[flow.status])
    run = Run(tuple((tuple(moves[arc] for arc in arcs), times) for arcs, times in flow.walk))
    check_run(run, machine, ranges)
    if cost is None:
        return Result(Status.FEASIBLE, f"A run of {spell(run.length)} steps meets the census.", run)
    assert flow.cost is not None
    assert flow.bound is not None
    total, bound = _plain(Fraction(flow.cost, scale)), _plain(Fraction(flow.bound, scale))
    reason = _REASONS[flow.status].format(total=show(total), bound=show(bound))
    return Result(flow.status, reason, run, total, bound)


_REASONS = {
    Status.OPTIMAL: "A run of cost {total} meets the census, and none is cheaper.",
    Status.FEASIBLE: "A run of cost {total} meets the census; none costs less than {bound}.",
    Status.INFEASIBLE: "No run of the machine meets the census.",
    Status.UNKNOWN: "Time ran out before a run was found or ruled out.",
}


def _network(
    machine: MealyMachine, moves: Sequence[Transition], census: Census, costs: Sequence[int]
) -> Network:
    state = {name: number for number, name in enumerate(machine.states)}
    letter = {name: number for number, name in enumerate(census)} | {None: SILENT}
    return Network(
        sources=np.array([state[move.source] for move in moves], np.intp),
        targets=np.array([state[move.target] for move in moves], np.intp),
        letters=np.array([letter[move.writes] for move in moves], np.intp),
        costs=ilp.integers(costs),
        start=state[machine.start],
        final=np.array([machine.accepts(name) for name in machine.states]),
        census=tuple(census.values()),
    )


def _read_costs(
    cost: Cost | None, machine: MealyMachine, moves: Sequence[Transition]
) -> list[Fraction]:
    if cost is None:
        return [Fraction(0)] * len(moves)
    if isinstance(cost, Mapping):
        known = set(machine.transitions)
        for key in cost:
            if key not in known:
                raise InputError(f"cost: {key!r} is not a transition of the machine")
        return [_exact(cost.get(move, 0), move) for move in moves]
    if not callable(cost):
        raise InputError(f"cost: {cost!r} is neither a function nor a mapping")
    return [_exact(cost(move), move) for move in moves]


def _exact(value: object, move: Transition) -> Fraction:
    if isinstance(value, np.bool_):
        return Fraction(int(value))
    if isinstance(value, Rational):
        return Fraction(int(value.numerator), int(value.denominator))
    if isinstance(value, Real | Decimal) and math.isfinite(value):
        return Fraction(str(value))
    raise InputError(f"cost of {tuple(move)}: {value!r} is not a finite number")


def _plain(value: Fraction) -> int | Fraction:
    return value.numerator if value.denominator == 1 else value


def _refuse_endless_gain(
    network: Network, arcs: list[int], moves: Sequence[Transition], clock: Clock
) -> None:
    """Bellman-Ford over the arcs that the census does not limit."""
    is_free = [wanted.high is None for wanted in network.census] + [True]
    free = [(arc, int(network.costs[arc])) for arc in arcs if is_free[network.letters[arc]]]
    distance, last_arc = [0] * network.states, {}
    for _ in range(network.states):
        clock.check()
        improved = None
        for arc, cost in free:
            source, target = network.sources[arc], int(network.targets[arc])
            if distance[source] + cost < distance[target]:
                distance[target], last_arc[target], improved = distance[source] + cost, arc, target
        if improved is None:
            return
    assert improved is not None
    for _ in range(network.states):
        improved = int(network.sources[last_arc[improved]])
    raise InputError(
        f"cost: {tuple(moves[last_arc[improved]])} lies on a cycle of negative cost that the "
        "census does not limit; give one of its letters an upper end"
    )
