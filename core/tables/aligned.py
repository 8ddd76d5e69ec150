"""Splits text whose columns are lined up over a rule of dashes, as ``sacct`` prints them."""

import re
from itertools import pairwise

import numpy as np

from core.errors import InputError
from core.tables import limits
from core.tables.layout import Grid

_RULE = re.compile(r"^ *+-{2,}+(?: ++-++)++ *+\r?$", re.MULTILINE)
_TOP_CHARACTERS = 2**14


def read_aligned(text: str, name: str) -> Grid | None:
    """The grid, or ``None`` if no rule near the top has a heading over each of its dashes."""
    if not (rule := _RULE.search(text[:_TOP_CHARACTERS])) or not rule.start():
        return None
    starts = [dashes.start() for dashes in re.finditer("-+", rule[0])]
    header = text[: rule.start() - 1].rpartition("\n")[2]
    if not all(_split(header, starts) or [""]):
        return None
    limits.check_size(name, text.count("\n"), len(starts))
    top = text.count("\n", 0, rule.start())
    rows, numbers = [], []
    for number, line in enumerate(text.split("\n")[top - 1 :], top):
        if line.strip() and not _RULE.match(line):
            if (cells := _split(line, starts)) is None:
                raise InputError(f"{name}, line {number}: the cells are not under their headings")
            rows.append(cells)
            numbers.append(number)
    return Grid(name, np.array(rows, object), np.array(numbers, np.intp), delimiter=" ")


def _split(line: str, starts: list[int]) -> list[str] | None:
    """By characters, else by bytes as C programs pad, else at spaces; never inside a word."""
    for encoding in ("utf-32-le", "utf-8"):
        data, space = line.encode(encoding), " ".encode(encoding)
        edges = [0, *(start * len(space) for start in starts[1:]), None]
        parts = [data[left:right] for left, right in pairwise(edges)]
        if all(part.endswith(space) or not after.strip() for part, after in pairwise(parts)):
            return [part.decode(encoding, "ignore").strip() for part in parts]
    words = line.split()
    return words if len(words) == len(starts) else None
