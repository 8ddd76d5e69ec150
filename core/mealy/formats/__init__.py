"""Machines in files: Graphviz's DOT, and tables of transitions."""

from collections.abc import Hashable, Iterable
from fractions import Fraction
from typing import NamedTuple

from core.mealy.run import Transition


class Description(NamedTuple):
    """What the file `name` says of a machine. `core.mealy.machine.described` validates it."""

    name: str
    transitions: list[Transition]
    start: Hashable
    final: Iterable[Hashable] | None
    notes: tuple[str, ...]
    costs: dict[Transition, Fraction] | None = None
