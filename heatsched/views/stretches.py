"""Uninterrupted runs of jobs, held in NumPy records and passed on in batches of bounded size."""

import heapq
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

#: An array of `record`.
Stretches: TypeAlias = NDArray[np.void]

BATCH = 100_000


def record(largest: int) -> np.dtype[np.void]:
    """The fields of a run, for times and job numbers up to `largest`."""
    whole = np.int64 if largest < 2**62 else object
    names = "start", "machine", "end", "job", "temperature"
    return np.dtype(list(zip(names, (whole, np.int64, whole, whole, float), strict=True)))


def joined(batches: Iterable[Stretches]) -> Iterator[Stretches]:
    """One machine's pieces, with those of a job that follow without a pause made one."""
    held: list[Stretches] = []
    for batch in filter(len, batches):
        pieces = np.concatenate([*held, batch])
        job, start, end = pieces["job"], pieces["start"], pieces["end"]
        breaks = np.flatnonzero((job[1:] != job[:-1]) | (start[1:] != end[:-1]))
        runs = pieces.take(np.append(breaks, -1))
        runs["start"] = start[np.append(0, breaks + 1)]
        yield runs[:-1]
        held = [runs[-1:]]  # It may go on in the next batch.
    yield from held


def merged(streams: Sequence[Iterator[Stretches]]) -> Iterator[Stretches]:
    """Several ordered streams as one: by start, then jobs that take no time, then by machine.

    The stream that lags is read next, and all that precedes its last stretch is safe to pass on.
    """
    lagging = [((-1, -1), number) for number in range(len(streams))]
    pool: list[Stretches] = []
    unsorted = 0
    while lagging:
        _, number = heapq.heappop(lagging)
        if (batch := next(filter(len, streams[number]), None)) is not None:
            heapq.heappush(lagging, ((batch["start"][-1], _ranks(batch[-1:])[0]), number))
            pool.append(batch)
            unsorted += len(batch)
        if pool and (unsorted >= BATCH or not lagging):
            waiting = np.concatenate(pool)
            starts, ranks = waiting["start"], _ranks(waiting)
            ready = len(waiting)
            if lagging:
                (start, rank), _ = lagging[0]
                ready = int(np.sum((starts < start) | ((starts == start) & (ranks <= rank))))
            waiting = waiting.take(np.lexsort((ranks, starts)))
            yield waiting[:ready]
            pool, unsorted = [waiting[ready:]], 0


def _ranks(stretches: Stretches) -> NDArray[Any]:
    return np.where(stretches["job"] < 0, -1, stretches["machine"])
