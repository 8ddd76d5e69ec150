"""Splits CSV and its kin into a grid of text.

Each usual delimiter is tried on the first lines. The winner shows the most expected headers, and
then the most rows as wide as its header.
"""

import csv
import io
import re
from collections.abc import Collection, Iterator
from contextlib import suppress
from itertools import islice
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from core.errors import InputError
from core.tables import limits
from core.tables.arrow import apply, text_array
from core.tables.exact import decimal_mark, quote
from core.tables.formulas import unguard
from core.tables.layout import SAMPLE_ROWS, Grid, find_start, is_value
from core.tables.options import ReadOptions, option

if TYPE_CHECKING:
    from _csv import Reader

#: Stands for "no delimiter": text never holds it.
_WHOLE_LINES = "\0"
_SEP_LINE = re.compile(r'"?sep=([^\w"\r\n])"?[,;\t]*(?=[\r\n])', re.IGNORECASE)
#: A line that a shell loop prints: the output of `date`, and then readings apart by spaces.
_STAMPED = re.compile(
    r"^(\d{10,19}+(?:\.\d++)?+|[\w ./-]{0,30}\d:\d\d:\d\d\S*+(?: [AP]M)?+(?: [A-Z]{3,5})?+"
    r"(?: [-+]\d{2,4}(?= ))?+(?: 20\d\d\b)?+) ++((?:\w++=)?[-+]?\d.*)",
    re.MULTILINE,
)
_SAMPLE_CHARACTERS = 2**18
#: The csv module has this limit for a cell.
_LONGEST_LINE = 2**17
_TOO_LONG = f"the line is too long, at over {_LONGEST_LINE:,} characters"
_CHUNK_CHARACTERS = 2**20
_CHUNK_CELLS = 200_000
#: What `str.strip` removes.
_SPACES = "".join(filter(str.isspace, map(chr, range(0x3001))))


class _Chunk(NamedTuple):
    """Consecutive rows: all their cells, how many each has, and the line on which it starts."""

    #: An Arrow array of text.
    cells: Any
    widths: NDArray[np.intp]
    lines: NDArray[np.intp]


def read_delimited(text: str, name: str, expected: Collection[str], options: ReadOptions) -> Grid:
    text = text.replace("\r\r\n", "\n")  # What the csv module writes on Windows by mistake.
    delimiter = options.delimiter
    if declared := _SEP_LINE.match(text):
        delimiter, text = delimiter or declared[1], text[declared.end() :]
    if not text.strip(",;|\t\r\n "):
        raise InputError(f"{name}: the file is empty")
    delimiter = delimiter or _detect(text.lstrip()[:_SAMPLE_CHARACTERS], name, expected, options)
    if delimiter == _WHOLE_LINES and _STAMPED.match(text):
        delimiter = "\t"
        text = _STAMPED.sub(lambda line: delimiter.join([line[1], *line[2].split()]), text)
    elif delimiter == " ":
        text = _trimmed(text)
    elif delimiter in "|\t" and '"' in text and _quotes_are_text(text, delimiter):
        return _split(text, name, delimiter, quoted=False)
    if delimiter == _WHOLE_LINES:  # Tell an empty line from "", which pandas writes for a blank.
        text = re.sub(r"(?<![^\r\n])[^\S\r\n]+(?![^\r\n])", "", text)
    try:
        return _split(text, name, delimiter)
    except csv.Error:
        pass
    try:
        return _split(_unpadded(text, delimiter), name, delimiter)
    except csv.Error as error:
        raise InputError(str(error)) from None


def _unpadded(text: str, delimiter: str) -> str:
    """Aligned columns have spaces after their closing quotes."""
    return re.sub(rf'(?<=") +(?=[{re.escape(delimiter)}\r\n]|\Z)', "", text)


def _trimmed(text: str) -> str:
    """Lines without spaces at their ends, or the ``#`` that marks a heading in aligned text."""
    top = [words for line in text[:_SAMPLE_CHARACTERS].splitlines() if (words := line.split())]
    below = next((words for words in top if not words[0].startswith("#")), [])
    # A lone "#" may also head a column of row numbers.
    if top and top[0][0].startswith("#") and (top[0][0] != "#" or len(top[0]) != len(below)):
        text = re.sub(r"(?m)^#", "", text)
    return re.sub(r"(?<! ) ++(?=[\r\n]|\Z)", "", text)


def _quotes_are_text(text: str, delimiter: str) -> bool:
    """Whether the lines are all as wide only if a quote is a character like any other.

    Programs that write pipes or tabs often quote nothing, and a name may well hold a quote.
    """
    widths = [line.count(delimiter) + 1 for line in re.split("[\r\n]", text) if line]
    if len(set(widths)) > 1 or widths[0] == 1:
        return False
    with suppress(csv.Error):
        rows = _reader(_unpadded(text, delimiter), delimiter, strict=True)
        return widths != [len(row) for row in rows if row]
    return not text.lstrip().startswith('"')


