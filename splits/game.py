"""The paper's two-processor game.

Each gap sets the next deadline. The player answers with a job on one processor, from that
processor's last stop to the deadline, and wins by using exactly the given jobs.
"""

import math
from collections import Counter
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field
from itertools import accumulate
from typing import TYPE_CHECKING, Any, cast

from core.clock import Clock, OutOfTimeError
from core.errors import InputError, NoSolutionError
from core.ilp import check_solver
from core.mealy.census import read_census
from core.mealy.given.obstacle import Obstacle
from core.mealy.given.portfolio import OUT_OF_TIME, TOO_LARGE, decide
from core.mealy.given.unroll import TooLargeError
from core.mealy.machine import MealyMachine
from core.result import Status
from splits.amounts import Number, column, counted, plain, spell
from splits.inputs import GAPS, JOBS, Inputs
from splits.machines import game_machine, game_word
from splits.reasons import count_reason
from splits.units import Units

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, eq=False)
class Game:
    """The outcome of `play`.

    Attributes
    ----------
    status
        ``feasible`` if the game is won, ``infeasible`` if it cannot be, else ``unknown``.
    reason
        The same in a sentence. A lost game names the first gap, or the count, that cannot be met.
    """

    status: Status
    reason: str
    _stock: Units = field(repr=False)
    _jobs: Sequence[tuple[int, int, int]] = field(default=(), repr=False)

    def to_frame(self) -> "pd.DataFrame":
        """A row for each gap: ``processor`` (1 or 2), ``start``, ``end``, ``length``, any ``name``.

        Raises `NoSolutionError` unless the game is won.
        """
        import pandas as pd

        if not self.status.solved:
            raise NoSolutionError(self.reason)
        units, lengths = self._stock, [end - start for _, start, end in self._jobs]
        columns: dict[str, Sequence[object]] = {
            "processor": [job[0] for job in self._jobs],
            "start": column((job[1] for job in self._jobs), units.scale),
            "end": column((job[2] for job in self._jobs), units.scale),
            "length": column(lengths, units.scale),
        }
        return pd.DataFrame(columns | ({"name": units.label(lengths)} if units.named else {}))

    def gantt(self, start: float | None = None, end: float | None = None) -> Any:
        """A Plotly figure with a lane for each processor, for all the time or a part of it."""
        from splits.gantt import two_lanes

        bars = self.to_frame()
        return two_lanes(
            bars.assign(lane=bars["processor"] - 1, label=bars.get("name", bars["length"])),
            lanes=("Processor 1", "Processor 2"),
            noun="job",
            axis="Time",
            window=(start, end),
        )

    def __str__(self) -> str:
        return f"{self.status}: {self.reason}"


def play(gaps: Any, jobs: Any, *, solver: str = "auto", time_limit: float | None = 60) -> Game:
    """Win the paper's game, or prove that it is lost.

    Parameters
    ----------
    gaps
        The time from each deadline to the next, in order, or a table with the column ``gap``. A
        gap of 0 makes both processors stop together.
    jobs
        The job lengths: a list, a mapping from length to count, or a table with the columns
        ``length`` and perhaps ``count`` and ``name``. Names are given as for `reconstruct`.
    solver
        ``"auto"``, ``"glpk"``, or another solver that Pyomo knows.
    time_limit
        Seconds for the whole call.

    Examples
    --------
    >>> play([4, 1, 2, 1, 1, 1, 4], {1: 1, 3: 3, 4: 1, 5: 2}).to_frame()["length"].tolist()
    [4, 5, 3, 3, 1, 3, 5]
    """
    clock = Clock.start(time_limit)
    word, units = _read(gaps, jobs)
    check_solver(solver)
    if units.size != len(word):
        counts = f"{counted(len(word), 'gap')} and {counted(units.size, 'job')}"
        return Game(
            Status.INFEASIBLE, f"Each gap ends one job, but the counts are {counts}.", units
        )
    letters, stop = game_word(word, units.total)
    try:
        machine = game_machine(letters, units.counts, clock)
    except (OutOfTimeError, TooLargeError) as error:
        why_unknown = OUT_OF_TIME if isinstance(error, OutOfTimeError) else TOO_LARGE
        return Game(Status.UNKNOWN, why_unknown, units)
    decision = decide(machine, letters, read_census(units.counts), clock, solver)
    if decision.run is None:
        return Game(
            decision.status,
            decision.why_unknown or _explain(decision.obstacle, word, stop, units),
            units,
        )
    lengths = cast("list[int]", [move.writes for move in decision.run if move.writes])
    reason = f"The game is won: every deadline is met, using {counted(len(word), 'job')}."
    return Game(Status.FEASIBLE, reason, units, _schedule(word, lengths, units))


