"""Reads one sheet of an xlsx workbook into a grid.

Calamine does the parsing. It aborts the process when memory runs out and reads an error cell as
a blank, so it is handed a copy whose sizes have been checked and whose errors are text.
"""

import io
import re
import zipfile
import zlib
from collections.abc import Collection
from typing import Any

import numpy as np
from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from core.errors import InputError
from core.tables import limits
from core.tables.exact import quote
from core.tables.layout import SAMPLE_ROWS, Grid, find_start
from core.tables.options import option

_DAMAGE = (
    CalamineError,
    zipfile.BadZipFile,
    zlib.error,
    EOFError,
    OSError,
    OverflowError,
    RuntimeError,
    ValueError,
)
_ADDRESS = rb"""\sr\s*=\s*["']"""
_COLUMN = re.compile(_ADDRESS + rb"([A-Za-z]+)")
_ROW = re.compile(_ADDRESS + rb"[A-Za-z]*([0-9]+)")
_ERROR_CELL = re.compile(rb'(<(?:\w+:)?c\s[^<>]*?\bt=)"e"')
_UNCOMPUTED = re.compile(rb'<c (r="\w+")[^<>]*(?<!t="str")><f>([^<]*)</f>(?:<v ?/>|<v></v>)?</c>')
_LONG_INTEGER = re.compile(rb'<c (r="\w+")(?: s="\d+"| t="n")*>(<v>-?[0-9]{16,}</v>)')
_SHARED_STRING = re.compile(rb"<(?:\w+:)?si[\s>/]")
_SHARED_USE = re.compile(rb"""t=["']s["'][^<>]*>\s*<(?:\w+:)?v>([0-9]{1,9})<""")


def read_workbook(
    content: bytes, name: str, expected: Collection[str], sheet: str | int | None
) -> Grid:
    try:
        with CalamineWorkbook.from_filelike(_checked_copy(content, name)) as book:
            title, notes = _choose(book, name, expected, sheet)
            rows = book.get_sheet_by_name(title).to_python(skip_empty_area=False)
    except InputError:
        raise
    except BaseException as error:
        # A panic in Rust arrives as a BaseException whose class cannot be imported.
        if not isinstance(error, _DAMAGE) and type(error).__name__ != "PanicException":
            raise
        raise InputError(f"{name}: the workbook is damaged: {quote(str(error))}") from None
    cells = np.full((len(rows), len(rows[0]) if rows else 0), "", object)
    for at, row in enumerate(rows):
        cells[at] = [_clean(cell) for cell in row]
    return Grid(f"{name}, sheet {quote(title)}", cells, np.arange(1, len(rows) + 1), notes=notes)


def _clean(cell: object) -> object:
    if isinstance(cell, str):
        return cell.strip()
    if isinstance(cell, float) and cell.is_integer() and abs(cell) < 2**53:
        return int(cell)
    return cell


def _choose(
    book: CalamineWorkbook, name: str, expected: Collection[str], sheet: str | int | None
) -> tuple[str, tuple[str, ...]]:
    """The sheet asked for, else the only one with cells, else the only one with such headers."""
    sheets = [about for about in book.sheets_metadata if about.typ == SheetTypeEnum.WorkSheet]
    titles = [about.name for about in sheets]
    if sheet is not None:
        named = [title for title in titles if title.casefold() == str(sheet).casefold()]
        placed = [title for at, title in enumerate(titles, 1) if str(at) == str(sheet)]
        if found := placed + named if isinstance(sheet, int) else named + placed:
            return found[0], ()
        listed = ", ".join(f"{at} {quote(title)}" for at, title in enumerate(titles[:30], 1))
        raise InputError(f"{name}: there is no sheet {quote(sheet)}. The sheets are {listed}.")
    visible = (about.name for about in sheets if about.visible == SheetVisibleEnum.Visible)
    tops = {title: top for title in visible if (top := _top(book, title))}
    if not tops:
        raise InputError(f"{name}: the workbook is empty")
    if len(tops) == 1:
        return next(iter(tops)), ()
    matches = {title: find_start(top, expected).matches for title, top in tops.items()}
    fitting = [title for title in tops if matches[title]]
    if len(fitting) == 1:
        note = f"{name}: read the sheet {quote(fitting[0])}. For another, set {option('sheet')}."
        return fitting[0], (note,)
    listed = ", ".join(map(quote, list(fitting or tops)[:30]))
    raise InputError(f"{name}: the table may be on any of {listed}; set {option('sheet')}")


