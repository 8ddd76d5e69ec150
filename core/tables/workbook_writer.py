"""Writes a table as an xlsx workbook in which text stays text and long integers stay whole."""

from collections.abc import Iterable
from datetime import date, timedelta
from fractions import Fraction
from typing import IO

import pandas as pd
from openpyxl import Workbook
from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE, WriteOnlyCell

from core.errors import InputError
from core.tables.exact import quote
from core.tables.spelling import cell_text
from core.tables.table import distinct

# What a spreadsheet can hold.
_MOST_ROWS = 1_048_575
_LONGEST_TEXT = 32_767
_LARGEST_INTEGER = 10**15


def write_workbook(frames: Iterable[pd.DataFrame], file: IO[bytes], name: str) -> None:
    parts, rows = [], 0
    for frame in frames:
        rows += len(frame)
        if rows > _MOST_ROWS:
            raise InputError(f"{name}: a sheet holds at most {_MOST_ROWS:,} rows; write a .csv")
        columns = [distinct(series) for _, series in frame.items()]
        parts.append([column.map(lambda cell: _storable(cell, name)) for column in columns])
        headers = [_storable(str(header), name) for header in frame.columns]

    book = Workbook(write_only=True)
    sheet = book.create_sheet("Result")
    sheet.freeze_panes = "A2"

    def literal(value: object) -> object:
        if not isinstance(value, str):
            return value
        cell = WriteOnlyCell(sheet, value)
        cell.data_type = "s"  # Or "=1+1" would be stored as a formula.
        return cell

    if parts:
        sheet.append([literal(header) for header in headers])
    for part in parts:
        for row in zip(*(column.to_list() for column in part), strict=True):
            sheet.append([literal(value) for value in row])
    book.save(file)


def _storable(cell: object, name: str) -> object:
    if cell is None or isinstance(cell, bool | timedelta):
        return cell
    if isinstance(cell, date) and getattr(cell, "tzinfo", None) is None:
        return cell
    if isinstance(cell, int | float | Fraction) and -_LARGEST_INTEGER < cell < _LARGEST_INTEGER:
        return cell if isinstance(cell, int) else float(cell)
    text = cell_text(cell)
    if len(text) > _LONGEST_TEXT or ILLEGAL_CHARACTERS_RE.search(text):
        raise InputError(f"{name}: a sheet cannot hold the text {quote(text)}; write a .csv")
    return text or None
