"""What most tasks hand back to their page."""

from dataclasses import dataclass
from typing import Any

import pandas as pd

from core import Status


@dataclass(frozen=True, eq=False)
class Answer:
    """A verdict and, if it is a solution, its table. Each page knows its own kind of `picture`."""

    status: Status
    reason: str
    notes: tuple[str, ...] = ()
    table: pd.DataFrame | None = None
    picture: Any = None
