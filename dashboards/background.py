"""Runs each solve in a process of its own.

So a solve holds up neither its page nor another visitor's, and can be stopped at once. Where the
system allows, the processes fork from a server that has already done the slow imports.
"""

import multiprocessing
import signal
import tempfile
import threading
import time
import traceback
from collections.abc import Callable
from contextlib import suppress
from multiprocessing.connection import Connection
from typing import Any, Generic, Protocol, TypeAlias, TypeVar

from core import InputError

T_co = TypeVar("T_co", covariant=True)

#: Takes a sentence on how the solve is going.
Tell: TypeAlias = Callable[[str], None]

#: Seconds past its time limit after which a task is killed. Charts and start-up need some.
_GRACE = 60.0
_POLL = 0.1

_processes: Any
if "forkserver" in multiprocessing.get_all_start_methods():
    _processes = multiprocessing.get_context("forkserver")
    _processes.set_forkserver_preload(["dashboards.tasks.warm"])
else:
    _processes = multiprocessing.get_context("spawn")


def warm_up() -> None:
    """Begin the slow imports now, instead of at the first solve."""
    if _processes.get_start_method() == "forkserver":
        from multiprocessing import forkserver

        forkserver.ensure_running()


class Task(Protocol[T_co]):
    """All the inputs of one solve. Equal tasks ask the same question."""

    @property
    def time_limit(self) -> float: ...

    def run(self, tell: Tell) -> T_co: ...


class Solve(Generic[T_co]):
    """A task under way. Once it is done, it has either an `answer` or an `error`."""

    def __init__(self, task: Task[T_co]) -> None:
        self.task = task
        self.progress = "Solving"
        self.answer: T_co | None = None
        self.error: str | None = None
        self.stopped = False
        self._started = time.monotonic()
        self._watcher = threading.Thread(target=self._watch, daemon=True)
        self._watcher.start()

    @property
    def seconds(self) -> float:
        return time.monotonic() - self._started

    def wait(self, seconds: float = 0) -> bool:
        """Whether it is done, after waiting at most so long."""
        self._watcher.join(seconds)
        return not self._watcher.is_alive()

    def stop(self) -> None:
        self.stopped = True

    def _watch(self) -> None:
        try:
            with tempfile.TemporaryDirectory(prefix="heatsched-") as scratch:
                inbox, outbox = _processes.Pipe(duplex=False)
                process = _processes.Process(
                    target=_work, args=(self.task, outbox, scratch), daemon=True
                )
                with outbox:
                    process.start()
                try:
                    self._listen(inbox)
                finally:
                    process.kill()
                    process.join()
                    inbox.close()
        except EOFError:
            self.error = "The solving process ended without an answer. It may have lacked memory."
        except Exception as error:
            self.error = _explain(error)

    def _listen(self, inbox: Connection) -> None:
        while self.answer is None and self.error is None:
            if self.stopped:
                self.error = "The solve was stopped before it had an answer."
            elif self.seconds > self.task.time_limit + _GRACE:
                self.error = "Time ran out before there was an answer. Raise the time limit."
            elif inbox.poll(_POLL):
                attribute, value = inbox.recv()
                setattr(self, attribute, value)


def _work(task: Task[object], outbox: Connection, scratch: str) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is the server's to handle.
    tempfile.tempdir = scratch
    with suppress(BrokenPipeError):
        try:
            outbox.send(("answer", task.run(lambda text: outbox.send(("progress", text)))))
        except BrokenPipeError:
            raise
        except Exception as error:
            outbox.send(("error", _explain(error)))


def _explain(error: Exception) -> str:
    if isinstance(error, InputError):
        return str(error)
    if isinstance(error, MemoryError):
        return "There is not enough memory for this input."
    traceback.print_exception(error)
    return "This is a fault in heatsched, not in your input. The server's log has the details."
