"""Sizes past which a file is refused at once. All lie well above real use."""

from core.errors import InputError

FILE_BYTES = 256 * 2**20
UNPACKED_BYTES = 512 * 2**20
ROWS = 5_000_000
COLUMNS = 16_384
CELLS = 50_000_000
#: A sheet is held whole in memory, blank cells included.
SHEET_CELLS = 20_000_000
#: Digits on either side of the decimal mark, once any exponent is written out.
DIGITS = 1_000


def check_size(name: str, rows: int, columns: int, most_cells: int = CELLS) -> None:
    """Refuse a table with too many rows, columns or cells."""
    for size, limit, what in (
        (rows, ROWS, "rows"),
        (columns, COLUMNS, "columns"),
        (rows * columns, most_cells, "cells"),
    ):
        if size > limit:
            raise InputError(f"{name}: the table has more than {limit:,} {what}, the limit")
