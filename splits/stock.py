"""The units of a chain, or the jobs of a game: so many of each weight, perhaps with names."""

import math
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from typing import Any, NamedTuple

from core.errors import InputError
from core.tables.exact import exact_integer, exact_number, quote, show
from splits.amounts import Number, listed, plain

Label = str | Number


class Entry(NamedTuple):
    """`count` alike units, as the user gave them. Nothing is validated yet."""

    place: str
    name: object
    weight: object
    times: object = 1


@dataclass(frozen=True)
class Stock:
    """Weights are in ticks of ``1 / scale``.

    Attributes
    ----------
    labels
        For each weight, from the lightest, how many units bear each label: a name if the units
        are `named`, else the weight as the user wrote it.
    """

    labels: dict[int, Counter[Label]]
    scale: int
    named: bool

    @classmethod
    def of(cls, entries: Iterable[Entry]) -> "Stock":
        """Validate entries. Where only some have names, the others are named by their weight."""
        entries = list(entries)
        named = any(entry.name is not None for entry in entries)
        labels: dict[Fraction, Counter[Label]] = {}
        weight_of: dict[Label, Fraction] = {}
        for place, name, given, times in entries:
            weight = exact_number(given, place)
            if weight <= 0:
                raise InputError(f"{place}: {quote(given)} is not positive")
            label: Label = _number(given, weight)
            if named:
                label = str(label if name is None else name)
                if weight_of.setdefault(label, weight) != weight:
                    both = f"{show(weight_of[label], 17)} and {show(weight, 17)}"
                    raise InputError(f"{place}: {quote(label)} is given as both {both}")
            elif weight in labels:
                label = next(iter(labels[weight]))
            if count := exact_integer(times, f"{place}, count", minimum=0):
                labels.setdefault(weight, Counter())[label] += count
        scale = math.lcm(*(weight.denominator for weight in labels))
        return cls({int(weight * scale): labels[weight] for weight in sorted(labels)}, scale, named)

    @property
    def counts(self) -> dict[int, int]:
        return {weight: names.total() for weight, names in self.labels.items()}

    @property
    def size(self) -> int:
        return sum(self.counts.values())

    @property
    def total(self) -> int:
        return sum(weight * count for weight, count in self.counts.items())

    def at(self, scale: int) -> "Stock":
        """The same at a finer scale, a multiple of this one."""
        factor = scale // self.scale
        labels = {weight * factor: names for weight, names in self.labels.items()}
        return Stock(labels, scale, self.named)

    def label(self, weights: Iterable[int]) -> tuple[Label, ...]:
        """Labels for one arrangement of the stock. Names that share a weight go in their order."""
        supply = {weight: names.elements() for weight, names in self.labels.items()}
        return tuple([next(supply[weight]) for weight in weights])


def entries_of(name: str, units: object) -> list[Entry]:
    """Understand each way to spell a stock in Python.

    >>> [entry[1:] for entry in entries_of("weights", {"G": (57.02, 2), "A": 71.04})]
    [('G', 57.02, 2), ('A', 71.04, 1)]
    >>> [entry[1:] for entry in entries_of("weights", [3, 1, 3])]
    [(None, 3, 2), (None, 1, 1)]
    """
    if isinstance(units, Mapping):
        if not any(map(_is_name, units)):
            return [Entry(f"{name}[{key!r}]", None, key, count) for key, count in units.items()]
        if isinstance(units, Counter):
            raise InputError(
                f"{name}: a Counter of names gives no weights; use name: (weight, count)"
            )
        return [_named(f"{name}[{key!r}]", (key, *_parts(value))) for key, value in units.items()]
    items = listed(name, units, ordered=False)
    index = getattr(units, "index", None)
    if isinstance(index, Iterable) and all(map(_is_name, index)):
        items = list(zip(index, items, strict=True))
    if set(map(type, items)) in ({int}, {float}):
        counts = Counter(items)
        first = dict(zip(reversed(items), reversed(range(len(items))), strict=True))
        return [Entry(f"{name}[{first[item]}]", None, item, n) for item, n in counts.items()]
    return [
        _named(f"{name}[{i}]", item)
        if isinstance(item, tuple | list)
        else Entry(f"{name}[{i}]", None, item)
        for i, item in enumerate(items)
    ]


def _parts(value: object) -> Sequence[Any]:
    return value if isinstance(value, tuple | list) else (value,)


def _named(place: str, parts: Sequence[Any]) -> Entry:
    if len(parts) not in (2, 3) or not isinstance(parts[0], str):
        raise InputError(f"{place}: {quote(parts)} is not (name, weight) or (name, weight, count)")
    return Entry(place, *parts)


def _is_name(key: object) -> bool:
    if not isinstance(key, str):
        return False
    try:
        exact_number(key, "")
    except InputError:
        return True
    return False


def _number(given: object, exact: Fraction) -> Number:
    if isinstance(given, int | float | Decimal | Fraction):
        return float(given) if isinstance(given, float) else given
    return plain(*exact.as_integer_ratio())
