"""Given Word Mealy Machine: can a machine read this word and write a census?

The problem is W[1]-hard (see `clique`), so no method is fast on everything. Short words get the
paper's dynamic program with pruning. On long ones a run is repaired in windows, or refuted by
prices or residues, and what remains is an integer flow over the word with its repeats folded.
"""

from collections.abc import Hashable, Iterable, Mapping, Sequence, Set

from core.clock import Clock
from core.errors import InputError
from core.ilp import check_solver
from core.mealy.census import Census, CensusLike, read_census
from core.mealy.given.obstacle import Obstacle
from core.mealy.given.portfolio import decide
from core.mealy.machine import MealyMachine
from core.mealy.run import Run
from core.numbers.multiset import spell
from core.result import Result, Status


def given_word(
    machine: MealyMachine,
    word: Iterable[Hashable],
    census: CensusLike,
    *,
    solver: str = "auto",
    time_limit: float | None = 60,
) -> Result[Run]:
    """Find a run that reads exactly `word` and whose output meets `census`.

    Parameters
    ----------
    machine
        Any nondeterministic machine. Transitions that read the empty letter may be taken anywhere
        in the word, and their cycles any number of times.
    word
        The input letters in order. A string is read one character at a time.
    census
        For each output letter a count, or ``(low, high)`` with ``None`` for no upper end. A letter
        that is left out must not be written.
    solver
        ``"auto"``, ``"glpk"``, or another solver that Pyomo knows. A named solver is asked first
        on words of under 100 letters without empty reads, and else whenever the integer program is.
    time_limit
        Seconds for the whole call.

    Returns
    -------
    Result
        ``feasible`` with the run as its solution; ``infeasible``, with a reason that names the
        position or the counts at fault; or ``unknown``.

    Examples
    --------
    >>> sorter = MealyMachine([(0, "a", "left", 0), (0, "a", "right", 0), (0, "b", "left", 0)], 0)
    >>> [move.writes for move in given_word(sorter, "aba", {"left": 1, "right": 2}).solution]
    ['right', 'left', 'right']
    >>> print(given_word(sorter, "aba", {"left": (0, None), "right": 3}))
    infeasible: Every run on the word writes 'right' at most 2 times, but the census asks for 3.
    """
    clock = Clock.start(time_limit)
    letters, ranges = read_instance(machine, word, census, solver)
    decision = decide(machine, letters, ranges, clock, solver)
    if decision.run is not None:
        reason = f"A run of {spell(decision.run.length)} steps reads the word and meets the census."
        return Result(Status.FEASIBLE, reason, decision.run)
    return Result(
        decision.status, decision.why_unknown or _explain(decision.obstacle, letters, ranges)
    )


def read_instance(
    machine: MealyMachine, word: Iterable[Hashable], census: CensusLike, solver: str
) -> tuple[list[Hashable], Census]:
    """Validate the arguments of a given-word problem."""
    if not isinstance(machine, MealyMachine):
        raise InputError(f"machine: {machine!r} is not a MealyMachine")
    is_flat = getattr(word, "ndim", 1) == 1
    if not isinstance(word, Iterable) or isinstance(word, Set | Mapping) or not is_flat:
        raise InputError(f"word: {word!r} is not a sequence of letters")
    letters: list[Hashable] = word.tolist() if hasattr(word, "tolist") else list(word)
    try:
        is_sound = None not in set(letters)
    except TypeError:
        is_sound = False
    if not is_sound:
        _refuse_bad_letter(letters)
    check_solver(solver)
    return letters, read_census(census)


def _refuse_bad_letter(letters: Sequence[object]) -> None:
    for position, letter in enumerate(letters):
        if letter is None:
            raise InputError(f"word[{position}]: None is the empty letter; leave it out")
        try:
            hash(letter)
        except TypeError:
            raise InputError(f"word[{position}]: {letter!r} is not hashable") from None


def _explain(obstacle: Obstacle, word: Sequence[Hashable], census: Census) -> str:
    if obstacle.count:
        letter, limit, is_most = obstacle.count
        low, high = census[letter]
        asked = f"asks for {spell(low)}" if is_most else f"allows {spell(high or 0)}"
        side = "at most" if is_most else "at least"
        times = "time" if limit == 1 else "times"
        return (
            f"Every run on the word writes {letter!r} {side} {spell(limit)} {times}, "
            f"but the census {asked}."
        )
    if obstacle.position == len(word):
        return "No run that reads the word within the census ends in a final state."
    if obstacle.position is not None:
        letter = word[obstacle.position]
        return f"No run within the census can read {letter!r} at word[{obstacle.position}]."
    shown = ", ".join(map(repr, obstacle.letters[:12])) + ", ..." * (len(obstacle.letters) > 12)
    return f"No run on the word meets the census for {shown}."