def to_mealy(gaps: Any, jobs: Any) -> tuple[MealyMachine, list[Number], dict[Number, int]]:
    """The game as ``(machine, word, census)`` for `core.given_word`.

    The machine reads gaps and writes job lengths. Its state is how far the other processor lags,
    or infinity once no job is long enough to catch up. It has only the states that `gaps` reach.

    Examples
    --------
    >>> machine, word, census = to_mealy([2, 1], [2, 3])
    >>> [tuple(move) for move in machine.transitions]
    [(0, 2, 2, 2), (2, 1, 3, 1)]
    """
    word, units = _read(gaps, jobs)

    def unscaled(ticks: Hashable) -> Number:
        return plain(ticks, units.scale) if isinstance(ticks, int) else math.inf

    try:
        machine = game_machine(word, units.counts, Clock.start(None))
    except TooLargeError:
        raise InputError(
            "gaps: the machine for these gaps and jobs is too large to build"
        ) from None
    return (
        MealyMachine([map(unscaled, move) for move in machine.transitions], start=0),
        list(map(unscaled, word)),
        {unscaled(length): count for length, count in units.counts.items()},
    )


def _read(gaps: Any, jobs: Any) -> tuple[list[int], Units]:
    amounts, units = Inputs().amounts(GAPS, gaps), Inputs().units(JOBS, jobs)
    scale = math.lcm(amounts.scale, units.scale)
    return amounts.at(scale), units.at(scale)


def _schedule(gaps: list[int], lengths: list[int], units: Units) -> list[tuple[int, int, int]]:
    """Replay the game by its rules, which also checks the machine."""
    stops, jobs = [0, 0], []
    for deadline, length in zip(accumulate(gaps), lengths, strict=True):
        processor = int(stops[0] != deadline - length)
        if stops[processor] != deadline - length:
            raise AssertionError(f"no processor is free at {deadline - length}")
        jobs.append((processor + 1, deadline - length, deadline))
        stops[processor] = deadline
    if Counter(lengths) != units.counts:
        raise AssertionError("the game uses other jobs than those given")
    return jobs


def _explain(obstacle: Obstacle, gaps: list[int], stop: int, units: Units) -> str:
    """`stop` is where the word has its extra letter."""
    sentences, at = [], obstacle.position
    if at is not None and at >= stop:
        total, end = units.total, sum(gaps)
        sentences.append(
            f"The jobs add up to {spell(total, units.scale)}, so if one processor works until time "
            f"{spell(end, units.scale)}, the other must stop at {spell(total - end, units.scale)}"
            + (", which it cannot." if at == stop else ".")
        )
    if at is not None and at != stop:
        number = at + (at < stop)
        sentences.append(
            f"Gap {number:,} of {len(gaps):,} cannot be met: no job that is left ends at time "
            f"{spell(sum(gaps[:number]), units.scale)} on a free processor."
        )
    if obstacle.count or at is None:
        sentences.append(count_reason(obstacle, units, "gaps", "job", "length"))
    return " ".join(sentences)
