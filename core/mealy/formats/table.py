"""A machine from a table with a row for each transition, and a run as a table."""

from collections.abc import Callable, Hashable, Iterable

import pandas as pd

from core.errors import InputError
from core.mealy.formats import Description
from core.mealy.formats.dot_labels import EMPTY
from core.mealy.run import Run, Transition
from core.tables import Parsed, ReadOptions, Source, Table, accept, cell_text, numbers, read_table
from core.tables.cells import filled, unparsed
from core.tables.exact import CellError

_HEADERS = (
    ("source", "from", "state"),
    ("reads", "input", "read", "in"),
    ("writes", "output", "write", "out"),
    ("target", "to", "next state", "next"),
)


def read_transitions(
    source: Source | pd.DataFrame,
    start: Hashable,
    final: Iterable[Hashable] | None,
    reading: ReadOptions | None,
    cost: str | None = None,
) -> Description:
    """See `MealyMachine.from_table`. A transition that is listed twice has its lower cost."""
    table = read_table(source, reading, expect=sum(_HEADERS, ()), name="transitions")
    positions = [table.require(*names) for names in _HEADERS]
    if len(set(positions)) < len(positions):
        raise InputError(f"{table.name}: expected the columns source, reads, writes and target")
    steps: tuple[Callable[[Hashable], Hashable], ...] = (filled, _letter, _letter, filled)
    parts = [names_in(table, at).then(step) for at, step in zip(positions, steps, strict=True)]
    prices = numbers(table, None if cost is None else table.require(cost), absent=0)
    rows = accept(table, *parts, prices)
    moves = list(map(Transition, *(rows.of(part).to_list() for part in parts)))
    if not moves:
        raise InputError(f"{table.name}: the table has no transitions")
    costs = None
    if cost is not None:
        priced = zip(moves, rows.of(prices).to_list(), strict=True)
        costs = dict(sorted(priced, key=lambda pair: -pair[1]))
    notes = (*table.notes, *(f"Skipped {row}" for row in rows.skipped))
    start = moves[0].source if start is None else start
    return Description(table.name, moves, start, final, notes, costs)


def run_frame(run: Run) -> pd.DataFrame:
    """A row for each transition of each segment. A segment is taken `repeats` times over."""
    rows = [
        (segment, repeats, *transition)
        for segment, (transitions, repeats) in enumerate(run.segments, 1)
        for transition in transitions
    ]
    return pd.DataFrame(rows, columns=["segment", "repeats", *Transition._fields], dtype=object)


def names_in(table: Table, column: int) -> Parsed[Hashable]:
    """A column of states or letters. Those from a file are text, even in a workbook."""

    def name(cell: object) -> Hashable:
        if table.from_file and cell is not None:
            return cell_text(cell)
        try:
            hash(cell)
        except TypeError:
            raise CellError("is not hashable") from None
        return cell

    return unparsed(table, column).then(name)


def _letter(name: Hashable) -> Hashable:
    return None if name == EMPTY else name
