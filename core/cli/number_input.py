"""Multisets as the command takes them: typed in place, or in a table."""

from collections import Counter

from core.cli import console, lists
from core.errors import InputError
from core.tables import ReadOptions, Table, accept, exact_integer, integers, read_table
from core.tables.exact import quote

_VALUES = ("value", "values", "number", "numbers")
_COUNTS = ("count", "counts", "copies", "quantity", "qty", "multiplicity")


def read_numbers(given: str, column: str | None, reading: ReadOptions) -> Counter[int]:
    """A list, or else the table that `given` names.

    >>> read_numbers("3,-5,7x1e3", None, ReadOptions())
    Counter({7: 1000, 3: 1, -5: 1})
    """
    if lists.is_list(given):
        return _from_list(given)
    names = _VALUES if column is None else (column,)
    table = _open(given, [*names, *_COUNTS], reading)
    counts = table.find(*_COUNTS)
    others = [at for at in range(len(table.headers)) if at != counts]
    if column is None and table.headerless and len(table) == 1 and len(others) > 2:
        return sum(_from_columns(table, others, None), Counter())  # One line of numbers.
    values = others[0] if column is None and len(others) == 1 else table.find(*names)
    if values is None:
        raise InputError(
            f"{table.name}: there is no column {quote(names[0])}. {table.listing()} Name the one "
            "that holds the values with --column."
        )
    return _from_columns(table, [values], None if counts == values else counts)[0]


def read_three(
    given: list[str], headers: list[list[str]], reading: ReadOptions
) -> list[Counter[int]]:
    """Three lists or tables, or one table with a column under each of `headers`."""
    if len(given) == 3:
        return [read_numbers(each, None, reading) for each in given]
    if len(given) != 1 or lists.is_list(given[0]):
        listed = " ".join(map(quote, given))
        raise InputError(f"expected three lists or files, or one table, but got {listed}")
    table = _open(given[0], [name for names in headers for name in names], reading)
    if table.headerless and len(table.headers) == 3:
        return _from_columns(table, [0, 1, 2], None)
    columns = [table.require(*names) for names in headers]
    if len(set(columns)) < 3:
        raise InputError(f"{table.name}: expected three columns, but there is one")
    return _from_columns(table, columns, table.find(*_COUNTS))


def _from_list(text: str) -> Counter[int]:
    multiset: Counter[int] = Counter()
    for place, _, value, times in lists.items(text, f"the list {quote(text)}"):
        multiset[exact_integer(value, place)] += exact_integer(times, place, minimum=0)
    return multiset


def _open(given: str, expect: list[str], reading: ReadOptions) -> Table:
    table = read_table(given, reading, expect=expect)
    console.say(*table.notes)
    if not len(table):
        raise InputError(f"{table.name}: the table has a header but no rows")
    return table


def _from_columns(table: Table, columns: list[int], counts: int | None) -> list[Counter[int]]:
    beside = [*columns] if counts is None else [*columns, counts]
    parsed = [integers(table, at, beside=beside) for at in columns]
    copies = integers(table, counts, minimum=0, absent=1, beside=beside)
    rows = accept(table, *parsed, copies)
    console.say_skipped(rows.skipped)
    multisets: list[Counter[int]] = [Counter() for _ in columns]
    for multiset, values in zip(multisets, parsed, strict=True):
        for value, count in zip(rows.of(values).to_list(), rows.of(copies).to_list(), strict=True):
            multiset[value] += count
    return multisets
