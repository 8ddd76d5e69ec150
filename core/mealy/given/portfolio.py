"""Puts the given-word methods in order, from the cheapest to the most thorough.

No method wins everywhere. The table settles short words, repair finds runs on long ones, prices
and residues refute them, and the integer program takes what is left. So they take turns, with
doubling allowances that count steps, not seconds, and the answer does not depend on the machine.
The program goes first on a word like a roster, with counts for each position in its period.
"""

from collections.abc import Hashable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cache, partial
from itertools import count, islice
from statistics import fmean
from typing import TypeAlias

import numpy as np

from core.clock import Clock, OutOfTimeError, Patience
from core.mealy.census import Census, Range
from core.mealy.given.dynamic import QUANTUM, DynamicProgram
from core.mealy.given.flower import solve_folded
from core.mealy.given.folding import Folding, fold
from core.mealy.given.narrowing import narrow
from core.mealy.given.obstacle import Obstacle, blame, first_excess, out_of_range
from core.mealy.given.pinning import is_worth_pinning, pinnings, silenced
from core.mealy.given.repair import any_path, repair
from core.mealy.given.trellis import Path, Trellis, build, sum_of
from core.mealy.given.unroll import Arcs, Layer, TooLargeError, forced_counts, unroll
from core.mealy.machine import MealyMachine, check_run
from core.mealy.run import Run, reading_moves
from core.result import Status

OUT_OF_TIME = "Time ran out before a solution was found or ruled out."
TOO_LARGE = "The instance has too many possibilities to hold in memory, so the search stopped."

_DETOURS = 100  # Beyond this many outcomes, empty reads are left to the integer program.
_SHORT = 400  # Edges up to which the table goes first.
_LONG = 50_000  # Edges beyond which a turn costs more than the refutations do.
_FIRST_ALLOWANCE = 4 * QUANTUM
_NARROWING_TURN, _REFUTING_TURN = 2, 3
_PROGRAM_ALLOWANCE = 128 * QUANTUM  # Smaller turns cost less than loading HiGHS does.
_MANY_LETTERS = 32  # Up to this many, repair has a turn even on a roster. Beyond, a turn is slow.
_QUICK_PROGRAM = 20_000  # Arcs up to which the program takes seconds, and so may go first.
_EARLY_WORK = 1_000_000  # About a second, for a small program. Then the other methods have a go.
_NAMED_SOLVER_FIRST = 100  # Layers up to which a solver that the user named goes first,
_NAMED_SOLVER_SECONDS = 5  # and for how long.

#: A method yields the work that it has just done, until it has a path or a refutation.
_Method: TypeAlias = Iterator[int | Path | Obstacle]


@dataclass(frozen=True, eq=False)
class Decision:
    """A checked `run` with the `layers` that it crosses, an `obstacle`, or why there is neither."""

    machine: MealyMachine
    census: Census
    status: Status
    run: Run | None = None
    layers: Sequence[Layer] = ()
    obstacle: Obstacle = field(default_factory=Obstacle)
    why_unknown: str = ""


def decide(
    machine: MealyMachine, word: Sequence[Hashable], census: Census, clock: Clock, solver: str
) -> Decision:
    """Solve a validated instance."""
    arcs, ranges = Arcs.of(machine, census), list(census.values())
    try:
        layers = unroll(arcs, word, clock)
        if isinstance(layers, int):
            found: Run | Obstacle = Obstacle(position=layers)
        else:
            found = _search(layers, ranges, clock, solver)
    except OutOfTimeError:
        return Decision(machine, census, Status.UNKNOWN, why_unknown=OUT_OF_TIME)
    except TooLargeError:
        return Decision(machine, census, Status.UNKNOWN, why_unknown=TOO_LARGE)
    if isinstance(found, Obstacle):
        obstacle = _sharpened(found, arcs, word, census)
        return Decision(machine, census, Status.INFEASIBLE, obstacle=obstacle)
    assert not isinstance(layers, int)
    check_run(found, machine, census)
    if [move.reads for move in reading_moves(found)] != list(word):
        raise AssertionError("the run does not read the word")
    return Decision(machine, census, Status.FEASIBLE, found, layers)


def _sharpened(
    obstacle: Obstacle, arcs: Arcs, word: Sequence[Hashable], census: Census
) -> Obstacle:
    """Look for an earlier position, and give the letters their names back."""
    names: dict[Hashable, Hashable] = dict(enumerate(census))
    earlier = first_excess(arcs, word[: obstacle.position], list(census.values()))
    return Obstacle(
        obstacle.position if earlier is None else earlier,
        obstacle.count and obstacle.count._replace(letter=names[obstacle.count.letter]),
        tuple(names[letter] for letter in obstacle.letters) or tuple(census),
    )


def _search(layers: list[Layer], census: list[Range], clock: Clock, solver: str) -> Run | Obstacle:
    forced = forced_counts(layers, len(census))
    chosen = {
        a.letter for layer in set(layers) if not layer.forced for a in layer.idle + layer.reading
    }
    for letter, (wanted, written) in enumerate(zip(census, forced, strict=True)):
        if miss := out_of_range(letter, wanted, written, None if letter in chosen else written):
            return miss
    # With empty reads, an outside solver is asked anew for each cycle that it leaves stranded.
    is_plain = len(layers) <= _NAMED_SOLVER_FIRST and not any(layer.idle for layer in layers)
    if solver != "auto" and is_plain:
        with suppress(OutOfTimeError):
            trial = Clock.start(min(_NAMED_SOLVER_SECONDS, clock.remaining / 2))
            if found := _program(fold(layers, trial), census, trial, solver, rounds=1):
                return found
    try:
        trellis = build(layers, census, clock, _DETOURS)
    except TooLargeError:
        return _flow(layers, census, clock, solver)
    return _take_turns(trellis, census, clock, solver)