def _detect(sample: str, name: str, expected: Collection[str], options: ReadOptions) -> str:
    scores = {mark: _score(sample, mark, expected) for mark in ("\t", ";", "|", ",", _WHOLE_LINES)}
    best = max(scores, key=scores.__getitem__)
    if best == _WHOLE_LINES and not scores[best][0]:
        whole_lines = sample[: sample.rfind("\n")] if sample.count("\n") > 2 else sample
        matches, wide, even = _score(_trimmed(whole_lines), " ", expected)
        if matches > 0 and wide and even == 1:
            return " "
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
    lines = io.TextIOWrapper(io.BytesIO(text.encode()), "utf-8", newline="")
    return csv.reader(_short(lines), delimiter=delimiter, skipinitialspace=True, strict=strict)


def _short(lines: io.TextIOBase) -> Iterator[str]:
    for line in lines:
        if len(line) > _LONGEST_LINE:
            raise csv.Error("line limit")
        yield line


def _split(text: str, name: str, delimiter: str, *, quoted: bool = True) -> Grid:
    line_ends = max(text.count("\n"), text.count("\r"))
    limits.check_size(name, line_ends - SAMPLE_ROWS, 1)
    simple = not (quoted and '"' in text) and delimiter != " "
    blocks, lines, widths = [], [np.empty(0, np.intp)], [np.empty(0, np.intp)]
    count = widest = 0
    for chunk in (_simple_chunks if simple else _quoted_chunks)(text, name, delimiter):
        count, widest = count + len(chunk.lines), max(widest, int(chunk.widths.max()))
        limits.check_size(name, count - 1, widest)
        blocks.append(_block(chunk))
        lines.append(chunk.lines)
        widths.append(chunk.widths)
    cells = np.empty((count, widest), object)
    top = 0
    for block in blocks:
        cells[top : top + len(block), : block.shape[1]] = block
        cells[top : top + len(block), block.shape[1] :] = ""
        top += len(block)
    return Grid(
        name,
        cells,
        np.concatenate(lines),
        np.concatenate(widths),
        delimiter,
        keeps_blank_rows=delimiter == _WHOLE_LINES,
    )


def _simple_chunks(text: str, name: str, delimiter: str) -> Iterator[_Chunk]:
    """Without quotes, Arrow's splitting does what the csv module does, several times as fast."""
    text = text.replace("\r\n", "\n").replace("\r", "\n")
    start, line = 0, 1
    while start < len(text):
        end = text.find("\n", start + _CHUNK_CHARACTERS)
        end = len(text) if end < 0 else end
        rows = apply("split_pattern", text_array([text[start:end]]), "\n").values
        lengths = apply("utf8_length", rows).to_numpy()
        if lengths.max() > _LONGEST_LINE:
            raise InputError(f"{name}, line {line + lengths.argmax()}: {_TOO_LONG}")
        if len(filled := np.flatnonzero(lengths)):
            cells = apply("split_pattern", apply("take", rows, filled), delimiter)
            widths = np.diff(cells.offsets.to_numpy()).astype(np.intp)
            yield _Chunk(cells.values, widths, line + filled)
        start, line = end + 1, line + len(rows)


def _quoted_chunks(text: str, name: str, delimiter: str) -> Iterator[_Chunk]:
    reader = _reader(text, delimiter, strict=True)
    cells: list[str] = []
    widths, lines, line = [], [], 1
    try:
        for row in reader:
            if row:
                cells += row
                widths.append(len(row))
                lines.append(line)
                if len(cells) > _CHUNK_CELLS:
                    yield _Chunk(text_array(cells), np.array(widths), np.array(lines))
                    cells, widths, lines = [], [], []
            line = reader.line_num + 1
    except csv.Error as error:
        problem = (
            f"{_TOO_LONG}, or a double quote is never closed"
            if "limit" in str(error)
            else "a double quote is never closed, or text follows it; put the whole cell in "
            "double quotes and double those inside it"
        )
        raise csv.Error(f"{name}, line {line}: {problem}") from None
    if cells:
        yield _Chunk(text_array(cells), np.array(widths), np.array(lines))


def _block(chunk: _Chunk) -> NDArray[np.object_]:
    """The rows trimmed and padded. Repeats share one string, to save memory."""
    coded = apply("dictionary_encode", apply("utf8_trim", chunk.cells, _SPACES))
    texts = coded.dictionary.to_numpy(zero_copy_only=False, writable=True)
    guarded = apply("find_substring", coded.dictionary, "'").to_numpy() == 0
    texts[guarded] = [unguard(text) for text in texts[guarded]]
    cells: NDArray[np.object_] = texts[coded.indices.to_numpy()]
    rows, width = len(chunk.widths), int(chunk.widths.max())
    if len(cells) == rows * width:
        return cells.reshape(rows, width)
    block = np.full((rows, width), "", object)
    block[np.arange(width) < chunk.widths[:, None]] = cells
    return block
