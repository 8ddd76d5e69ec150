"""Runs a function in a process that can be killed, which is what makes a time limit hard.

Workers are reused, since starting one costs its imports. A worker leaves, and takes any solver it
started along, as soon as its parent's pipe closes, so even a killed parent leaves nothing behind.
"""

import atexit
import os
import pickle
import queue
import shutil
import signal
import subprocess
import sys
import tempfile
import threading
import traceback
from collections.abc import Callable
from concurrent.futures import BrokenExecutor
from contextlib import suppress
from typing import IO, Any, TypeVar

from core.clock import Clock, OutOfTimeError

T = TypeVar("T")

_BOOT = "import sys; sys.path[:] = sys.argv[2:]; from core.worker import serve; serve()"


class WorkerDiedError(BrokenExecutor):
    """The process ended without a reply, as when it crashes or is killed for its memory."""


class _Worker:
    def __init__(self) -> None:
        self.scratch = tempfile.mkdtemp(prefix="heatsched-")
        self.process = subprocess.Popen(
            [sys.executable, "-c", _BOOT, self.scratch, *map(str, sys.path)],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            start_new_session=True,  # Ctrl-C is the parent's to handle.
        )
        #: Pairs of value and error, or ``None`` once the process is gone.
        self.replies: queue.SimpleQueue[tuple[Any, Exception | None] | None] = queue.SimpleQueue()

    def exchange(self, request: bytes) -> None:
        """Send a request and queue the reply. Runs in a thread, as either may block."""
        assert self.process.stdin
        assert self.process.stdout
        try:
            self.process.stdin.write(request)
            self.process.stdin.flush()
            self.replies.put(pickle.load(self.process.stdout))
        except Exception:  # A closed pipe, or a reply that was cut short.
            self.replies.put(None)

    def kill(self) -> None:
        _kill_group(self.process.pid)
        self.process.wait()
        for pipe in (self.process.stdin, self.process.stdout):
            with suppress(OSError):
                assert pipe
                pipe.close()
        shutil.rmtree(self.scratch, ignore_errors=True)


_idle: list[_Worker] = []


def call(
    function: Callable[..., T],
    *arguments: object,
    clock: Clock,
    stop: threading.Event | None = None,
) -> T:
    """Return ``function(*arguments)``, or raise what it raises.

    Raises `OutOfTimeError` once the clock expires or `stop` is set, and `WorkerDiedError`.
    """
    clock.check()
    request = pickle.dumps(pickle.dumps((function, arguments)))
    worker, reply = _take_worker(), None
    try:
        threading.Thread(target=worker.exchange, args=(request,), daemon=True).start()
        while not clock.expired and not (stop and stop.is_set()):
            with suppress(queue.Empty):
                reply = worker.replies.get(timeout=min(clock.remaining, 0.1))
                break
        else:
            raise OutOfTimeError
    finally:
        if reply:
            _idle.append(worker)
        else:
            worker.kill()
    if reply is None:
        raise WorkerDiedError(f"the worker process ended with code {worker.process.returncode}")
    if reply[1]:
        raise reply[1]
    return reply[0]  # type: ignore[no-any-return]


def serve() -> None:
    """The worker's main loop."""
    tempfile.tempdir = scratch = sys.argv[1]
    replies = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # Whatever a solver prints must not land among the replies.
    requests: queue.SimpleQueue[Any] = queue.SimpleQueue()
    pipe = os.fdopen(os.dup(0), "rb")
    threading.Thread(target=_listen, args=(pipe, requests, scratch), daemon=True).start()
    while True:
        replies.write(_reply(requests.get()))
        replies.flush()


def _reply(request: bytes) -> bytes:
    try:
        function, arguments = pickle.loads(request)
        return pickle.dumps((function(*arguments), None))
    except Exception as error:
        error.add_note(f"In the worker process:\n{traceback.format_exc()}")
        with suppress(Exception):  # Not every error survives pickling.
            pickle.loads(reply := pickle.dumps((None, error)))
            return reply
        return pickle.dumps((None, RuntimeError(f"{type(error).__name__}: {error}")))


def _listen(pipe: IO[bytes], requests: "queue.SimpleQueue[Any]", scratch: str) -> None:
    try:
        while True:
            requests.put(pickle.load(pipe))  # Bytes, so that `serve` can report a bad request.
    finally:
        shutil.rmtree(scratch, ignore_errors=True)
        _kill_group(os.getpid())


def _take_worker() -> _Worker:
    with suppress(IndexError):
        while (worker := _idle.pop()).process.poll() is not None:
            worker.kill()
        return worker
    return _Worker()


def _kill_group(leader: int) -> None:
    with suppress(OSError):
        if sys.platform == "win32":
            os.kill(leader, signal.SIGTERM)
        else:
            os.killpg(leader, signal.SIGKILL)


@atexit.register
def dismiss_idle_workers() -> None:
    with suppress(IndexError):
        while True:
            _idle.pop().kill()


if sys.platform != "win32":
    os.register_at_fork(after_in_child=_idle.clear)