def _top(book: CalamineWorkbook, title: str) -> list[list[Any]]:
    rows = book.get_sheet_by_name(title).to_python(nrows=SAMPLE_ROWS)
    cleaned = ([_clean(cell) for cell in row] for row in rows)
    return [row for row in cleaned if any(cell != "" for cell in row)]


def _checked_copy(content: bytes, name: str) -> io.BytesIO:
    copy = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as packed, zipfile.ZipFile(copy, "w") as plain:
        members = {member.filename: member for member in packed.infolist()}
        if "xl/workbook.xml" not in members:
            raise InputError(f"{name}: this archive is no xlsx workbook; save it as .xlsx or CSV")
        _check_unpacked(sum(member.file_size for member in members.values()), name)
        shared = next((path for path in members if path.lower().endswith("sharedstrings.xml")), "")
        strings = _unpack(packed, members[shared]) if shared else b""
        lengths = np.diff([*(at.start() for at in _SHARED_STRING.finditer(strings)), len(strings)])
        for path, member in members.items():
            part = _unpack(packed, member)
            if b"sheetData" in part:
                _check_sheet(part, lengths, name)
                part = _with_fragile_cells_as_text(part)
            # Calamine reserves memory for whatever sizes these hints claim.
            part = re.sub(rb"<(?:\w+:)?dimension\s[^<>]*/>", b"", part, count=1)
            plain.writestr(path, re.sub(rb'\suniqueCount="\d+"', b"", part, count=1))
    copy.seek(0)
    return copy


def _unpack(packed: zipfile.ZipFile, member: zipfile.ZipInfo) -> bytes:
    with packed.open(member) as part:
        return part.read(member.file_size + 1)


def _check_unpacked(size: int, name: str) -> None:
    if size > limits.UNPACKED_BYTES:
        raise InputError(
            f"{name}: the workbook unpacks to over {limits.UNPACKED_BYTES // 2**20} MiB, the "
            "limit; save the sheet as CSV"
        )


def _check_sheet(part: bytes, string_lengths: "np.ndarray[Any, Any]", name: str) -> None:
    """Refuse a sheet that is too large once its blanks and shared strings are written out."""
    letters = {found[1].upper() for found in _COLUMN.finditer(part)}
    last = max(letters, key=lambda text: (len(text), text), default=b"A")
    columns = sum((letter - 64) * 26**place for place, letter in enumerate(last[:5][::-1]))
    rows = max((int(found[1][:12]) for found in _ROW.finditer(part)), default=0)
    limits.check_size(name, rows, columns, limits.SHEET_CELLS)
    if len(string_lengths) and int(string_lengths.max()) * len(part) // 20 > limits.UNPACKED_BYTES:
        used = np.fromiter((int(found[1]) for found in _SHARED_USE.finditer(part)), np.intp)
        _check_unpacked(int(string_lengths.take(used, mode="clip").sum()), name)


def _with_fragile_cells_as_text(part: bytes) -> bytes:
    """Or errors and uncomputed formulas would be read as blanks, and long integers rounded."""
    if b't="e"' in part:
        part = _ERROR_CELL.sub(rb'\1"str"', part)
    if b"<f>" in part:
        part = _UNCOMPUTED.sub(rb'<c \1 t="str"><v>=\2</v></c>', part)
    return _LONG_INTEGER.sub(rb'<c \1 t="str">\2', part)
