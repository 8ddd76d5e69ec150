"""Reads JSON records: a list of objects, an object that holds one, or an object on each line."""

import json
import re
from collections.abc import Iterator
from decimal import Decimal
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from core.errors import InputError
from core.tables import limits
from core.tables.exact import quote
from core.tables.options import ReadOptions
from core.tables.spelling import json_text
from core.tables.table import Table

_Record: TypeAlias = dict[str, Any]

is_json = re.compile(r'\s*+(?:\[\s*+[{\]]|\{\s*+["}])').match
_SPACE = re.compile(r"\s*")
_HALF_A_CHARACTER = re.compile("[\0\ud800-\udfff]")
_CUT_OFF = "the record is cut off"


def read_records(text: str, name: str, options: ReadOptions, notes: tuple[str, ...]) -> Table:
    """Nested objects become columns such as ``gpu.temperature``, and lists stay JSON text."""
    # Parsed JSON takes many times the room of its text, so its size is judged first.
    if text.count("{") + text.count("[") > 2 * limits.ROWS or text.count(",") > limits.SHEET_CELLS:
        raise InputError(f"{name}: the file has more than {limits.SHEET_CELLS:,} values, the limit")
    try:
        documents, is_cut = _documents(text)
        records = _records(documents, name)
        places: dict[str, int] = {}
        rows = [
            [(places.setdefault(header, len(places)), cell) for header, cell in _cells(record)]
            for record in records
        ]
    except InputError:
        raise
    except json.JSONDecodeError as error:
        raise InputError(f"{name}, line {error.lineno}: not valid JSON: {error.msg}") from None
    except (ValueError, ArithmeticError, RecursionError) as error:
        raise InputError(f"{name}: the JSON cannot be read: {str(error)[:200]}") from None
    limits.check_size(name, len(rows), len(places), limits.SHEET_CELLS)
    cells = np.full((len(rows) + is_cut, len(places)), "", object)
    for at, row in enumerate(rows):
        if len(dict(row)) < len(row):
            raise InputError(f"{name}, row {at + 1}: two of its keys name the same column")
        for column, cell in row:
            cells[at, column] = cell
    return Table(
        name,
        tuple(places),
        pd.DataFrame(cells, dtype=object, copy=False),
        pd.RangeIndex(1, len(cells) + 1),
        options,
        from_file=True,
        faults={len(rows): _CUT_OFF} if is_cut else {},
        notes=notes,
        ends_in_mid_line=is_cut,
    )


def _documents(text: str) -> tuple[list[Any], bool]:
    """The values in `text`, and whether a last line had to be left out as unfinished."""
    decoder = json.JSONDecoder(object_pairs_hook=_object, parse_float=_number)
    documents: list[Any] = []
    at = 0
    while (space := _SPACE.match(text, at)) and (at := space.end()) < len(text):
        try:
            document, at = decoder.raw_decode(text, at)
        except json.JSONDecodeError:
            if len(documents) > 1 and text.startswith("{", at) and "\n" not in text[at:]:
                return documents, True
            raise
        documents.append(document)
    return documents, False


def _records(documents: list[Any], name: str) -> list[_Record]:
    records = documents
    if len(documents) == 1 and isinstance(whole := documents[0], list):
        records = whole
    elif len(documents) == 1:
        tables = [
            key
            for key, value in whole.items()
            if isinstance(value, list) and value and isinstance(value[0], dict)
        ]
        if isinstance(whole.get("rows"), list):
            records = whole["rows"]
        elif len(tables) > 1:
            listed = " or ".join(map(quote, tables[:5]))
            raise InputError(f'{name}: the table may be {listed}; call the right one "rows"')
        elif tables:
            records = whole[tables[0]]
    for at, record in enumerate(records, 1):
        if not isinstance(record, dict):
            raise InputError(f"{name}, row {at}: {quote(record)} is not an object")
    return records


def _cells(record: _Record, prefix: str = "") -> Iterator[tuple[str, object]]:
    for key, value in record.items():
        header = prefix + _text(key)
        if isinstance(value, dict):
            yield from _cells(value, f"{header}.")
        elif isinstance(value, list | str):
            yield header, _text(value if isinstance(value, str) else json_text(value))
        else:
            yield header, "" if value is None or value != value else value


def _text(text: str) -> str:
    if not text.isprintable() and _HALF_A_CHARACTER.search(text):
        raise ValueError(f"{quote(text)} is not text")
    return text.strip()


def _object(pairs: list[tuple[str, Any]]) -> _Record:
    if len(record := dict(pairs)) < len(pairs):
        keys = pd.Index([key for key, _ in pairs], dtype=object)
        raise ValueError(f"an object has the key {quote(keys[keys.duplicated()][0])} twice")
    return record


def _number(text: str) -> float | Decimal:
    """A float, unless that would lose digits."""
    number = float(text)
    return (
        number if repr(number) == text or Decimal(repr(number)) == Decimal(text) else Decimal(text)
    )
