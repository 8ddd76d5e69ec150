"""What a user can say about a file that does not speak for itself."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from core.errors import InputError

_DELIMITER_NAMES = {
    "comma": ",",
    "semicolon": ";",
    "tab": "\t",
    "\\t": "\t",
    "pipe": "|",
    "space": " ",
}


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    """How to read a table. Whatever is left out is detected, or refused if it is ambiguous.

    Attributes
    ----------
    encoding
        A name that Python knows, such as ``"cp1251"``. A byte-order mark overrides it.
    delimiter
        One character, or ``"comma"``, ``"semicolon"``, ``"tab"``, ``"pipe"`` or ``"space"``.
    decimal
        ``"."`` or ``","``. The other one then separates thousands.
    sheet
        A workbook's sheet, by name or by position from 1.
    date_order
        ``"dmy"``, ``"mdy"`` or ``"ymd"``, for dates such as 03/04/2026.
    skip_bad_rows
        Leave out the rows that have a bad cell and list them, instead of refusing the table.
    where
        Keep only the rows with these cells, such as ``{"index": 0}``.
    units
        The unit of a role's bare numbers, such as ``{"duration": "min"}``, or ``"mm:ss"``.
    interval
        The time from row to row, such as ``"5s"``, in a log with no time column.

    Examples
    --------
    >>> ReadOptions(delimiter="semicolon", decimal=",").delimiter
    ';'
    """

    encoding: str | None = None
    delimiter: str | None = None
    decimal: str | None = None
    sheet: str | int | None = None
    date_order: str | None = None
    skip_bad_rows: bool = False
    where: Mapping[str, object] | None = field(default=None, hash=False)
    units: Mapping[str, str] | None = field(default=None, hash=False)
    interval: object = None

    def __post_init__(self) -> None:
        for name, example in (("where", {"index": 0}), ("units", {"duration": "min"})):
            given = getattr(self, name)
            if not isinstance(given, Mapping | None):
                raise InputError(f"{name}: {given!r} is not a mapping such as {example}")
            object.__setattr__(self, name, dict(given) if given else None)
        for role, unit in (self.units or {}).items():
            if not isinstance(unit, str):
                raise InputError(f"units: {unit!r}, for {role!r}, is not the name of a unit")
        if self.encoding is not None:
            check_encoding(self.encoding)
        if self.delimiter is not None:
            mark = _DELIMITER_NAMES.get(str(self.delimiter).lower(), self.delimiter)
            if not isinstance(mark, str) or len(mark) != 1 or mark in '"\r\n\0' or mark.isalnum():
                raise InputError(
                    f"delimiter: {self.delimiter!r} is not one mark, nor comma, semicolon, tab, "
                    "pipe or space"
                )
            object.__setattr__(self, "delimiter", mark)
        if self.decimal not in (None, ".", ","):
            raise InputError(f'decimal: {self.decimal!r} is neither "." nor ","')
        if self.date_order not in (None, "dmy", "mdy", "ymd"):
            raise InputError(f"date_order: {self.date_order!r} is not dmy, mdy or ymd")


def check_encoding(encoding: str) -> None:
    try:
        "a".encode(encoding)
    except (LookupError, TypeError, ValueError):
        raise InputError(
            f"encoding: {encoding!r} is not a known encoding, such as utf-8 or cp1252"
        ) from None


def option(name: str) -> str:
    """Name a reading option in a message, for users of the commands and of Python alike."""
    return f"the option {name} (--{name.replace('_', '-')})"
