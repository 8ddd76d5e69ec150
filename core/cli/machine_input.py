"""Machines, censuses and words as the command takes them: typed in place, or in a file."""

import io
import re
from collections.abc import Hashable, Iterator
from difflib import get_close_matches
from fractions import Fraction
from pathlib import Path

from core.cli import console, lists
from core.errors import InputError
from core.mealy.census import Census, Range, read_census
from core.mealy.formats.dot import read_dot
from core.mealy.formats.table import names_in, read_transitions
from core.mealy.machine import MealyMachine, described
from core.mealy.run import Transition
from core.tables import (
    ReadOptions,
    accept,
    exact_integer,
    integers,
    read_table,
    read_text,
    source_name,
)
from core.tables.cells import filled
from core.tables.exact import quote
from core.tables.source import read_source

_COUNT = r"\d+(?:[eE]\d+)?"
_REQUIREMENT = re.compile(rf"(.+?)=\s*({_COUNT})\s*(\.\.\s*({_COUNT})?)?\s*(?:,|\Z)", re.DOTALL)
_GRAPH = re.compile(rb"(?im)^\W*(strict\s+)?(di)?graph\b[^,;]*\{")


def read_machine(
    path: str, start: str | None, final: list[str] | None, cost: str | None, reading: ReadOptions
) -> tuple[MealyMachine, dict[Transition, Fraction] | None]:
    """A DOT file or a table, and the costs in the table's column `cost`."""
    name = source_name(path)
    content = read_source(path, name)
    assert isinstance(content, bytes)
    file = io.BytesIO(content)  # Standard input can be read only once.
    file.name = name
    is_named_dot = Path(path).suffix.lower() in (".dot", ".gv")
    if is_named_dot or _GRAPH.search(content[:4096].replace(b"\0", b"")):
        if cost is not None:
            raise InputError(f"{name}: --cost names a column, which a DOT file does not have")
        description = read_dot(file, start, final, reading.encoding)
    else:
        description = read_transitions(file, start, final, reading, cost)
    return described(description, console.say), description.costs


def read_counts(
    given: list[str], machine: MealyMachine, others: bool, reading: ReadOptions
) -> Census:
    """The census that the ``--census`` options add up to."""
    alphabet = {move.writes: Range(0, None) for move in machine.transitions}
    alphabet.pop(None, None)
    census: Census = {}
    for each in given:
        is_typed = ("=" in each or not each.strip()) and not lists.is_file(each)
        for letter, wanted in _typed_counts(each) if is_typed else _tabled_counts(each, reading):
            if letter in census:
                raise InputError(f"--census: the letter {quote(letter)} is listed twice")
            if letter not in alphabet:
                likely = get_close_matches(str(letter), [*map(str, alphabet)], n=1)
                hint = f" The nearest letter is {quote(likely[0])}." if likely else ""
                console.say(f"The machine never writes {quote(letter)}.{hint}")
            census[letter] = wanted
    return read_census(alphabet | census if others else census)


def read_word(given: str, machine: MealyMachine, reading: ReadOptions) -> list[str]:
    """Letters may hold spaces and commas, so a piece is split only if it is not a letter."""
    alphabet = {move.reads for move in machine.transitions}
    is_file = lists.is_file(given) and given not in alphabet
    letters: list[str] = []

    def add(piece: str, separators: list[str], place: str) -> None:
        if piece in alphabet:
            letters.append(piece)
        elif separators:
            for part in re.split(separators[0], piece):
                add(part.strip(), separators[1:], place)
        elif alphabet.issuperset(piece):
            letters.extend(piece)
        else:
            nor = "" if is_file else ", and there is no such file"
            raise InputError(f"{place}: the machine never reads {quote(piece)}{nor}")

    text = read_text(given, reading.encoding, console.say) if is_file else given
    for number, line in enumerate(text.split("\n"), 1):
        place = f"{source_name(given)}, line {number}" if is_file else "--word"
        add(line.strip(), [r",\s|,\Z", r",(?![^(),]*(?:,[^(),]*){0,9}\))", r"\s+"], place)
    return letters


def _typed_counts(text: str) -> Iterator[tuple[Hashable, Range]]:
    """Letters may hold commas, so a requirement ends only after its count.

    >>> dict(_typed_counts("ACK(V,V)=1e3, b=2.."))
    {'ACK(V,V)': Range(low=1000, high=1000), 'b': Range(low=2, high=None)}
    """
    at = 0
    while text[at:].strip():
        found = _REQUIREMENT.match(text, at)
        if not found or re.search(r"^\d+,|=[^,()]*,", found[1]):
            raise InputError(
                f"--census: {quote(text[at:])} is not like a=3, a=1..5 or a=2.. (no upper end)"
            )
        letter, least, dots, most = found.groups()
        low = exact_integer(least, "--census")
        high = exact_integer(most, "--census") if most else None if dots else low
        yield letter.strip(), Range(low, high)
        at = found.end()


def _tabled_counts(path: str, reading: ReadOptions) -> Iterator[tuple[Hashable, Range]]:
    table = read_table(path, reading, expect=["letter", "writes", "output", "count", "low", "high"])
    letters = names_in(table, table.require("letter", "writes", "output")).then(filled)
    if (exact := table.find("count")) is not None:
        columns = exact, exact
    elif table.find("low", "min") is not None:
        columns = table.require("low", "min"), table.require("high", "max")
    else:
        raise InputError(f'{table.name}: there is no column "count". {table.listing()}')
    lows, highs = (integers(table, column, minimum=0) for column in columns)
    rows = accept(table, letters, lows, *[highs.allowing_blanks()] * (exact is None))
    console.say(*table.notes)
    console.say_skipped(rows.skipped)
    ranges = map(Range, rows.of(lows).to_list(), rows.of(highs).to_list())
    return zip(rows.of(letters).to_list(), ranges, strict=True)
