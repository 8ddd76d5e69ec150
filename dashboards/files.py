"""A visitor's file, held in memory with the options for reading it."""

import io
import re
import tempfile
from collections.abc import Iterator
from contextlib import chdir, contextmanager
from dataclasses import dataclass, field, replace
from importlib import resources
from pathlib import Path, PurePath

import pandas as pd

from core import ReadOptions
from core.tables import Table, cell_text
from core.tables.writer import csv_pieces


@dataclass(frozen=True)
class File:
    name: str
    content: bytes = field(repr=False)
    reading: ReadOptions = field(default_factory=ReadOptions)

    def open(self) -> io.BytesIO:
        """A stream whose name the library's messages will use."""
        stream = io.BytesIO(self.content)
        stream.name = self.name
        return stream

    @contextmanager
    def on_disk(self) -> Iterator[str]:
        """A path, for the readers that take nothing else.

        It is a bare name, so that messages show no folder of the server. That changes the current
        folder, which only a solving process may do.
        """
        name = re.sub(r"[^\w .()-]|^[ .-]", "_", self.name[-60:]) or "table"
        with tempfile.TemporaryDirectory() as folder, chdir(folder):
            Path(name).write_bytes(self.content)
            yield name


def sample(name: str) -> File:
    """One of the synthetic files that the pages open on."""
    return File(f"sample-{name}", (resources.files("dashboards") / "samples" / name).read_bytes())


def text_cells(table: Table) -> pd.DataFrame:
    """The cells as text, under their positions, since headers may repeat."""

    def text(cell: object) -> str:
        spelled = cell_text(cell)
        return (
            spelled.replace(".", table.options.decimal or ".") if type(cell) is float else spelled
        )

    cells = table.frame.astype(object).map(text).astype(str)
    return cells.set_axis([str(at) for at in range(cells.shape[1])], axis="columns")


def edited(file: File, table: Table, cells: pd.DataFrame) -> File:
    """A CSV file of `cells`, which reads by the same conventions as `file`."""
    delimiter = ";" if table.delimiter == ";" else ","  # A semicolon hints at decimal commas.
    lines = list(csv_pieces(cells.set_axis(table.headers, axis="columns"), delimiter))
    return File(
        f"{PurePath(file.name).stem}-edited.csv",
        "".join(lines[table.headerless :]).encode(),
        replace(file.reading, encoding=None, delimiter=None, sheet=None),
    )
