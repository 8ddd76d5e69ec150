"""Count vectors packed into one integer, so that adding, hashing and comparing are single steps.

Each letter has a field whose top bit stays clear. Setting those guard bits and subtracting compares
all fields at once: a guard survives exactly where no borrow was needed.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray


@dataclass(frozen=True)
class Tally:
    """The layout of `fields` counts of `bits` bits each."""

    fields: int
    bits: int

    @classmethod
    def holding(cls, fields: int, largest: int) -> "Tally":
        return cls(fields, next(bits for bits in (8, 16, 32, 64) if largest < 1 << bits - 1))

    @property
    def size(self) -> int:
        """Bytes for one vector."""
        return self.fields * self.bits // 8

    @property
    def largest(self) -> int:
        return (1 << self.bits - 1) - 1

    @cached_property
    def guards(self) -> int:
        return self.pack([self.largest + 1] * self.fields)

    def one(self, field: int) -> int:
        return 1 << field * self.bits

    def pack(self, counts: Sequence[int]) -> int:
        return int.from_bytes(np.array(counts, f"<u{self.bits // 8}").tobytes(), "little")

    def unpack(self, vectors: Iterable[int]) -> NDArray[np.int64]:
        """A row for each vector."""
        size = self.size
        rows = [vector.to_bytes(size, "little") for vector in vectors]
        counts = np.frombuffer(b"".join(rows), f"<u{self.bits // 8}")
        return counts.reshape(len(rows), self.fields).astype(np.int64)

    def within(self, vector: int, limits: int) -> bool:
        """Whether no field passes its limit."""
        return ((limits | self.guards) - vector) & self.guards == self.guards

    def minimum(self, left: int, right: int) -> int:
        """The smaller count in each field. The larger ones are ``left + right - minimum``."""
        ahead = ((left | self.guards) - right) & self.guards
        return left ^ ((left ^ right) & (ahead - (ahead >> self.bits - 1)))
