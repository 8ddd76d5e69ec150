"""Times a call in a new process, which is killed with all that it started if it overruns.

Solvers do not always keep their own time limits, and some cannot share a process.
"""

import multiprocessing
import os
import signal
import tempfile
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from multiprocessing.connection import Connection
from typing import Any, Generic, TypeVar

from benchmarks.harness.timing import Timed, median, peak_megabytes, repeats_after, timed

T = TypeVar("T")

_WARM_UP_SECONDS = 120
_SECONDS_TO_LEAVE = 1
_SECONDS_BETWEEN_LOOKS = 0.25


@dataclass(frozen=True)
class Measurement(Generic[T]):
    """Without a `value`, the call either had an `error` or was killed after `seconds`."""

    value: T | None
    seconds: float
    megabytes: float
    error: str = ""


def measure(call: Callable[[], T], warm_up: Callable[[], object], limit: float) -> Measurement[T]:
    """The median run of `call`, with `limit` seconds for each.

    `warm_up` comes first and is not timed, so that imports are not either. Both must pickle.
    """
    context = multiprocessing.get_context("spawn")
    ours, theirs = context.Pipe()
    # A killed child leaves Pyomo's locks to the resource tracker, which removes them and complains.
    os.environ.setdefault("PYTHONWARNINGS", "ignore:resource_tracker")
    scratch = tempfile.TemporaryDirectory(ignore_cleanup_errors=True)
    process = context.Process(target=_serve, args=(call, warm_up, theirs, scratch.name))
    process.start()
    theirs.close()
    pid, megabytes = process.pid or 0, 0.0

    def reply(seconds: float) -> Any:
        nonlocal megabytes
        end = time.monotonic() + seconds
        while True:
            is_ready = ours.poll(_SECONDS_BETWEEN_LOOKS)
            megabytes = max(megabytes, peak_megabytes(pid))
            if is_ready:
                break
            if time.monotonic() > end:
                raise TimeoutError
        if isinstance(message := ours.recv(), str):
            raise ChildProcessError(message)
        return message

    runs: list[Timed[T]] = []
    is_warm = False
    try:
        is_warm = reply(_WARM_UP_SECONDS)
        while not runs or len(runs) < repeats_after(runs[0].seconds):
            ours.send("run")
            runs.append(reply(limit))
        ours.send(None)
        process.join(_SECONDS_TO_LEAVE)
    except TimeoutError:
        return Measurement(None, limit, megabytes, "" if is_warm else "the warm-up never ended")
    except (ChildProcessError, EOFError, ConnectionError) as error:
        return Measurement(None, 0, megabytes, str(error) or "the process died")
    finally:
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(pid, signal.SIGKILL)
        process.kill()
        process.join()
        ours.close()
        scratch.cleanup()
    typical = median(runs)
    return Measurement(typical.value, typical.seconds, megabytes)


def _serve(
    call: Callable[[], object], warm_up: Callable[[], object], pipe: Connection, scratch: str
) -> None:
    tempfile.tempdir = scratch
    os.setpgid(0, 0)
    threading.Thread(target=_follow_parent, daemon=True).start()
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)  # Solvers' chatter would break up the table.
    try:
        warm_up()
        pipe.send(True)
        while pipe.recv():
            pipe.send(timed(call))
    except Exception as error:
        pipe.send(f"{type(error).__name__}: {error}".splitlines()[0])


def _follow_parent() -> None:
    """A parent that is killed cannot clean up, and a solver left running would skew later runs."""
    parent = multiprocessing.parent_process()
    assert parent
    parent.join()
    os.killpg(0, signal.SIGKILL)
