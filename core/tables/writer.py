"""Writes tables as CSV, JSON, Parquet or xlsx, a chunk at a time."""

from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import IO, TypeAlias

import numpy as np
import pandas as pd

from core.tables.csv_writer import csv_header, csv_rows
from core.tables.output import Target, replacing, write_text
from core.tables.spelling import json_text
from core.tables.table import distinct

#: One DataFrame, or the consecutive parts of one. An empty table still needs one, for its header.
Chunks: TypeAlias = pd.DataFrame | Iterable[pd.DataFrame]

_ROWS = 100_000


def write_table(chunks: Chunks, output: Target | IO[str]) -> None:
    """Write to an open stream as CSV, or replace a file in the format that its name ends in.

    That is a workbook for ``.xlsx``, Parquet for ``.parquet``, tabs for ``.tsv``, and else CSV.
    """
    if hasattr(output, "writelines"):
        output.writelines(csv_pieces(chunks))
        return
    suffix = Path(output).suffix.lower()
    if suffix == ".xlsx":
        from core.tables.workbook_writer import write_workbook

        with replacing(output) as file:
            write_workbook(frames(chunks), file, str(output))
    elif suffix == ".parquet":
        from core.tables.parquet import write_parquet

        with replacing(output) as file:
            write_parquet(frames(chunks), file, str(output))
    else:
        write_text(csv_pieces(chunks, "\t" if suffix == ".tsv" else ","), output)


def csv_text(chunks: Chunks) -> str:
    """A table as CSV, for a download. Text that a spreadsheet would run is marked as text.

    >>> print(csv_text(pd.DataFrame({"job": ["=1+1", "a,b"], "start": [0.0, 2.5]})), end="")
    job,start
    '=1+1,0
    "a,b",2.5
    """
    return "".join(csv_pieces(chunks))


def frames(chunks: Chunks) -> Iterator[pd.DataFrame]:
    """The table in parts of bounded length."""
    for chunk in [chunks] if isinstance(chunks, pd.DataFrame) else chunks:
        for top in range(0, max(len(chunk), 1), _ROWS):
            yield chunk.iloc[top : top + _ROWS]


def csv_pieces(chunks: Chunks, delimiter: str = ",") -> Iterator[str]:
    for at, frame in enumerate(frames(chunks)):
        if at == 0:
            yield csv_header(frame, delimiter)
        yield csv_rows(frame, delimiter)


def json_pieces(summary: Mapping[str, object], chunks: Chunks | None) -> Iterator[str]:
    """One JSON object: the summary's entries, then the table under ``"rows"``."""
    entries = [f"  {json_text(name)}: {json_text(value)}" for name, value in summary.items()]
    if chunks is None:
        yield "{\n" + ",\n".join(entries) + "\n}\n"
        return
    yield "{\n" + ",\n".join([*entries, '  "rows": ['])
    separator = "\n"
    for frame in frames(chunks):
        columns = []
        for header, series in frame.items():
            label, cells = json_text(str(header)), distinct(series)
            members = np.array([f"{label}: {json_text(cell)}" for cell in cells.values], object)
            columns.append(members[cells.codes].tolist())
        if len(frame):
            rows = map(", ".join, zip(*columns, strict=True))
            yield separator + ",\n".join(f"    {{{row}}}" for row in rows)
            separator = ",\n"
    yield "\n  ]\n}\n"
