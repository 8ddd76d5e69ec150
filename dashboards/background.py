"""Runs each solve in a process of its own.

So a solve holds up neither its page nor another visitor's. Asked to stop, it finds its clocks run
out and hands in its best so far. Where the system allows, the processes fork from a server that
has already done the slow imports.
"""

import multiprocessing
import os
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
from core.clock import stop_requested

T_co = TypeVar("T_co", covariant=True)

#: Takes a sentence on how the solve is going.
Tell: TypeAlias = Callable[[str], None]

STOPPED_EARLY = "The solve was stopped before it had an answer."
#: Seconds past its time limit after which a task is killed. Charts and start-up need some.
_GRACE = 60.0
#: The same, past a request to stop. The best plan so far must still be checked.
_GRACE_TO_STOP = 20.0
#: A visitor has left after so many seconds away. A connection that drops is back sooner.
_ABSENCE = 5.0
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
    """A task under way. Once it is done, it has either an `answer` or an `error`.

    It stops when `is_wanted` has been false for a while. With a known `answer`, it is done at once.
    """

    def __init__(
        self,
        task: Task[T_co],
        is_wanted: Callable[[], bool] = lambda: True,
        answer: T_co | None = None,
    ) -> None:
        self.task = task
        self.progress = "Solving"
        self.answer = answer
        self.error: str | None = None
        #: The seconds after which it was asked to stop.
        self.stopped_after: float | None = None
        self._is_wanted = is_wanted
        self._started = time.monotonic()
        self._done = threading.Event()
        if answer is None:
            threading.Thread(target=self._watch, daemon=True).start()
        else:
            self._done.set()

    @property
    def seconds(self) -> float:
        return time.monotonic() - self._started

    @property
    def stopped(self) -> bool:
        return self.stopped_after is not None

    def wait(self, seconds: float = 0) -> bool:
        """Whether it is done, after waiting at most so long."""
        return self._done.wait(seconds)

    def stop(self) -> None:
        """Ask for the best answer so far."""
        if not self.stopped and not self.wait():
            self.stopped_after = self.seconds

    def abandon(self) -> None:
        """End it at once, for nobody will read its answer."""
        if not self.wait():
            self.stop()
            self.error = STOPPED_EARLY

    def _watch(self) -> None:
        try:
            with tempfile.TemporaryDirectory(prefix="heatsched-") as scratch:
                ours, theirs = _processes.Pipe()
                process = _processes.Process(
                    target=_work, args=(self.task, theirs, scratch), daemon=True
                )
                with theirs:
                    process.start()
                try:
                    self._listen(ours)
                finally:
                    process.kill()
                    process.join()
                    ours.close()
        except (EOFError, ConnectionError):
            self.error = "The solving process ended without an answer. It may have lacked memory."
        except Exception as error:
            self.error = _explain(error)
        finally:
            self._done.set()

    def _listen(self, pipe: Connection) -> None:
        last_wanted, has_asked = self.seconds, False
        while self.answer is None and self.error is None:
            if self._is_wanted():
                last_wanted = self.seconds
            elif self.seconds > last_wanted + _ABSENCE:
                self.stop()
            if self.stopped and not has_asked:
                with suppress(ConnectionError):  # It may have just sent its answer and left.
                    pipe.send("stop")
                has_asked = True
            if pipe.poll(_POLL):
                attribute, value = pipe.recv()
                setattr(self, attribute, value)
            if self.answer is not None:
                break
            if (
                self.stopped_after is not None
                and self.seconds > self.stopped_after + _GRACE_TO_STOP
            ):
                self.error = STOPPED_EARLY
            elif self.seconds > self.task.time_limit + _GRACE:
                self.error = "Time ran out before there was an answer. Raise the time limit."


def _work(task: Task[object], pipe: Connection, scratch: str) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is the server's to handle.
    tempfile.tempdir = scratch
    threading.Thread(target=_obey, args=(pipe,), daemon=True).start()
    with suppress(BrokenPipeError):
        try:
            pipe.send(("answer", task.run(lambda text: pipe.send(("progress", text)))))
        except BrokenPipeError:
            raise
        except Exception as error:
            pipe.send(("error", _explain(error)))


def _obey(pipe: Connection) -> None:
    """Stop when asked to, and leave when the server has."""
    with suppress(EOFError, OSError):
        while pipe.recv():
            stop_requested.set()
    os._exit(1)


def _explain(error: Exception) -> str:
    if isinstance(error, InputError):
        return str(error)
    if isinstance(error, MemoryError):
        return "There is not enough memory for this input."
    traceback.print_exception(error)
    return "This is a fault in heatsched, not in your input. The server's log has the details."
