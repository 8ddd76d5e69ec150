"""A stopwatch for one call, and a gauge for the memory of a process with its children."""

import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Generic, TypeVar

T = TypeVar("T")

_QUICK_SECONDS = 2
_REPEATS = 5


@dataclass(frozen=True)
class Timed(Generic[T]):
    value: T
    seconds: float
    cpu_seconds: float


def timed(call: Callable[[], T]) -> Timed[T]:
    wall, cpu = time.perf_counter(), time.process_time()
    value = call()
    return Timed(value, time.perf_counter() - wall, time.process_time() - cpu)


def repeats_after(seconds: float) -> int:
    """How many runs to make in all, given the time of the first. A slow call runs once."""
    return _REPEATS if seconds < _QUICK_SECONDS / _REPEATS else 3 if seconds < _QUICK_SECONDS else 1


def median(runs: list[Timed[T]]) -> Timed[T]:
    return sorted(runs, key=lambda run: run.seconds)[len(runs) // 2]


def peak_megabytes(pid: int) -> float:
    """The summed peaks of a process and its living descendants; 0 where there is no /proc.

    ``getrusage`` will not do: there a process inherits the peak of the one that started it.
    """
    megabytes = 0.0
    with suppress(OSError):
        for line in Path(f"/proc/{pid}/status").read_text().splitlines():
            if line.startswith("VmHWM:"):
                megabytes = int(line.split()[1]) * 1024 / 1e6
        for children in Path(f"/proc/{pid}/task").glob("*/children"):
            megabytes += sum(peak_megabytes(int(child)) for child in children.read_text().split())
    return megabytes
