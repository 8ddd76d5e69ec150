"""Lists as they are typed on a command line, such as ``4,1,2x3`` or ``G=57.02x2,A=71.04``."""

import os
import re
from collections.abc import Iterator
from typing import NamedTuple

from core.errors import InputError

_NUMBERS = re.compile(r"(?:[-+.]?\d[-+\d\s,.eEx*]*)?")


class Item(NamedTuple):
    """`times` copies of a value, as the user gave them at `place`. Nothing is validated yet."""

    place: str
    name: object
    value: object
    times: object = 1


def is_file(given: str) -> bool:
    # Unlike Path.exists, this takes text of any length.
    return given == "-" or os.path.exists(given)  # noqa: PTH110


def is_list(given: str) -> bool:
    return bool("=" in given or _NUMBERS.fullmatch(given.strip())) and not is_file(given)


def items(text: str, argument: str, *, named: bool = False) -> Iterator[Item]:
    """
    >>> [item[1:] for item in items("G=57.02x2, 71", "weights", named=True)]
    [('G', '57.02', '2'), (None, '71', 1)]
    """
    parts = re.split(r"\s*,\s*|(?<=\d)\s+(?![\s=])", text.strip())
    for number, part in enumerate(filter(None, parts), 1):
        place = f"{argument}, item {number}"
        name, _, amount = (piece.strip() for piece in part.rpartition("="))
        if name and not named:
            raise InputError(f'{place}: these numbers have no names, but got "{name}"')
        if re.match(r"0\d", amount):
            raise InputError(f"{place}: commas part the numbers, so write 1000, not 1,000")
        value, repeated, times = amount.replace("*", "x").partition("x")
        yield Item(place, name or None, value, times if repeated else 1)
