"""Notices a log that mixes several devices, whose average would be no machine at all."""

import re
from collections.abc import Mapping

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from core.errors import InputError
from core.tables import Table, cell_text
from core.tables.floats import Series
from core.tables.headers import key, split_unit
from core.tables.roles import mapping
from core.tables.table import distinct

_IDENTIFIER = re.compile(
    r"(gpu)?(index|idx|uuid|serial)|(pci|gpu)?busid|(gpu|device|sensor|host|node)(id|name)|"
    r"device|sensor|host|node"
)
#: These may as well head a reading, so their values must also take turns.
_LOOSE_IDENTIFIER = re.compile(r"gpu|cpu|core|socket|zone|name|id|label|card|machine")
_MOST_DEVICES = 64
_SAMPLE = 2000


def refuse_mixed_devices(
    table: Table, roles: Mapping[str, int], rows: NDArray[np.intp], times: Series, degrees: Series
) -> None:
    """`times` and `degrees` are those in `rows`."""
    free = [at for at in range(len(table.headers)) if at not in roles.values()]
    names = {at: key(split_unit(table.headers[at], None)[0]) for at in free}
    period = _zigzag(degrees[:_SAMPLE])
    steps = np.abs(np.diff(times[:_SAMPLE]))
    is_bunched = len(steps) > 0 and (steps <= np.quantile(steps, 0.95) / 5).mean() > 0.4

    def codes(column: int, count: int | None = None) -> NDArray[np.intp]:
        return distinct(table.series(column).iloc[rows[:count]]).codes

    def is_device(column: int) -> bool:
        if _IDENTIFIER.fullmatch(names[column]):
            return _overlap(codes(column), times)
        if is_bunched or _LOOSE_IDENTIFIER.fullmatch(names[column]):
            return _turns(codes(column, _SAMPLE)) is not None
        return period is not None and _turns(codes(column, _SAMPLE)) == period

    mixed = sorted(filter(is_device, free), key=lambda at: not _IDENTIFIER.fullmatch(names[at]))
    for column in mixed[:1]:
        values = distinct(table.series(column).iloc[rows]).values
        choice = mapping(table.label(column, brief=True), cell_text(values[0]), "where")
        raise InputError(
            f"{table.place(column=column)}: the log mixes the readings of {len(values)} devices. "
            f"Pick one, as in {choice}"
        )
    if period and is_bunched:
        raise InputError(
            f"{table.name}: the rows seem to take turns among {period} devices, and no column says "
            "which is which. Log one device, or add its index and pick one with --where index=0"
        )


def _overlap(codes: NDArray[np.intp], times: Series) -> bool:
    """Whether a few values each have many rows, over the same stretch of time."""
    if not 2 <= len(np.unique(codes)) <= len(codes) / 5:
        return False
    spans = pd.Series(times).groupby(codes).agg(["min", "max"]).sort_values("min").to_numpy()
    return bool((spans[1:, 0] < spans[:-1, 1]).any())


def _turns(codes: NDArray[np.intp]) -> int | None:
    """How many values there are, if they come round in a fixed order."""
    count = len(np.unique(codes))
    if not 2 <= count <= min(_MOST_DEVICES, len(codes) / 5):
        return None
    cycles = (codes[count:] == codes[:-count]).mean() > 0.8 and np.diff(codes).astype(
        bool
    ).mean() > 0.8
    return count if cycles else None


def _zigzag(degrees: Series) -> int | None:
    """The distance at which readings are far more alike than neighbours are, if there is one."""
    lags = range(1, min(_MOST_DEVICES, len(degrees) // 5) + 1)
    changes = [np.abs(degrees[lag:] - degrees[:-lag]).mean() for lag in lags]
    return next((lag for lag in lags if changes[lag - 1] < changes[0] / 2), None)
