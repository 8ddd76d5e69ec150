"""Lists as they are typed on the command line, such as ``4,1,2x3`` or ``G=57.02x2,A=71.04``."""

import os
import re
from collections.abc import Iterator

from core.errors import InputError
from core.tables.exact import exact_integer, exact_number, quote
from splits.amounts import Amounts, read_amounts
from splits.inputs import MOST_REPEATED, Inputs, Role
from splits.stock import Entry, Stock

_NUMBERS = re.compile(r"(?:[-+.]?\d[-+\d\s,.eEx*]*)?")


def amounts_from(given: str, role: Role, inputs: Inputs) -> Amounts:
    """A typed list, or else the table that `given` names."""
    if not _is_list(given):
        return inputs.amounts(role, given)
    values: list[object] = []
    for place, name, value, times in _entries(given, role):
        if name is not None:
            raise InputError(f"{place}: {role.argument} have no names, but got {quote(name)}")
        exact_number(value, place)
        count = exact_integer(times, f"{place}, count", minimum=0)
        if len(values) + count > MOST_REPEATED:
            raise InputError(
                f"{place}: a typed list may stand for {MOST_REPEATED:,} numbers at most"
            )
        values += [value] * count
    return read_amounts(role.argument, values, zero=role.zero)


def stock_from(given: str, role: Role, inputs: Inputs) -> Stock:
    """Likewise, where a number may have a name."""
    return Stock.of(_entries(given, role)) if _is_list(given) else inputs.stock(role, given)


def _is_list(given: str) -> bool:
    # Unlike Path.exists, this takes text of any length.
    looks_typed = "=" in given or _NUMBERS.fullmatch(given.strip())
    return bool(looks_typed) and not os.path.exists(given)  # noqa: PTH110


def _entries(text: str, role: Role) -> Iterator[Entry]:
    items = re.split(r"\s*,\s*|(?<=\d)\s+(?![\s=])", text.strip(", ")) if text.strip() else []
    for number, item in enumerate(items, 1):
        place = f"{role.argument}, item {number}"
        name, _, amount = (part.strip() for part in item.rpartition("="))
        if re.match(r"0\d", amount):
            raise InputError(f"{place}: commas part the numbers, so write 1000, not 1,000")
        value, repeated, times = amount.replace("*", "x").partition("x")
        yield Entry(place, name or None, value, times if repeated else 1)
