"""Short ways to read a table in a test."""

import io
import zipfile

import numpy as np
import openpyxl
import pyarrow as pa
import pyarrow.parquet as pq

from core.tables import ReadOptions, accept, numbers, read_table, times


def table(content, **options):
    content = content.encode() if isinstance(content, str) else content
    return read_table(content, ReadOptions(**options), expect=["name", "value"], name="t.csv")


def values(content, parse=numbers, **options):
    found = table(content, **options)
    parsed = parse(found, found.require("value"))
    return accept(found, parsed).of(parsed).to_list()


def pairs(content, **options):
    found = table(content, **options)
    names = found.series(found.require("name")).tolist()
    return list(zip(names, values(content, **options), strict=True))


def column(*cells, header="value"):
    return "\n".join(f"x\t{cell}" for cell in (header, *cells))


def time_values(*cells, header="value", **options):
    return values(column(*cells, header=header), times, **options)


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    file = io.BytesIO()
    book.save(file)
    return file.getvalue()


def with_sheet(content, edit, shared=b""):
    """A workbook whose first sheet's XML has been through `edit`, with one `shared` string."""
    file = io.BytesIO()
    with (
        zipfile.ZipFile(io.BytesIO(content)) as old,
        zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as new,
    ):
        new.writestr("xl/sharedStrings.xml", b"<sst><si><t>%s</t></si></sst>" % shared)
        for name in (name for name in old.namelist() if "sharedStrings" not in name):
            part = old.read(name)
            new.writestr(name, edit(part) if name.endswith("sheet1.xml") else part)
    return file.getvalue()


def repeated_in_parquet(text, rows):
    file = io.BytesIO()
    cells = pa.DictionaryArray.from_arrays(np.zeros(rows, np.int8), [text])
    pq.write_table(pa.table({"value": cells}), file, dictionary_pagesize_limit=2**30)
    return file.getvalue()
