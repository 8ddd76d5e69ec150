"""Groups a table's rows into kinds, in an order that the order of the rows does not change."""

from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress
from fractions import Fraction
from itertools import accumulate
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from core.errors import InputError
from core.ilp import Indices, Integers, integers, magnitude
from core.tables import Column, cell_text, quote
from heatsched.jobs.data import Jobs, Modes
from heatsched.model.problem import Kind

Choices: TypeAlias = tuple[tuple[int, ...], ...]

#: A job must be a kind of its own to move between machines, or to be open beside a copy of itself.
#: With many copies, neither gains much.
_MOST_COPIES_SINGLED_OUT = 2000


def spread(column: Column[int]) -> Integers:
    return integers(column.values)[column.codes]


def counts_of(jobs: Jobs) -> Integers:
    """Each row's count, in a type that can hold their sum."""
    counts = spread(jobs.count)
    return counts if magnitude(counts) * len(counts) < 2**62 else counts.astype(object)


def by_fields(
    fields: Sequence[Column[Any]], counts: Integers, rows: Indices
) -> tuple[list[Kind], Indices]:
    """The kinds, and the `rows` kind after kind. `fields` are those of `Kind`, but for the last."""
    if not len(rows):
        return [], rows
    varying = [field for field in fields if len(field.values) > 1] or fields[:1]
    ranks = [_ranks(field.values)[field.codes[rows]] for field in varying]
    order = np.lexsort(ranks[::-1])
    changes = np.any([rank[order[1:]] != rank[order[:-1]] for rank in ranks], axis=0)
    firsts = np.flatnonzero(np.append(True, changes))
    rows = rows[order]
    values = [np.array(field.values, object)[field.codes[rows[firsts]]] for field in fields]
    copies = np.add.reduceat(counts[rows], firsts).tolist()
    return list(map(Kind._make, zip(*values, copies, strict=True))), rows


def by_modes(
    fields: Sequence[Column[Any]], counts: Integers, rows: Indices, modes: Modes
) -> tuple[list[Kind], Indices, Choices]:
    """Likewise, where jobs are alike only if all their modes are."""
    columns = (column.take(rows).to_list() for column in (*fields, modes.labels.map(cell_text)))
    modes_of: defaultdict[int, list[tuple[Any, ...]]] = defaultdict(list)
    for job, *mode in zip(modes.jobs[rows].tolist(), *columns, rows.tolist(), strict=True):
        modes_of[job].append(tuple(mode))
    alike: defaultdict[tuple[Any, ...], list[list[int]]] = defaultdict(list)
    for own in map(sorted, modes_of.values()):
        alike[tuple(mode[:-1] for mode in own)].append([mode[-1] for mode in own])
    kinds: list[Kind] = []
    ordered, choices = list[int](), []
    for menu in sorted(alike):
        choices.append(tuple(range(len(kinds), len(kinds) + len(menu))))
        copies = sum(int(counts[job[0]]) for job in alike[menu])
        kinds += [Kind._make((*mode[:-1], copies)) for mode in menu]
        ordered += [row for mode_rows in zip(*alike[menu], strict=True) for row in mode_rows]
    return kinds, np.array(ordered, np.intp), tuple(choices)


def preferring_no_time(
    jobs: Jobs, counts: Integers, takes_time: Integers, ambient: Fraction
) -> Integers:
    """The counts, where a job with a mode that takes no time has only the first such."""
    assert jobs.modes
    timeless = np.flatnonzero(~takes_time)
    numbers, firsts = np.unique(jobs.modes.jobs[timeless], return_index=True)
    is_kept = ~np.isin(jobs.modes.jobs, numbers)
    for row in np.flatnonzero(~is_kept & takes_time).tolist():
        if jobs.heat[row] < ambient:  # Either could be the better one.
            raise InputError(
                f"jobs: job {quote(jobs.names[row])} has a mode that takes no time and one that is "
                "cooler than idle, which cannot be compared. Give the first a duration"
            )
    is_kept[timeless[firsts]] = True
    return np.where(is_kept, counts, 0)


def singled_out(kinds: list[Kind], choices: Choices) -> tuple[list[Kind], Choices]:
    """Each job of several slots as a kind of its own, unless there are too many."""
    demands = choices or [(kind,) for kind in range(len(kinds))]
    parts = [1] * len(kinds)
    for modes in (modes for modes in demands if any(kinds[k].slots > 1 for k in modes)):
        for kind in modes:
            parts[kind] = kinds[kind].copies
    if sum(parts) - len(parts) > _MOST_COPIES_SINGLED_OUT:
        return kinds, choices
    firsts = list(accumulate(parts, initial=0))
    return (
        [
            k._replace(copies=k.copies // n)
            for k, n in zip(kinds, parts, strict=True)
            for _ in range(n)
        ],
        tuple(tuple(firsts[k] + copy for k in c) for c in choices for copy in range(parts[c[0]])),
    )


def _ranks(values: Sequence[int | float]) -> NDArray[Any]:
    """Machine numbers that sort as `values` do."""
    with suppress(OverflowError):
        if len(np.unique(near := np.array(values, float))) == len(values):
            return near
    return np.asarray(pd.factorize(np.array(values, object), sort=True)[0])
