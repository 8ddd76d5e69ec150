"""Runs independent solves on any executor: in order, with progress, and each failing alone.

A dead worker breaks a whole process pool and fails every task in it, without saying which task
was to blame; Dask likewise blames every task that was queued on the worker. So the suspects are
tried again one at a time, and the rest of a broken pool's tasks move to a fresh pool.
"""

import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import (
    FIRST_COMPLETED,
    BrokenExecutor,
    CancelledError,
    Executor,
    Future,
    ProcessPoolExecutor,
    wait,
)
from contextlib import contextmanager
from dataclasses import dataclass
from importlib import import_module
from itertools import islice
from typing import TypeAlias, TypeVar

from core.errors import InputError

T = TypeVar("T")
R = TypeVar("R")

#: ``True`` for a bar on a terminal, or a function of (items done, items in all).
Progress: TypeAlias = bool | Callable[[int, int], object]

_MOST_WORKERS = 1024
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
    with _reporting(progress, label, len(items)) as report:

        def record(index: int, result: R | Failure) -> None:
            results[index] = result
            report(len(results), len(items))

        report(0, len(items))
        if executor is None:
            for index, item in enumerate(items):
                record(index, _attempt(solve, item))
        else:
            _spread(solve, items, executor, record)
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
        with _pool(workers) as executor:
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
    solve: Callable[[T], R],
    items: Sequence[T],
    executor: Executor,
    record: Callable[[int, R | Failure], None],
) -> None:
    def run(on: Executor, indices: Iterable[int]) -> dict[int, Failure]:
        """Record what finishes, and return what was lost with a worker."""
        lost: dict[int, Failure] = {}
        for index, result in _outcomes(on, solve, items, indices):
            if isinstance(result, Failure) and _worker_died(result):
                lost[index] = result
            else:
                record(index, result)
        return dict(sorted(lost.items()))

    def run_alone(on: Executor, index: int) -> None:
        if failure := run(on, [index]).get(index):
            record(index, failure)

    lost = run(executor, range(len(items)))
    if not isinstance(executor, ProcessPoolExecutor):
        for suspect in lost:
            run_alone(executor, suspect)
        return
    workers: int = getattr(executor, "_max_workers", 1)
    while lost:
        # A pool starts its tasks in order, so the culprit is among the first that it lost.
        suspects, others = list(lost)[:workers], list(lost)[workers:]
        for suspect in suspects:
            with _pool(1, like=executor) as fresh:
                run_alone(fresh, suspect)
        with _pool(workers, like=executor) as fresh:
            lost = run(fresh, others)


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
                except Exception as error:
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


@contextmanager
def _pool(workers: int, like: Executor | None = None) -> Iterator[ProcessPoolExecutor]:
    """A pool whose workers never outlive the block, set up `like` the one that it replaces."""
    pool = ProcessPoolExecutor(
        workers,
        # Forking is unsafe once a solver or a progress bar has started threads.
        mp_context=getattr(like, "_mp_context", None) or multiprocessing.get_context("spawn"),
        initializer=getattr(like, "_initializer", None) or _follow_parent,
        initargs=getattr(like, "_initargs", ()),
    )
    try:
        yield pool
    except BaseException:
        for process in list((pool._processes or {}).values()):
            process.kill()
        raise
    finally:
        pool.shutdown(cancel_futures=True)


def _follow_parent() -> None:
    """Leave Ctrl-C to the parent, and end when the parent does, even if it is killed."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)

    def watch() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    threading.Thread(target=watch, daemon=True).start()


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
