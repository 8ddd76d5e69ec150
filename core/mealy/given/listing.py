"""Lists every run that reads a word and meets a census, and the moves that such runs use.

Listing starts from one run, found by any method, and searches the table back from that run's end.
So the first few come quickly even on a long word, where there may be more than can ever be listed.
"""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import TypeVar

from core.clock import Clock, OutOfTimeError
from core.mealy.given.allowance import Allowance
from core.mealy.given.dynamic import DynamicProgram
from core.mealy.given.portfolio import OUT_OF_TIME, TOO_LARGE, Decision
from core.mealy.given.trellis import CUT, Path, Trellis, build
from core.mealy.given.unroll import Arc, TooLargeError
from core.mealy.machine import check_run
from core.mealy.run import Run, Transition
from core.result import Status

T = TypeVar("T")

_DETOURS = 2000
_TABLE_ENTRIES = 300_000


def search_runs(decision: Decision, allowance: Allowance) -> Iterator[Run | None]:
    """The runs of a decided instance, with ``None`` now and then so that `metered` can stop.

    Stretches of empty reads count as the same if they join the same states and make no difference
    to the census. Otherwise an idle cycle would give endless runs.
    """
    if decision.status is Status.UNKNOWN:
        raise OutOfTimeError if decision.why_unknown == OUT_OF_TIME else TooLargeError
    if decision.run is None:
        return
    # With empty reads, the table may spell the known run in another way.
    known = None if any(layer.idle for layer in set(decision.layers)) else decision.run
    if known:
        yield known
    table = _table(decision, allowance.clock)
    first = _path_of(known, table.trellis) if known else None
    for path in table.paths(first):
        if path is None:
            yield None
        elif path != first:
            run = table.trellis.run(path)
            check_run(run, decision.machine, decision.census)
            yield run


def metered(search: Iterator[T | None], allowance: Allowance) -> Iterator[T]:
    """What `search` finds, until the time spent inside it has used up `allowance`."""
    listed = 0
    try:
        while True:
            with allowance.spending():
                try:
                    found = next(search)
                except StopIteration:
                    return
            if found is not None:
                listed += 1
                yield found
            allowance.clock.check()
    except OutOfTimeError:
        raise TimeoutError(f"Time ran out with {listed:,} listed; there may be more.") from None
    except TooLargeError:
        raise MemoryError(TOO_LARGE) from None


def possible_moves(decision: Decision, clock: Clock) -> list[list[Transition]]:
    """For each letter of a solved word, every move with which some solution reads it.

    If the table is too large or the time too short, moves that only the census rules out stay in.
    """
    reading: list[Sequence[Arc]] = [layer.reading for layer in decision.layers]
    choices = [position for position, layer in enumerate(decision.layers) if not layer.forced]
    if len(choices) < _TABLE_ENTRIES // 30:
        with suppress(OutOfTimeError, TooLargeError):
            live = _table(decision, clock).live_edges(clock, _TABLE_ENTRIES)
            for position, edges in zip(choices, live or (), strict=False):
                reading[position] = list(dict.fromkeys(edge.arcs[-1] for edge in edges))
    return [[arc.move for arc in arcs if arc.move] for arcs in reading[:-1]]


def _table(decision: Decision, clock: Clock) -> DynamicProgram:
    return DynamicProgram.of(
        build(decision.layers, list(decision.census.values()), clock, _DETOURS), clock
    )


def _path_of(run: Run, trellis: Trellis) -> Path:
    taken = zip(trellis.layers, [*run, None], strict=True)
    moves = [move for layer, move in taken if not layer.forced]
    path, state = [], CUT
    for step, move in zip(trellis.steps, moves, strict=True):
        path.append(next(edge for edge in step[state] if edge.arcs[-1].move == move))
        state = path[-1].target
    return path
