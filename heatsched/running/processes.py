"""Starts, pauses and ends commands, each of them known to the watchdog before it exists."""

import json
import os
import secrets
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO

from heatsched.running.family import Family, end, sessions_now


class UnguardedError(Exception):
    """The jobs can no longer be kept below the limit. The message is the reason, as a sentence."""


class Child:
    """A command, with all that it starts. It runs from the moment when it is made.

    A job has a `lease`: the watchdog pauses it that many seconds after it was last resumed.
    """

    def __init__(
        self,
        owner: "Processes",
        arguments: Sequence[str],
        output: IO[bytes] | int,
        errors: IO[bytes] | int = subprocess.STDOUT,
        lease: float | None = None,
    ) -> None:
        self._owner, self.lease = owner, lease
        self.family = Family(f"HEATSCHED_{secrets.token_hex(8)}", strangers=sessions_now())
        self.pauses = 0
        self._worked = 0.0
        self._since: float | None = None
        self._announce(lease)
        self.process = subprocess.Popen(
            arguments,
            stdin=subprocess.DEVNULL,
            stdout=output,
            stderr=errors,
            env={**os.environ, self.family.mark: "1"},
            start_new_session=True,
        )
        self.family.sessions.add(self.process.pid)
        self._since = time.monotonic()
        owner.children.append(self)
        self._announce(lease)

    @property
    def is_running(self) -> bool:
        return self._since is not None

    @property
    def worked(self) -> float:
        """The seconds for which it has run, without its pauses."""
        since = self._since
        return self._worked + (0 if since is None else time.monotonic() - since)

    def resume(self) -> None:
        if strays := self.family.out_of_reach():
            raise UnguardedError(
                f"A job's process {strays[0]} belongs to another user, so it can be neither paused "
                "nor ended. End it yourself, and run heatsched as that user."
            )
        self._announce(self.lease)
        self.family.send(signal.SIGCONT)
        # Ctrl-Z may have come in between, which stops the clock and takes back the lease.
        self._since = self._since or time.monotonic()
        self._announce(self.lease)

    def pause(self) -> None:
        self.family.send(signal.SIGSTOP)
        self.pauses += self.is_running
        self._stop_clock()

    def wait(self, seconds: float) -> int | None:
        """The exit code, if the command ends in time. After a signal it is 128 plus its number."""
        try:
            code = self.process.wait(seconds)
        except subprocess.TimeoutExpired:
            return None
        self._stop_clock()
        return code if code >= 0 else 128 - code

    def close(self) -> None:
        """End whatever is left of it."""
        self._stop_clock()
        end([self.family])
        self.wait(1)
        self._owner.children.remove(self)
        with suppress(UnguardedError):
            self._owner.tell([self.family.mark, None, None])

    def _stop_clock(self) -> None:
        self._worked, self._since = self.worked, None
        with suppress(UnguardedError):
            self._announce(None)

    def _announce(self, lease: float | None) -> None:
        self._owner.tell([self.family.mark, list(self.family.sessions), lease])


class Processes:
    """The children of a run, and their watchdog."""

    def __init__(self, watchdog: IO[bytes]) -> None:
        self._watchdog = watchdog
        self.children: list[Child] = []

    def tell(self, order: object) -> None:
        try:
            self._watchdog.write(f"{json.dumps(order)}\n".encode())
        except (OSError, ValueError):
            raise UnguardedError("The watchdog, which ends the jobs after a crash, died.") from None

    def suspend(self, *_: object) -> None:
        """What Ctrl-Z does. The jobs are in other sessions, so the terminal cannot reach them."""
        for child in [child for child in self.children if child.lease]:
            child.pause()
        os.kill(os.getpid(), signal.SIGSTOP)


@contextmanager
def watched(lock: int) -> Iterator[Processes]:
    """No child outlives this block. The watchdog keeps the file `lock` open for as long."""
    root = str(Path(__file__).parents[2])
    path = os.pathsep.join(filter(None, [os.environ.get("PYTHONPATH"), root]))
    with subprocess.Popen(
        [sys.executable, "-P", "-m", "heatsched.running.watchdog", str(os.getpid())],
        bufsize=0,
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        env={**os.environ, "PYTHONPATH": path},
        pass_fds=[lock],
        start_new_session=True,
    ) as watchdog:
        assert watchdog.stdin
        assert watchdog.stdout
        if not watchdog.stdout.readline():
            raise RuntimeError("the watchdog did not start")
        processes = Processes(watchdog.stdin)
        is_main = threading.current_thread() is threading.main_thread()
        before = signal.signal(signal.SIGTSTP, processes.suspend) if is_main else None
        try:
            yield processes
        finally:
            if before is not None:
                signal.signal(signal.SIGTSTP, before)
            children = list(processes.children)
            for child in children:
                child.pause()
            end([child.family for child in children])
            for child in children:
                child.wait(1)
            with suppress(OSError):
                watchdog.stdin.write(b"\n")
