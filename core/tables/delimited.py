"""Splits CSV and its kin into a grid of text.

Each usual delimiter is tried on the first lines. The winner shows the most expected headers, and
then the most rows as wide as its header.
"""

import csv
import io
import re
from collections.abc import Collection, Iterator
from contextlib import suppress
from itertools import chain, islice
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from core.errors import InputError
from core.tables import limits
from core.tables.exact import decimal_mark, quote
from core.tables.formulas import unguard
from core.tables.layout import SAMPLE_ROWS, Grid, find_start, is_value
from core.tables.options import ReadOptions, option

if TYPE_CHECKING:
    from _csv import Reader

#: Stands for "no delimiter": text never holds it.
_WHOLE_LINES = "\0"
_SEP_LINE = re.compile(r'"?sep=([^\w"\r\n])"?[,;\t]*(?=[\r\n])', re.IGNORECASE)
_SAMPLE_CHARACTERS = 2**18
_LONGEST_LINE = 2**22
_CHUNK_CELLS = 200_000


def read_delimited(text: str, name: str, expected: Collection[str], options: ReadOptions) -> Grid:
    text = text.replace("\r\r\n", "\n")  # What the csv module writes on Windows by mistake.
    delimiter = options.delimiter
    if declared := _SEP_LINE.match(text):
        delimiter, text = delimiter or declared[1], text[declared.end() :]
    if not text.strip(",;|\t\r\n "):
        raise InputError(f"{name}: the file is empty")
    delimiter = delimiter or _detect(text.lstrip()[:_SAMPLE_CHARACTERS], name, expected, options)
    if delimiter == _WHOLE_LINES:  # Tell an empty line from "", which pandas writes for a blank.
        text = re.sub(r"(?<![^\r\n])[^\S\r\n]+(?![^\r\n])", "", text)
    try:
        return _split(text, name, delimiter)
    except csv.Error:
        pass
    try:  # Aligned columns have spaces after their closing quotes.
        padded = rf'(?<=") +(?=[{re.escape(delimiter)}\r\n]|\Z)'
        return _split(re.sub(padded, "", text), name, delimiter)
    except csv.Error as error:
        raise InputError(str(error)) from None


def _detect(sample: str, name: str, expected: Collection[str], options: ReadOptions) -> str:
    scores = {mark: _score(sample, mark, expected) for mark in ("\t", ";", "|", ",", _WHOLE_LINES)}
    best = max(scores, key=scores.__getitem__)
    if best == "," and not scores[best][0]:
        lines = [line.strip() for line in sample.splitlines()[:SAMPLE_ROWS] if line.strip()]
        if all(_is_one_number(line) for line in lines[not is_value(lines[0]) :]):
            if "," not in lines[0] or (options.decimal and is_value(lines[0])):
                return _WHOLE_LINES
            if is_value(lines[0]):
                raise InputError(
                    f"{name}: {quote(lines[0])} may be one number or two cells; add a header, or "
                    f"set {option('decimal')} or {option('delimiter')}"
                )
    return best


def _is_one_number(line: str) -> bool:
    plain = re.fullmatch(r"-?\d+(,\d{3})?", line)
    return is_value(line) and not line.endswith(",") and bool(plain or decimal_mark(line))


def _score(sample: str, delimiter: str, expected: Collection[str]) -> tuple[int, bool, float]:
    rows: list[list[str]] = []
    with suppress(csv.Error):
        stripped = ([cell.strip() for cell in row] for row in _reader(sample, delimiter, False))
        rows.extend(islice(filter(any, stripped), SAMPLE_ROWS))
    if not rows:
        return -1, False, 0
    start = find_start(rows, expected)
    width = len(rows[start.row])
    if width == 1 and delimiter != _WHOLE_LINES:
        return -1, False, 0
    even = sum(len(row) == width for row in rows[start.row :]) / len(rows[start.row :])
    return start.matches, width > 1 and (even > 0.5 or start.matches > 0), even


def _reader(text: str, delimiter: str, strict: bool) -> "Reader":
    # A StringIO would take four bytes for each character.
    encoded = io.BytesIO(text.encode(errors="surrogatepass"))
    lines = io.TextIOWrapper(encoded, "utf-8", "surrogatepass", newline="")
    return csv.reader(_short(lines), delimiter=delimiter, skipinitialspace=True, strict=strict)


def _short(lines: io.TextIOBase) -> Iterator[str]:
    for line in lines:
        if len(line) > _LONGEST_LINE:
            raise csv.Error("line limit")
        yield line


def _split(text: str, name: str, delimiter: str) -> Grid:
    line_ends = max(text.count("\n"), text.count("\r"))
    limits.check_size(name, line_ends - SAMPLE_ROWS, 1)
    blocks, lines, widths = [], [], []
    count = widest = 0
    for rows, starts in _chunks(_reader(text, delimiter, True), name):
        lengths = np.fromiter(map(len, rows), np.intp, len(rows))
        count, widest = count + len(rows), max(widest, int(lengths.max()))
        limits.check_size(name, count - 1, widest)
        blocks.append(_block(rows, lengths))
        lines += starts
        widths.append(lengths)
    cells = np.full((count, widest), "", object)
    top = 0
    for block in blocks:
        cells[top : top + len(block), : block.shape[1]] = block
        top += len(block)
    return Grid(
        name,
        cells,
        np.array(lines, np.intp),
        np.concatenate(widths) if widths else None,
        delimiter,
        keeps_blank_rows=delimiter == _WHOLE_LINES,
    )


def _chunks(reader: "Reader", name: str) -> Iterator[tuple[list[list[str]], list[int]]]:
    """Rows, some at a time, with the line on which each starts."""
    rows, starts, cells, line = [], [], 0, 1
    try:
        for row in reader:
            if row:
                rows.append(row)
                starts.append(line)
                cells += len(row)
                if cells > _CHUNK_CELLS:
                    yield rows, starts
                    rows, starts, cells = [], [], 0
            line = reader.line_num + 1
    except csv.Error as error:
        if "limit" in str(error):
            problem = "a cell or line is far too long, or a double quote is never closed"
        else:
            problem = (
                "a double quote is never closed, or text follows it; put the whole cell in "
                "double quotes and double those inside it"
            )
        raise csv.Error(f"{name}, line {line}: {problem}") from None
    if rows:
        yield rows, starts


def _block(rows: list[list[str]], lengths: NDArray[np.intp]) -> NDArray[np.object_]:
    """The rows trimmed and padded. A column's repeats share one string, to save memory."""
    texts = list(map(str.strip, chain.from_iterable(rows)))
    if "'" in "".join(texts):
        texts = list(map(unguard, texts))
    block = np.full((len(rows), int(lengths.max())), "", object)
    block[np.arange(block.shape[1]) < lengths[:, None]] = np.fromiter(texts, object, len(texts))
    for column in block.T:
        if len(set(column[:1000])) < len(column[:1000]) // 2:
            codes, shared = pd.factorize(column)
            column[:] = shared[codes]
    return block
