"""The units of a chain, or the jobs of a game: so many of each weight, perhaps with names."""

import math
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from typing import Any

from core.cli.lists import Item
from core.errors import InputError
from core.tables import exact_integer, exact_number, quote, show
from splits.amounts import Number, listed, plain

Label = str | Number


@dataclass(frozen=True)
class Units:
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
    def of(cls, entries: Iterable[Item]) -> "Units":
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

    def at(self, scale: int) -> "Units":
        """The same at a finer scale, a multiple of this one."""
        factor = scale // self.scale
        labels = {weight * factor: names for weight, names in self.labels.items()}
        return Units(labels, scale, self.named)

    def label(self, weights: Iterable[int]) -> tuple[Label, ...]:
        """Labels for one arrangement of the units. Names that share a weight go in their order."""
        supply = {weight: names.elements() for weight, names in self.labels.items()}
        return tuple([next(supply[weight]) for weight in weights])


def entries_of(name: str, given: object) -> list[Item]:
    """Understand each way to spell units in Python.

    >>> [entry[1:] for entry in entries_of("weights", {"G": (57.02, 2), "A": 71.04})]
    [('G', 57.02, 2), ('A', 71.04, 1)]
    >>> [entry[1:] for entry in entries_of("weights", [3, 1, 3])]
    [(None, 3, 2), (None, 1, 1)]
    """
    if isinstance(given, Mapping):
        if not any(map(_is_name, given)):
            return [Item(f"{name}[{key!r}]", None, key, count) for key, count in given.items()]
        if isinstance(given, Counter):
            raise InputError(
                f"{name}: a Counter of names gives no weights; use name: (weight, count)"
            )
        return [_named(f"{name}[{key!r}]", (key, *_parts(value))) for key, value in given.items()]
    items = listed(name, given, ordered=False)
    index = getattr(given, "index", None)
    if isinstance(index, Iterable) and all(map(_is_name, index)):
        items = list(zip(index, items, strict=True))
    if set(map(type, items)) in ({int}, {float}):
        counts = Counter(items)
        first = dict(zip(reversed(items), reversed(range(len(items))), strict=True))
        return [Item(f"{name}[{first[item]}]", None, item, n) for item, n in counts.items()]
    return [
        _named(f"{name}[{i}]", item)
        if isinstance(item, tuple | list)
        else Item(f"{name}[{i}]", None, item)
        for i, item in enumerate(items)
    ]


def _parts(value: object) -> Sequence[Any]:
    return value if isinstance(value, tuple | list) else (value,)


def _named(place: str, parts: Sequence[Any]) -> Item:
    if len(parts) not in (2, 3) or not isinstance(parts[0], str):
        raise InputError(f"{place}: {quote(parts)} is not (name, weight) or (name, weight, count)")
    return Item(place, *parts)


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
