"""The seven core problems, on any file that the ``census`` command takes."""

import io
import re
import warnings
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stderr
from dataclasses import dataclass
from typing import NamedTuple

import pandas as pd

import core
from core.cli.answers import tabulate
from core.cli.machine_input import read_counts, read_machine, read_word
from core.cli.number_input import read_numbers
from core.tables import csv_text, exact_integer
from dashboards.background import Tell
from dashboards.files import File
from dashboards.tasks.answer import Answer

_DOT = re.compile(rb"(?im)^\W*(strict\s+)?(di)?graph\b[^,;]*\{")


class Drawing(NamedTuple):
    """DOT text, and how many transitions it has."""

    dot: str
    transitions: int


class Diagrams(NamedTuple):
    """The whole machine, only the part that its run takes, and a census that allows any run."""

    whole: Drawing
    taken: Drawing | None
    letters: pd.DataFrame


@dataclass(frozen=True)
class Multisets:
    """`problem` names a function of `core`."""

    problem: str
    multisets: tuple[File, ...]
    target: str | None
    closest: bool
    time_limit: float

    def run(self, tell: Tell) -> Answer:
        arguments: list[object] = []
        with _listening() as notes:
            for file in self.multisets:
                with file.on_disk() as path:
                    arguments.append(read_numbers(path, None, file.reading))
        if self.target is not None:
            arguments.append(exact_integer(self.target, "target"))
        options = {"closest": True} if self.closest else {}
        result = getattr(core, self.problem)(*arguments, **options, time_limit=self.time_limit)
        return Answer(result.status, result.reason, tuple(notes), tabulate(self.problem, result))


@dataclass(frozen=True)
class FindRun:
    """Given-word if there is a `word`, else exists-word."""

    machine: File
    census: File
    word: str | None
    start: str | None
    final: tuple[str, ...]
    others: bool
    shortest: bool
    time_limit: float

    def run(self, tell: Tell) -> Answer:
        with _listening() as notes:
            with self.machine.on_disk() as path:
                final = list(self.final) or None
                machine, _ = read_machine(path, self.start, final, None, self.machine.reading)
            with self.census.on_disk() as path:
                census = read_counts([path], machine, self.others, self.census.reading)
        if self.word is None:
            cost = (lambda _: 1) if self.shortest else None
            result = core.exists_word(machine, census, cost, time_limit=self.time_limit)
        else:
            # As a file, for typed text could be taken for the name of one on the server.
            with File("The input word", self.word.encode()).on_disk() as path:
                word = read_word(path, machine, core.ReadOptions()) if self.word else []
            result = core.given_word(machine, word, census, time_limit=self.time_limit)
        run = result.solution if result.status.solved else None
        table = tabulate("exists_word", result)
        return Answer(result.status, result.reason, tuple(notes), table, _draw(machine, run))


def is_dot(file: File) -> bool:
    is_named_so = file.name.lower().endswith((".dot", ".gv"))
    return is_named_so or bool(_DOT.search(file.content[:4096].replace(b"\0", b"")))


def open_census(file: File) -> File:
    """A census that allows each of a machine's letters, and asks for the hardest one to reach."""
    with warnings.catch_warnings(action="ignore"):  # The solve repeats them as notes.
        machine = (
            core.MealyMachine.from_dot(file.open(), encoding=file.reading.encoding)
            if is_dot(file)
            else core.MealyMachine.from_table(file.open(), reading=file.reading)
        )
    leaving = defaultdict(list)
    for move in machine.transitions:
        leaving[move.source].append(move)
    queue, seen, written = [machine.start], {machine.start}, dict[object, None]()
    for state in queue:
        for move in leaving[state]:
            written[move.writes] = None
            if move.target not in seen:
                seen.add(move.target)
                queue.append(move.target)
    written.pop(None, None)
    letters = _letters(machine)
    letters["low"] = letters["letter"].isin(list(written)[-1:]).astype(int)
    return File("census.csv", csv_text(letters).encode())


def _letters(machine: core.MealyMachine) -> pd.DataFrame:
    written = dict.fromkeys(move.writes for move in machine.transitions if move.writes is not None)
    return pd.DataFrame({"letter": list(written), "low": 0, "high": None})


@contextmanager
def _listening() -> Iterator[list[str]]:
    """Gathers the notes that the command's readers would print."""
    notes: list[str] = []
    with redirect_stderr(io.StringIO()) as printed:
        yield notes
    notes += printed.getvalue().splitlines()


def _draw(machine: core.MealyMachine, run: core.Run | None) -> Diagrams:
    letters = _letters(machine)
    whole = Drawing(machine.to_dot(run), len(machine.transitions))
    if run is None:
        return Diagrams(whole, None, letters)
    states = {machine.start, *(move.target for move in run.counts)}
    final = None if machine.final is None else machine.final & states
    part = core.MealyMachine(run.counts, machine.start, final)
    # A run is mostly a path, which fits a page better from top to bottom.
    dot = part.to_dot(run).replace("rankdir=LR", "rankdir=TB", 1)
    return Diagrams(whole, Drawing(dot, len(part.transitions)), letters)
