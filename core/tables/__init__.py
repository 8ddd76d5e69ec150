"""The one reader and writer of users' files.

Reading has three steps: `read_table` finds the header and the cells, `numbers`, `integers` and
`times` parse columns exactly, and `accept` reports every bad cell at once.

>>> from core.tables import accept, integers, numbers, read_table, show
>>> table = read_table(b"Value;Count\\n1,5;2\\n007;1\\n", expect=["value", "count"])
>>> value = numbers(table, table.require("value"))
>>> count = integers(table, table.find("count"), minimum=0, absent=1)
>>> rows = accept(table, value, count)
>>> [show(number) for number in rows.of(value).to_list()], rows.of(count).to_list()
(['1.5', '7'], [2, 1])
"""

from typing import TYPE_CHECKING

from core.lazy import exports

__all__ = [
    "Column",
    "Parsed",
    "Ratios",
    "ReadOptions",
    "Rows",
    "Source",
    "Table",
    "accept",
    "cell_text",
    "check_outputs",
    "csv_text",
    "exact_integer",
    "exact_number",
    "integers",
    "numbers",
    "quote",
    "read_table",
    "read_text",
    "replacing",
    "show",
    "source_name",
    "times",
    "write_table",
    "write_text",
]

if TYPE_CHECKING:
    from core.tables.cells import Parsed, Rows, accept
    from core.tables.column import Column
    from core.tables.exact import exact_integer, exact_number, quote, show
    from core.tables.options import ReadOptions
    from core.tables.output import check_outputs, replacing, write_text
    from core.tables.parsers import integers, numbers, times
    from core.tables.ratios import Ratios
    from core.tables.reader import read_table
    from core.tables.source import Source, source_name
    from core.tables.spelling import cell_text
    from core.tables.table import Table
    from core.tables.text import read_text
    from core.tables.writer import csv_text, write_table
else:
    __getattr__, __dir__ = exports(__name__)
