"""A column of exact values, each distinct value stored once."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import compress
from typing import Generic, TypeVar

import numpy as np
from numpy.typing import NDArray

T_co = TypeVar("T_co", covariant=True)
U = TypeVar("U")


@dataclass(frozen=True, eq=False)
class Column(Generic[T_co]):
    """Row ``i`` holds ``values[codes[i]]``. A value may be listed twice (``1`` and ``1.0``)."""

    codes: NDArray[np.intp]
    values: Sequence[T_co]

    @staticmethod
    def constant(value: U, rows: int) -> "Column[U]":
        return Column(np.zeros(rows, np.intp), (value,))

    def map(self, function: Callable[[T_co], U]) -> "Column[U]":
        """Apply `function` once for each distinct value."""
        return Column(self.codes, tuple(map(function, self.values)))

    def take(self, rows: NDArray[np.intp]) -> "Column[T_co]":
        """The given rows, without the values that none of them holds."""
        codes = self.codes[rows]
        used = np.bincount(codes, minlength=len(self.values)) > 0
        renumbered = np.cumsum(used, dtype=np.intp) - 1
        return Column(renumbered[codes], tuple(compress(self.values, used.tolist())))

    def to_list(self) -> list[T_co]:
        return list(map(tuple(self.values).__getitem__, self.codes.tolist()))

    def __getitem__(self, row: int) -> T_co:
        return self.values[int(self.codes[row])]

    def __len__(self) -> int:
        return len(self.codes)
