"""Runs independent solves on any executor: in order, with progress, and each failing alone.

A dead worker breaks a whole process pool and fails every task in it, without saying which task
was to blame; Dask likewise blames every task that was queued on the worker. So those tasks are
tried again, each in a process of its own or, on a cluster, one at a time.
"""

import os
import sys
import threading
from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from concurrent.futures import (
    FIRST_COMPLETED,
    BrokenExecutor,
    CancelledError,
    Executor,
    Future,
    ProcessPoolExecutor,
    ThreadPoolExecutor,
    wait,
)
from contextlib import closing, contextmanager
from dataclasses import dataclass
from importlib import import_module
from itertools import islice
from pathlib import Path
from typing import Any, TypeAlias, TypeVar

from core import worker
from core.clock import Clock
from core.errors import InputError

T = TypeVar("T")
R = TypeVar("R")

#: ``True`` for a bar on a terminal, or a function of (items done, items in all).
Progress: TypeAlias = bool | Callable[[int, int], object]

#: A process's working folder and environment variables.
_Surroundings: TypeAlias = tuple[Path, dict[str, str]]

_MOST_WORKERS = 1024
_WORKERS_FOR_RETRIES = 2  # Few, since a worker most often dies for lack of memory.
_CONNECT_SECONDS = 10


@dataclass(frozen=True)
class Failure:
    """Stands in for the result of an item that raised an error or killed its worker."""

    error: BaseException

    def __str__(self) -> str:
        if isinstance(self.error, InputError):
            return str(self.error)
        if _worker_died(self):
            return "the worker died while solving this"
        return f"{type(self.error).__name__}: {self.error}".removesuffix(": ")


def solve_each(
    solve: Callable[[T], R],
    items: Iterable[T],
    executor: Executor | None = None,
    *,
    progress: Progress = False,
    label: str = "Solving",
) -> list[R | Failure]:
    """Apply `solve` to each item, and return the results in the order of the items.

    Parameters
    ----------
    solve
        To reach other processes it must pickle: a top-level function, or a partial of one.
    executor
        Any `concurrent.futures.Executor`, or a Dask client. It is left open. With ``None``,
        the items are solved here, one by one.
    progress
        ``True`` shows a bar titled `label` on a terminal. A function is called, in this thread,
        with the number of items done and the number in all.

    Examples
    --------
    >>> solve_each(lambda number: 6 // number, [2, 0, 3])  # doctest: +ELLIPSIS
    [3, Failure(error=ZeroDivisionError(...)), 2]
    """
    items = list(items)
    if hasattr(executor, "get_executor"):
        executor = executor.get_executor(pure=False)  # type: ignore[union-attr]
    if executor is not None and not hasattr(executor, "submit"):
        raise InputError(f"executor: expected a concurrent.futures.Executor, not {executor!r}")
    results: dict[int, R | Failure] = {}
    with (
        _reporting(progress, label, len(items)) as report,
        closing(_spread(solve, items, executor)) as outcomes,
    ):
        report(0, len(items))
        for index, result in outcomes:
            results[index] = result
            report(len(results), len(items))
    return [results[index] for index in range(len(items))]


@contextmanager
def open_executor(
    workers: int | None = None, scheduler: str | None = None
) -> Iterator[Executor | None]:
    """The executor that ``--workers`` or ``--scheduler`` asks for; ``None`` for neither."""
    if workers is not None and scheduler is not None:
        raise InputError("give workers (--workers) or a scheduler (--scheduler), not both")
    if workers is not None and not 1 <= workers <= _MOST_WORKERS:
        raise InputError(f"workers: {workers} is not between 1 and {_MOST_WORKERS}")
    if scheduler is not None:
        with _dask(scheduler) as executor:
            yield executor
    elif workers is not None and workers > 1:
        with _IsolatingPool(workers, _surroundings()) as executor:
            yield executor
    else:
        yield None


def _worker_died(failure: Failure) -> bool:
    error = failure.error
    return isinstance(error, BrokenExecutor) or type(error).__name__ == "KilledWorker"


def _attempt(solve: Callable[[T], R], item: T) -> R | Failure:
    try:
        return solve(item)
    except Exception as error:
        return Failure(error)