def _take_turns(trellis: Trellis, census: list[Range], clock: Clock, solver: str) -> Run | Obstacle:
    random = np.random.default_rng(0)
    methods = [_counting(trellis, census, clock), _repairing(trellis, random, clock)]
    if trellis.is_vast:
        del methods[0]
    elif trellis.size > _SHORT:
        methods.reverse()
    folded = cache(partial(fold, trellis.layers, clock))
    allowance, rounds = max(_FIRST_ALLOWANCE, 4 * trellis.size), count(1)
    roster_turn = 0 if len(trellis.letters) > _MANY_LETTERS else 1
    for turn in count():
        is_early = turn == roster_turn and trellis.size > _SHORT and _is_roster(trellis, folded())
        if is_early and (settled := _rostering(trellis, folded(), census, clock, solver)):
            return settled
        if turn == _NARROWING_TURN:
            narrowed = narrow(trellis, clock)
            if narrowed is None:
                return Obstacle(letters=tuple(trellis.letters))
            if narrowed.size < trellis.size:
                trellis = narrowed
                methods = [
                    _filling(DynamicProgram.of(trellis, clock)),
                    _repairing(trellis, random, clock),
                ]
        if turn == (1 if trellis.size > _LONG else _REFUTING_TURN) and not trellis.is_vast:
            methods.insert(0, _refuting(trellis, random, clock))
        for method in methods:
            found = _advance(method, allowance, clock)
            if found is not None:
                return found if isinstance(found, Obstacle) else trellis.run(found)
        is_due = turn >= _REFUTING_TURN and allowance >= _PROGRAM_ALLOWANCE
        # The simplex method takes about as many steps as the program is large, each as costly.
        if is_due and allowance > min(trellis.size, folded().size) ** 2 // 100:
            with suppress(TooLargeError, OutOfTimeError):
                if settled := _program(folded(), census, clock.share(1 / 2), solver, next(rounds)):
                    return settled
        allowance *= 2
    raise AssertionError("the turns never end")


def _is_roster(trellis: Trellis, folding: Folding) -> bool:
    """Whether the word folds well, and each layer writes few of the letters.

    A window of repair then reaches few of the counts, while the program's relaxation rounds easily.
    """
    if folding.size > min(trellis.size // 4, _QUICK_PROGRAM):
        return False
    written = fmean(len({arc.letter for arc in layer.reading}) for layer in folding.layers)
    return written <= len(trellis.letters) / 4


def _rostering(
    trellis: Trellis, folding: Folding, census: list[Range], clock: Clock, solver: str
) -> Run | Obstacle | None:
    """One early try of the program, unless the census is so loose that any path will do."""
    path = any_path(trellis, np.random.default_rng(0))
    if trellis.admits(sum_of(path)):
        return trellis.run(path)
    found, patience = None, Patience(_EARLY_WORK + folding.size**2 // 2)
    with suppress(TooLargeError, OutOfTimeError):
        trial = replace(clock.share(1 / 2), patience=patience)
        found = _program(folding, census, trial, solver, rounds=2)
        if isinstance(found, Obstacle):
            found = blame(DynamicProgram.of(trellis, clock), census) or found
    return found


def _counting(trellis: Trellis, census: list[Range], clock: Clock) -> _Method:
    table = DynamicProgram.of(trellis, clock)
    if miss := blame(table, census):
        yield miss
    yield from _filling(table)


def _filling(table: DynamicProgram) -> _Method:
    for path in table.paths():
        yield QUANTUM if path is None else path
    yield Obstacle(letters=tuple(table.trellis.letters))


def _advance(method: _Method, allowance: int, clock: Clock) -> Path | Obstacle | None:
    for outcome in method:
        if not isinstance(outcome, int):
            return outcome
        clock.check()
        allowance -= outcome
        if allowance <= 0:
            break
    return None


def _repairing(trellis: Trellis, random: np.random.Generator, clock: Clock) -> _Method:
    yield from repair(trellis, any_path(trellis, random), random, clock)


def _refuting(trellis: Trellis, random: np.random.Generator, clock: Clock) -> _Method:
    """Try the two proofs. If the prices find the census within reach, repair from their blend."""
    from core.mealy.given.pricing import price
    from core.mealy.given.residues import off_lattice

    refutation = Obstacle(letters=tuple(trellis.letters))
    if off_lattice(trellis, clock):
        yield refutation
    patience = count(2)
    for outcome in price(trellis, random, clock):
        if isinstance(outcome, list):
            # Repair soon strays from a census at the edge of the possible, so it starts afresh.
            yield len(outcome)
            yield from islice(repair(trellis, outcome, random, clock), next(patience))
        else:
            yield refutation if outcome is None else outcome


def _flow(layers: list[Layer], census: list[Range], clock: Clock, solver: str) -> Run | Obstacle:
    """For empty reads that can write a great deal, which only the integer program can count."""
    if is_worth_pinning(layers):
        guide = _search(*silenced(layers, census), clock, "auto")
        if isinstance(guide, Obstacle):
            return guide
        for pinned in pinnings(layers, guide):
            found = _program(fold(pinned, clock), census, clock, "auto", rounds=2)
            if isinstance(found, Run):
                return found
    settled = _program(fold(layers, clock), census, clock, solver, rounds=None)
    if settled is None:
        raise OutOfTimeError
    return settled


def _program(
    folding: Folding, census: list[Range], clock: Clock, solver: str, rounds: int | None
) -> Run | Obstacle | None:
    found = solve_folded(folding, census, clock, solver, rounds)
    if isinstance(found, Run):
        return found
    return Obstacle() if found is Status.INFEASIBLE else None
