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
from collections.abc import Callable
from contextlib import suppress
from typing import IO, Any, TypeVar

from core.clock import Clock

T = TypeVar("T")

_BOOT = "import sys; sys.path[:] = sys.argv[2:]; from core.ilp.worker import serve; serve()"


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
        self.replies: queue.SimpleQueue[tuple[bool, Any]] = queue.SimpleQueue()

    def exchange(self, request: bytes) -> None:
        """Send a request and queue the reply. Runs in a thread, as either may block."""
        assert self.process.stdin
        assert self.process.stdout
        try:
            self.process.stdin.write(request)
            self.process.stdin.flush()
            self.replies.put((True, pickle.load(self.process.stdout)))
        except (OSError, ValueError, EOFError, pickle.UnpicklingError):
            self.replies.put((False, None))

    def kill(self) -> None:
        _kill_group(self.process.pid)
        self.process.wait()
        for pipe in (self.process.stdin, self.process.stdout):
            with suppress(OSError):
                assert pipe
                pipe.close()
        shutil.rmtree(self.scratch, ignore_errors=True)


_idle: list[_Worker] = []


def call(function: Callable[..., T], *arguments: object, clock: Clock) -> T | None:
    """Return ``function(*arguments)``, or ``None`` if it fails, dies or outlasts the clock."""
    if clock.expired:
        return None
    request = pickle.dumps((function, arguments))
    worker, healthy = _take_worker(), False
    try:
        threading.Thread(target=worker.exchange, args=(request,), daemon=True).start()
        while not clock.expired:
            with suppress(queue.Empty):
                healthy, reply = worker.replies.get(timeout=min(clock.remaining, 0.5))
                return reply  # type: ignore[no-any-return]
        return None
    finally:
        if healthy:
            _idle.append(worker)
        else:
            worker.kill()


def serve() -> None:
    """The worker's main loop."""
    tempfile.tempdir = scratch = sys.argv[1]
    replies = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # Whatever a solver prints must not land among the replies.
    requests: queue.SimpleQueue[Any] = queue.SimpleQueue()
    pipe = os.fdopen(os.dup(0), "rb")
    threading.Thread(target=_listen, args=(pipe, requests, scratch), daemon=True).start()
    while True:
        function, arguments = requests.get()
        reply = None
        with suppress(Exception):  # Dying would keep the caller waiting until its time is up.
            reply = function(*arguments)
        pickle.dump(reply, replies)
        replies.flush()


def _listen(pipe: IO[bytes], requests: "queue.SimpleQueue[Any]", scratch: str) -> None:
    try:
        while True:
            requests.put(pickle.load(pipe))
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
def _dismiss_idle_workers() -> None:
    while _idle:
        _idle.pop().kill()


if sys.platform != "win32":
    os.register_at_fork(after_in_child=_idle.clear)