def _spread(
    solve: Callable[[T], R], items: Sequence[T], executor: Executor | None
) -> Generator[tuple[int, R | Failure], None, None]:
    """Each index with its result, after a second try for those that were lost with a worker."""
    if executor is None:
        yield from enumerate(_attempt(solve, item) for item in items)
        return
    surroundings = _surroundings_of(executor) if isinstance(executor, ProcessPoolExecutor) else None
    lost = []
    for index, result in _outcomes(executor, solve, items, range(len(items))):
        if (
            isinstance(result, Failure)
            and _worker_died(result)
            and not isinstance(executor, _IsolatingPool)
        ):
            lost.append(index)
        else:
            yield index, result
    if surroundings and lost:
        with _IsolatingPool(_WORKERS_FOR_RETRIES, surroundings) as pool:
            yield from _outcomes(pool, solve, items, lost)
    else:
        for suspect in lost:
            yield from _outcomes(executor, solve, items, [suspect])


def _outcomes(
    executor: Executor, solve: Callable[[T], R], items: Sequence[T], indices: Iterable[int]
) -> Iterator[tuple[int, R | Failure]]:
    """Each index with its result, as they finish."""
    waiting = iter(indices)
    running: dict[Future[R], int] = {}
    try:
        while True:
            fresh = list(islice(waiting, 2 * _MOST_WORKERS - len(running)))
            for index in fresh:
                try:
                    running[executor.submit(solve, items[index])] = index
                except BrokenExecutor as error:
                    yield index, Failure(error)
            if not fresh and not running:
                return
            for future in wait(running, return_when=FIRST_COMPLETED).done:
                try:
                    failed = future.exception()
                except CancelledError as error:
                    failed = error
                yield running.pop(future), future.result() if failed is None else Failure(failed)
    finally:
        for future in running:
            future.cancel()


class _IsolatingPool(ThreadPoolExecutor):
    """Each thread hands its task to a worker process, so a death costs only that task."""

    def __init__(self, workers: int, surroundings: _Surroundings) -> None:
        super().__init__(workers)
        self._surroundings, self._stop = surroundings, threading.Event()

    def submit(self, fn: Callable[..., R], /, *arguments: Any) -> Future[R]:  # type: ignore[override]
        task = _within, self._surroundings, fn, *arguments
        call: Callable[..., R] = worker.call
        return super().submit(call, *task, clock=Clock.start(None), stop=self._stop)

    def __exit__(self, *_: object) -> None:
        self._stop.set()
        self.shutdown(cancel_futures=True)
        worker.dismiss_idle_workers()


def _surroundings() -> _Surroundings:
    return Path.cwd(), dict(os.environ)


def _surroundings_of(pool: Executor) -> _Surroundings:
    """What a pool's initializer has set up, for the workers that may have to replace it."""
    try:
        asked = pool.submit(_surroundings)
    except BrokenExecutor:  # By an earlier call.
        return _surroundings()
    if isinstance(error := asked.exception(), BrokenExecutor):
        raise RuntimeError(
            "executor: its workers end before they take a task. A script that starts processes "
            'needs the guard `if __name__ == "__main__":`'
        ) from error
    return asked.result()


def _within(surroundings: _Surroundings, function: Callable[..., R], *arguments: object) -> R:
    os.chdir(surroundings[0])
    os.environ.update(surroundings[1])
    return function(*arguments)


@contextmanager
def _dask(address: str) -> Iterator[Executor]:
    try:
        distributed = import_module("distributed")
    except ImportError:
        raise InputError(
            'scheduler: Dask is not installed. Install it with: pip install "dask[distributed]"'
        ) from None
    try:
        client = distributed.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, RuntimeError) as error:
        raise InputError(f'scheduler: cannot reach Dask at "{address}": {error}') from None
    with client:
        yield client.get_executor(pure=False)


@contextmanager
def _reporting(
    progress: Progress, label: str, total: int
) -> Iterator[Callable[[int, int], object]]:
    if callable(progress):
        yield progress
        return
    if not progress:
        yield lambda done, total: None
        return
    from rich import progress as bars
    from rich.console import Console

    console = Console(stderr=True)
    with bars.Progress(
        bars.TextColumn("{task.description}", markup=False),
        bars.BarColumn(),
        bars.MofNCompleteColumn(),
        bars.TimeElapsedColumn(),
        console=console,
        transient=True,
        redirect_stdout=False,
        disable=not (sys.stderr.isatty() or console.is_jupyter),
    ) as bar:
        task = bar.add_task(label, total=total)
        yield lambda done, total: bar.update(task, completed=done)
