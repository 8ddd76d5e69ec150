"""Pairs the spectra of a file with the rows of a table of compositions."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

import pandas as pd

from core.errors import InputError
from core.tables import ReadOptions, Source, Table, cell_text, read_table
from splits.spectra.spectrum import Spectrum, Unreadable

Compositions: TypeAlias = Source | pd.DataFrame | Mapping[str, str]

_TITLE = ("title", "spectrum title", "spectrum")
_SCAN = ("scan", "scans", "scan number")
_COMPOSITION = ("composition", "residues")


class Pair(NamedTuple):
    """A spectrum and its row of the table. Either may be missing, or `fault` may spoil them."""

    title: str
    spectrum: Spectrum | None = None
    row: int | None = None
    composition: str = ""
    fault: str = ""


@dataclass(frozen=True, eq=False)
class Pairing:
    """`pairs` has the spectra in order, then the rows that name none. `others` is by row."""

    pairs: list[Pair]
    others: pd.DataFrame
    notes: tuple[str, ...]
    has_table: bool = True


def pair_up(
    entries: Sequence[Spectrum | Unreadable],
    compositions: Compositions,
    reading: ReadOptions | None,
) -> Pairing:
    """Match by title, or by ``SCANS`` if the table has no titles.

    A name may repeat on one side, or equally often on both, when the repeats pair up in order.
    """
    if isinstance(compositions, Mapping | pd.Series):
        compositions = pd.DataFrame(list(compositions.items()), columns=["title", "composition"])
    table = read_table(
        compositions, reading, expect=(*_TITLE, *_SCAN, *_COMPOSITION), name="compositions"
    )
    by_scan = table.find(*_TITLE) is None and table.find(*_SCAN) is not None
    name_column = table.require(*(_SCAN if by_scan else _TITLE))
    composition_column = table.require(*_COMPOSITION)
    if name_column == composition_column:
        raise InputError(f'{table.name}: it needs the columns "title" and "composition"')
    names, texts = _texts(table, name_column), _texts(table, composition_column)
    rows_of = defaultdict(list)
    for row, name in enumerate(names):
        rows_of[_key(name)].append(row)
    rows_of.pop("", None)

    def pair(title: str, spectrum: Spectrum | None, row: int, fault: str = "") -> Pair:
        if row in table.faults:
            fault = f"{table.place(row)}: {table.faults[row]}"
        elif not fault and not texts[row]:
            fault = f"{table.place(row, composition_column)}: the cell is blank"
        return Pair(title, spectrum, row, texts[row], fault)

    keys = [_key(e.params.get("SCANS", "") if by_scan else e.title) for e in entries]
    repeats, seen = Counter(keys), Counter[str]()
    pairs = []
    for key, entry in zip(keys, entries, strict=True):
        spectrum, fault = (entry, "") if isinstance(entry, Spectrum) else (None, entry.reason)
        rows = rows_of.get(key, [])
        if repeats[key] > 1 and len(rows) == repeats[key]:
            rows = [rows[seen[key]]]
        elif repeats[key] > 1 and len(rows) > 1:
            fault = f'{table.name}: {len(rows)} rows name "{key}", as do {repeats[key]} spectra'
            rows = rows[:1]
        seen[key] += 1
        paired = [pair(entry.title, spectrum, row, fault) for row in rows]
        pairs += paired or [Pair(entry.title, spectrum, fault=fault)]
    used = {pair.row for pair in pairs}
    if not names:
        raise InputError(f"{table.name}: the table has no rows")
    for row, name in enumerate(names):
        if row not in used:
            complaint = f'no spectrum matches "{name}"' if name else "the cell is blank"
            pairs.append(pair(name, None, row, f"{table.place(row, name_column)}: {complaint}"))

    taken = (composition_column,) if by_scan else (name_column, composition_column)
    kept = [column for column in range(len(table.headers)) if column not in taken]
    others = table.frame.iloc[:, kept].set_axis([table.headers[at] for at in kept], axis="columns")
    return Pairing(pairs, others, table.notes)


def unpaired(entries: Sequence[Spectrum | Unreadable]) -> Pairing:
    """Every spectrum with an empty row of its own, for a search that needs no table."""
    pairs = [
        Pair(entry.title, entry, row)
        if isinstance(entry, Spectrum)
        else Pair(entry.title, None, row, fault=entry.reason)
        for row, entry in enumerate(entries)
    ]
    return Pairing(pairs, pd.DataFrame(), (), has_table=False)


def _key(name: str) -> str:
    """A name without regard to its spacing, which spreadsheets and web pages change."""
    return " ".join(name.split())


def _texts(table: Table, column: int) -> list[str]:
    return table.cells(column).map(cell_text).to_list()
