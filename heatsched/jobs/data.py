"""A job table once it has been validated: exact numbers, stored by column."""

from dataclasses import dataclass
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from core.tables import Column


class Modes(NamedTuple):
    """Rows with the same number in `jobs` are alternatives, told apart by the column `header`."""

    header: str
    jobs: NDArray[np.intp]
    labels: Column[object]


@dataclass(frozen=True, eq=False)
class Jobs:
    """The rows of a job table. A row stands for `count` identical jobs.

    Heats are in degrees. Times are in the unit of ``slot`` and not yet rounded to slots; they are
    seconds wherever the user gave a unit or a timestamp.
    """

    names: NDArray[Any]
    heat: Column[Fraction]
    count: Column[int]
    #: ``None`` is one slot.
    duration: Column[Fraction | None]
    release: Column[Fraction]
    #: ``None`` is no deadline.
    deadline: Column[Fraction | None]
    weight: Column[Fraction]
    #: The user's columns that a plan carries along, with a default index.
    extra: pd.DataFrame
    #: The moment that is time 0, if the table holds timestamps.
    origin: pd.Timestamp | None = None
    #: Whether any time came with a unit.
    in_seconds: bool = False
    #: The scale of temperature that the heat column names, if any.
    scale: str = ""
    #: One sentence for each row that was left out on request.
    skipped: tuple[str, ...] = ()
    #: What the user should hear about how the table was read, such as a guessed encoding.
    notes: tuple[str, ...] = ()
    #: Given if the heats were computed from a power column.
    most_power: Fraction | None = None
    modes: Modes | None = None

    def __len__(self) -> int:
        return len(self.names)
